"""The public names, which the package loads when one is first used."""

from . import measures, operators
from ._algorithm import evolve
from ._decide import greed, knee, most_served, per_era, population_greed, random_choice
from ._dispatch.dispatcher import Dispatcher
from ._errors import InputError
from ._files.export import write_fronts, write_geojson, write_schedule
from ._files.generator import generate_instance
from ._files.reader import read_instance
from ._individual import Fitness, Individual
from ._model.era import Era
from ._model.fleet import Stop
from ._model.instance import Instance, Place
from ._model.plan import Front, Plan
from ._model.run import EraRecord, Run, Status
from ._report import write_report
from ._solve import solve
from ._toolbox import LoopSettings, make_toolbox
from ._version import __version__

__all__ = [
    "Dispatcher",
    "Era",
    "EraRecord",
    "Fitness",
    "Front",
    "Individual",
    "InputError",
    "Instance",
    "LoopSettings",
    "Place",
    "Plan",
    "Run",
    "Status",
    "Stop",
    "__version__",
    "evolve",
    "generate_instance",
    "greed",
    "knee",
    "make_toolbox",
    "measures",
    "most_served",
    "operators",
    "per_era",
    "population_greed",
    "random_choice",
    "read_instance",
    "solve",
    "write_fronts",
    "write_geojson",
    "write_report",
    "write_schedule",
]
