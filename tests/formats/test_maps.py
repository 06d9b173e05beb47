import json
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from pyproj import Geod

import horizonkit as hk

KML = "{http://www.opengis.net/kml/2.2}"


def from_geojson(path):
    found = {}
    for feature in json.loads(path.read_text())["features"]:
        kind, parts = feature["geometry"]["type"], feature["geometry"]["coordinates"]
        parts = parts if kind.startswith("Multi") else [parts]
        found.setdefault(feature["properties"]["name"], []).extend(map(np.atleast_2d, parts))
    return found


def from_kml(path):
    found = {}
    for mark in ElementTree.parse(path).iter(f"{KML}Placemark"):
        for line in mark.iter(f"{KML}coordinates"):
            points = np.array([point.split(",") for point in line.text.split()], float)
            found.setdefault(mark.findtext(f"{KML}name"), []).append(points)
    return found


@pytest.fixture(params=[("h.geojson", from_geojson), ("h.kml", from_kml)], ids=["geojson", "kml"])
def drawn(request, tmp_path):
    name, read = request.param
    return lambda horizon, **options: read(horizon.save(tmp_path / name, **options))


def polar(site, line):
    lon, lat = np.full(len(line), site.lon), np.full(len(line), site.lat)
    azimuth, _, metres = Geod(ellps="WGS84").inv(lon, lat, *line.T)
    return azimuth % 360, metres / 1000


def test_a_whole_horizon_is_a_closed_line_through_its_points(whole, drawn):
    found = drawn(whole)
    (line,) = found["Horizon"]
    assert found["Two ridges"][0].tolist() == [[13.1, 46.2]]
    assert line[0].tolist() == line[-1].tolist()
    azimuth, km = polar(whole.site, line[1:-1])
    np.testing.assert_allclose(azimuth, whole.azimuth_deg[1:], atol=0.005)
    np.testing.assert_allclose(km, whole.distance_km[1:], atol=0.001)


def test_a_sector_stays_open_and_runs_through_north(sector, drawn):
    (line,) = drawn(sector)["Horizon"]
    assert len(line) == 41
    assert polar(sector.site, line)[0][[0, -1]] == pytest.approx([340, 20], abs=0.005)


def test_a_lone_reading_is_a_point(drawn):
    table = {"az": [10, 11, 200], "alt": [1, 1, 1], "distance_km": [5, 5, 5]}
    assert [len(line) for line in drawn(hk.read_horizon(table, "1, 2"))["Horizon"]] == [2, 1]


def test_bearings_end_on_the_skyline(whole, drawn):
    events = hk.sun_events(whole, "2024-06-21")
    found = drawn(whole, events={"Sun": events, "Axis": 100})
    azimuth, _ = polar(whole.site, found[f"Sun set {events[-1].clock}"][0][1:])
    assert azimuth == pytest.approx(events[-1].azimuth_deg, abs=0.01)
    assert polar(whole.site, found["Axis"][0])[1][-1] == pytest.approx(whole.distance_km[200], 1e-4)


@pytest.mark.parametrize("lon", [179.99, -179.99, 180])
def test_lines_stop_at_the_antimeridian(whole, drawn, lon):
    found = drawn(replace(whole, site=replace(whole.site, lon=lon)), events={"E": 90, "W": 270})
    lines = [line for name in ("Horizon", "E", "W") for line in found[name]]
    assert len(lines) > 4
    assert all(np.abs(line[:, 0]).max() <= 180 and np.ptp(line[:, 0]) < 1 for line in lines)


def test_text_stays_text_and_the_credit_is_kept(whole, drawn, tmp_path):
    name = '<b>A & "B"</b>]]>'
    assert name in drawn(replace(whole, site=replace(whole.site, name=name)))
    (path,) = tmp_path.iterdir()
    assert "Made &" in path.read_text(encoding="utf-8")
    assert path.suffix != ".kml" or "&amp;lt;b&amp;gt;" in path.read_text(encoding="utf-8")


def test_a_horizon_without_distances_has_only_bearings(drawn):
    survey = hk.read_horizon({"az": [10, 11], "alt": [1, 1]}, hk.Site(1, 2, name="Here"))
    assert list(drawn(survey, events=[50])) == ["Here", "50.00°"]
    with pytest.raises(ValueError, match="no distances"):
        drawn(survey)
