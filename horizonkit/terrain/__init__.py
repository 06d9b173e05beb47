"""Digital elevation models: from files and download services to grids around a site."""

from ..network import offline
from .cache import cache_folder, clear_cache
from .dem import Dem, MemoryDem, elevation
from .grid import Grid
from .sources import fill_cache, open_dem

__all__ = [
    "Dem",
    "Grid",
    "MemoryDem",
    "cache_folder",
    "clear_cache",
    "elevation",
    "fill_cache",
    "offline",
    "open_dem",
]
