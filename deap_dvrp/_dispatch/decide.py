"""Decision makers: callables that take a front and return one of its plans."""

from __future__ import annotations

import math
import random
import re
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from .._base.errors import InputError, number
from .._model.day.objectives import MAKESPAN_MISSED, Objectives, trades_measures
from .._model.day.vehicle import Vehicle
from .._model.runs.plan import Front, Plan, point_of

DecisionMaker = Callable[[Front], Plan]


@dataclass(frozen=True, repr=False)
class _Rule:
    """A function with its arguments, which pickles and whose name goes into the run file."""

    name: str
    choose: Callable[..., Plan]
    arguments: tuple[object, ...] = ()

    def __call__(self, front: Front) -> Plan:
        return self.choose(front, *self.arguments)

    def __repr__(self) -> str:
        return self.name


def name_of(function: object) -> str:
    """A name for a callable that is the same in every process."""
    if isinstance(function, _Rule):
        return function.name
    function = getattr(function, "func", function)
    named = function if hasattr(function, "__qualname__") else type(function)
    return f"{named.__module__}:{named.__qualname__}"  # type: ignore[attr-defined]


def reads_tours(decide: object) -> bool:
    """False for our own rules, which look only at a plan's figures."""
    if not isinstance(decide, _Rule):
        return True
    return any(map(reads_tours, filter(callable, decide.arguments)))


def default_for(
    vehicles: Iterable[Vehicle], foresight: bool, objectives: Objectives
) -> DecisionMaker:
    if foresight and not trades_measures(objectives):
        return least_expected()
    shifts = any(own.shift_end < math.inf for own in vehicles)
    return most_served() if shifts or objectives != MAKESPAN_MISSED else greed()


def greed(d: float = 0.5) -> DecisionMaker:
    """Take rank max(1, ⌈d · size⌉) of the front: 0 is the least first objective, and 1 the least
    second.

    By default, 0 ends soonest and 1 serves most. In a front by fitness, 0 is the least first value.
    """
    return _Rule(f"greed({number('greed', d, 0, 1)})", _by_rank, (d, False))


def population_greed(d: float = 0.5) -> DecisionMaker:
    """The paper's d-strategy: as :func:`greed`, but a plan counts once for each of its copies
    in the population."""
    return _Rule(f"population_greed({number('greed', d, 0, 1)})", _by_rank, (d, True))


def most_served(limit: float = math.inf) -> DecisionMaker:
    """Serve the most value with a makespan of at most `limit`, or else finish as early as possible.

    Of plans that serve as much, it takes the least first objective. Without a limit it is the
    default on a day with a shift end, and under any objectives but the paper's.
    """
    if limit == math.inf:
        return _Rule("most_served()", _within, (limit,))
    return _Rule(f"most_served({number('limit', limit)})", _within, (limit,))


def least_expected() -> DecisionMaker:
    """Take the plan that is expected to miss least by the end of the day. It is the default with a
    history or a forecast, and needs one."""
    return _Rule("least_expected()", _least_expected)


def knee() -> DecisionMaker:
    """Take the plan farthest below the line between the front's ends; if none is, the first."""
    return _Rule("knee()", _knee)


def random_choice() -> DecisionMaker:
    """Take any plan. Within :func:`solve`, the run's seed decides which."""
    return _Rule("random_choice()", _any)


def per_era(deciders: Iterable[DecisionMaker | float]) -> DecisionMaker:
    """Use one decision maker for each era, and the last from then on. A number means its greed."""
    rules = tuple(rule if callable(rule) else greed(rule) for rule in deciders)
    if not rules:
        raise InputError("per_era needs at least one decision maker")
    return _Rule(f"per_era([{', '.join(map(name_of, rules))}])", _by_era, rules)


def _by_rank(front: Front, d: float, count_copies: bool) -> Plan:
    ranked = [plan for plan in front for _ in range(plan.copies if count_copies else 1)]
    # Rounded first, since 0.28 * 25 is just above 7 in floating point.
    return ranked[max(1, math.ceil(round(d * len(ranked), 9))) - 1]


def _within(front: Front, limit: float) -> Plan:
    fitting = [plan for plan in front if plan.makespan <= limit]
    if not fitting:
        warnings.warn(
            f"no plan ends within the limit of {limit:g}, so the quickest is taken; a shift end "
            "(--shift-end) would leave mandatory customers out instead",
            stacklevel=2,
        )
        return min(front, key=lambda plan: (plan.makespan, plan.missed))
    least = min(plan.missed for plan in fitting) * (1 + 1e-9)
    return min((plan for plan in fitting if plan.missed <= least), key=point_of)


def _least_expected(front: Front) -> Plan:
    if front[0].expected is None:
        raise InputError("least_expected needs past days or a forecast: give history= or --history")
    return min(front, key=lambda plan: (plan.expected, plan.missed))


def _knee(front: Front) -> Plan:
    points = list(map(point_of, front))
    (left, top), (bottom, right) = min(points), min(point[::-1] for point in points)
    below = [(top - y) * (right - left) - (x - left) * (top - bottom) for x, y in points]
    return front[below.index(max(below))]


def _any(front: Front) -> Plan:
    return random.choice(front)


def _by_era(front: Front, *rules: DecisionMaker) -> Plan:
    return rules[min(front.number, len(rules) - 1)](front)


def parse_rule(text: object) -> DecisionMaker:
    """A decision maker from its name, such as "greed(0.5)" or "most_served"."""
    makers: dict[str, Callable[..., DecisionMaker]] = {
        maker.__name__: maker
        for maker in (greed, population_greed, most_served, least_expected, knee, random_choice)
    }
    call = re.fullmatch(r"(\w+)(?:\((.*)\))?", text) if isinstance(text, str) else None
    if not call or call[1] not in makers:
        raise InputError(
            f'a decider is one of {", ".join(makers)}, such as "greed(0.5)", not {text!r}'
        )
    try:
        return makers[call[1]](*([float(call[2])] if call[2] else []))
    except (TypeError, ValueError) as error:
        raise InputError(f"the decider {text!r} is wrong: {error}") from error
