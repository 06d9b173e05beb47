"""Figures fit for a journal. Each takes `ax=`, returns its axes and carries the data's credit."""

from .comparison import plot_comparison
from .maps import plot_map
from .sight import plot_line_of_sight
from .skyline import plot_horizon
from .style import save
from .sun import plot_sun_path

__all__ = [
    "plot_comparison",
    "plot_horizon",
    "plot_line_of_sight",
    "plot_map",
    "plot_sun_path",
    "save",
]
