"""The public names, which the package loads when one is first used."""

from . import measures, operators
from ._base.errors import InputError
from ._dispatch.calibration import Calibration, calibrate
from ._dispatch.check import Check, check
from ._dispatch.check_plan import check_plan
from ._dispatch.decide import (
    greed,
    knee,
    least_expected,
    most_served,
    per_era,
    population_greed,
    random_choice,
)
from ._dispatch.dispatcher import Dispatcher
from ._dispatch.live.quote import Quote
from ._dispatch.solve import solve
from ._files.exports.drivers import write_drivers
from ._files.exports.export import write_fronts, write_geojson
from ._files.exports.schedule import write_schedule
from ._files.fleets.fleet import read_fleet
from ._files.generator import generate_instance
from ._files.reader import read_instance
from ._files.vroom.answer import write_vroom
from ._model.breaches import Breach
from ._model.day.account import Account
from ._model.day.instance import Instance
from ._model.day.own import PerTour, Tour, per_tour
from ._model.day.place import Place
from ._model.day.vehicle import Vehicle
from ._model.eras.crews import Crews
from ._model.eras.era import Era
from ._model.eras.goods import Goods
from ._model.eras.lateness import Lateness
from ._model.eras.legs import Legs
from ._model.eras.punctuality import Punctuality
from ._model.rules.route import Stop
from ._model.runs.event import Event
from ._model.runs.plan import Front, Plan
from ._model.runs.rehearsal import Rehearsal, rehearse
from ._model.runs.run import EraRecord, Run, Schedule, Status
from ._presets import make_toolbox
from ._search.compiling import compile_kernels
from ._search.individual import Fitness, Individual
from ._search.loop import evolve
from ._search.routes import Route
from ._search.settings import LoopSettings
from ._version import __version__
from ._views.report import write_report

__all__ = [
    "Account",
    "Breach",
    "Calibration",
    "Check",
    "Crews",
    "Dispatcher",
    "Era",
    "EraRecord",
    "Event",
    "Fitness",
    "Front",
    "Goods",
    "Individual",
    "InputError",
    "Instance",
    "Lateness",
    "Legs",
    "LoopSettings",
    "PerTour",
    "Place",
    "Plan",
    "Punctuality",
    "Quote",
    "Rehearsal",
    "Route",
    "Run",
    "Schedule",
    "Status",
    "Stop",
    "Tour",
    "Vehicle",
    "__version__",
    "calibrate",
    "check",
    "check_plan",
    "compile_kernels",
    "evolve",
    "generate_instance",
    "greed",
    "knee",
    "least_expected",
    "make_toolbox",
    "measures",
    "most_served",
    "operators",
    "per_era",
    "per_tour",
    "population_greed",
    "random_choice",
    "read_fleet",
    "read_instance",
    "rehearse",
    "solve",
    "write_drivers",
    "write_fronts",
    "write_geojson",
    "write_report",
    "write_schedule",
    "write_vroom",
]
