"""What the evaluator says of a route."""

from __future__ import annotations

from typing import NamedTuple

from ..runtime.jit import inline

#: An objection is a bit, which names the rule that a route breaks.
SKILL, GOODS, LOAD, WINDOW, SHIFT, RANGE, DUTY, STOPS, PAIR, REST = (1 << bit for bit in range(10))
#: The doubts about a bound without an objection, in rising order: there is none, or the route keeps
#: the rules but may end later, or it may break one after all.
EXACT, MAY_END_LATER, MAY_FAIL = range(3)


class Outcome(NamedTuple):
    """Of one vehicle's route. A bound is never worse than the truth."""

    objections: int
    doubt: int
    finish: float
    busy: float  # the finish if it never waited or rested
    leeway: float  # how much later it could set off, and keep the windows
    driving: float  # in the era's travel times, whatever its own speed
    surcharge: float  # the part of its cost that none of these tells


@inline
def objected(outcome: Outcome, objections: int) -> Outcome:
    """The same with further objections."""
    own, doubt, finish, busy, leeway, driving, surcharge = outcome
    return Outcome(own | objections, doubt, finish, busy, leeway, driving, surcharge)
