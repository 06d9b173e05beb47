"""Terrain that arrives by itself: Copernicus DEM and SRTM, in one-degree tiles from AWS."""

import gzip
import math
import os
import re
import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from affine import Affine
from pyproj import CRS
from rasterio.io import MemoryFile

from ..checks import Progress
from . import products
from .cache import cache_folder, offline
from .dem import Dem
from .download import Download, DownloadError, fetch
from .files import RasterFile
from .grid import Grid
from .header import Overrides, read_header
from .lattice import line_up
from .seafloor import VOID, sea_surface
from .tile import Tile, Unreadable
from .windows import Mosaic, Store, check_size

NEAR_M = 25_000.0  # 90 m cells serve from about 10 km (Patat 2011), and cost a tenth as much
# What each source uses, and how far from the site.
SOURCES = {
    "copernicus": {"copernicus-30": NEAR_M, "copernicus-90": math.inf},
    "copernicus-30": {"copernicus-30": math.inf},
    "copernicus-90": {"copernicus-90": math.inf},
    "srtm": {"srtm": math.inf},
}
_BOTH = products.copernicus("30 and WorldDEM-90")
_PRODUCTS = {
    "copernicus": replace(_BOTH, name="Copernicus GLO-30/90"),
    "copernicus-30": replace(_BOTH, name="Copernicus GLO-30"),  # GLO-90 fills what is withheld
    "copernicus-90": products.copernicus("90"),
    "srtm": products.TERRAIN_TILES,
}
_USUAL_BYTES = {"copernicus-30": 35e6, "copernicus-90": 3e6, "srtm": 10e6}
_GLO_30_COLUMNS = {50: 3600, 60: 2400, 70: 1800, 80: 1200, 85: 720, 90: 360}  # up to each latitude
_LISTED = re.compile(r"Copernicus_DSM_COG_[13]0_([NS]\d\d)_00_([EW]\d{3})_00_DEM/?")
_WGS84 = CRS("EPSG:4326")


