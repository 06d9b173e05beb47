"""Maes Howe on real terrain with default settings: timed photographs, and Patat (2011)."""

import pytest
from astropy.time import Time
from sky_support import kinds

import horizonkit as hk


def test_the_photographs_of_11_january_1999(maes_howe):
    """They are timed 15:19:06 (Sun gone) and 15:25:40 GMT (Sun back) at maeshowe.co.uk."""
    events = hk.sun_events(maes_howe, "1999-01-11")
    assert kinds(events) == ["rise", "disappear", "reappear", "set"]
    assert abs((events[1].time - Time("1999-01-11 15:19:06")).sec) < 180
    assert abs((events[2].time - Time("1999-01-11 15:25:40")).sec) < 180


@pytest.mark.parametrize(("declination", "azimuth"), [(-21.9, 223.0), (-17.3, 235.5)])
def test_the_papers_two_returns(maes_howe, declination, azimuth):
    *_, back, gone = hk.sun_events(maes_howe, declination_deg=declination)
    assert (back.kind, gone.kind) == ("reappear", "set")
    assert back.azimuth_deg < azimuth < gone.azimuth_deg
    assert any(
        row["declination_from_deg"] < declination < row["declination_to_deg"]
        for row in hk.reappearance_windows(maes_howe, "2700 BCE", step_deg=0.2)
    )


@pytest.mark.parametrize("year", ["2025", "2700 BCE"])
def test_no_return_at_the_solstice(maes_howe, year):
    assert kinds(hk.sun_events(maes_howe, f"December solstice {year}")) == ["rise", "set"]
