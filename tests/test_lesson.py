import matplotlib.pyplot as plt
import pytest
from matplotlib.figure import Figure

from horizonkit import lesson

NAMES = ["geometry", "curvature", "terrestrial_refraction", "astronomical_refraction"]


@pytest.mark.parametrize("name", [*NAMES, "error_budget", "maes_howe"])
def test_each_slider_changes_the_picture_out_to_its_ends(name):
    figures = plt.get_fignums()
    shown = getattr(lesson, name)()
    for slider in shown.sliders:
        before = shown.picture.value
        slider.value = slider.min
        assert shown.picture.value != before
    shown.draw(*(slider.max for slider in shown.sliders), ax=Figure().subplots())
    assert len(shown.figure.axes) == 1
    assert plt.get_fignums() == figures


def test_the_densest_air_with_the_strongest_inversion_does_not_duct():
    shown = lesson.terrestrial_refraction()
    gradient, temperature, pressure, _ = shown.sliders
    gradient.value, temperature.value, pressure.value = gradient.max, temperature.min, pressure.max
    # Eq. 2: 0.252 × 1050 / 243.15² × 94.2 / 6371 radians for each of 100 km
    assert "0.379°" in shown.figure.axes[0].get_title("left")
