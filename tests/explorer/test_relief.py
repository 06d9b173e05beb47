import numpy as np
import pytest
from support import made_dem

from horizonkit.explorer.relief import Frame, hillshade


def test_a_cone_is_lit_from_the_north_west_and_clear_beyond_the_dem():
    cone = made_dem(lambda metres, _: 500 - 0.1 * metres, 60, 10, 3, 50)
    picture = np.array(hillshade(cone, Frame(59.95, 9.9, 60.05, 10.1)), float)
    row, column = np.array(picture.shape[:2]) // 2
    light = {
        (r, c): picture[row + 50 * r, column + 50 * c, :3].sum() for r in (-1, 1) for c in (-1, 1)
    }
    assert light[-1, -1] > light[-1, 1] == pytest.approx(light[1, -1], rel=0.02)
    assert light[1, -1] > light[1, 1]
    assert picture[row, column, 3] == 255 and picture[0, 0, 3] == 0


def test_rows_are_spaced_as_on_a_web_map():
    lat, _ = Frame(0, 0, 66.51326, 90).centres()  # a whole tile at zoom 2
    assert np.median(lat) == pytest.approx(40.9799, abs=0.01)  # its edge at zoom 3
