"""One run of a study: its settings, its seed, and how a worker carries it out."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass
from typing import Any

from deap import base

from .._base.storage import Json, digest
from .._dispatch import decide
from .._dispatch.solve import solve
from .._model.day.instance import Instance
from .._model.day.own import items_of
from .._model.eras.era import Era
from .._model.runs.run import Run
from .._presets import make_toolbox
from .._search.seeding import derive_seed
from ..operators import sel_nsga2
from .inputs import Inputs
from .sources import load_function

CLAIRVOYANT = "clairvoyant"


@dataclass(frozen=True)
class Job:
    instance: str  # its name
    vehicles: int
    algorithm: str
    decider: str  # or CLAIRVOYANT
    clock: str
    repetition: int
    eras: int | str | None
    era_length: float | None
    evaluations: int | None
    fast_selection: bool
    study_seed: int
    content: str  # a digest of the instance
    code: str  # a digest of what else decides the result: the release, and the user's modules
    history: str = ""  # its name
    past: str = ""  # a digest of it, and of the fleet
    options: str = "{}"  # for `solve`, as JSON
    seconds: float | None = None
    parts: str = "{}"  # of the algorithm, as JSON: a preset, or the import paths of the user's own

    @property
    def key(self) -> str:
        """The name of its result, which changes with everything that the result depends on."""
        return digest(vars(self))[:24]

    @property
    def seed(self) -> int:
        """Budgets, code and histories are left out, so that changing them compares like with
        like."""
        names = ("study_seed", "content", "vehicles", "algorithm", "decider", "clock", "repetition")
        return derive_seed(*(getattr(self, name) for name in names))

    def __str__(self) -> str:
        return (
            f"{self.instance}, {self.vehicles} vehicles, {self.algorithm}, {self.decider}, "
            f"{self.clock} clock, repetition {self.repetition}"
            + f", history {self.history}"
            * bool(self.history)
        )


def authors_era_length(instance: Instance, eras: int) -> float | None:
    """⌈last request / (eras - 2)⌉, as in the code of the paper's authors."""
    last = max((customer.request_time for customer in instance.customers), default=0)
    return math.ceil(last / max(1, eras - 2)) or None


def make_decider(text: str, folder: str) -> decide.DecisionMaker | None:
    if text == "default":
        return None
    return load_function(text, folder) if ":" in text else decide.parse_rule(text)


def fast_paper_toolbox(era: Era) -> base.Toolbox:
    toolbox = make_toolbox(era, "paper")
    toolbox.register("select", sel_nsga2)
    return toolbox


def with_functions(options: Json, folder: str) -> Json:
    """The options for `solve`, with the objectives and constraints that they name by path."""
    return options | {
        name: [load_function(each, folder) if ":" in each else each for each in names]
        for name in ("objectives", "constraints")
        if (names := names_in(options.get(name)))
    }


def names_in(given: object) -> list[str]:
    items = given.split(",") if isinstance(given, str) else items_of(given or ())
    return [str(item).strip() for item in items]


def carry_out(job: Job, inputs: Inputs, folder: str) -> Run:
    options: dict[str, Any] = {"clairvoyant": job.decider == CLAIRVOYANT, **json.loads(job.options)}
    options["history"] = inputs.past or None
    if not options["clairvoyant"]:
        options["decide"] = make_decider(job.decider, folder)
    for name, part in json.loads(job.parts).items():
        options[name] = part if name == "preset" else load_function(part, folder)
    if job.fast_selection:
        options["toolbox"] = fast_paper_toolbox
    return solve(
        inputs.instance,
        inputs.fleet or job.vehicles,
        eras=job.eras,
        era_length=job.era_length,
        clock=job.clock,
        seed=job.seed,
        evaluations=job.evaluations,
        seconds=job.seconds,
        **with_functions(options, folder),
    )
