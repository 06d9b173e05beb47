"""Observers who stand in a short row, traced together: they share grids and geodesics."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import Floats
from ..core.atmosphere import Atmosphere
from ..core.observer import Viewpoint, is_land_height
from ..core.site import Site
from ..terrain.grid import first_heights


class Rays(NamedTuple):
    """The skyline along some rays. Each field has one entry for each ray."""

    altitude_deg: Floats
    distance_m: Floats
    cell_m: Floats
    void_from_m: Floats
    sea_from_m: Floats


@dataclass(frozen=True)
class Observer:
    """One who has ground to stand on, and which of the row's places that is."""

    place: int
    site: Site
    atmosphere: Atmosphere


class Neighbours:
    """The observers at some longitudes of one latitude, each standing on the DEM.

    `stand` places one observer, with grids that reach far enough for all. `atmosphere` is
    everyone's, or None for the standard air at each one's height.
    """

    def __init__(
        self,
        stand: Callable[[Site], Viewpoint],
        lat: float,
        lons: Floats,
        eye_height_m: float,
        atmosphere: Atmosphere | None,
        range_m: float,
    ) -> None:
        from ..core.rays import Tracer  # numba is slow to import

        self.observers: list[Observer] = []
        if (view := _most_central(stand, lat, lons, eye_height_m)) is None:
            return
        self.view = replace(view, range_m=range_m)
        ground_m = first_heights(view.grids, np.full(lons.size, lat), lons).round(3)
        for place in np.flatnonzero(is_land_height(ground_m)).tolist():
            site = Site(lat, float(lons[place]), eye_height_m, float(ground_m[place]))
            air = atmosphere or _standard_air(round(site.eye_m, 1))
            self.observers.append(Observer(place, site, air))
        self._eye_m = np.array([each.site.eye_m for each in self.observers])
        self._kappa = np.array([each.atmosphere.kappa_deg_per_km for each in self.observers])
        self._tracer = Tracer(self.view, [(each.site, each.atmosphere) for each in self.observers])

    def look(
        self,
        who: NDArray[np.intp],
        azimuth_deg: Floats,
        floor_deg: Floats,
        finds_gaps: bool = False,
    ) -> Rays:
        """The skyline on each ray, or its floor if that is higher: lower ground is not read."""
        view = self.view
        crests = self._tracer.crests_above(who, azimuth_deg, floor_deg, finds_gaps)
        seen_by = who[crests.ray]
        radius_m = view.earth.radius_m(view.site.lat, azimuth_deg)[crests.ray]
        geometric_deg = view.earth.altitude_deg(
            crests.distance_m, crests.height_m, self._eye_m[seen_by], radius_m
        )
        altitude_deg = geometric_deg + self._kappa[seen_by] * crests.distance_m / 1000

        top = crests.highest(altitude_deg)
        no_terrain = (top < 0) & (crests.void_from_m <= 1.01 * view.blind_m)
        skyline_deg = np.fmax(crests.pick(altitude_deg, top), floor_deg)
        return Rays(
            altitude_deg=np.where(no_terrain, np.nan, skyline_deg),
            distance_m=crests.pick(crests.distance_m, top),
            cell_m=crests.pick(crests.cell_m, top),
            void_from_m=crests.void_from_m,
            sea_from_m=crests.sea_from_m,
        )

    def skyline_deg(
        self, who: NDArray[np.intp], azimuth_deg: Floats, floor_deg: Floats, likely_deg: Floats
    ) -> Floats:
        """The altitudes of `look`, found sooner where they are above `likely_deg`."""
        raised_deg = np.fmax(floor_deg, likely_deg)
        found_deg = self.look(who, azimuth_deg, raised_deg).altitude_deg
        again = (raised_deg > floor_deg) & ~(found_deg > raised_deg)
        found_deg[again] = self.look(who[again], azimuth_deg[again], floor_deg[again]).altitude_deg
        return found_deg


@lru_cache(maxsize=2048)
def _standard_air(height_m: float) -> Atmosphere:
    """Observers within 5 cm of one height share air, and so their table of refraction."""
    return Atmosphere.standard(height_m)


def _most_central(
    stand: Callable[[Site], Viewpoint], lat: float, lons: Floats, eye_height_m: float
) -> Viewpoint | None:
    for place in sorted(range(lons.size), key=lambda place: abs(place - lons.size / 2)):
        try:
            return stand(Site(lat, float(lons[place]), eye_height_m))
        except ValueError:  # the map's centre has proved the settings, so there is no height here
            continue
    return None
