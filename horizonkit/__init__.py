"""Horizons from elevation models, and the Sun and Moon against them (after Patat 2011)."""

from importlib import import_module
from typing import Any

from .version import __version__

# Loaded on first use, so that a script pays for neither widgets nor astropy until it needs them.
_PUBLIC = {
    "atmosphere": ["Atmosphere"],
    "checks": ["HorizonkitWarning"],
    "site": ["Site"],
    "terrain": ["open_dem"],
    "horizon": ["Horizon"],
    "synthesis": ["compute_horizon"],
    "plain": ["line_of_sight"],
    "sky": [
        "dates_for_bearing",
        "dates_for_declination",
        "moon_events",
        "moon_position",
        "reappearance_windows",
        "sun_events",
        "sun_path",
        "sun_position",
        "sun_year",
    ],
    "formats": ["read_horizon", "read_sites"],
    "survey": ["compare_survey"],
    "landscape": ["event_map", "horizon_trials", "site_table"],
    "explorer": ["explore"],
}
_MODULES = {"cases", "figures", "geometry", "lesson", *_PUBLIC}
_HOME = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = ["__version__", *_HOME]


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f".{name}", __name__)
    if name not in _HOME:
        raise AttributeError(f"module 'horizonkit' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOME[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return __all__
