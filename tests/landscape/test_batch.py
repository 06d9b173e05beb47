import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from support import made_dem, shared

import horizonkit as hk

pytestmark = pytest.mark.filterwarnings("ignore:.* sites failed")
TENNESSEE = [
    {"name": "first", "lat": 36.6, "lon": -84.25, "azimuth": "90; 270"},
    {"name": "abroad", "lat": 10, "lon": 10, "azimuth": 90},
    {"name": "misspelt", "lat": "thirty", "lon": -84.2, "azimuth": 90},
    {"name": "last", "lat": 36.55, "lon": -84.3, "azimuth": 135},
]


def assert_same(table, other):
    for name in table.colnames:
        np.testing.assert_array_equal(table[name], other[name])


def test_altitude_and_declination_of_a_wall_at_the_equator():
    wall = made_dem(lambda d, az: 1000.0 * (d > 9950), 0, 0, 11, 25)
    air = hk.Atmosphere(gradient_k_per_km=-34.2)
    table = hk.site_table(wall, [hk.Site(0, 0, 0)], [60, 90], atmosphere=air, max_distance_km=11)
    altitude = np.degrees(np.arctan(1000 / 9965 - 9965 / 2 / 6378e3))
    assert list(table["altitude_deg"]) == pytest.approx([altitude] * 2, abs=0.01)
    true = np.radians(altitude - 0.145)  # 8.7′ of refraction, from the Nautical Almanac
    expected = [np.degrees(np.arcsin(np.cos(true) / 2)), 0]
    assert list(table["declination_deg"]) == pytest.approx(expected, abs=0.005)


def test_an_arc_across_north_gives_its_mean():
    def slope(d, az):
        return (
            1000
            * np.tan(np.radians(3 + 0.05 * np.clip((az + 180) % 360 - 180, -40, 40)))
            * (d > 995)
        )

    row = {"lat": 0, "lon": 0, "azimuth_from": 350, "azimuth_to": 30, "eye_height": 0}
    (found,) = hk.site_table(made_dem(slope, 0, 0, 1.2, 4), [row], max_distance_km=1.1)
    assert (found["azimuth_deg"], found["arc_deg"]) == (10, 40)
    assert found["altitude_deg"] == pytest.approx(3.5, abs=0.02)


def test_bad_rows_are_reported_and_the_rest_finish():
    told = []
    with pytest.warns(hk.HorizonkitWarning, match="2 of 4 sites failed"):
        table = hk.site_table("sample", TENNESSEE, progress=lambda *news: told.append(news[1:]))
    assert list(table["name"]) == ["first", "first", "abroad", "misspelt", "last"]
    assert list(np.isfinite(table["altitude_deg"])) == [True, True, False, False, True]
    assert [bool(error) for error in table["error"]] == [False, False, True, True, False]
    assert "thirty" in table["error"][3]
    assert told[-1] == (4, 4)


def test_a_bad_setting_is_one_error_and_not_one_per_row():
    with pytest.raises(ValueError, match="max_distance_km"):
        hk.site_table("sample", TENNESSEE, max_distance_km=-1)


def test_a_file_of_sites_gives_what_single_horizons_give():
    dem = hk.open_dem(shared("terrain50/wessex"))
    stonehenge = hk.Site(51.17886, -1.82621)
    table = hk.site_table(dem, [stonehenge])
    horizon = hk.compute_horizon(dem, stonehenge, warn=False)
    assert list(table["altitude_deg"]) == pytest.approx(horizon.altitude_deg[::100])
    assert "DEM lacks land" in table["notes"][0]


def test_worker_processes_give_identical_results():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        table = hk.site_table("sample", TENNESSEE, executor=pool)
    assert_same(table, hk.site_table("sample", TENNESSEE))


def test_a_dask_cluster_gives_identical_results():
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **local) as cluster, cluster.get_client() as client:
        tables = [
            hk.site_table("sample", TENNESSEE, executor=executor)
            for executor in (client, client.get_executor())
        ]
    for table in tables:
        assert_same(table, hk.site_table("sample", TENNESSEE))
