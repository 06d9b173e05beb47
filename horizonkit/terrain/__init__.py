"""Digital elevation models."""

from .dem import Dem, MemoryDem
from .grid import Grid

__all__ = ["Dem", "Grid", "MemoryDem"]
