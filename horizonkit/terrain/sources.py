"""From what the user names to a DEM."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from affine import Affine
from pyproj import CRS

from .dem import Dem, MemoryDem
from .grid import Grid


def offline() -> bool:
    """Whether HORIZONKIT_OFFLINE forbids network requests."""
    return os.environ.get("HORIZONKIT_OFFLINE", "").lower() not in ("", "0", "false", "no")


def open_dem(source: Any = None) -> Dem:
    """Open a file, a folder of zipped tiles, a list of them, or "sample"."""
    if isinstance(source, Dem):
        return source
    source = source or os.environ.get("HORIZONKIT_DEM") or "copernicus"
    if source == "sample":
        return _sample()
    return _tiles([Path(p) for p in (source if isinstance(source, list) else [source])])


def _sample() -> Dem:
    from matplotlib.cbook import get_sample_data

    data: Any = get_sample_data("jacksboro_fault_dem.npz")
    corner = Affine(data["dx"], 0, data["xmin"], 0, -data["dy"], data["ymin"])
    grid = Grid(data["elevation"], corner, CRS(4326), 5.0, 30.0)
    return MemoryDem(grid, name="sample", credit="USGS, by way of matplotlib's sample data")


def _tiles(paths: list[Path]) -> Dem:
    import rasterio
    from rasterio.merge import merge

    zips = [z for path in paths for z in sorted(path.rglob("*.zip"))]
    if not zips:
        raise FileNotFoundError(f"There is no terrain at {paths[0]}.")
    tiles = [rasterio.open(f"/vsizip/{z}/{z.stem.upper()}.asc") for z in zips]
    heights, corner = merge(tiles, nodata=np.nan, dtype="float32")
    grid = Grid(heights[0], corner, CRS(27700), 4.0, 14.0)
    credit = "Contains OS data © Crown copyright and database right 2013"
    return MemoryDem(grid, name="OS Terrain 50", credit=credit)
