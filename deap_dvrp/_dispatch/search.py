"""Searches one era, with a preset or with the user's own parts."""

from __future__ import annotations

import inspect
import math
import warnings
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter
from typing import Any, NamedTuple

from deap import base, tools

from .._base.errors import InputError, whole
from .._base.storage import Json
from .._kernels.search.problem import has_shift_end
from .._model.day.objectives import MAKESPAN_MISSED
from .._model.eras.era import Era
from .._model.logbook import Logbook
from .._presets import make_toolbox, replaced, usual_evaluations
from .._search.greedy import first_plans
from .._search.improve import evaluated
from .._search.individual import Individual, made, vectors_of
from .._search.levels import FRONT_SIZE
from .._search.lkh import lkh_solver
from .._search.loop import evolve
from .._search.pace import POLISH_GRACE
from .._search.settings import LoopSettings
from .._search.walk import default_steps
from ..operators import ls_lkh
from .decide import DecisionMaker, name_of
from .settings import Settings
from .threads import thread_map

ToolboxMaker = Callable[[Era], base.Toolbox]
Algorithm = Callable[[list[Individual], base.Toolbox], Any]

#: The time that the loop gets when setting up the era has used up its budget.
LEAST_SECONDS = 1e-3
#: The share by which the user's algorithm may overrun its time without a warning.
OVERRUN = 0.2
#: Under a shift end, a new customer is worth so many times its share of the default budget. If
#: all others are answered already, it is worth the second.
NEWS, ANSWER = 10, 0.4
#: With foresight, the search ends at this share of a time budget, and rerouting follows. Where
#: nothing is rerouted, it ends at the second.
SEARCH_SHARE, COST_SHARE = 0.6, 0.94
#: Sampling waves of deliveries comes before it, and may take this share.
WAVES_SHARE = 0.8
#: Without a time budget, it takes so many steps for each evaluation of the search.
WAVE_STEPS = 2
#: About the seconds that it takes to hand out a front, for each customer in each plan.
DELIVERY = 1.5e-7


class Outcome(NamedTuple):
    population: list[Individual]
    logbook: tools.Logbook
    toolbox: base.Toolbox | None  # if it is the user's, and has evaluated the population
    ran: Json  # what the run file says about it
    whole: bool = True  # or else foresight has held orders back, and no other plan may be offered


@dataclass(frozen=True)
class Search:
    """The parts of a dispatcher that are code, not state."""

    toolbox: ToolboxMaker | None
    algorithm: Algorithm | None
    stats: tools.Statistics | None
    workers: int
    focus: DecisionMaker | None = None

    def __post_init__(self) -> None:
        whole("workers", self.workers)
        for name, part in ("toolbox", self.toolbox), ("algorithm", self.algorithm):
            if part is not None and not callable(part):
                raise InputError(f"{name} must be a function, called in every era, not {part!r}")

    def run(
        self,
        era: Era,
        templates: Sequence[Individual],
        settings: Settings,
        began: float,
        preview: Callable[..., Individual] | None,
    ) -> Outcome:
        """Search an era. The time budget counts from `began`, and `preview` finds the focus."""
        if len(era.customers) < 2 or not era.vehicles:
            return self._enumerate(era, settings)
        toolbox, own = self._toolbox(era, settings), self.toolbox is not None
        if preview is not None:
            if not hasattr(toolbox, "walks"):
                raise InputError(
                    "focus needs the walks of the memetic preset; your toolbox has none"
                )
            toolbox.walks.focus = partial(preview, toolbox if own else None)
        population = toolbox.initialize(templates)
        if not own and settings.preset == "memetic":
            _follow_the_news(toolbox, era, settings)
        deadline = _set_budget(toolbox, era, settings, began)
        with ExitStack() as stack:
            if self.workers > 1 and getattr(toolbox.map, "func", None) is map:
                toolbox.register("map", stack.enter_context(thread_map(self.workers, toolbox)))
            if self.algorithm is None:
                population, logbook = evolve(population, toolbox, self.stats)
            else:
                population, logbook = _unpacked(self.algorithm(population, toolbox))
                _warn_of_overrun(deadline, began)
                if own:
                    evaluated([plan for plan in population if not plan.fitness.valid], toolbox)
        if preview is not None and not toolbox.walks.generations:
            warnings.warn(
                "focus had no effect, since your search never took parents from toolbox.walks",
                stacklevel=2,
            )
        return Outcome(population, logbook, toolbox if own else None, _what_ran(toolbox))

    def _toolbox(self, era: Era, settings: Settings) -> base.Toolbox:
        if self.toolbox is None:
            return make_toolbox(era, settings.preset, front_size=settings.front_size)
        toolbox = self.toolbox(era)
        if not isinstance(toolbox, base.Toolbox):
            raise InputError(f"toolbox must return a deap.base.Toolbox, not {toolbox!r}")
        return toolbox

    def _enumerate(self, era: Era, settings: Settings) -> Outcome:
        """No search is needed, but the user's fitness still decides."""
        plans = _every_plan(era)
        if self.toolbox is not None and era.vehicles:
            try:
                toolbox = self._toolbox(era, settings)
                kind = type(toolbox.individual()) if hasattr(toolbox, "individual") else Individual
                own = evaluated([made(kind, vectors_of(plan)) for plan in plans], toolbox)
                return Outcome(own, Logbook(), toolbox, {})
            except Exception as error:  # Code for release 0.1 never saw so small an era.
                warnings.warn(
                    f"your toolbox failed on an era with {len(era.customers)} free customers "
                    f"({error!r}), so the model's objectives decide there",
                    stacklevel=2,
                )
        return Outcome(plans, Logbook(), None, {})


