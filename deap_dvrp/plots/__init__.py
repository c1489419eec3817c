"""Pictures of runs and studies. Each function draws on the axes given, or on new ones."""

from ._boxes import plot_f1_measure, plot_hypervolume, plot_indicator
from ._fronts import plot_decisions, plot_fronts
from ._timeline import plot_timeline
from ._tours import animate_day, plot_tour_grid, plot_tours

__all__ = [
    "animate_day",
    "plot_decisions",
    "plot_f1_measure",
    "plot_fronts",
    "plot_hypervolume",
    "plot_indicator",
    "plot_timeline",
    "plot_tour_grid",
    "plot_tours",
]
