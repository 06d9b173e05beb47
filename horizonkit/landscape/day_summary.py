"""A day's events, reduced to the few numbers that a map or a trial keeps."""

from typing import NamedTuple

import numpy as np

from ..sky import Crossings

EVENTS = ("set", "rise")


class DaySummary(NamedTuple):
    """The last set or the first rise (NaN if there is none), and the Sun's returns beside it.

    For a set, `reappearance_s` adds up the spells in view that begin with a reappearance after
    noon, and `hidden_s` the hidden spells before them. For a rise it is the mirror image: spells
    that end in a disappearance before noon, and the hidden ones after them.
    """

    azimuth_deg: float = np.nan
    hour_angle_deg: float = np.nan
    seconds: float = np.nan
    reappearance_s: float = np.nan
    hidden_s: float = np.nan


def summarise_day(found: Crossings, event: str) -> DaySummary:
    """All NaN where a gap in the skyline leaves the answer open."""
    way, returning = (1, "reappear") if event == "set" else (-1, "disappear")
    if any(way * (edge - 43_200) > 0 for edge in found.unknown_s.flat):
        return DaySummary()
    # Time runs backwards for a rise, and the day's own ends close any open spell.
    day = found.visible_s.ravel().tolist()
    edges = [*day[:1], *found.seconds.tolist(), *day[-1:]][::way]
    last, shown, hidden = (np.nan, np.nan, np.nan), 0.0, 0.0
    kinds = found.kind.tolist()
    for place, i in enumerate(range(len(kinds))[::way], start=1):
        if kinds[i] == event:
            last = found.azimuth_deg[i], found.hour_angle_deg[i], found.seconds[i]
        elif kinds[i] == returning and way * found.hour_angle_deg[i] > 0:
            shown += abs(edges[place + 1] - edges[place])
            hidden += abs(edges[place - 1] - edges[place])
    return DaySummary(*last, reappearance_s=shown, hidden_s=hidden)
