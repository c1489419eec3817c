"""The schedule of a front of cost against makespan.

Most walks take a deadline, and look for the cheapest plan that keeps it. Time beyond it has a
price, which rises as the walk cools, so a walk can start from a plan that ends too late. One walk
only looks for the least makespan.
"""

from __future__ import annotations

import random

from ..prices import price_now
from ..walk import WALKERS, Pair, Phase, Walk
from . import cheapest, restarts, sweeps
from .rounds import is_large
from .situation import Situation

#: A walk with a deadline lasts about the first share of the budget, and the quickest the second.
WALK_SHARE, QUICKEST_SHARE = 0.12, 0.3
#: The price of time beyond the deadline is the inverse of these, from beginning to end.
SOFTNESS = (2.0, 0.05)
#: The chance that the deadline is the least makespan known, and else that it is just before that
#: of a known plan. Otherwise it is anywhere between the ends.
END_CHANCE, KNOWN_CHANCE = 0.15, 0.4
#: "Just before" is by this share.
SOONER = 0.002
#: With a focus, the chance that the deadline is within this share of its makespan.
FOCUS_CHANCE, FOCUS_WIDTH = 0.75, 0.02
#: The temperatures, the softness and the share of driving of the walk for the least makespan.
QUICKEST = (0.8, 0.02), (1.5, 0.03), 0.03


def with_deadlines(walks: list[Walk], now: Situation) -> list[Walk]:
    """The walks that go on, and new ones in the place of the others."""
    walks = [walk for walk in walks if not walk.fills]
    while len(walks) < WALKERS:
        quickest = any(walk.phases[0].aim == "makespan" for walk in walks)
        walks.append(_with_deadline(now) if quickest else _quickest(now))
    return walks


def _during(now: Situation, share: float) -> Pair:
    before, after = now.span
    return before, max(after, min(1.0, before + share * random.uniform(0.5, 1.5)))


def _quickest(now: Situation) -> Walk:
    heat, softness, share = QUICKEST
    moves = (sweeps if is_large(now.era) else restarts).MOVES
    phase = Phase(
        _during(now, QUICKEST_SHARE), (0, 0), heat, softness, moves, share, aim="makespan"
    )
    return Walk(now.starts[min(now.starts)], (phase,))


def _with_deadline(now: Situation) -> Walk:
    ends = {level: price_now(plan, now.era).second for level, plan in now.starts.items()}
    soonest, latest = min(ends.values()), max(ends.values())
    if now.focus is not None and random.random() < FOCUS_CHANCE:
        aim = now.focus()
        deadline = ends[min(ends, key=lambda level: abs(level - aim))]
        deadline *= 1 + FOCUS_WIDTH * random.uniform(-1, 1)
    elif random.random() < END_CHANCE:
        deadline = soonest
    elif random.random() < KNOWN_CHANCE:
        deadline = random.choice(list(ends.values())) * (1 - SOONER)
    else:
        deadline = random.uniform(soonest, latest)
    during, deadline = _during(now, WALK_SHARE), max(deadline, soonest)
    steps = now.steps_within(during[1] - during[0], 1 / WALKERS)
    start = now.starts[min(ends, key=lambda level: abs(ends[level] - deadline))]
    return Walk(start, (deadline_phase(during, steps, deadline),))


def deadline_phase(during: Pair, steps: float, deadline: float) -> Phase:
    """For so many steps per customer."""
    heat = cheapest.heat_for(steps)
    return Phase(during, (0, 0), heat, SOFTNESS, cheapest.MOVES, deadline=deadline)