class Square(NamedTuple):
    """One product's tile, named for its south-west corner."""

    product: str
    south: int
    west: int

    @property
    def name(self) -> str:
        south, west = self.south, self.west
        return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"

    @property
    def path(self) -> Path:
        return cache_folder() / self.product / f"{self._stem}.tif"

    @property
    def _stem(self) -> str:
        if self.product == "srtm":
            return self.name
        arcsec = 10 if self.product == "copernicus-30" else 30
        return f"Copernicus_DSM_COG_{arcsec}_{self.name[:3]}_00_{self.name[3:]}_00_DEM"

    @property
    def shape(self) -> tuple[int, int]:
        if self.product == "srtm":
            return 3601, 3601
        columns = next(n for lat, n in _GLO_30_COLUMNS.items() if abs(self.south + 0.5) < lat)
        return (3600, columns) if self.product == "copernicus-30" else (1200, columns // 3)

    @property
    def transform(self) -> Affine:
        """The first cell's centre is on the north-west corner."""
        rows, columns = (3600, 3600) if self.product == "srtm" else self.shape
        corner = Affine(1 / columns, 0, self.west, 0, -1 / rows, self.south + 1)
        return corner * Affine.translation(-0.5, -0.5)

    def download(self) -> Download:
        if self.product == "srtm":
            key, accept = f"skadi/{self.name[:3]}/{self.name}.hgt.gz", _accept_hgt
        else:
            key, accept = f"{self._stem}/{self._stem}.tif", _accept_geotiff
        url = _url(self.product, key)
        return Download(url, self.path, partial(accept, self), _USUAL_BYTES[self.product])


class Service(Dem):
    """Tiles from a service, by way of the cache. `changes` override its product's fields."""

    def __init__(self, source: str, **changes: Any) -> None:
        self.source, self._product = source, replace(_PRODUCTS[source], **changes)
        self.name, self.credit = self._product.name, self._product.credit
        self._store = Store()
        self._mosaics: dict[Any, list[Mosaic]] = {}

    @property
    def cell_m(self) -> float:
        return 90.0 if self.source == "copernicus-90" else 30.0

    def around(
        self, lat: float, lon: float, range_m: float, progress: Progress | None = None
    ) -> tuple[Grid, ...]:
        spans = self._spans(lat, lon, range_m)
        replaced = set()
        while True:
            try:
                mosaics = self._mosaics.get(spans) or self._assemble(spans, progress)
                windows = [w for mosaic in mosaics for w in mosaic.windows(lat, lon, range_m)]
                return self._store.get(windows, progress)
            except Unreadable as error:  # damaged or cleared since it came: fetch it again, once
                if error.path in replaced:
                    raise
                replaced.add(error.path)
                error.path.unlink(missing_ok=True)
                self._mosaics.pop(spans, None)

    def fill(
        self, lat: float, lon: float, range_m: float, roam_m: float, progress: Any
    ) -> list[Path]:
        """Cache what any site within `roam_m` of a place needs, and return those files."""
        squares = self._obtain(self._spans(lat, lon, range_m, roam_m), progress)
        return [square.path for square, is_land in squares.items() if is_land]

    def _spans(self, lat: float, lon: float, range_m: float, roam_m: float = 0) -> Any:
        """Each product's rows of tiles in range. Tiles themselves take too long to list."""
        reaches = SOURCES[self.source].items()
        return tuple(
            (product, rows_in_range(lat, lon, min(range_m, reach_m) + roam_m))
            for k, (product, reach_m) in enumerate(reaches)
            if k == 0 or range_m > NEAR_M
        )

    def _assemble(self, spans: Any, progress: Progress | None) -> list[Mosaic]:
        tiles = {self._tile(*each): each[0] for each in self._obtain(spans, progress).items()}
        reaches = SOURCES[self.source]
        mosaics = [
            Mosaic(lattice, reaches.get(tiles[lattice.tiles[0]].product, math.inf))
            for lattice in line_up(list(tiles))
        ]
        self._mosaics = {**dict(list(self._mosaics.items())[-15:]), spans: mosaics}
        return mosaics

    def _tile(self, square: Square, is_land: bool) -> Tile:
        if not is_land:
            return Tile(None, _WGS84, square.transform, square.shape, self._product)
        return replace(_header(square, square.path), product=self._product)

    def _obtain(self, spans: Any, progress: Progress | None) -> dict[Square, bool]:
        """Get the tiles in range into the cache, and say which are not open sea. Finest first."""
        wanted = [
            Square(product, south, (west + 180) % 360 - 180)
            for product, rows in spans
            for south, first, last in rows
            for west in range(first, last + 1)
        ]
        check_size(sum(math.prod(square.shape) for square in wanted), self.name)
        found = dict.fromkeys(wanted, True)
        try:
            found = dict(sorted(_locate(square, progress) for square in wanted))
            if missing := _missing(found):
                what = f"{len(missing)} tile{'s' * (len(missing) > 1)} of {self.name}"
                _fetch([square.download() for square in missing], what, progress)
        except DownloadError as error:
            raise DownloadError(self._explain(_missing(found), str(error))) from None
        return found

    def _explain(self, missing: Sequence[Square], reason: str) -> str:
        names: dict[str, list[str]] = {}
        for square in missing:
            names.setdefault(square.product, []).append(square.name)
        listed = "; ".join(
            f"{product} {' '.join(some[:40])}{f' and {len(some) - 40} more' * (len(some) > 40)}"
            for product, some in names.items()
        )
        return (
            f"Terrain tiles are not in the cache and cannot be downloaded, as {reason} (missing: "
            f"{listed}): try again online, fill the cache ahead with `horizonkit cache fill LAT "
            f"LON --source {self.source}`, or open a DEM file of your own."
        )


def rows_in_range(lat: float, lon: float, range_m: float) -> tuple[tuple[int, int, int], ...]:
    """(south, first west, last west) of each row of one-degree squares that a circle touches."""
    # The Earth's least radius of curvature, and 200 m for the cells that interpolation leans on.
    arc, phi = (range_m + 200) / 6_335_000, math.radians(lat)
    widest = math.degrees(math.asin(max(-1, min(1, math.sin(phi) / math.cos(arc)))))
    first, last = (math.floor(lat + sign * math.degrees(arc)) for sign in (-1, 1))
    rows = []
    for south in range(max(first, -90), min(last, 89) + 1):
        at = math.radians(min(max(widest, south), south + 1))
        cosine = (math.cos(arc) - math.sin(phi) * math.sin(at)) / (math.cos(phi) * math.cos(at))
        half = math.degrees(math.acos(max(-1, min(1, cosine)))) + 0.001
        west = math.floor(lon - half)
        rows.append((south, west, min(math.floor(lon + half), west + 359)))
    return tuple(rows)


def _missing(found: dict[Square, bool]) -> list[Square]:
    return [square for square, is_land in found.items() if is_land and not square.path.exists()]


def _locate(square: Square, progress: Progress | None) -> tuple[Square, bool]:
    """The tile that has a square's land. Only the lists can say that there is none."""
    if square.product == "srtm":
        return square, True
    coarse = square._replace(product="copernicus-90")  # some countries are withheld from GLO-30
    for option in (square, coarse):
        if option.path.exists() or option.name in _tile_list(option.product, progress):
            return option, True
    return square, False


def _tile_list(product: str, progress: Progress | None) -> frozenset[str]:
    path = cache_folder() / product / "tileList.txt"
    try:
        return _listed(path, path.stat().st_mtime_ns)
    except FileNotFoundError:
        pass
    except ValueError:
        path.unlink(missing_ok=True)
    download = Download(_url(product, "tileList.txt"), path, _accept_list, 1.1e6)
    _fetch([download], f"the list of {product} tiles", progress)
    return _listed(path, path.stat().st_mtime_ns)


@lru_cache(maxsize=4)
def _listed(path: Path, _modified: int) -> frozenset[str]:
    matches = [_LISTED.fullmatch(word) for word in path.read_text("latin-1").split()]
    if not (matches and all(matches)):
        raise ValueError("the server sent something other than a list of tiles")
    return frozenset(match[1] + match[2] for match in matches if match)


def _fetch(downloads: Sequence[Download], what: str, progress: Progress | None) -> None:
    if offline():
        raise DownloadError("HORIZONKIT_OFFLINE is set")
    fetch(downloads, what, progress)


def _url(product: str, key: str) -> str:
    bucket = "elevation-tiles-prod" if product == "srtm" else f"copernicus-dem-{product[-2:]}m"
    if mirror := os.environ.get("HORIZONKIT_MIRROR"):
        return f"{mirror.rstrip('/')}/{bucket}/{key}"
    if product == "srtm":
        return f"https://s3.amazonaws.com/{bucket}/{key}"
    return f"https://{bucket}.s3.amazonaws.com/{key}"


def _header(square: Square, path: Path) -> Tile:
    try:
        with path.open("rb") as file:  # GDAL would follow a VRT or the like to anywhere
            if file.read(2) not in (b"II", b"MM"):
                raise ValueError("not a TIFF")
        tile = read_header(RasterFile(path), Overrides())
        (rows, columns), corner = tile.shape, (square.west + 1, square.south)
        if math.dist(tile.transform * (columns, rows), corner) < 0.01:
            return tile
    except (FileNotFoundError, ValueError):
        pass
    raise Unreadable(f"{path} is not tile {square.name}: run `horizonkit cache clear`.", path)


def _accept_list(path: Path) -> None:
    _listed(path, 0)


def _accept_geotiff(square: Square, path: Path) -> None:
    try:
        tile = _header(square, path)
        with tile.open() as dataset:
            for _, block in dataset.block_windows():
                (top, bottom), (left, right) = block.toranges()
                tile.read(dataset, (top, left, bottom, right))
    except Unreadable:
        raise ValueError("the server sent something other than a whole tile") from None


def _accept_hgt(square: Square, path: Path) -> None:
    """Check a tile, and keep it as a GeoTIFF with its sea level."""
    try:
        heights = np.frombuffer(gzip.decompress(path.read_bytes()), ">i2").reshape(square.shape)
    except (gzip.BadGzipFile, zlib.error, EOFError, ValueError):
        raise ValueError("the server sent something other than a whole tile") from None
    layout = {"driver": "GTiff", "tiled": True, "compress": "deflate", "predictor": 2, "zlevel": 1}
    place = {"crs": "EPSG:4326", "transform": square.transform, "nodata": VOID}
    with MemoryFile() as memory:  # GDAL does not report a full disk reliably
        with memory.open(width=3601, height=3601, count=1, dtype="int16", **layout, **place) as out:
            out.write(sea_surface(heights.astype(np.int16), square.south, square.west), 1)
        path.write_bytes(memory.read())
