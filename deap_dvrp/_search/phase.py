"""What a schedule asks of one run of annealing."""

from __future__ import annotations

import math
from typing import Literal, NamedTuple

from .._kernels.search.moves import Moves

Pair = tuple[float, float]


class Phase(NamedTuple):
    """One run of annealing. Pairs go from its beginning to its end.

    A walk scores its level in one of three ways. With a `reach` it is judged by its height above
    the known front, so that it is drawn to where that is weak. With a `prize` it weighs what it
    misses by that, and with an infinite one it misses least. Otherwise a prize is steered to hold
    its level.
    """

    during: Pair  # as shares of the budget
    levels: Pair
    heat: Pair  # temperatures, in mean legs
    softness: Pair  # of the makespan, in mean stops: a leg and a service
    moves: Moves
    driving_share: float = 0.0  # of the score; without it the shorter tours feel no pressure
    reach: float = 0.0  # straying this many customers from its level costs one temperature
    prize: float = 0.0  # in mean legs, for a customer of mean value
    returns: bool = False  # whether it begins where the first such phase began
    #: What it minimises, if not the era's first objective. With driving, it only fills the plan.
    aim: Literal["first", "driving", "second"] = "first"
    growth: float = 0.0  # the share by which a stranded customer gets dearer at each survey
    deadline: float = math.inf  # a tour whose second measure is beyond it pays for that
    #: Of the vehicles that have served nobody yet, only as many may go out: at first these.
    fleet: tuple[int, ...] | None = None
    inner: bool = False  # whether legs at a depot count little for its heat
    #: What a vehicle earns at first for going out, in the unit of the heat. Greedy insertions
    #: dissolve short tours before they can grow, so a hot plan would have too few.
    bonus: float = 0.0
    pressing: bool = False  # whether it looks only at the customers who cannot wait
    trade: float = 0.0  # a unit of the second measure counts as so much of the first
