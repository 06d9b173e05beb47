import pickle

import numpy as np
import pandas as pd
import pytest
from astropy import units
from astropy.table import MaskedColumn, Table
from support import shared

import horizonkit as hk

pytestmark = pytest.mark.filterwarnings("error")
SITES = [hk.Site(58.5, -3.25, name="Maes Howe"), hk.Site(-0.5, 13, name="Città")]
FORMS = [
    "name,lat,lon\nMaes Howe,58.5,-3.25\nCittà,-0.5,13\n",
    "My sites\n\nLONGITUDE;Latitude;Site name\n-3,25;58,5;Maes Howe\n;;\n13;-0,5;Città\n",
    "ID\tSite\tLat (°N)\tLong (°E)\n1\tMaes Howe\t58°30′N\t3°15′W\n2\tCittà\t0°30′S\t13°E\n",
    "name lat lon\nMaes Howe 58.5 -3.25\nCittà -0.5 13\n",
    "name lat lon\nMaes Howe 58° 30' N 3° 15' W\nCittà 0.5 S 13 E\n",
    "name,lat,N/S,lon,E/W\nMaes Howe,58.5,N,3.25,W\nCittà,0.5,S,13,\n",
    "name,lat_deg,lat_min,lon_deg,lon_min\nMaes Howe,58,30,-3,15\nCittà,-0,30,13,0\n",
    "name,lat,Longitude (W)\nMaes Howe,58.5,3.25\nCittà,-0.5,13 E\n",
    'name,coordinates\nMaes Howe,"58.5, -3.25"\nCittà,0°30′S 13°E\n',
    "X,Y,name,crs\n-3.25,58.5,Maes Howe,EPSG:4326\n13,-0.5,Città,4326\n",
]


@pytest.mark.parametrize("text", FORMS)
def test_each_form_gives_the_clean_list(saved, text):
    assert hk.read_sites(saved(text)) == SITES


def test_a_workbook(workbook):
    rows = [["Name", "Lat", "Lon"], ["Maes Howe", 58.5, "3°15′W"], [], ["Città", -0.5, 13]]
    assert hk.read_sites(workbook(Sites=rows)) == SITES


def test_a_guessed_code_page_is_admitted(saved):
    with pytest.warns(hk.HorizonkitWarning, match="cp1252"):
        assert hk.read_sites(saved(FORMS[0], encoding="cp1252")) == SITES
    path = saved("name,lat,lon\nŘíp,50,14\n", encoding="cp1250")
    assert hk.read_sites(path, encoding="cp1250")[0].name == "Říp"


def test_tables_in_memory():
    columns = {"name": ["Maes Howe", "Città"], "lat": [58.5, -0.5], "lon": [-3.25, 13]}
    frame, table = pd.DataFrame(columns | {"ground_m": np.nan}), Table(columns)
    table["ground_m"] = MaskedColumn([1, 2], mask=True)
    table["lat"].unit = "deg"
    forms = (columns, frame, frame.set_index("name"), table, frame.to_dict("records"), SITES)
    for source in (*forms, iter(SITES), pickle.loads(pickle.dumps(hk.read_sites(SITES)))):
        assert hk.read_sites(source) == SITES
    row = {"lat": 1 * units.deg, "lon": 2, "ground": 1 * units.km, "azimuth": [10, 20]}
    assert hk.read_sites([row]).rows[0].azimuth_deg == (10, 20)
    assert hk.read_sites([row]) == [hk.Site(1, 2, ground_m=1000)]
    assert hk.read_sites(["1 S, 2 W"], eye_height_m=3) == [hk.Site(-1, -2, 3)]


def test_heights_and_bearings(saved):
    text = "lat,lon,Elevation (ft),Eye height (cm),Bearing\n1,2,1000,150,221°30′; 360\n1,2,,,\n"
    sites = hk.read_sites(saved(text), eye_height_m=2)
    assert sites == [hk.Site(1, 2, 1.5, 304.8), hk.Site(1, 2, 2)]
    assert [row.azimuth_deg for row in sites.rows] == [(221.5, 0), ()]


def test_a_doubtful_height_is_not_taken_for_the_ground(saved):
    with pytest.warns(hk.HorizonkitWarning, match="was not used"):
        assert hk.read_sites(saved("lat,lon,azimuth,altitude\n1,2,90,1.5\n"))[0].ground_m is None
    with pytest.warns(hk.HorizonkitWarning, match="was not used"):
        assert hk.read_sites(saved("lat,lon,height_m\n1,2,3\n")) == [hk.Site(1, 2)]
    assert hk.read_sites(saved("lat,lon,altitude\n1,2,150\n"))[0].ground_m == 150


@pytest.mark.parametrize(
    ("text", "crs"),
    [
        ("Easting,Northing\n500000,4982950.4\n", 32633),
        ("Northing;Easting;EPSG\n4.982.950,4;500.000;32633\n", None),
        ("x (km),y (km)\n500,4982.9504\n", "EPSG:32633"),
    ],
)
def test_easting_and_northing(saved, text, crs):
    (site,) = hk.read_sites(saved(text), crs)
    assert (site.lat, site.lon) == pytest.approx((45, 15), abs=1e-6)


def test_a_bad_row_is_reported_and_the_rest_finish(saved):
    path = saved("name,lat,lon\na,1,2\nb,95,2\n\n#3,3,4\nd,5\ne,1,5,2,5\nf,1,512345\n")
    sites = hk.read_sites(path, errors="keep")
    assert [site.name for site in sites] == ["a", "#3"]
    assert [row.number for row in sites.rows if row.error] == [3, 6, 7, 8]
    assert "notes.csv, row 3 (b): lat must be" in sites.errors[0]
    assert hk.read_sites(sites, errors="keep").rows == sites.rows
    with pytest.raises(ValueError, match=r"row 3 \(b\).*3 more"):
        hk.read_sites(path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,58.5,-3.25\n", "no columns headed latitude"),
        ("easting,northing\n331820,1012770\n", "give a crs"),
        ("lat,lon\n3.2 W,58 N\n", "row 2.*swapped"),
        ("lat,lon (W)\n58,-3\n", "row 2.*minus sign and W"),
        ('lat,lon,ground\n58,3,"1,250"\n', "row 2.*could be 1250"),
        ("lat,lon,azimuth_from,azimuth_to\n58,3,10,\n", "row 2.*arc"),
    ],
)
def test_refusals(saved, text, cause):
    with pytest.raises(ValueError, match=cause):
        hk.read_sites(saved(text))


def test_the_surveyed_stone_circles():
    sites = hk.read_sites(shared("field/stone-circles.csv"))
    assert len(sites) == 19
    assert sites[5] == hk.Site(57.33982, -2.74466, name="Ardlair, Holywell")
    assert sites.rows[5].azimuth_range_deg == (147, 172)
    assert sites.rows[5].cells["mean_altitude"] == "1.6"
