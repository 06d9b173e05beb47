"""The cases of Patat (2011): their sites, their horizons, and the paper's figures beside ours."""

from .shipped import horizon, local_terrain, saved_horizon
from .sites import (
    AQUILEIA,
    ARTEGNA,
    BRODGAR,
    CHAMBER_WINDOW_DEG,
    MAES_HOWE,
    PAPER_BRODGAR,
    PAPER_MAES_HOWE,
    STENNESS,
    WARD_HILL,
)

__all__ = [
    "AQUILEIA",
    "ARTEGNA",
    "BRODGAR",
    "CHAMBER_WINDOW_DEG",
    "MAES_HOWE",
    "PAPER_BRODGAR",
    "PAPER_MAES_HOWE",
    "STENNESS",
    "WARD_HILL",
    "horizon",
    "local_terrain",
    "saved_horizon",
]
