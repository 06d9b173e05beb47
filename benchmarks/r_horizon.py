"""GRASS r.horizon on the same terrain (Debian's grass-core)."""

import subprocess
import tempfile
from pathlib import Path

import numpy as np
import rasterio

from horizonkit.terrain import Grid

# Runs inside one GRASS session, so that only r.horizon itself is timed.
_SESSION = """
import subprocess, time
subprocess.run(["r.in.gdal", "-o", "input=dem.tif", "output=dem"], check=True)
subprocess.run(["g.region", "raster=dem"], check=True)
for i, (x, y) in enumerate({points}):
    for step in (0.1, 0.005):
        command = ["r.horizon", "-dc", "elevation=dem", "direction=0", f"step={{step}}",
                   f"coordinates={{x}},{{y}}", "maxdistance=225000", f"file={{i}}-{{step}}.csv"]
        start = time.perf_counter()
        subprocess.run(command, check=True)
        print("seconds", time.perf_counter() - start)
"""


def r_horizon(grid: Grid, points: list[tuple[float, float]]) -> tuple[float, float, list]:
    """Seconds per 3,600 rays, seconds of start-up, and each point's (azimuth, altitude)."""
    rows, columns = grid.heights_m.shape
    place = {"crs": "EPSG:27700", "transform": grid.transform, "nodata": np.nan}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with rasterio.open(
            folder / "dem.tif", "w", "GTiff", columns, rows, 1, dtype="float32", **place
        ) as file:
            file.write(np.nan_to_num(grid.heights_m), 1)
        (folder / "session.py").write_text(_SESSION.format(points=points))
        command = ["grass", "--tmp-location", "EPSG:27700", "--exec", "python3", "session.py"]
        said = subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
        times = [float(line.split()[1]) for line in said.stdout.splitlines() if "seconds" in line]
        tables = [
            np.loadtxt(folder / f"{i}-0.1.csv", delimiter=",", skiprows=1).T
            for i in range(len(points))
        ]
    few, many = np.reshape(times, (-1, 2)).T
    per_3600 = float(np.median(many - few)) / 19
    return per_3600, float(np.median(few)) - per_3600, tables
