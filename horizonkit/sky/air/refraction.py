"""Astronomical refraction that holds at and below the horizon, where astropy's does not.

Each model gives the bending at an apparent altitude. It is tabulated once for each air, and both
directions read that one table, so they are exact inverses.
"""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...checks import Floats, choice, like_input, number, numbers
from ...core.atmosphere import Atmosphere
from ...core.geometry import MEAN_RADIUS_M, dip_deg

MODELS = ("standard", "layered")

_RADIUS_KM = MEAN_RADIUS_M / 1000
_LAPSE = 6.5  # K/km
_HYDROSTATIC = 34.163  # K/km: g over the gas constant of dry air
_REFRACTIVITY = 78.9e-6  # K/hPa, for yellow light
_TROPOPAUSE_HPA = 226.3
_DEEPEST_HPA = 1100.0  # more than on the shore of the Dead Sea
_STANDARD_K = 0.16  # a ray's curvature over the Earth's in the lowest kilometres
_LAYER_CONTRAST_K = 15.0
_MOST_STRETCH = 4.0
_HORIZON_REFRACTION_DEG = 0.57
_HORIZON_SCATTER_DEG = 0.16  # from day to day (Schaefer & Liller 1990)
_MOST_SHIFT = 8.0
# The rays that are tabulated: shares of the steepest downward one, then apparent altitudes.
_DOWNWARD_SHARES = np.linspace(1, 0, 60)[:-1]
_UPWARD_DEG = np.append(np.sinh(np.linspace(0, np.arcsinh(90), 200)[:-1]), 90.0)


class RefractionTable(NamedTuple):
    """Altitudes in degrees, both increasing. Its methods trust their input."""

    apparent_deg: Floats
    true_deg: Floats

    def to_apparent(self, true_deg: Floats) -> Floats:
        return np.interp(true_deg, self.true_deg, self.apparent_deg)

    def to_true(self, apparent_deg: Floats) -> Floats:
        return np.interp(apparent_deg, self.apparent_deg, self.true_deg)


def apparent_altitude(
    true_deg: ArrayLike,
    atmosphere: Atmosphere | None = None,
    refraction: str = "standard",
    refraction_shift: float = 0.0,
) -> Any:
    """Where a body at a true (airless) altitude is seen, in degrees.

    Parameters
    ----------
    true_deg
        From −90 to 90. NaN passes through.
    atmosphere
        The air at the observer; standard at sea level by default.
    refraction
        "standard" is Bennett's (1982) formula scaled by pressure and temperature. "layered"
        traces the ray through spherical shells, so that dT/dz counts too.
    refraction_shift
        For a day on which the air bends light more than usual, by this many `refraction_sigma_deg`.
    """
    table = refraction_table(atmosphere, refraction, refraction_shift)
    return like_input(table.to_apparent(_altitudes(true_deg)))


def true_altitude(
    apparent_deg: ArrayLike,
    atmosphere: Atmosphere | None = None,
    refraction: str = "standard",
    refraction_shift: float = 0.0,
) -> Any:
    """The airless altitude of a body seen at an apparent one; see `apparent_altitude`."""
    table = refraction_table(atmosphere, refraction, refraction_shift)
    return like_input(table.to_true(_altitudes(apparent_deg)))


def refraction_sigma_deg(
    apparent_deg: ArrayLike, atmosphere: Atmosphere | None = None, refraction: str = "standard"
) -> Any:
    """How much astronomical refraction scatters from day to day (1σ), at an apparent altitude.

    Schaefer & Liller (1990) found 0.16° at the horizon. That comes from the lowest air, so we
    assume that it falls with the square of the refraction itself.
    """
    apparent = _altitudes(apparent_deg)
    bending = apparent - true_altitude(apparent, atmosphere, refraction)
    return like_input(_HORIZON_SCATTER_DEG * np.minimum(bending / _HORIZON_REFRACTION_DEG, 1) ** 2)


def refraction_table(air: Atmosphere | None, model: str, shift: float = 0.0) -> RefractionTable:
    """The table behind `apparent_altitude`, for converting many times in one air."""
    usual = _table(*_checked(air, model))
    if shift == 0:
        return usual
    sigmas = number(shift, "", "refraction_shift", -_MOST_SHIFT, _MOST_SHIFT)
    shifted = usual.true_deg - sigmas * refraction_sigma_deg(usual.apparent_deg, air, model)
    return usual._replace(true_deg=np.maximum.accumulate(shifted))


def _checked(atmosphere: Atmosphere | None, refraction: str) -> tuple[Atmosphere, str]:
    if not isinstance(atmosphere, Atmosphere | None):
        raise ValueError(f"Give an Atmosphere(pressure_hpa=…, …), not {atmosphere!r}.")
    return atmosphere or Atmosphere(), choice(refraction, "refraction", MODELS)


def _altitudes(value: ArrayLike) -> Floats:
    altitude = numbers(value, "deg", "altitude")
    if (np.abs(altitude) > 90).any():
        raise ValueError("An altitude must be from -90 to 90 degrees.")
    return altitude


