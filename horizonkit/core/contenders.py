"""The points that could be the skyline, each with the error that the DEM gives its height."""

from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..checks import Flags, Floats
from .dem_errors import MOST_SCORE, Underfoot, errors_of, height_errors_m, unshared
from .geometry import MEAN_RADIUS_M, nearest_azimuth
from .near_ground import NearGround

if TYPE_CHECKING:
    from .horizon import Horizon

_SEA_LEVEL_M, _CALM_M = 2.0, 0.25  # ground as low and as smooth as this is the sea


@dataclass(frozen=True)
class Contenders:
    """A horizon's crests, and after them the points of its near ground.

    Attributes
    ----------
    ray, distance_m
        The index of each one's azimuth, and how far away it is.
    slope
        The tangent of its apparent altitude.
    up_m, down_m
        The scale of the error of its height against the observer's ground, each way.
    is_sea
        Whether it is the sea, which is level whatever the DEM's error.
    """

    ray: NDArray[np.intp]
    distance_m: Floats
    slope: Floats
    up_m: Floats
    down_m: Floats
    is_sea: Flags

    def skyline_deg(self, slope: Floats, rays: int) -> Floats:
        """Each azimuth's altitude, were these the points' slopes."""
        highest = np.full(rays, -np.inf)
        np.maximum.at(highest, self.ray, slope)
        return np.where(highest > -np.inf, np.degrees(np.arctan(highest)), np.nan)

    def able_to_win(self, bending_per_m: float, rays: int) -> "Contenders":
        """Those that could be the skyline, given their errors and up to this much more bending."""
        bending = bending_per_m * self.distance_m
        highest = self.slope + MOST_SCORE * self.up_m / self.distance_m + bending
        lowest = self.slope - MOST_SCORE * self.down_m / self.distance_m - bending
        able = np.degrees(np.arctan(highest)) >= self.skyline_deg(lowest, rays)[self.ray]
        return Contenders(*(values[able] for values in self._arrays()))

    def followed_by(self, others: "Contenders") -> "Contenders":
        return Contenders(*map(np.concatenate, zip(self._arrays(), others._arrays(), strict=True)))

    def _arrays(self) -> list[Any]:
        return [getattr(self, each.name) for each in fields(self)]


def contenders(horizon: "Horizon") -> Contenders:
    """Of a horizon that was computed from terrain."""
    crests = _of_crests(horizon)
    if horizon.near_ground is None:
        return crests
    return crests.followed_by(_of_near_ground(horizon, horizon.near_ground))


def underfoot(horizon: "Horizon") -> Underfoot:
    """What is known of the ground at the site. An old file says only where its height is from."""
    assert horizon.crests is not None
    layers, ground = horizon.crests.layers, horizon.near_ground
    from_dem = horizon.provenance.ground_from_dem
    if ground is None:
        return Underfoot(layers[0], 0, from_dem)
    return Underfoot(
        layer=layers[ground.underfoot],
        layer_index=ground.underfoot,
        from_dem=from_dem,
        roughness_m=ground.underfoot_roughness_m,
        slope=ground.underfoot_slope,
        above_dem_m=(horizon.observer.ground_m or 0) - ground.dem_ground_m,
    )


def sideways(horizon: "Horizon", points: Contenders, shift_m: Any) -> tuple[Floats, Floats]:
    """(up, down) in slope: an error of position slides a sloping skyline past the bearing."""
    top = horizon.top_crest[horizon.top_crest >= 0]
    shift_m, distance_m = np.broadcast_to(shift_m, points.ray.shape)[top], points.distance_m[top]

    def either_side_deg(seen_at_m: Floats) -> Floats:
        shift_deg = np.degrees(np.arctan(shift_m / seen_at_m))
        return horizon.azimuth_deg[points.ray[top]] + np.array([[-1], [1]]) * shift_deg

    def change(azimuth_deg: Floats) -> Floats:
        slope_there = np.tan(np.radians(horizon.altitude_at(azimuth_deg)))
        return np.nan_to_num(slope_there - points.slope[top])

    # A far hill beside a near ridge slides less than the ridge does.
    beside_deg = either_side_deg(distance_m)
    beside_m = 1000 * horizon.distance_km[nearest_azimuth(horizon.azimuth_deg, beside_deg)]
    rise = change(either_side_deg(np.fmax(distance_m, beside_m)))
    up, down = np.zeros((2, points.ray.size))
    up[top] = np.maximum(rise.max(axis=0), 0)
    down[top] = np.maximum(-change(beside_deg).min(axis=0), 0)
    return up, down


