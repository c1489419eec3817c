"""What a dispatcher is set up with, as stored in its file and in the run's."""

from __future__ import annotations

import math
from dataclasses import dataclass

from .._base.errors import flag, number, one_of, positive, whole
from .._model.day.instance import Instance, travel_of, with_travel
from .._model.day.objectives import MAKESPAN_MISSED, Objectives, stored_objectives
from .._model.day.place import allowance, limit
from .._model.day.vehicle import MAX_VEHICLES
from .._model.fleet import CLOCKS
from .._model.rules.lateness import LATENESS, with_terms
from .._model.rules.punctuality import SPREAD, Punctual, punctual_in
from .._presets import PRESETS


@dataclass(frozen=True)
class Settings:
    vehicles: int
    clock: str
    clairvoyant: bool
    preset: str
    seed: int
    evaluations: int | None
    seconds: float | None
    front_size: int
    promise: bool
    toolbox: str | None  # the names of the user's own, which cannot be stored themselves
    algorithm: str | None
    front_by: str = "model"
    capacity: float | None = None
    shift_end: float | None = None
    answer_at_once: bool = False
    keep_vehicle: bool = False
    history: str | None = None  # how many past days, and their digest
    forecast: str | None = None
    focus: str | None = None  # the name of the decision maker
    objectives: Objectives = MAKESPAN_MISSED
    reload: str | None = None
    move_cost: float | None = None
    constraints: tuple[str, ...] = ()
    max_late: float | None = None
    late_cost: float | None = None
    max_overtime: float | None = None
    overtime_cost: float | None = None
    spread: float = SPREAD
    on_time: float | None = None
    start_from: str | None = None  # the digest of that plan
    lock: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "vehicles": whole("vehicles", self.vehicles, 1, MAX_VEHICLES),
            "clock": one_of("clock", self.clock, CLOCKS),
            "clairvoyant": flag("clairvoyant", self.clairvoyant),
            "preset": one_of("preset", self.preset, PRESETS),
            "seed": whole("seed", self.seed, 0),
            "front_size": whole("front_size", self.front_size, 2),
            "front_by": one_of("front_by", self.front_by, ("model", "fitness")),
            "promise": flag("promise", self.promise),
            "answer_at_once": flag("answer_at_once", self.answer_at_once),
            "keep_vehicle": flag("keep_vehicle", self.keep_vehicle),
            "move_cost": None if self.move_cost is None else number("move_cost", self.move_cost),
            "objectives": stored_objectives(self.objectives),
            "constraints": tuple(map(str, self.constraints)),
            "lock": tuple(map(str, self.lock)),
            **self.punctual._asdict(),
        }
        for name in "capacity", "shift_end":
            bound = limit(name, getattr(self, name))
            checked[name] = None if bound == math.inf else bound
        for name, check in zip(LATENESS, (allowance, number) * 2, strict=True):
            checked[name] = None if (own := getattr(self, name)) is None else check(name, own)
        if self.evaluations is not None:
            checked["evaluations"] = whole("evaluations", self.evaluations)
        if self.seconds is not None:
            checked["seconds"] = positive("seconds", self.seconds)
        vars(self).update(checked)  # NumPy's numbers become Python's, which JSON can hold.

    @property
    def promises(self) -> bool:
        """Whether a customer becomes mandatory once a committed plan includes it."""
        return self.promise or self.answer_at_once or self.keep_vehicle

    @property
    def punctual(self) -> Punctual:
        return punctual_in(self.spread, self.on_time)

    def for_customers(self, instance: Instance) -> Instance:
        """With the day's terms for lateness."""
        if self.max_late is None and self.late_cost is None:
            return instance
        terms, depots = vars(self), instance.depots
        places = (own if own.id in depots else with_terms(own, terms) for own in instance.places)
        return with_travel(instance, places, travel_of(instance))
