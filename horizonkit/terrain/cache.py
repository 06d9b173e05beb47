"""The folder of downloaded terrain. A file is there whole and checked, or not at all."""

import os
from pathlib import Path

PRODUCTS = ("copernicus-30", "copernicus-90", "srtm")
_OUR_FILES = ("*.tif", "tileList.txt", "*.part", "*.lock")


def cache_folder() -> Path:
    """HORIZONKIT_CACHE, or else the system's usual place for a user's caches."""
    if named := os.environ.get("HORIZONKIT_CACHE"):
        return Path(named).expanduser().absolute()
    from platformdirs import user_cache_path

    return user_cache_path("horizonkit", appauthor=False)


def cached_tiles(product: str) -> list[Path]:
    return sorted((cache_folder() / product).glob("*.tif"))


def clear_cache(product: str | None = None) -> int:
    """Delete what was downloaded of one product, or of all, and return the bytes freed."""
    if product not in (None, "copernicus", *PRODUCTS):
        raise ValueError(f"The cache holds {', '.join(PRODUCTS)}, not {product!r}.")
    folders = [cache_folder() / name for name in PRODUCTS if name.startswith(product or "")]
    freed = 0
    for path in [p for folder in folders for pattern in _OUR_FILES for p in folder.glob(pattern)]:
        freed += path.stat().st_size
        path.unlink(missing_ok=True)
    return freed
