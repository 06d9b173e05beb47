"""From terrain and a site to a horizon."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from ..caveats import collecting, report
from ..checks import Flags, Floats, Progress, choice, number, numbers, optional_number
from ..terrain import Dem, open_dem
from ..terrain.screen import Screen
from .atmosphere import Atmosphere
from .crests import Crests
from .geometry import Earth, sector
from .horizon import Horizon
from .near_ground import near_ground, perch_caveats
from .observer import Viewpoint, check_settings, check_site, place_observer
from .reference_crests import plain_crests
from .site import Site
from .skyline_caveats import worth_a_warning

if TYPE_CHECKING:
    from .rays import Tracer

SMALLEST_STEP_DEG = 0.001


def compute_horizon(
    dem: Any,
    site: Site,
    atmosphere: Atmosphere | None = None,
    step_deg: float = 0.1,
    max_distance_km: float = 225,
    *,
    min_distance_m: float = 0.0,
    surface: str = "auto",
    azimuth_range_deg: tuple[float, float] | None = None,
    curvature: str = "exact",
    radius: str = "ellipsoid",
    method: str = "fast",
    step_m: float | None = None,
    progress: Progress | None = None,
    warn: bool = True,
) -> Horizon:
    """The skyline seen from a site, by the method of Patat (2011).

    Parameters
    ----------
    dem
        From `open_dem`, or anything that it opens.
    site
        Where the observer stands.
    atmosphere
        By default the standard atmosphere at the site's height.
    step_deg, max_distance_km
        Degrees between azimuths (at least 0.001), and how far to look (at most 1,000 km).
    min_distance_m
        Leave out all that is nearer than this, in metres: a modern copse, say.
    surface
        "bilinear" reads the DEM as it is, as the paper does. "sharpened" restores the crests
        that its cells round off. "auto" does so for the products on which that is known to help.
    azimuth_range_deg
        Only this sector, in degrees, clockwise from the first azimuth to the second.
    curvature, radius
        "approximate" and "paper" give the paper's Eq. 1 and its R(φ).
    method, step_m
        "plain" is the slow reference. With `step_m`, in metres, it takes the paper's equal steps.
    progress
        Told of downloads and long reads; by default downloads show a progress bar.
    warn
        Whether to warn of missing terrain, and of trees or buildings on a near skyline.
        `Horizon.notes()` says so in any case.

    Returns
    -------
    Horizon
        The apparent altitude in degrees at each azimuth, with its error band and its record.

    References
    ----------
    - Patat, F. (2011), Astronomische Nachrichten 332, 743: the method.

    Examples
    --------
    >>> import horizonkit as hk
    >>> horizon = hk.compute_horizon("sample", hk.Site(36.6, -84.25), max_distance_km=10)
    >>> print(f"{horizon.altitude_at(223):.1f}°")
    12.3°
    """
    hint = "; that is up to 360,000 azimuths"
    step_deg = number(step_deg, "deg", "step_deg", SMALLEST_STEP_DEG, 180, hint)
    ends_deg = None if azimuth_range_deg is None else sector(azimuth_range_deg)
    azimuth_deg, joined = _azimuths(step_deg, ends_deg)
    if choice(method, "method", ("fast", "plain")) == "fast" and step_m is not None:
        raise ValueError('step_m needs method="plain": the fast path looks at every cell.')
    check_site(site)
    stand = partial(
        place_observer,
        site=site,
        atmosphere=atmosphere,
        earth=Earth(curvature, radius),
        progress=progress,
        min_distance_m=min_distance_m,
        surface=surface,
    )
    check_settings(atmosphere, max_distance_km, min_distance_m, surface)
    dem = open_dem(dem)
    if method == "plain":
        view = stand(dem, max_distance_km=max_distance_km)
        finish_tracing: Callable[[], Crests] = partial(plain_crests, view, azimuth_deg, step_m)
    else:
        if numbers(min_distance_m, "m", "min_distance_m") < dem.near_m:
            dem = dem.behind(partial(_near_screen, stand, dem, azimuth_deg))
        view = stand(dem, max_distance_km=max_distance_km)
        finish_tracing = _tracer(view).begin(azimuth_deg)
    ground = near_ground(view, azimuth_deg, joined)  # while other cores trace
    crests = finish_tracing()
    crests = replace(crests, void_from_m=view.missing_land_m(azimuth_deg, crests))
    provenance = replace(
        view.provenance,
        caveats=view.caveats + perch_caveats(view),
        step_deg=step_deg,
        azimuth_range_deg=ends_deg,
        method=method,
        step_m=optional_number(step_m, "m", "step_m", 0, view.range_m),
    )
    horizon = Horizon.from_crests(
        azimuth_deg, joined, crests, view.site, view.atmosphere, provenance, ground
    )
    if warn:
        report(*worth_a_warning(horizon))
    return horizon


def _tracer(view: Viewpoint) -> "Tracer":
    from .rays import Tracer  # numba is slow to import

    return Tracer(view)


def _near_screen(stand: Callable[..., Viewpoint], dem: Dem, azimuth_deg: Floats) -> Screen:
    """What the near terrain hides. It is asked for only if far tiles have yet to be downloaded."""
    with collecting(quiet=True):  # the whole view reports the same
        view = stand(dem, max_distance_km=dem.near_m / 1000)
    crests = _tracer(view).crests(azimuth_deg)
    return Screen.of_crests(azimuth_deg, crests, view.site.eye_m, view.foreground_m)


def _azimuths(step_deg: float, ends_deg: tuple[float, float] | None) -> tuple[Floats, Flags]:
    """Multiples of the step, so that a sector holds the same azimuths as the whole circle."""
    azimuth = np.round(np.arange(math.ceil(360 / step_deg - 1e-6)) * step_deg, 9)
    start, stop = ends_deg or (0, 360)
    margin = step_deg - 1e-7  # the samples just outside come too, so that the ends are known
    wanted = (azimuth - start + margin) % 360 <= stop - start + 2 * margin
    return azimuth[wanted], np.roll(wanted, -1)[wanted]
