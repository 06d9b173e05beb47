import subprocess
import sys
import warnings

import astropy.units as u
import numpy as np
import pytest
from astropy.coordinates import AltAz, EarthLocation, angular_separation, get_body
from astropy.time import Time
from astropy.utils import iers

import horizonkit as hk
from horizonkit import sky

SITE = hk.Site(-13.16, -72.55, ground_m=2430)


@pytest.fixture(autouse=True)
def _bundled_tables():
    with iers.conf.set_temp("auto_download", False), iers.conf.set_temp("auto_max_age", None):
        yield


@pytest.mark.parametrize(("body", "ours"), [("sun", hk.sun_position), ("moon", hk.moon_position)])
def test_unrefracted_positions(body, ours):
    times = Time(np.linspace(1980, 2022, 60), format="jyear", scale="ut1")
    place = EarthLocation.from_geodetic(SITE.lon, SITE.lat, SITE.eye_m)
    theirs = get_body(body, times, place).transform_to(AltAz(obstime=times, location=place))
    found = ours(SITE, times)
    direction = found.azimuth_deg * u.deg, found.altitude_deg * u.deg
    assert angular_separation(*direction, theirs.az, theirs.alt).max() < 0.001 * u.deg


@pytest.mark.parametrize("scale", ["tt", "tai", "tdb", "tcb", "tcg", "ut1"])
def test_every_time_scale_gives_the_same_instant(scale):
    for year in (1975, 1999, 2012, 2023):
        time = Time(f"{year}-05-05 12:00")
        off = sky.julian_date(getattr(time, scale)) - time.ut1.jd
        assert off * 86_400 == pytest.approx(0, abs=0.7)


@pytest.mark.parametrize("scale", ["utc", "ut1", "tt", "tdb"])
def test_ancient_times_raise_no_warning(scale):
    time = Time(735_622.9, format="jd", scale=scale)
    with warnings.catch_warnings(action="error"):
        jd = hk.moon_position(SITE, time).jd
    hours = 18.3 if scale in ("tt", "tdb") else 0
    assert (735_622.9 - jd) * 24 == pytest.approx(hours, abs=0.05)


@pytest.mark.parametrize(
    "text", ["1999-01-11 15:21:25", "2016-12-31 23:00:00", "2500-06-01 04:05:06"]
)
def test_the_time_handed_back_reads_as_given(text):
    assert hk.sun_position(SITE, text).time.iso == f"{text}.000"


def test_our_times_need_no_table_raise_no_warning_and_change_no_setting():
    script = """
import socket, warnings
from astropy.time import Time
from astropy.utils import iers
import horizonkit as hk

def refuse(*args, **kwargs):
    raise SystemExit("astropy went for a table")

socket.getaddrinfo = iers.IERS_Auto.open = refuse
iers.LeapSeconds._today = staticmethod(lambda: Time("2090-01-01", scale="tai"))  # all is stale
warnings.simplefilter("error")
dates = ["21 Dec 2700 BCE", "1850-01-01", "1999-01-11", "2026-12-21", "2040-01-01", "2999-01-01"]
times = [hk.sun_position(hk.Site(59, -3), date).time for date in dates]
for time in times:
    repr(time), str(time), time.iso
    assert (time - time).sec == 0
assert round((times[4] - Time("2020-01-01")).jd) == 7305
assert round((times[2] - Time("1999-01-10 23:59")).sec) == 60
assert iers.conf.auto_download and iers.conf.auto_max_age
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
