"""The walk that looks for the cheapest of the plans that miss least.

That plan is the default decision where the first objective is a sum, and often the whole front. One
long walk gets further than several short ones, so it has most of the budget to itself.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable

from ..._kernels.search.moves import Moves
from ..._kernels.search.problem import problem_of
from ..._model.eras.era import Era
from ..individual import Individual
from ..levels import level_count
from ..phase import Phase
from ..prices import price_now
from ..regions import FEWEST
from ..walk import Walk
from .fewer import saves_a_vehicle, vehicles_of, with_fewer_vehicles
from .filling import filling_phase
from .situation import Situation

#: Of every walk whose score is the cost.
MOVES = Moves(
    other_vehicle=0.1,
    dissolve=0.01,
    exchange_first=0.05,
    exchange_after=0.7,
    large=0.02,
    sorted=0.65,
    split=0.5,
    strings=4,
    length=6,
    same_tour=0.2,
    newcomers=12,
    nearby=12,
    depots=2,
    passing=0.5,
    bid=0.7,
)
#: In a very large era, a random tour is hardly ever near.
LARGE_MOVES = MOVES._replace(nearby=6, depots=0, stride=8, exchange_first=0.2)
#: With reloads, a tour has several short trips, and those that a ruin has touched have the room.
#: With pairs a ruin removes twice as many stops, and an exchange seldom fits. The room is mostly
#: in the tours that it has touched.
TRIP_MOVES = MOVES._replace(
    strings=6,
    length=5,
    same_tour=0.7,
    nearby=6,
    depots=1,
    ruined=True,
    dissolve=0.0,
    exchange_first=0.2,
    exchange_after=0.3,
)
PAIR_MOVES = MOVES._replace(
    length=3, same_tour=0.5, nearby=4, ruined=True, exchange_after=0.1, dissolve=0.03
)
#: A user's measure that is no sum of legs is dear to ask, and gains most from long strings.
OWN_MOVES = MOVES._replace(
    strings=3, length=10, nearby=5, depots=3, exchange_first=0.02, exchange_after=0.9, sorted=0.8
)
#: Walks begin and end this many times as hot: with pairs, which few moves keep valid, and with
#: reloads, whose legs through the depot lengthen the mean. A very large era is far from settled.
PAIR_HEAT, TRIP_HEAT, LARGE_HEAT = (1.3, 3.5), (0.6, 0.6), (1.3, 0.6)
#: A walk of one step per customer starts at the first temperature, and longer ones start hotter, up
#: to the second. All end at the third.
QUICK_HEAT, HOTTEST, COLDEST = 0.06, 1.0, 0.04
#: No walk has more steps than this many per customer: restarts then pay better.
LONGEST_WALK = 8000.0
#: Its share of the budget beside the rest of a front: without a focus, and with one elsewhere.
SHARE, SHARE_ELSEWHERE = 0.35, 0.05
#: While someone is stranded, a walk that only fills the plan has the first share of the steps until
#: so much of the budget is spent, and then the second. It lasts at least the last.
RESCUE_SHARES, RESCUE_UNTIL, SHORTEST_RESCUE = (0.75, 0.25), 0.3, 0.1
#: A vehicle first earns the first share of the heat for each stop of a mean tour, up to the second
#: number of stops. Short tours need none.
BONUS, BONUS_STOPS = 0.4, (8, 30)
Scheduler = Callable[[list[Walk], Situation], list[Walk]]


def beside_cheapest(schedule: Scheduler, walks: list[Walk], now: Situation) -> list[Walk]:
    """That walk, and those that the schedule has for the rest of the front."""
    problem, others = problem_of(now.era), [walk for walk in walks if not _is_cheapest(walk)]
    if level_count(now.era) > 1 or (problem.trades and not now.strands):
        elsewhere = now.focus is not None and now.focus() != _home(now)
        others, share = schedule(others, now), SHARE_ELSEWHERE if elsewhere else SHARE
    elif now.strands:
        share = 1 - RESCUE_SHARES[now.span[0] > RESCUE_UNTIL]
        others = [walk for walk in others if walk.fills] or [_rescue(now, 1 - share)]
    else:
        others, saving = with_fewer_vehicles(others, now)
        share = 1 - saving
    walk, best = (
        next(filter(_is_cheapest, walks), None) or _walk(now, share),
        now.starts[_home(now)],
    )
    own = price_now(walk.plan, now.era)
    emptier = own.level > now.fullest.level and not problem.trades
    lacks = own.flaws[:2] > now.fullest.flaws[:2] or emptier  # A shortfall comes and goes.
    if saves_a_vehicle(best, walk.plan, now):  # That plan is rough, and needs the heat again.
        walk = _walk(now, 1.0)
    elif lacks:
        walk.plan = best
    walk.weight = sum(other.weight for other in others) * share / (1 - share) if others else 1.0
    return [walk, *others]


def _is_cheapest(walk: Walk) -> bool:
    return walk.phases[0].prize == math.inf


def _home(now: Situation) -> int:
    return (max if problem_of(now.era).trades else min)(now.starts)


def heat_for(steps: float) -> tuple[float, float]:
    """Of a walk with so many steps per customer."""
    heat = min(HOTTEST, QUICK_HEAT * math.sqrt(steps))
    return heat, min(COLDEST, heat)


def _walk(now: Situation, share: float) -> Walk:
    before, after = now.span
    steps = now.steps_within(1 - before, share)
    walks = math.ceil(steps / LONGEST_WALK) or 1
    during = before, max(after, before + (1 - before) / walks)
    moves, factors, inner = MOVES, (1.0, 1.0), False
    if now.era.orders.mean() < 0.75:
        moves, factors = PAIR_MOVES, PAIR_HEAT
    elif problem_of(now.era).rules.trips.reloads:
        moves, factors = TRIP_MOVES, TRIP_HEAT
    elif now.era.measures and not problem_of(now.era).guide.exact:
        moves = OWN_MOVES
    else:
        inner = not now.era.crews  # The heat for crews is in the mean of all legs.
        if len(now.era.customers) >= FEWEST:
            moves, factors = LARGE_MOVES, LARGE_HEAT
    if now.era.crews:  # Limits and breaks leave room mostly where the ruin has made it.
        moves = moves._replace(ruined=True, nearby=8, strings=max(moves.strings, 5))
    hot, cold = map(operator.mul, factors, heat_for(max(steps / walks, 0.1)))
    start = now.starts[_home(now)]
    phase = Phase(during, (0, 0), (hot, min(cold, hot)), (1.0, 1.0), moves, prize=math.inf)
    if inner:
        phase = phase._replace(inner=True, bonus=_bonus(start, now.era) * hot)
    return Walk(start, (phase,))


def _bonus(plan: Individual, era: Era) -> float:
    """A further tour leaves the others more choice of when to be where."""
    if not problem_of(era).rules.windows.waits:
        return 0.0
    stops, (few, many) = plan.a.sum() / max(len(vehicles_of(plan, era)), 1), BONUS_STOPS
    return BONUS * (min(max(float(stops), few), many) - few)


def _rescue(now: Situation, share: float) -> Walk:
    before, after = now.span
    during = before, max(after, min(1.0, 2 * before + SHORTEST_RESCUE))
    return Walk(now.starts[_home(now)], (filling_phase(now, during, share),))