@lru_cache(maxsize=2048)  # an event map has air for each height
def _table(air: Atmosphere, model: str) -> RefractionTable:
    """From the nadir to the zenith.

    Steeper rays than the lowest end in the ground wherever the observer stands. Their bending
    means nothing, and fades to zero at the nadir.
    """
    pressure_ratio = _DEEPEST_HPA / air.pressure_hpa
    warming = pressure_ratio ** (_LAPSE / _HYDROSTATIC) - 1
    depth_km = max(air.temperature_k * warming / _LAPSE, 1.0)
    apparent, bending = (_bennett if model == "standard" else _layered)(air, depth_km)
    # Under an inversion, rays can cross and show a mirage. Keep the upper image, stretched.
    ramp = apparent / _MOST_STRETCH
    true = ramp + np.minimum.accumulate((apparent - bending - ramp)[::-1])[::-1]
    return RefractionTable(np.append(-90.0, apparent), np.append(-90.0, true))


def _rays(lowest_deg: float) -> Floats:
    """Apparent altitudes to tabulate, closest together at the horizon."""
    return np.concatenate([lowest_deg * _DOWNWARD_SHARES, _UPWARD_DEG])


def _bennett(air: Atmosphere, depth_km: float) -> tuple[Floats, Floats]:
    """Bennett's formula is a fit above 0° only, and turns back at −1.7°.

    A ray from below the level is symmetric about its lowest point, so it is bent by twice the
    horizontal refraction there, less the bending of its mirror image above the level.
    """

    def formula(altitude: Any) -> Any:
        arcmin = 1 / np.tan(np.radians(altitude + 7.31 / (altitude + 4.4))) + 0.0013515
        return arcmin / 60 * air.pressure_hpa / 1010 * 283.15 / air.temperature_k

    radius_km = _RADIUS_KM / (1 - _STANDARD_K)
    apparent = _rays(-dip_deg(1000 * depth_km, 1000 * radius_km))
    lowest_km = radius_km * np.radians(apparent) ** 2 / 2
    density = (1 + _LAPSE * lowest_km / air.temperature_k) ** (_HYDROSTATIC / _LAPSE - 1)
    upward = formula(np.abs(apparent))
    return apparent, np.where(apparent >= 0, upward, 2 * formula(0.0) * density - upward)


def _layered(air: Atmosphere, depth_km: float) -> tuple[Floats, Floats]:
    """Follow n r cos(elevation) = constant through shells, out to 80 km.

    Where n is a power of r, the ray bends by a fixed multiple of its change in elevation, so
    each shell is exact and a level ray needs no special care.
    """
    below = 50
    height_km = np.append(
        -depth_km * np.linspace(1, 0, below + 1)[:-1] ** 2, 80 * np.linspace(0, 1, 120) ** 3
    )
    index = _refractive_index(air, height_km, below)
    nr = index * (_RADIUS_KM + height_km)
    if (np.diff(nr) <= 0).any():
        raise ValueError(
            f"dT/dz = {air.gradient_k_per_km:g} K/km causes ducting in the colder air just below "
            'the observer, so the Sun has no single image; lower it, or use refraction="standard".'
        )
    gain = -np.diff(np.log(index)) / np.diff(np.log(nr))
    apparent = _rays(-np.degrees(np.arccos(nr[0] / nr[below])))
    invariant = nr[below] * np.cos(np.radians(apparent))
    turns = np.diff(np.arccos(np.minimum(invariant[:, None] / nr, 1))) * gain
    down_and_up = 2 * turns[:, :below].sum(axis=1) * (apparent < 0)
    return apparent, np.degrees(turns[:, below:].sum(axis=1) + down_and_up)


def _refractive_index(air: Atmosphere, height_km: Floats, observer: int) -> Floats:
    """Dry air in hydrostatic balance, at heights above the observer.

    The given dT/dz holds until the air is _LAYER_CONTRAST_K warmer or colder than the standard
    lapse would make it: 4 km for −10 K/km, but only 140 m for an inversion of 100 K/km.
    """
    cooling = 1 - (_TROPOPAUSE_HPA / air.pressure_hpa) ** (_LAPSE / _HYDROSTATIC)
    mixed_km = np.minimum(height_km, max(air.temperature_k * cooling / _LAPSE, 1.0))
    contrast = (air.gradient_k_per_km + _LAPSE) * mixed_km
    kelvin = air.temperature_k - _LAPSE * mixed_km
    kelvin += np.clip(contrast, -_LAYER_CONTRAST_K, _LAYER_CONTRAST_K)
    falls = _HYDROSTATIC * np.diff(height_km) * 2 / (kelvin[1:] + kelvin[:-1])
    log_pressure = -np.append(0, np.cumsum(falls))
    pressure = air.pressure_hpa * np.exp(log_pressure - log_pressure[observer])
    return 1 + _REFRACTIVITY * pressure / kelvin
