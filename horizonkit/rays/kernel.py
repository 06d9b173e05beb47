"""The compiled walk along each ray, and the choice of crests from what it saw.

The walk records every point that would be visible on a flat Earth. Curvature, less any refraction
short of ducting, only sinks far points behind near ones, so those points hold the skyline in all
air. They are the exact maxima of the bilinear surface: no ridge is too thin to be found.

The functions share one file because numba's cache does not notice changes in another.
"""

from typing import Any

import numpy as np
from numba import njit

from ..geometry import MEAN_RADIUS_M
from .blocks import FIRST_SHIFT, LEVELS

Array = Any  # numba infers the real types
DISTANCE, HEIGHT, SLOPE, LAYER = range(4)  # columns of `seen`; heights are above the eye

_NUDGE = 1e-7  # cells; puts a point on a border into the cell that the ray is entering
_FLAT_RAD = 1e-5  # a block with less relief than this is a level plane
_STRIDE = 1 / 16  # the longest step on a level plane, as a share of the distance
_RIDGE_GAP = 1.15  # a crest is a ridge if it hides the ground out to this times its distance
_SKYLINE_RAD = 1e-5  # the most that leaving out a point may cost the skyline in other air
_MOST_SINKING = 4 / (2 * MEAN_RADIUS_M)  # k = −3, less than any Atmosphere has

compiled = njit(cache=True, nogil=True, error_model="numpy", fastmath={"contract", "arcp"})
inlined = njit(inline="always")


@inlined
def _see(seen: Array, n: int, best: float, d: float, h: float, layer: int) -> tuple[int, float]:
    """Record a point if it stands above all nearer ones."""
    if h > best * d:
        best = h / d
        n = min(n, seen.shape[0] - 1)
        seen[n, DISTANCE], seen[n, HEIGHT], seen[n, SLOPE], seen[n, LAYER] = d, h, best, layer
        n += 1
    return n, best


@inlined
def _see_plane(
    seen: Array, n: int, best: float, d: float, end: float, h: float, layer: int, sinking: float
) -> tuple[int, float]:
    """Cross level ground or sea, stopping exactly at its own horizon on the way."""
    dip_at = np.sqrt(max(-h, 0.0) / sinking)
    while d < end:
        step = min(end, d * (1 + _STRIDE))
        d = dip_at if d < dip_at < step else step
        n, best = _see(seen, n, best, d, h, layer)
    return n, best


@inlined
def _segment(knots: Array, series: Array, basis: Array, k: int) -> tuple[float, ...]:
    """(x0, dx, y0, dy): between two knots the ray is at column x0 + dx·d and row y0 + dy·d."""
    xa = ya = xb = yb = 0.0
    for m in range(basis.size):
        xa += series[k, 0, m] * basis[m]
        ya += series[k, 1, m] * basis[m]
        xb += series[k + 1, 0, m] * basis[m]
        yb += series[k + 1, 1, m] * basis[m]
    length = knots[k + 1] - knots[k]
    dx, dy = (xb - xa) / length or 1e-30, (yb - ya) / length or 1e-30
    return xa - dx * knots[k], dx, ya - dy * knots[k], dy


@inlined
def _surface(z: Array, x: float, y: float) -> float:
    i, j = min(max(int(y), 0), z.shape[0] - 2), min(max(int(x), 0), z.shape[1] - 2)
    u, v = x - j, y - i
    upper = z[i, j] * (1 - u) + z[i, j + 1] * u
    return upper * (1 - v) + (z[i + 1, j] * (1 - u) + z[i + 1, j + 1] * u) * v


