"""Terrain as the ray tracer sees it: grids around a site, finest first."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Floats, Progress
from .grid import Grid


class Dem(ABC):
    """A digital elevation model. Make one with `open_dem`.

    It is safe to share between threads. It pickles as the way to open it, not as its heights.
    """

    name: str
    credit: str

    @abstractmethod
    def grids(
        self, lat: float, lon: float, range_m: float, progress: Progress | None = None
    ) -> tuple[Grid, ...]:
        """The terrain within `range_m` of a place. Each point is read from the first grid that
        has data there. Asking again nearby returns the same Grid objects, at no cost.

        Raises a ValueError that says why if there is no height at the place itself.
        """


class MemoryDem(Dem):
    """Grids that are already in memory."""

    def __init__(self, *grids: Grid, name: str = "terrain in memory", credit: str = "") -> None:
        self._grids, self.name, self.credit = grids, name, credit

    def grids(
        self, lat: float, lon: float, range_m: float, progress: Progress | None = None
    ) -> tuple[Grid, ...]:
        return self._grids


def elevation(dem: Dem, lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Heights in metres at WGS84 points of any shape; NaN where the DEM has none."""
    lats, lons = np.broadcast_arrays(np.asarray(lat, float), np.asarray(lon, float))
    heights = np.full(lats.shape, np.nan)
    for grid in dem.grids(float(lats.mean()), float(lons.mean()), 225e3):
        heights = np.where(np.isnan(heights), grid.sample(lats, lons), heights)
    return heights
