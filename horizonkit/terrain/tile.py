"""One raster file: where it lies, and its values as metres with NaN for voids."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

import numpy as np
import rasterio
from affine import Affine
from numpy.typing import NDArray
from pyproj import CRS
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ..checks import HorizonkitWarning
from .cache import offline
from .files import RasterFile
from .products import TERRAIN_50, Product, recognise

Heights = NDArray[np.float32]
Box = tuple[int, int, int, int]
"""A block of cells: top, left, bottom, right. The last two are one past its end."""

LOWEST_LAND_M, HIGHEST_LAND_M = -450.0, 9000.0
_ABSURD_M = 30_000.0
_SENTINELS = (-32768, -32767, -9999, -999, 9999, 32767, 65535)  # often used, not always declared
_METRES_IN = {
    1.0: ("m", "metre", "metres", "meter", "meters"),
    0.1: ("dm", "decimetre", "decimetres", "decimeter", "decimeters"),
    0.01: ("cm", "centimetre", "centimetres", "centimeter", "centimeters"),
    0.001: ("mm", "millimetre", "millimetres", "millimeter", "millimeters"),
    0.3048: ("ft", "foot", "feet", "international foot", "international feet", "foot intl"),
    1200 / 3937: ("us ft", "ftus", "ft us", "foot us", "us survey foot", "us survey feet"),
}


class Unreadable(OSError):
    """A raster is damaged or gone."""

    def __init__(self, message: str, path: str = "") -> None:
        super().__init__(message)
        self.path = path


class Picture(ValueError):
    """A raster holds colours, not heights."""


@dataclass(frozen=True)
class Overrides:
    """What the user knows better than the files do. See `open_dem`."""

    crs: CRS | None = None
    height_unit: str | None = None
    nodata: float | None = None
    floor_m: float | None = None


@dataclass(frozen=True, eq=False)
class Tile:
    """A raster's header. Metres are `scale` × value + `offset`. Without a file it is all sea."""

    file: RasterFile | None
    crs: CRS
    transform: Affine
    shape: tuple[int, int]
    product: Product
    scale: float = 1.0
    offset: float = 0.0
    nodata: tuple[float, ...] = ()
    floor_m: float | None = None
    parts: tuple[Box, ...] = ()  # where a VRT has sources: it reads as zero elsewhere

    def open(self) -> Any:
        return self.file and _open(self.file)

    def read(self, dataset: Any, box: Box) -> Heights:
        """Metres in a block of this tile, from the dataset that `open` gave."""
        top, left, bottom, right = box
        if self.file is None:
            return np.zeros((bottom - top, right - left), np.float32)
        window = (top, bottom), (left, right)
        with _gdal(self.file), np.errstate(over="ignore", invalid="ignore"):
            raw = dataset.read(1, window=window, out_dtype="float32")
            if MaskFlags.per_dataset in dataset.mask_flag_enums[0]:
                raw[dataset.read_masks(1, window=window) == 0] = np.nan
            for value in self.nodata:
                raw[raw == np.float32(value)] = np.nan
            if self.parts:
                raw[~cells_in(self.parts, box)] = np.nan
            return self._metres(raw)

    def _metres(self, raw: Heights) -> Heights:
        z = raw if (self.scale, self.offset) == (1, 0) else raw * self.scale + self.offset
        odd = (z < LOWEST_LAND_M) | (z > HIGHEST_LAND_M)
        if odd.any():
            z[odd] = np.where(
                np.isin(raw[odd], _SENTINELS) | (abs(z[odd]) > _ABSURD_M), np.nan, z[odd]
            )
        return z if self.floor_m is None else np.maximum(z, np.float32(self.floor_m))


def cells_in(boxes: Any, within: Box) -> NDArray[np.bool_]:
    """Which cells of one block lie in any of some others."""
    top, left, bottom, right = within
    inside = np.zeros((bottom - top, right - left), bool)
    for i0, j0, i1, j1 in np.maximum(np.reshape(boxes, (-1, 4)) - [top, left, top, left], 0):
        inside[i0:i1, j0:j1] = True
    return inside


