import math

import pytest

from horizonkit.cases.table import Claim, PaperTable


@pytest.mark.parametrize(
    ("paper", "ours", "cells"),
    [
        (-21.9, [-21.94, -22.26], ["−21.9", "−21.9", "−22.3", "0 / −0.4"]),
        ((7, 8), [7.5, 9.2], ["7–8", "7.5", "9.2", "0 / +1.2"]),
        ((10, math.inf), [9.0, math.nan], ["over 10", "9.0", "n/a", "−1.0 / n/a"]),
        ((0, 2), [1.9, 2.5], ["under 2", "1.9", "2.5", "0 / +0.5"]),
        (True, [True, False], ["yes", "yes", "no", "same / differs"]),
    ],
)
def test_a_row_shows_ours_minus_the_papers(paper, ours, cells):
    assert Claim("What", paper, ours, 1, "Why").cells() == ["What", *cells, "Why"]


def test_the_name_of_a_users_terrain_stays_text():
    note = repr(PaperTable(["Ours"], [], "<b>my_dem_1</b> $a$")).splitlines()[-1]
    assert "<b>" not in note
    assert not set(note) & set("_$")
