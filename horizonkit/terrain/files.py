"""Finding the rasters in files, folders and zips."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

_RASTER = re.compile(r"(\.(tiff?|asc|hgt|vrt|img|bil|flt|dem|dt[012])(\.gz)?|^hdr\.adf)$", re.I)
# Masks, error maps and previews that Copernicus, ASTER and ALOS ship beside their heights.
_COMPANION = re.compile(r"_(edm|flm|hem|wbm|acm|num|msk|stk|(\w+_)?ql)\.tif$", re.I)
_BAD_ZIP = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


@dataclass(frozen=True)
class RasterFile:
    """A raster's path as GDAL needs it and as the user knows it, and its year of copyright."""

    path: str
    label: str
    year: str = ""

    @property
    def name(self) -> str:
        return Path(self.label).name


def find_rasters(path: Path) -> list[RasterFile]:
    """The rasters at a path, in order of name. A file named outright may be in any format."""
    if path.is_dir():
        found = list(_in_folder(path))
    elif path.suffix.lower() == ".zip":
        found = list(_in_zip(path, str(path), str(path)))
    else:
        return [_on_disk(path)]
    if not found:
        raise ValueError(
            f"{path} holds no elevation raster (.tif, .asc, .hgt, .vrt or a zip of them): "
            "name the DEM's own file or folder."
        )
    # A VRT beside its tiles would only have them read twice.
    return [each for each in found if not each.name.lower().endswith(".vrt")] or found


def _in_folder(folder: Path, above: frozenset[Path] = frozenset()) -> Iterator[RasterFile]:
    for path in sorted(folder.iterdir()):
        if _hidden(path.name):
            continue
        if path.is_dir():
            if path.resolve() not in above:  # links are followed, but not round in a circle
                yield from _in_folder(path, above | {folder.resolve()})
        elif path.suffix.lower() == ".zip":
            yield from _in_zip(path, str(path), str(path))
        elif _is_raster(path.name):
            yield _on_disk(path)


def _on_disk(path: Path) -> RasterFile:
    gml = path.with_suffix(".gml")
    year = _year(gml.read_bytes()) if path.suffix.lower() == ".asc" and gml.is_file() else ""
    return RasterFile(_ungzipped(str(path)), str(path), year)


def _in_zip(file: Path | io.BytesIO, path: str, label: str) -> Iterator[RasterFile]:
    try:
        with zipfile.ZipFile(file) as archive:
            names = sorted(archive.namelist())
            for name in names:
                member = PurePosixPath(name)
                inner, shown = f"/vsizip/{path}/{name}", f"{label}/{name}"
                if any(map(_hidden, member.parts)):
                    continue
                if member.suffix.lower() == ".zip":
                    yield from _in_zip(io.BytesIO(archive.read(name)), inner, shown)
                elif _is_raster(member.name):
                    gml = str(member.with_suffix(".gml"))
                    year = _year(archive.read(gml)) if gml in names else ""
                    yield RasterFile(_ungzipped(inner), shown, year)
    except _BAD_ZIP:
        raise OSError(
            f"{label} is corrupt, incomplete or not a zip file: download or copy it again."
        ) from None


def _hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


def _is_raster(name: str) -> bool:
    return bool(_RASTER.search(name)) and not _COMPANION.search(name)


def _ungzipped(path: str) -> str:
    return f"/vsigzip/{path}" if path.lower().endswith(".gz") else path


def _year(gml: bytes) -> str:
    found = re.search(rb"Crown Copyright\D{0,30}(\d{4})", gml, re.I)
    return found[1].decode() if found else ""