@compiled
def _walk(
    z: Array,
    blocks: Array,
    layout: Array,
    knots: Array,
    series: Array,
    basis: Array,
    d: float,
    end: float,
    seeking: bool,
    eye: float,
    sinking: float,
    layer: int,
    seen: Array,
    n: int,
) -> tuple[float, int, float]:
    """Follow one grid from `d` until `end` or a void; if `seeking`, until there is data.

    Returns the distance reached, the new count of `seen`, and the last height above the eye.
    """
    best = seen[n - 1, SLOPE] if n else -np.inf
    level, fresh, last = 0, True, np.nan
    k = int(np.searchsorted(knots, d, side="right")) - 1
    while d < end:
        x0, dx, y0, dy = _segment(knots, series, basis, k)
        k += 1
        per_x, per_y = 1 / dx, 1 / dy
        east, south = int(dx > 0), int(dy > 0)
        xn, yn = x0 + np.copysign(_NUDGE, dx), y0 + np.copysign(_NUDGE, dy)
        right, bottom = z.shape[1] - 1, z.shape[0] - 1
        enter = max(((1 - east) * right - x0) * per_x, ((1 - south) * bottom - y0) * per_y)
        leave = min((east * right - x0) * per_x, (south * bottom - y0) * per_y)
        stop = min(end, knots[k])
        if seeking:
            d = max(d, enter)
        leave = min(leave, stop)
        while d < leave:
            j = min(max(int(xn + dx * d), 0), right - 1)
            i = min(max(int(yn + dy * d), 0), bottom - 1)
            if level >= 0:
                shift = level + FIRST_SHIFT
                bi, bj = i >> shift, j >> shift
                block = layout[level, 0] + bi * layout[level, 1] + bj
                high, low = blocks[block, 0] - eye, blocks[block, 1] - eye
                t = min(
                    (((bj + east) << shift) - x0) * per_x, (((bi + south) << shift) - y0) * per_y
                )
                t = min(t, leave)
                if seeking:
                    passed = high == -np.inf
                    if low > -np.inf:
                        return d, n, last
                elif fresh or low == -np.inf:
                    passed = False
                elif high <= min(best * d, best * t):
                    passed = True
                else:
                    passed = high - low <= _FLAT_RAD * d
                    if passed:
                        n, best = _see_plane(seen, n, best, d, t, high, layer, sinking)
                if passed:
                    d, level = max(t, d + 1e-6), min(level + 1, LEVELS - 1)
                else:
                    level -= 1
                continue
            a, b, c, e = z[i, j] - eye, z[i, j + 1] - eye, z[i + 1, j] - eye, z[i + 1, j + 1] - eye
            twist = a - b - c + e
            if np.isnan(twist) != seeking:
                if not (seeking or fresh):
                    back = d - 10 * _NUDGE / np.hypot(dx, dy)
                    last = _surface(z, x0 + dx * back, y0 + dy * back) - eye
                return d, n, last
            t = min((j + east - x0) * per_x, (i + south - y0) * per_y, leave)
            if not seeking:
                # Along the ray the surface is h + rise·s + bend·s², at s beyond d.
                u, v = x0 + dx * d - j, y0 + dy * d - i
                h = a + (b - a) * u + (c - a + twist * u) * v
                rise = (b - a + twist * v) * dx + (c - a + twist * u) * dy
                bend = twist * dx * dy
                if fresh:
                    n, best = _see(seen, n, best, d, h, layer)
                    fresh = False
                at_eye = h - (rise - bend * d) * d
                if bend * t * t < at_eye < bend * d * d:  # the sight line grazes inside the cell
                    s = np.sqrt(at_eye / bend) - d
                    n, best = _see(seen, n, best, d + s, h + (rise + bend * s) * s, layer)
                n, best = _see(seen, n, best, t, h + (rise + bend * (t - d)) * (t - d), layer)
            d = max(t, d + 1e-6)
            if (int(xn + dx * d) ^ j | int(yn + dy * d) ^ i) >> FIRST_SHIFT:
                level = 0
        if leave < stop and not seeking:
            return d, n, _surface(z, x0 + dx * d, y0 + dy * d) - eye
        d = stop
        if d == end and not seeking:
            last = _surface(z, x0 + dx * d, y0 + dy * d) - eye
    return end, n, last


