"""Turning the sea floor of AWS Terrain Tiles into the sea's surface, without a water mask."""

from typing import Any

import numpy as np

from .tile import LOWEST_LAND_M

VOID = -32768
_POLDER_M = -10  # drained land lies no deeper than this
_DEEP_CELLS = 1000  # fewer than this below that depth is radar noise
_DYKE_CELLS = 5  # the radar misses dykes, so a gap narrower than this lets no sea through

# Deep basins on land, as boxes that hold no open sea: south, north, west, east, and a level just
# under the lowest ground or lake surface. Where boxes overlap, the later one counts.
_BASINS = {
    "Caspian": (36.3, 50.5, 44.0, 56.5, -28),
    "Karagiye": (43.25, 43.8, 51.6, 52.2, -135),
    "Kaundy": (42.85, 43.2, 52.6, 53.3, -60),
    "Akchakaya": (40.3, 42.5, 56.5, 59.0, -85),
    "Turpan": (42.2, 43.2, 88.4, 90.6, -160),
    "Jordan valley": (30.3, 33.1, 35.15, 35.9, -435),
    "Qattara, Siwa and Faiyum": (28.5, 30.65, 24.0, 31.2, -140),
    "Chotts": (33.4, 34.8, 5.5, 8.6, -45),
    "Sebkha Tah": (27.5, 27.85, -12.9, -12.6, -60),
    "Danakil": (12.9, 14.6, 39.9, 40.7, -130),
    "Afrera": (12.9, 14.0, 40.7, 41.2, -130),
    "Assal": (11.56, 11.8, 42.25, 42.48, -160),
    "Death Valley": (35.7, 36.9, -117.4, -116.4, -90),
    "Salton": (32.1, 33.9, -116.4, -115.1, -75),
    "Enriquillo": (18.35, 18.65, -71.95, -71.3, -50),
    "Gualicho": (-40.6, -40.1, -65.8, -64.9, -75),
    "Valdés": (-42.7, -42.58, -64.03, -63.75, -45),
    "Carbón": (-49.8, -49.3, -68.8, -68.0, -110),
    "Eyre": (-30.0, -27.0, 136.0, 140.0, -20),
}


def sea_surface(heights: Any, south: int, west: int) -> Any:
    """A one-degree tile with its sea at zero.

    Ground below sea level is sea if it reaches both the tile's edge and deep water, outside the
    known basins. So polders, which are shallow, and closed hollows keep their depth.
    """
    from scipy import ndimage

    result = heights.copy()
    below = (heights < 0) & (heights != VOID)
    lat = np.linspace(south + 1, south, heights.shape[0])
    lon = np.linspace(west, west + 1, heights.shape[1])
    for low, high, left, right, floor_m in _BASINS.values():
        box = np.ix_((low <= lat) & (lat <= high), (left <= lon) & (lon <= right))
        result[box] = np.where(heights[box] == VOID, VOID, np.maximum(heights[box], floor_m))
        below[box] = False
    if not below.any():
        return result
    body, count = ndimage.label(ndimage.minimum_filter(below, _DYKE_CELLS))
    reaches_edge = np.zeros(count + 1, bool)
    reaches_edge[np.concatenate([body[0], body[-1], body[:, 0], body[:, -1]])] = True
    deep = np.bincount(body[heights < _POLDER_M], minlength=count + 1) >= _DEEP_CELLS
    is_sea = reaches_edge & deep
    is_sea[body[heights < LOWEST_LAND_M]] = True
    is_sea[0] = False
    result[below & ndimage.maximum_filter(is_sea[body], 2 * _DYKE_CELLS - 1)] = 0
    return result