def read_header(file: RasterFile, given: Overrides) -> Tile:
    """Check that a raster is a DEM that can be placed, without reading its heights."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)  # refused below, in our words
        dataset = _open(file)
    with dataset, _gdal(file):
        _check_content(dataset, file.label)
        product = recognise(file.name, abs(dataset.transform.e), dataset.shape)
        if product is TERRAIN_50:
            crs = given.crs or _crs("EPSG:27700")
            product = replace(product, credit=f"{product.credit} {file.year}".strip())
        else:
            crs = _placing(dataset, given.crs, file.label)
        unit = _unit_m(given.height_unit or dataset.units[0], crs, file.label)
        nodata = tuple(value for value in (dataset.nodata, given.nodata) if value is not None)
        return Tile(
            file,
            _flat(crs),
            dataset.transform,
            dataset.shape,
            product or Product(""),
            dataset.scales[0] * unit,
            dataset.offsets[0] * unit,
            nodata,
            given.floor_m,
            _vrt_parts(dataset, file.label) if dataset.driver == "VRT" else (),
        )


@contextmanager
def _gdal(file: RasterFile) -> Iterator[None]:
    options = {
        "AAIGRID_DATATYPE": "Float32",  # or GDAL reads each file once more to find out
        "CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO",  # leave nothing in the user's folder
    }
    try:
        with rasterio.Env(**options):
            yield
    except RasterioError as error:
        cause: BaseException = error
        while cause.__cause__:
            cause = cause.__cause__
        raise Unreadable(
            f"{file.label} is damaged or is not an elevation raster "
            f"({str(cause).strip().rstrip('.')}): download or export it again.",
            file.path,
        ) from error


def _open(file: RasterFile) -> Any:
    with _gdal(file):
        return rasterio.open(file.path)


def _check_content(dataset: Any, label: str) -> None:
    if not dataset.count:
        raise ValueError(f"{label} holds several rasters: export the heights alone as a GeoTIFF.")
    bands = [kind for kind in dataset.colorinterp if kind != ColorInterp.alpha]
    eight_bit = dataset.dtypes[0] == "uint8" and dataset.scales[0] == 1
    if {ColorInterp.red, ColorInterp.palette} & {*bands} or (eight_bit and len(bands) >= 3):
        raise Picture(
            f"{label} is a colour image, not a DEM: get the version with one band of heights."
        )
    if dataset.transform.is_identity or dataset.transform.is_degenerate:
        raise ValueError(
            f"{label} has no coordinates or CRS, so it cannot be placed: export it as a GeoTIFF "
            "with both."
        )
    if min(dataset.shape) < 2:
        raise ValueError(f"{label} is only one cell across: a DEM needs at least 2 by 2.")
    if eight_bit:
        _warn(f"{label} holds only whole numbers to 255: is it a shaded picture, and not heights?")
    if len(bands) > 1:
        _warn(f"{label} has {len(bands)} bands: the first is taken for the heights.")


def _placing(dataset: Any, given: CRS | None, label: str) -> CRS:
    own = _crs(dataset.crs.to_wkt(version="WKT2_2019")) if dataset.crs else None
    if own is not None and not (own.is_geographic or own.is_projected):
        own = None
    crs = given or own
    if crs is None:
        raise ValueError(
            f"{label} has no coordinate system (CRS): keep its .prj file beside it, or name the "
            'CRS, as in open_dem(path, crs="EPSG:27700").'
        )
    if given and own and not _flat(given).equals(_flat(own), ignore_axis_order=True):
        _warn(f"The files' own CRS, {own.name!r}, is replaced by {given.name!r}.")
    if crs.is_geographic and max(abs(dataset.bounds.top), abs(dataset.bounds.bottom)) > 100:
        raise ValueError(
            f"{label} has coordinates that cannot be degrees, yet its CRS is {crs.name!r}: "
            "name the right one with crs=."
        )
    return crs


@lru_cache(maxsize=64)
def _crs(text: str) -> CRS:
    return CRS(text)


@lru_cache(maxsize=64)
def _flat(crs: CRS) -> CRS:
    return crs.to_2d()


def _unit_m(named: str | None, crs: CRS, label: str) -> float:
    """Metres in one unit of height."""
    if named:
        plain = " ".join(str(named).lower().replace("_", " ").replace("-", " ").split())
        for metres, names in _METRES_IN.items():
            if plain in names:
                return metres
        raise ValueError(
            f"The heights of {label} are said to be in {named!r}, which is no known unit: "
            'give height_unit="m", "ft" or "us-ft".'
        )
    axes = crs.axis_info
    if len(axes) == 3:
        return axes[2].unit_conversion_factor
    if crs.is_projected and axes[0].unit_conversion_factor != 1:
        _warn(
            f"The DEM's grid is in {axes[0].unit_name}, but it names no unit for its heights, so "
            'they are taken as metres: give height_unit="ft" if they are feet, or "m" if not.'
        )
    return 1.0


def _vrt_parts(dataset: Any, label: str) -> tuple[Box, ...]:
    tree = ElementTree.fromstring(dataset.tags(ns="xml:VRT")["xml:VRT"])
    names = [node.text or "" for node in tree.iter() if node.tag.startswith("Source")]
    if offline() and any("://" in name or name.startswith("/vsis3") for name in names):
        raise OSError(f"{label} reads from the network, which HORIZONKIT_OFFLINE forbids.")
    keys = "yOff", "xOff", "ySize", "xSize"
    places = [[float(rect.attrib[key]) for key in keys] for rect in tree.iter("DstRect")]
    return tuple((round(i), round(j), round(i + m), round(j + n)) for i, j, m, n in places)


def _warn(message: str) -> None:
    warnings.warn(message, HorizonkitWarning, stacklevel=2)