@compiled
def _choose(seen: Array, n: int, sinking: float, cell_m: Array, keep: Array) -> None:
    """Mark the ridges, and the points that are the skyline for some amount of refraction."""
    top = lowest_air = 0
    best = best_lowest = -np.inf
    for p in range(n):
        d = seen[p, DISTANCE]
        keep[p] = False
        if seen[p, SLOPE] - sinking * d > best:
            if d > _RIDGE_GAP * seen[top, DISTANCE] + 2 * cell_m[int(seen[p, LAYER])]:
                keep[top] = True
            top, best = p, seen[p, SLOPE] - sinking * d
        if seen[p, SLOPE] - _MOST_SINKING * d > best_lowest:
            lowest_air, best_lowest = p, seen[p, SLOPE] - _MOST_SINKING * d
    keep[top] = keep[lowest_air] = keep[n - 1] = True
    # Refraction adds a slope in proportion to distance, so those points are the upper convex hull.
    near = lowest_air
    while near < n - 1:
        far = near + 1
        while not keep[far]:
            far += 1
        tie = (seen[far, SLOPE] - seen[near, SLOPE]) / (seen[far, DISTANCE] - seen[near, DISTANCE])
        winner, best = near, seen[near, SLOPE] - tie * seen[near, DISTANCE] + _SKYLINE_RAD
        for p in range(near + 1, far):
            if seen[p, SLOPE] - tie * seen[p, DISTANCE] > best:
                winner, best = p, seen[p, SLOPE] - tie * seen[p, DISTANCE]
        keep[winner] = True
        if winner == near:
            near = far


@compiled
def trace(
    heights: Array,
    blocks: Array,
    layouts: Array,
    cell_m: Array,
    knots: Array,
    series: Array,
    azimuth_rad: Array,
    sinking: Array,
    start: float,
    eye: float,
    shore_m: float,
    room: int,
) -> tuple[Array, Array, Array]:
    """Crests per ray; rows of (distance, height, layer); each ray's first void and first sea.

    `sinking` is (1 − k) / 2R for each ray, and `room` bounds the points that one ray can see.
    """
    rays, end = azimuth_rad.size, knots[-1]
    count, gaps = np.zeros(rays, np.int64), np.full((rays, 2), np.nan)
    crests, total = np.empty((16 * rays, 3)), 0
    seen, keep, basis = np.empty((room, 4)), np.empty(room, np.bool_), np.empty(series.shape[-1])
    for ray in range(rays):
        turn, wave = np.exp(1j * azimuth_rad[ray]), 1 + 0j
        for m in range(0, basis.size, 2):
            basis[m], basis[m + 1] = wave.real, wave.imag
            wave *= turn
        d, n, last, owner = start, 0, np.nan, 0
        while d < end:
            until = end  # where a finer grid takes over again
            for layer in range(cell_m.size):
                grid = heights[layer], blocks[layer], layouts[layer], knots, series[layer], basis
                state = eye, sinking[ray], layer, seen, n
                data_at = _walk(*grid, d, until, True, *state)[0]
                if data_at <= d + 1e-3:
                    reached, n, last = _walk(*grid, data_at, until, False, *state)
                    until, owner = max(reached, d + 1e-3), layer
                    break
                until = data_at
            else:
                at_sea = int(abs(last + eye) <= shore_m)
                if np.isnan(gaps[ray, at_sea]):
                    gaps[ray, at_sea] = d
                if at_sea:
                    sea, best = min(last, -eye), seen[n - 1, SLOPE]
                    if sea > min(best * d, best * until):
                        n = _see_plane(seen, n, best, d, until, sea, owner, sinking[ray])[0]
            d = until
        if n:
            _choose(seen, n, sinking[ray], cell_m, keep)
        if total + n > crests.shape[0]:
            crests = np.concatenate((crests, np.empty((total + n, 3))))
        for p in range(n):
            if keep[p]:
                # Rounded far below any DEM's accuracy, so that saved files stay short and exact.
                crests[total, 0] = np.rint(seen[p, DISTANCE] * 100)
                crests[total, 1] = np.rint((seen[p, HEIGHT] + eye) * 1000)
                crests[total, 2] = seen[p, LAYER]
                count[ray] += 1
                total += 1
    return count, crests[:total], gaps
