"""How the search of a large era divides its budget: into rounds, each with an errand per walker.

A walker anneals a plan at one level, its *anchor*, and then sweeps from there along the front in
both directions. So one deep search serves many levels, and a better division of the map takes
over wherever a sweep carries it. Levels are counted in *slots*: positions among those kept.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import cycle
from typing import NamedTuple

import numpy as np

#: Beyond where the makespan is within this share of its least, the front needs no walkers.
FLAT = 0.004
#: An anchor cools to this temperature and softness.
ANCHOR_HEAT, ANCHOR_SOFTNESS = 0.2, 1.0
#: It starts no hotter than this for each step that it has per customer.
HEAT_PER_STEP = 0.07
#: There are 2, 4 or 8 walkers. From so many steps per customer in all, their number doubles.
MORE_WALKERS = (300, 3000)
#: Several rounds need so many generations, and so many steps per customer.
FEWEST_GENERATIONS, FEWEST_STEPS = 8, 40


@dataclass(frozen=True)
class Round:
    share: float  # of the budget
    reach: float  # of a sweep, in distances between anchors
    heat: float  # of the sweeps, in mean legs
    softness: float  # of the sweeps, in mean stops
    annealing: float = 0.0  # the share of the round that goes to the anchors
    hottest: float = 0.0
    softest: float = ANCHOR_SOFTNESS
    aimed: bool = False  # all anchors lie at the focus, and `reach` is a share of the front
    afresh: bool = False  # whether anchors forget the tours that they start from
    #: Every other walker has this share of all the softness. That finds the plans in which a few
    #: far customers set the makespan. With waiting it does not pay.
    hardening: float = 1.0
    walkers: int = 0  # if not as the budget suggests
    news: float = 0.0  # the chance that a step is aimed at a new customer


#: Each round starts from the best plans so far, and is cooler and harder than the last.
ROUNDS = (
    Round(0.55, 2.0, 0.15, 1.0, 0.7, hottest=2.5, softest=2.5, hardening=0.3, afresh=True),
    Round(0.23, 1.5, 0.15, 1.0, 0.5, hottest=0.8, softest=2.0, hardening=0.3, walkers=8),
    Round(0.14, 2.0, 0.08, 0.6),
    Round(0.08, 2.0, 0.04, 0.12, walkers=8),
)
FOCUSED_ROUNDS = (
    replace(ROUNDS[0], share=0.22, walkers=4),
    replace(ROUNDS[0], share=0.47, reach=0.15, annealing=0.9, aimed=True, walkers=2),
    replace(ROUNDS[1], share=0.19, reach=0.1, annealing=0.85, aimed=True, walkers=2),
    replace(ROUNDS[2], share=0.07, walkers=4),
    replace(ROUNDS[3], share=0.05, reach=0.04, aimed=True, walkers=2),
)
#: A small budget only mends the front that it is given.
QUICK_ROUND = Round(1.0, 0.6, 0.05, 0.5, walkers=4, news=0.4)


class Phase(NamedTuple):
    """Pairs run from its beginning to its end."""

    during: tuple[float, float]  # as shares of the round
    slots: tuple[float, float]
    heat: tuple[float, float]
    softness: tuple[float, float]
    sweeps: bool  # from the anchor; or else it ends with the anchor


def rounds_for(generations: float, steps: float, focused: bool, waits: bool) -> list[Round]:
    """For a budget of so many short generations, and so many steps per customer."""
    if generations < FEWEST_GENERATIONS or steps < FEWEST_STEPS:
        aimed = replace(QUICK_ROUND, share=0.7, reach=0.1, aimed=True)
        return [replace(QUICK_ROUND, share=0.3), aimed] if focused else [QUICK_ROUND]
    walkers, rounds = 2 << sum(steps >= least for least in MORE_WALKERS), []
    for each in FOCUSED_ROUNDS if focused else ROUNDS:
        count = each.walkers or walkers
        hottest = min(each.hottest, HEAT_PER_STEP * steps * each.share * each.annealing / count)
        hardening = 1.0 if waits else each.hardening
        rounds.append(replace(each, walkers=count, hottest=hottest, hardening=hardening))
    return rounds


def errands(round_: Round, front: np.ndarray, focus: int | None) -> list[tuple[Phase, ...]]:
    """One for each walker. `front` has the least makespan up to each slot."""
    last = len(front) - 1
    if round_.aimed and focus is not None:
        homes, reach = [focus] * round_.walkers, round_.reach * last
    else:
        top = min(last, int(np.argmax(front <= front[-1] * (1 + FLAT))) + last // 50)
        homes = [*np.linspace(0, top, round_.walkers)[:-1].round().astype(int).tolist(), last]
        reach = round_.reach * top / round_.walkers
    factors = cycle((1.0, round_.hardening))
    return [_errand(round_, home, reach, last, next(factors)) for home in homes]


def _errand(round_: Round, home: int, reach: float, last: int, factor: float) -> tuple[Phase, ...]:
    """An anchor at an end of the front has only one way to sweep, and anneals longer instead."""
    down, up = min(reach, home) + 0.25, min(reach, last - home) + 0.25
    sweeping = (1 - round_.annealing) * (up + down) / (2 * reach + 0.5) if round_.annealing else 1
    anchored, turn = 1 - sweeping, 1 - sweeping * down / (up + down)
    hardening = factor * round_.softest, factor * ANCHOR_SOFTNESS
    heat, softness = (round_.heat,) * 2, (factor * round_.softness,) * 2
    cooling = round_.hottest, min(ANCHOR_HEAT, round_.hottest)
    return (
        Phase((0.0, anchored), (home, home), cooling, hardening, False),
        Phase((anchored, turn), (home, home + up), heat, softness, True),
        Phase((turn, 1.0), (home, home - down), heat, softness, True),
    )
