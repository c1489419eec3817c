"""The schedule of a front that counts vehicles.

Each walk has a fleet of some size, and looks for the best plan with at most so many. One of them
tries to serve all that the fullest plans do with one vehicle fewer than any.
"""

from __future__ import annotations

import math
import random
from copy import deepcopy

import numpy as np

from ..._kernels.route.measures import OPENED, has_served
from ..._kernels.search.problem import problem_of
from ..._model.eras.era import Era
from ..phase import Pair
from ..walk import WALKERS, Walk
from . import fewer
from .filling import filling_phase
from .situation import Situation
from .trades import phase_for

#: A walk lasts about this share of the budget, and on a front of one plan the second.
WALK_SHARE, LONE_SHARE = 0.12, 0.3
#: No vehicle is saved after this share of the budget, so that the last plan gets tidy routes.
SAVING_UNTIL = 0.8
#: The saving walk's share of the steps while it is close to its aim, and otherwise.
SAVING_SHARES = 0.85, 0.4
#: In a mixed fleet, an attempt to save one lasts this share of the budget. With the second
#: chance, a vehicle of another kind first takes over one tour.
MIXED_ATTEMPT, EXCHANGE = 0.05, 0.7
#: The chances that a walk starts from a known plan with one vehicle more, and with one fewer.
MORE, FEWER = 0.3, 0.2


def with_fleets(walks: list[Walk], now: Situation) -> list[Walk]:
    """The walks that go on, and new ones in the place of the others."""
    others = [walk for walk in walks if walk.phases[0].moves is not fewer.MOVES]
    saving, share = _saving([walk for walk in walks if walk not in others], now)
    lone = len(now.starts) == 1 and not (problem_of(now.era).total or now.strands)
    while len(others) < (1 if lone else WALKERS - 1):
        others.append(_next(now, others, LONE_SHARE if lone else WALK_SHARE))
    for walk in saving:
        walk.weight = len(others) * share / (1 - share)
    return saving + others


def _fewest(now: Situation) -> int:
    """The level of the plan with the fewest vehicles, of those that serve most."""
    problem = problem_of(now.era)
    return (max if problem.trades and problem.first.measure == OPENED else min)(now.starts)


def _saving(walks: list[Walk], now: Situation) -> tuple[list[Walk], float]:
    (before, after), best = now.span, now.starts[_fewest(now)]
    used = fewer.vehicles_of(best, now.era)
    if after > SAVING_UNTIL or not fewer.has_others(used, now.era):
        return [], 0.0
    for walk in walks:
        if len(walk.phases[0].fleet or ()) < len(used):
            return [walk], SAVING_SHARES[not fewer.is_close(walk, best, now.era)]
    fleet, share = fewer.without_one(used, used), fewer.ATTEMPT
    if exchanges := _exchanges(fleet, now.era):
        share = MIXED_ATTEMPT
        if random.random() < EXCHANGE:
            old, new = random.choice(exchanges)
            best, fleet = deepcopy(best), tuple(new if k == old else k for k in fleet)
            best.v = np.where(best.v == old, new, best.v)
    during = before, max(after, min(before + share, SAVING_UNTIL))
    return [fewer.saving_walk(best, fleet, during, now)], SAVING_SHARES[0]


def _exchanges(fleet: tuple[int, ...], era: Era) -> list[tuple[int, int]]:
    """Each of these vehicles with each of another kind that could take its place."""
    kind = problem_of(era).kind
    idle = {kind[k]: k for k, served in enumerate(has_served(era)) if not (served or k in fleet)}
    return [(old, new) for old in fleet for new in idle.values() if kind[old] != kind[new]]


def _during(now: Situation, share: float) -> Pair:
    before, after = now.span
    length = share * random.uniform(0.5, 1.5)
    return before, max(after, before + length if before + 1.5 * length < 1 else 1)


def _next(now: Situation, others: list[Walk], share: float) -> Walk:
    """One walk may use every vehicle, unless their number is all that could get better."""
    problem, during = problem_of(now.era), _during(now, share)
    lacks = now.strands or (now.misses and not problem.trades)
    if (lacks or problem.trades) and all(walk.phases[0].fleet is not None for walk in others):
        level, fleet = min(now.starts) + max(now.starts) - _fewest(now), None
        level = level if problem.trades else _fewest(now)
    else:
        level, fleet = _some_fleet(now, [len(walk.phases[0].fleet or ()) for walk in others])
    resized = fleet is not None and len(fleet) != len(fewer.vehicles_of(now.starts[level], now.era))
    if lacks or not (problem.trades or (level == _fewest(now) and not resized)):
        phase = filling_phase(now, during)._replace(
            growth=0.0 if fleet else fewer.SETTINGS["growth"]
        )
    else:
        second = problem.trades and problem.first.measure == OPENED
        steps = now.steps_within(during[1] - during[0], 1 / (len(others) + 1))
        phase = phase_for(now.era, problem.second if second else problem.first, during, steps)
        phase = phase._replace(aim="second" if second else "first", prize=math.inf)
    return Walk(now.starts[level], (phase._replace(fleet=fleet),))


def _some_fleet(now: Situation, busy: list[int]) -> tuple[int, tuple[int, ...]]:
    """A level to start from, and the vehicles. Sizes that no plan or walk has come first."""
    fleets = {level: fewer.vehicles_of(plan, now.era) for level, plan in now.starts.items()}
    fewest, trades = _fewest(now), problem_of(now.era).trades
    if not trades and len(fleets[fewest]) not in busy:
        return fewest, tuple(fleets[fewest])
    sizes = [len(fleet) for fleet in fleets.values()]
    wanted = range(min(sizes) if trades else 0, max(sizes) + 1)
    size = random.choice([n for n in wanted if n and n not in (*sizes, *busy)] or wanted)
    (near,) = random.choices([size, size + 1, size - 1], [1 - MORE - FEWER, MORE, FEWER])
    level = min(fleets, key=lambda level: (abs(len(fleets[level]) - near), level))
    used = fleets[level]
    while len(used) > size:
        used = {k: used[k] for k in fewer.without_one(used, used)}
    idle = [k for k, served in enumerate(has_served(now.era)) if not (served or k in used)]
    return level, (*used, *random.sample(idle, size - len(used)))
