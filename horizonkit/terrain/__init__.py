"""Digital elevation models."""

from .dem import Dem, MemoryDem, elevation
from .grid import Grid
from .sources import offline, open_dem

__all__ = ["Dem", "Grid", "MemoryDem", "elevation", "offline", "open_dem"]
