import numpy as np
import pytest

import horizonkit as hk
from horizonkit import sky

MODELS = ["standard", "layered"]


def arcsec(apparent, air, model):
    return (np.asarray(apparent) - sky.true_altitude(apparent, air, model)) * 3600


@pytest.mark.parametrize(("model", "rel", "seconds"), [("layered", 0.003, 0), ("standard", 0, 7)])
def test_hohenkerk_and_sinclair(model, rel, seconds):
    """Their ray trace for 1005 hPa and 280.15 K, as listed in the notes to ERFA's refco."""
    table = {10: 10.27, 30: 33.61, 45: 58.16, 60: 100.51, 70: 158.63, 76: 229.45, 80: 319.13}
    ours = arcsec([90 - zenith for zenith in table], hk.Atmosphere(1005, 7), model)
    assert ours == pytest.approx(list(table.values()), rel=rel, abs=seconds)


@pytest.mark.parametrize(("model", "rel"), [("layered", 0.005), ("standard", 0.035)])
def test_pulkovo(model, rel):
    """Dry air at 15 °C and 1013.25 hPa, as quoted at hp41programs.yolasite.com/refraction.php."""
    assert arcsec([0, 1.5, 27], None, model) == pytest.approx([1977.97, 1217.4, 111.7], rel=rel)


def test_meeus_example_16a():
    """With its lower limb seen at 30′, the Sun is lifted 28.754′ and flattened to 0.871."""
    air = hk.Atmosphere(1010, 10)
    assert arcsec(0.5, air, "standard") / 60 == pytest.approx(28.754, abs=0.005)
    azimuth, altitude = sky.disc_outline(270, (1.246 + 16) / 60, 16 / 60, air)
    assert altitude.min() == pytest.approx(0.5, abs=0.001)
    assert np.ptp(altitude) / np.ptp(azimuth) == pytest.approx(0.871, abs=0.002)


@pytest.mark.parametrize(("model", "rel"), [("layered", 0.005), ("standard", 0.06)])
def test_starlink_pal_from_a_4000_m_summit(model, rel):
    """palRefro 1.8.4 for dry standard air at 0.574 µm and latitude 45°, down to the sea."""
    table = {2: 723.7, 0: 1357.1, -0.5: 1654.1, -1: 2057.8, -1.5: 2620.1, -1.85: 3151.6}
    ours = arcsec(list(table), hk.Atmosphere.standard(4000), model)
    assert ours == pytest.approx(list(table.values()), rel=rel)


@pytest.mark.parametrize(("gradient", "horizontal"), [(-10, 1873.2), (-3, 2079.7)])
def test_starlink_pal_for_other_lapse_rates(gradient, horizontal):
    """Its lapse rate holds to the tropopause and ours for 4 km or more, hence 1%."""
    air = hk.Atmosphere(gradient_k_per_km=gradient)
    assert arcsec(0, air, "layered") == pytest.approx(horizontal, rel=0.01)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("height", [-400, 0, 4000, 8800])
@pytest.mark.parametrize("gradient", [-150, -34.2, -6.5, 0, 60])
def test_continuous_monotonic_and_reversible_from_nadir_to_zenith(model, height, gradient):
    standard = hk.Atmosphere.standard(height)
    air = hk.Atmosphere(standard.pressure_hpa, standard.temperature_c, gradient)
    true = np.linspace(-90, 90, 180_001)
    apparent = sky.apparent_altitude(true, air, model)
    assert (np.diff(apparent) > 0).all() and np.diff(apparent).max() < 0.005
    assert (apparent - true).min() > -0.01 and (apparent - true).max() < 2.5
    assert np.abs(sky.true_altitude(apparent, air, model) - true).max() < 1e-9


def test_only_the_layered_model_feels_the_gradient():
    airs = [hk.Atmosphere(gradient_k_per_km=g) for g in (-100, -30, -6.5, 10, 50, 100)]
    assert len({arcsec(0, air, "standard") for air in airs}) == 1
    assert (np.diff([arcsec(0, air, "layered") for air in airs]) > 100).all()
    assert np.ptp([arcsec(20, air, "layered") for air in airs]) < 0.1  # Oriani's theorem


def test_ducting_beneath_the_observer_gets_a_message():
    with pytest.raises(ValueError, match="ducting"):
        sky.apparent_altitude(0, hk.Atmosphere(gradient_k_per_km=125), "layered")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((91,), "-90 to 90"), ((0, 1013), "Atmosphere"), ((0, None, "none"), "'standard' or")],
)
def test_bad_input(arguments, message):
    with pytest.raises(ValueError, match=message):
        sky.apparent_altitude(*arguments)
