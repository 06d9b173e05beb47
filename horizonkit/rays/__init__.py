"""The fast path: what `plain` computes, compiled and threaded."""

import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from ..checks import Floats
from ..crests import Crests
from ..view import SHORE_M, View
from .blocks import pyramid
from .kernel import trace
from .knots import fit_knots

_SLOTS = 16  # numba compiles anew for each length of tuple, so the grids' is padded
_RAYS_PER_TASK = 450


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def trace_crests(view: View, azimuth_deg: Floats) -> Crests:
    """The crests along each azimuth."""
    site, grids = view.site, view.grids
    knots, series = fit_knots(grids, site.lat, site.lon, view.range_m)
    padded = grids + grids[:1] * (-len(grids) % _SLOTS)
    blocks, layouts = zip(*map(pyramid, padded), strict=True)
    heights = tuple(grid.heights_m for grid in padded)
    cell_m = np.array([layer.cell_m for layer in view.layers])
    terrain = heights, blocks, layouts, cell_m, knots, series
    observer = view.start_m, site.eye_m, SHORE_M
    room = sum(4 * sum(grid.heights_m.shape) for grid in grids) + 4 * knots.size + 1000
    radius_m = view.earth.radius_m(site.lat, azimuth_deg)
    sinking = (1 - view.atmosphere.refraction_coefficient) / (2 * radius_m)

    def task(first: int) -> tuple[Any, Any, Any]:
        part = slice(first, first + _RAYS_PER_TASK)
        return trace(terrain, observer, np.radians(azimuth_deg[part]), sinking[part], room)

    firsts = range(0, azimuth_deg.size, _RAYS_PER_TASK)
    if len(firsts) == 1:
        parts = [task(0)]
    else:  # Python's threads, since numba's own can abort a process that forks or has others
        with ThreadPoolExecutor(cores()) as pool:
            parts = list(pool.map(task, firsts))
    count, crests, gaps = map(np.concatenate, zip(*parts, strict=True))
    # Rounded far below any DEM's accuracy, so that saved files are both short and exact.
    distance_m, height_m = crests[:, 0].round(2), (crests[:, 1] + site.eye_m).round(3)
    void_m, sea_m = gaps.round(2).T
    return Crests(count, distance_m, height_m, crests[:, 2], view.layers, void_m, sea_m)