def is_rerouted(era: Era) -> bool:
    """Whether foresight may change its plans to make room, which it does for no other aim."""
    return era.objectives == MAKESPAN_MISSED and not (era.constraints or era.punctuality.on_time)


def _follow_the_news(toolbox: base.Toolbox, era: Era, settings: Settings) -> None:
    """A day with a shift end plans at every request, so the default budget follows what is new."""
    if not (era.previous and has_shift_end(era)):
        return
    share, loop = _share_of_news(era, settings), toolbox.settings
    if settings.history or settings.forecast:  # Rerouting gets the other half.
        toolbox.mutate.keywords["steps"] = default_steps(era) // 2
        share, loop = share / 2, replace(loop, generation_cost=loop.generation_cost // 2)
    toolbox.settings = replace(loop, evaluations=math.ceil(share * loop.evaluations))


def _share_of_news(era: Era, settings: Settings) -> float:
    share = max(1, len(set(era.customers) - set(era.previous))) / max(1, len(era.customers))
    return min(1, share * (ANSWER if settings.answer_at_once else NEWS))


def wave_budget(era: Era, settings: Settings, began: float) -> tuple[float, float]:
    """The steps for sampling waves of deliveries, and the time by which that must be over."""
    usual = (
        math.inf
        if settings.seconds
        else usual_evaluations(len(era.customers)) * _share_of_news(era, settings)
    )
    return WAVE_STEPS * (settings.evaluations or usual), began + WAVES_SHARE * (
        settings.seconds or math.inf
    )


def _set_budget(toolbox: base.Toolbox, era: Era, settings: Settings, began: float) -> float:
    """Put what is left of the budget into the toolbox, and return when the time is up."""
    toolbox.settings = getattr(toolbox, "settings", LoopSettings())
    if settings.evaluations or settings.seconds:
        share = SEARCH_SHARE if is_rerouted(era) else COST_SHARE
        share = share if settings.history or settings.forecast else 1
        delivery = DELIVERY * len(era.customers) * toolbox.settings.mu
        left = settings.seconds and max(
            share * settings.seconds - (perf_counter() - began) - delivery, LEAST_SECONDS
        )
        toolbox.settings = replace(toolbox.settings, evaluations=settings.evaluations, seconds=left)
    deadline = perf_counter() + (toolbox.settings.seconds or math.inf)
    toolbox.register("time_left", _time_until, deadline)
    return deadline


def _time_until(deadline: float) -> float:
    return max(0.0, deadline - perf_counter())


def _warn_of_overrun(deadline: float, began: float) -> None:
    if perf_counter() - deadline > max(POLISH_GRACE, OVERRUN * (deadline - began)):
        warnings.warn(
            f"your algorithm overran the {deadline - began:.2g} seconds of its era; it can stop "
            "when toolbox.time_left() is 0",
            stacklevel=2,
        )


def _unpacked(result: Any) -> tuple[list[Individual], tools.Logbook]:
    population, logbook = result if isinstance(result, tuple) else (result, Logbook())
    if not population or not all(isinstance(plan, Individual) for plan in population):
        raise InputError("algorithm must return the population, or it and a logbook")
    return list(population), logbook or Logbook()


def _what_ran(toolbox: base.Toolbox) -> Json:
    own = replaced(toolbox)
    local_search = getattr(getattr(toolbox, "local_search", None), "func", None)
    return {
        "preset": getattr(toolbox, "preset", None),
        "replaced": {alias: name_of(function) for alias, function in own.items()},
        "lkh": inspect.unwrap(local_search or id) is ls_lkh and lkh_solver() is not None,
    }


def _every_plan(era: Era) -> list[Individual]:
    """For an era with at most one customer, or with no vehicle."""
    count = len(era.customers)
    serving = [Individual([k] * count, [True] * count, range(count)) for k in range(era.vehicles)]
    if count and era.vehicles and (era.goods or era.legs):
        # A reload, a break or a departure may be worth choosing.
        serving += [made(Individual, own) for own in first_plans([], era, FRONT_SIZE)]
    if not era.vehicles or (count and not era.mandatory.any()):
        return [*serving, Individual([0] * count, [False] * count, range(count))]
    return serving[: None if count else 1]
