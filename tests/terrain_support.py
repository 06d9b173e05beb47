"""Rasters with known heights, and a loopback stand-in for the terrain services."""

import gzip
import re
import threading
import time
from collections import Counter
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import numpy as np
import rasterio
from affine import Affine
from pyproj import Transformer
from rasterio.io import MemoryFile

UTM = "EPSG:32633"


def write(path, heights, transform, crs=UTM, driver="GTiff", after=None, **profile):
    """Write a raster; `after(dataset)` may add to it."""
    bands = np.asarray(heights).reshape(-1, *np.shape(heights)[-2:])
    path.parent.mkdir(parents=True, exist_ok=True)
    count, height, width = bands.shape
    shape = {"count": count, "height": height, "width": width, "dtype": bands.dtype}
    with rasterio.open(path, "w", driver, transform=transform, crs=crs, **shape, **profile) as out:
        out.write(bands)
        if after:
            after(out)
    return path


def corner(west=500_000, north=5_000_000, cell=30):
    return Affine(cell, 0, west, 0, -cell, north)


def centres(transform, shape):
    """(x, y) of every cell."""
    return transform @ np.meshgrid(np.arange(shape[1]) + 0.5, np.arange(shape[0]) + 0.5)


def plane(x, y):
    """Bilinear interpolation gives this exactly, so any shift or seam shows."""
    return 400 + 0.05 * (x - 500_000) + 0.02 * (y - 5_000_000)


def write_plane(path, transform=None, shape=(100, 100), plus=0, **options):
    transform = transform or corner()
    heights = (plane(*centres(transform, shape)) + plus).astype("float32")
    return write(path, heights, transform, **options)


def to_lat_lon(x, y, crs=UTM):
    return Transformer.from_crs(crs, 4326, always_xy=True).transform(x, y)[::-1]


def hgt(height, south, west, size):
    lon, lat = np.meshgrid(
        np.linspace(west, west + 1, size), np.linspace(south + 1, south, size), sparse=True
    )
    return np.broadcast_to(np.round(height(lat, lon)), (size, size)).astype(">i2").tobytes()


@cache
def copernicus_tile(height, south, west, rows):
    """As the service's readme has it: points, the first on the north-west corner."""
    nearer_equator = min(abs(south), abs(south + 1))
    band = np.searchsorted([50, 60, 70, 80, 85], nearer_equator, side="right")
    columns = [3600, 2400, 1800, 1200, 720, 360][band] * rows // 3600
    lon, lat = np.meshgrid(
        west + np.arange(columns) / columns, south + 1 - np.arange(rows) / rows, sparse=True
    )
    place = Affine(1 / columns, 0, west - 0.5 / columns, 0, -1 / rows, south + 1 + 0.5 / rows)
    layout = {"tiled": True, "blockxsize": 1024, "blockysize": 1024, "predictor": 3, "zlevel": 1}
    with MemoryFile() as memory:
        with memory.open(
            "GTiff", columns, rows, 1, "EPSG:4326", place, "float32", compress="deflate", **layout
        ) as out:
            out.update_tags(AREA_OR_POINT="Point")
            out.write(np.broadcast_to(height(lat, lon), (rows, columns)).astype("float32"), 1)
        return memory.read()


@cache
def skadi_tile(height, south, west):
    return gzip.compress(hgt(height, south, west, 3601), 1)


def level(lat, lon):
    return 100.0


class Services(ThreadingHTTPServer):
    """Serves `height(lat, lon)` in the `land` squares. `faults` spoil the next replies."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.height, self.land, self.withheld = level, {(46, 7)}, set()
        self.faults, self.faulty = [], ".tif"
        self.requests, self.delay_s = Counter(), 0
        self.busy = self.busiest = 0
        self.lock = threading.Lock()

    @property
    def tiles(self):
        """Short names of the tiles asked for, with 10 or 30 for Copernicus' two products."""
        names = (path.rpartition("/")[2] for path in self.requests if "List" not in path)
        return {re.sub(r"Copernicus_DSM_COG_|_00|_DEM|\..*", "", name) for name in names}

    def handle_error(self, request, client_address):
        pass  # clients hang up on purpose

    def body(self, path):
        if found := re.fullmatch(r"/elevation-tiles-prod/skadi/(\w{3})/\1(\w{4})\.hgt\.gz", path):
            return skadi_tile(self.height, *map(_degrees, found.groups()))
        for bucket, code, rows in (("30m", 10, 3600), ("90m", 30, 1200)):
            names = {
                f"Copernicus_DSM_COG_{code}_{'NS'[s < 0]}{abs(s):02}_00_"
                f"{'EW'[w < 0]}{abs(w):03}_00_DEM": (s, w)
                for s, w in sorted({(0, 20), *self.land} - (self.withheld if code == 10 else set()))
            }
            if path == f"/copernicus-dem-{bucket}/tileList.txt":
                return "".join(f"{name}\r\n" for name in names).encode()
            for name, square in names.items():
                if path == f"/copernicus-dem-{bucket}/{name}/{name}.tif":
                    return copernicus_tile(self.height, *square, rows)
        return None


def _degrees(text):
    return int(text[1:]) * (-1 if text[0] in "SW" else 1)


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def do_GET(self):
        server = self.server
        with server.lock:
            server.requests[self.path] += 1
            fault = server.faults.pop(0) if server.faults and server.faulty in self.path else None
            server.busy += 1
            server.busiest = max(server.busiest, server.busy)
        time.sleep(server.delay_s + (fault == "stall"))
        with server.lock:
            server.busy -= 1
            body = server.body(self.path)
        if body is None or isinstance(fault, int):
            return self.send_error(fault or 404)
        half = len(body) // 2
        body = {
            "page": b"<html>Please log in to the hotel's network</html>",
            "short file": body[:half],
            "noise": body[:half] + bytes(range(200)) + body[half + 200 :],
            "wrong tile": copernicus_tile(level, 80, 80, 1200),
            "no length": body[:half],
        }.get(fault, body)
        self.send_response(200)
        if fault != "no length":
            self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:half] if fault == "cut" else body)
