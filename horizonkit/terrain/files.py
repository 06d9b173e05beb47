"""Finding the rasters in files, folders and zips."""

import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any

_RASTER = re.compile(r"(\.(tiff?|asc|hgt|vrt|img|bil|flt|dem|dt[012])(\.gz)?|^hdr\.adf)$", re.I)
# Masks, error maps and previews that Copernicus, ASTER and ALOS ship beside their heights.
_COMPANION = re.compile(r"_(edm|flm|hem|wbm|acm|num|msk|stk|(\w+_)?ql)\.tif$", re.I)
# The last two are an unknown method of compression, and a password.
BAD_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError)


@dataclass(frozen=True)
class RasterFile:
    """A raster on disk, or its name in each of the zips around it, and its year of copyright."""

    path: Path
    members: tuple[str, ...] = ()
    year: str = ""

    @property
    def label(self) -> str:
        return "/".join([str(self.path), *self.members])

    @property
    def name(self) -> str:
        return Path(self.label).name

    @property
    def gzipped(self) -> bool:
        return self.name.lower().endswith(".gz")

    @property
    def gdal_path(self) -> str:
        path = str(self.path)
        for member in self.members:
            path = f"/vsizip/{{{path}}}/{member}"
        return "/vsigzip/" * self.gzipped + path

    @contextmanager
    def stream(self) -> Iterator[Any]:
        """Its bytes, unpacked. Their checksum is tested once the last is read."""
        with ExitStack() as stack:
            stream: Any = stack.enter_context(self.path.open("rb"))
            for member in self.members:
                archive = stack.enter_context(zipfile.ZipFile(stream))
                stream = stack.enter_context(archive.open(member))
            yield gzip.GzipFile(fileobj=stream) if self.gzipped else stream


def find_rasters(path: Path) -> list[RasterFile]:
    """The rasters at a path, in order of name. A file named outright may be in any format."""
    if path.is_dir():
        found = list(_in_folder(path))
    elif path.suffix.lower() == ".zip":
        found = list(_in_zip(path, RasterFile(path)))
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
            yield from _in_zip(path, RasterFile(path))
        elif _is_raster(path.name):
            yield _on_disk(path)


def _on_disk(path: Path) -> RasterFile:
    gml = path.with_suffix(".gml")
    year = _year(gml.read_bytes()) if path.suffix.lower() == ".asc" and gml.is_file() else ""
    return RasterFile(path, (), year)


def _in_zip(content: Path | io.BytesIO, file: RasterFile) -> Iterator[RasterFile]:
    try:
        with zipfile.ZipFile(content) as archive:
            names = sorted(archive.namelist())
            for name in names:
                member, inner = PurePosixPath(name), replace(file, members=(*file.members, name))
                if any(map(_hidden, member.parts)):
                    continue
                if member.suffix.lower() == ".zip":
                    yield from _in_zip(io.BytesIO(archive.read(name)), inner)
                elif _is_raster(member.name):
                    gml = str(member.with_suffix(".gml"))
                    yield replace(inner, year=_year(archive.read(gml)) if gml in names else "")
    except BAD_ARCHIVE:
        raise OSError(
            f"{file.label} is corrupt, incomplete or not a zip file: download or copy it again."
        ) from None


def _hidden(name: str) -> bool:
    return name.startswith((".", "__MACOSX"))


def _is_raster(name: str) -> bool:
    return bool(_RASTER.search(name)) and not _COMPANION.search(name)


def _year(gml: bytes) -> str:
    found = re.search(rb"Crown Copyright\D{0,30}(\d{4})", gml, re.I)
    return found[1].decode() if found else ""
