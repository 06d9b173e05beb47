"""One horizon: against the plain method and GRASS, from a cold start, and as the work grows."""

import shutil
import statistics
from dataclasses import replace
from functools import partial

import numpy as np
from affine import Affine
from pyproj import Geod, Transformer
from r_horizon import r_horizon
from scipy.ndimage import map_coordinates, zoom
from timing import DATA, Rows, median_seconds, new_process, seconds, show

import horizonkit as hk
from horizonkit.terrain import Dem, Grid, MemoryDem

STILL_AIR = hk.Atmosphere(gradient_k_per_km=-34.2)  # r.horizon has no refraction
horizon = partial(hk.compute_horizon, warn=False)


def new_sites(count: int, seed: int) -> list[hk.Site]:
    offsets = np.random.default_rng(seed).uniform(-0.05, 0.05, (count, 2))
    return [hk.Site(57.55 + north, -4.0 + east) for north, east in offsets]


def bare_plain(grid: Grid, site: hk.Site) -> np.ndarray:
    """The baseline: the paper's loop at 50 m steps, with no crests or flags to slow it."""
    to_grid = Transformer.from_crs(4326, grid.crs, always_xy=True)
    geod, d, altitudes = Geod(ellps="WGS84"), np.arange(50, 225_000, 50.0), []
    eye = grid.sample(site.lat, site.lon) + site.eye_height_m
    for azimuth in np.arange(3600) / 10:
        lon, lat, _ = geod.fwd(*(np.full(d.size, v) for v in (site.lon, site.lat, azimuth)), d)
        column, row = ~grid.transform @ to_grid.transform(lon, lat)
        z = map_coordinates(grid.heights_m, [row - 0.5, column - 0.5], order=1, cval=np.nan)
        altitudes.append(np.nanmax(np.arctan((z - eye) / d - 0.83 * d / (2 * 6.385e6))))
    return np.degrees(altitudes)


def speed(dem: Dem, grid: Grid) -> Rows:
    plain, fast = [], []
    for seed in range(3):  # in turns, so that both meet the same load
        plain.append(seconds(bare_plain, grid, *new_sites(1, seed)))
        fast += [seconds(horizon, dem, site) for site in new_sites(40, seed)]
    slow, quick = statistics.median(plain), statistics.median(fast)
    return [
        ("Plain numpy and pyproj, 50 m steps", f"{slow:.1f} s", ""),
        ("`compute_horizon`, the whole call", f"{quick * 1000:.1f} ms", ""),
        ("Speed-up", f"{slow / quick:,.0f}×", "500×, toward 2,000×"),
    ]


def beside_grass(dem: Dem, grid: Grid) -> Rows:
    """Both stand on cell centres with no eye height, since r.horizon can do nothing else."""
    if not shutil.which("grass"):
        return [("GRASS `r.horizon`", "not installed", "")]
    cells = [np.round(grid.index(site.lat, site.lon)) + 0.5 for site in new_sites(8, 3)]
    points = [tuple(map(float, grid.transform @ tuple(cell))) for cell in cells]
    per_3600, start_up, theirs = r_horizon(grid, points)
    to_wgs84 = Transformer.from_crs(grid.crs, 4326, always_xy=True)
    sites = [hk.Site(*to_wgs84.transform(*point)[::-1], eye_height_m=0) for point in points]
    errors: dict[str, list[float]] = {"`r.horizon`": [], "horizonkit": []}
    for site, (azimuth, altitude) in zip(sites, theirs, strict=True):
        dense = horizon(dem, site, STILL_AIR, 2, method="plain")
        far = dense.distance_km > 3
        answers = (
            np.interp(dense.azimuth_deg, azimuth, altitude, period=360),
            horizon(dem, site, STILL_AIR, 2).altitude_deg,
        )
        for found, answer in zip(errors.values(), answers, strict=True):
            found.extend(abs(answer - dense.altitude_deg)[far])
    ours = median_seconds(lambda site: horizon(dem, site, STILL_AIR), sites * 3)
    rows = [
        (
            "GRASS `r.horizon`, per 3,600 rays",
            f"{per_3600 * 1e3:.1f} ms, after {start_up:.1f} s",
            "",
        ),
        ("horizonkit at the same sites", f"{ours * 1e3:.1f} ms ({per_3600 / ours:.1f}×)", "faster"),
    ]
    for name, found in errors.items():
        measured = "median {:.4f}°, 95% {:.4f}°, worst {:.4f}°".format(
            *np.percentile(found, [50, 95, 100])
        )
        rows.append((f"Error of {name}, {len(found)} rays beyond 3 km", measured, ""))
    return rows


def start_up() -> Rows:
    first = "import horizonkit as hk; hk.compute_horizon({!r}, hk.Site({}), warn=False)".format
    programs = {
        "`import horizonkit`": ("import horizonkit", "under 1 s"),
        "First horizon, Orkney": (first(str(DATA / "terrain50/orkney"), "59, -3.2"), "under 3 s"),
        "First horizon, Highlands": (first(str(DATA / "terrain50/highlands"), "57.55, -4"), ""),
    }
    rows = []
    for what, (code, target) in programs.items():
        time_s, peak_mb = np.median([new_process(code) for _ in range(3)], axis=0)
        rows.append((f"{what}, in a new process", f"{time_s:.2f} s, peak {peak_mb:.0f} MB", target))
    return rows


def growth(dem: Dem, grid: Grid) -> Rows:
    sites, side = new_sites(10, 4), 10**0.5
    heights = zoom(grid.heights_m, side, order=1)
    shrink = Affine.scale(*np.divide(grid.heights_m.shape, heights.shape)[::-1])
    finer = MemoryDem(replace(grid, heights_m=heights, transform=grid.transform @ shrink))
    horizon(finer, sites[0])
    base = median_seconds(partial(horizon, dem), sites * 3)
    table = partial(hk.site_table, dem, progress=lambda *_: None)
    table(sites)
    ratios = {
        "azimuths": median_seconds(partial(horizon, dem, step_deg=0.01), sites) / base,
        "cells": median_seconds(partial(horizon, finer), sites * 3) / base,
        "sites": seconds(table, new_sites(300, 5)) / seconds(table, new_sites(30, 6)),
    }
    return [
        (f"Ten times the {what}", f"{ratio:.1f}× the time", "") for what, ratio in ratios.items()
    ]


def measure() -> Rows:
    dem = hk.open_dem(DATA / "terrain50/highlands")
    (grid,) = dem.grids(57.55, -4.0, 225e3)
    horizon(dem, hk.Site(57.55, -4.0))
    return speed(dem, grid) + beside_grass(dem, grid) + start_up() + growth(dem, grid)


if __name__ == "__main__":
    show(measure())
