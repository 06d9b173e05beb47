"""Horizons, surveys and lists of sites, in and out. docs/files.md describes each format."""

from .native import horizon_table
from .reading import read_horizon
from .sites import SiteList, SiteRow, read_sites
from .writing import FORMATS, horizon_bytes, write_horizon

__all__ = [
    "FORMATS",
    "SiteList",
    "SiteRow",
    "horizon_bytes",
    "horizon_table",
    "read_horizon",
    "read_sites",
    "write_horizon",
]
