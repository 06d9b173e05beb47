"""Reasons to doubt the skyline where a body meets it."""

import numpy as np

from ..checks import Floats
from ..horizon import Horizon

_DISC_DEG = np.array([-0.27, 0.0, 0.27])


def doubts_at(horizon: Horizon, azimuth_deg: Floats) -> list[list[str]]:
    """For each azimuth, a few words on each doubt about the skyline within a disc's width."""
    flags = {
        "skyline too near for the DEM": horizon.near,
        "DEM lacks land that could be higher": horizon.uncovered,
        "open sea assumed beyond the DEM": horizon.assumed_sea,
    }
    across = np.add.outer(azimuth_deg, _DISC_DEG)
    hits = {why: (horizon.interpolate(flag, across) > 0).any(axis=1) for why, flag in flags.items()}
    return [[why for why, hit in hits.items() if hit[i]] for i in range(len(azimuth_deg))]
