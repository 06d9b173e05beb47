"""Skylines drawn from formulas, for the tests of the Sun and Moon."""

import numpy as np

import horizonkit as hk


def skyline(lat, altitude=0.0, lon=0.0, step=0.1, between=None, air=None, **site):
    """A Horizon whose altitude is a number or a function of azimuth, known `between` two."""
    first, last = between or (0, 360 - step)
    azimuth = np.linspace(first, last, round((last - first) / step) + 1)
    joined = np.append(np.ones(azimuth.size - 1, bool), between is None)
    order = np.argsort(azimuth % 360)
    azimuth, joined = azimuth[order] % 360, joined[order]
    heights = altitude(azimuth) if callable(altitude) else altitude + 0 * azimuth
    place = hk.Site(lat, lon, **{"ground_m": 0, **site})
    return hk.Horizon(azimuth, heights, azimuth * np.nan, joined, place, air or hk.Atmosphere())


def hill(centre, height, half_width):
    """A triangle on a level plain."""
    return lambda az: height * np.maximum(1 - abs((az - centre + 180) % 360 - 180) / half_width, 0)


def kinds(events):
    return [event.kind for event in events]
