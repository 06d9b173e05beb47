"""Terrain as the ray tracer sees it: grids around a site, finest first."""

from abc import ABC, abstractmethod

from ..checks import Progress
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