def _of_crests(horizon: "Horizon") -> Contenders:
    crests = horizon.crests
    assert crests is not None
    distance_m = crests.distance_m
    roughness_m = np.zeros(distance_m.size) if crests.roughness_m is None else crests.roughness_m
    up_m, down_m = height_errors_m(
        underfoot(horizon), crests.layers, crests.layer, distance_m, roughness_m
    )
    # However wrong the ground underfoot may be, the sea stays below the eye.
    is_sea = _is_sea(crests.height_m, roughness_m)
    below_eye_m = abs(horizon.observer.eye_m - crests.height_m)
    up_m = np.where(is_sea, np.minimum(up_m, below_eye_m / MOST_SCORE), up_m)

    slope = np.tan(np.radians(horizon.crest_altitude_deg))
    points = Contenders(crests.ray, distance_m, slope, up_m, down_m, is_sea)
    shift_m = np.array([errors_of(each).shift_m for each in crests.layers])[crests.layer]
    up, down = sideways(horizon, points, shift_m)
    return replace(
        points, up_m=np.hypot(up_m, up * distance_m), down_m=np.hypot(down_m, down * distance_m)
    )


def _of_near_ground(horizon: "Horizon", ground: NearGround) -> Contenders:
    assert horizon.crests is not None
    here, ring_m = underfoot(horizon), ground.distance_m
    up_m, down_m = height_errors_m(
        here, horizon.crests.layers, ground.layer, ring_m, ground.roughness_m
    )
    # If the user's ground is above the DEM's, the ground beside it probably is too.
    raised_m = max(here.above_dem_m, 0) * (1 - unshared(ring_m, here.layer.cell_m))
    sinking = (1 - horizon.atmosphere.refraction_coefficient) / (2 * MEAN_RADIUS_M)
    slope = (ground.height_m + raised_m - horizon.observer.eye_m) / ring_m - sinking * ring_m
    slope[_is_sea(ground.height_m, ground.roughness_m)] = np.nan

    skyline = np.tan(np.radians(horizon.altitude_deg))
    could_reach = slope + MOST_SCORE * up_m / ring_m > skyline[ground.ray, None]
    rings = could_reach.any(axis=0)
    on_some_rays = np.hstack([values[:, rings] for values in (slope, up_m, down_m)])
    slope, up_m, down_m = np.hsplit(_on_every_ray(horizon, ground.ray, on_some_rays), 3)
    ray, ring = np.nonzero(np.isfinite(slope + skyline[:, None]))
    distance_m = ring_m[rings][ring]

    # Ground in the first cell is no part of the skyline. If it is higher, that is doubt.
    excess = np.maximum(slope[ray, ring] - skyline[ray], 0)
    return Contenders(
        ray=ray,
        distance_m=distance_m,
        slope=slope[ray, ring] - excess,
        up_m=up_m[ray, ring] + excess * distance_m,
        down_m=np.maximum(up_m, down_m)[ray, ring],  # a ring is a sample, and proves little
        is_sea=np.zeros(ray.size, bool),
    )


def _on_every_ray(horizon: "Horizon", ray: NDArray[np.intp], values: Floats) -> Floats:
    """Rows that are known on some rays, at all of them: linear, and round through north."""
    known_deg = np.append(horizon.azimuth_deg[ray], horizon.azimuth_deg[ray[0]] + 360)
    wanted_deg = known_deg[0] + (horizon.azimuth_deg - known_deg[0]) % 360
    place = np.interp(wanted_deg, known_deg, np.arange(known_deg.size))
    before = place.astype(int)
    share = (place - before)[:, None]
    first, second = values[before], values[(before + 1) % ray.size]
    return np.where(share > 0, first + share * (second - first), first)


def _is_sea(height_m: Floats, roughness_m: Floats) -> Flags:
    return (abs(height_m) <= _SEA_LEVEL_M) & (roughness_m <= _CALM_M)
