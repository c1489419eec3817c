"""The walk to the fullest plan of a large era whose rules leave someone out.

Without a shift end, nothing keeps a plan that is only being filled from ending late. So this walk
fills the plan early, and spends the rest of its time on ending sooner with as much.
"""

from __future__ import annotations

from bisect import bisect_left

from ..._kernels.search.problem import has_shift_end, problem_of
from ..phase import Phase
from ..pressing import has_pressing
from ..walk import Walk
from . import filling
from .situation import Situation

MOVES = filling.MOVES._replace(newcomers=8, large=0.03)
HOLDING = MOVES._replace(newcomers=0)
#: Of the steps.
FULLEST_SHARE = 0.35
#: Its parts end at these shares of the budget. It fills the plan with those who cannot wait, then
#: with all, and then shortens it. In the last part, the same customers stay served.
ENDS = 0.28, 0.36, 0.7, 1.0
#: In each part, a customer is worth so many legs, and the heat falls like this.
PRIZES, HEATS = (20.0, 60.0, 200.0, 200.0), ((6.0, 1.3), (3.0, 1.0), (3.0, 0.5), (1.5, 0.1))
SOFTNESS, DRIVING_SHARE = (3.0, 0.5), 0.1


def shortens_the_fullest(now: Situation) -> bool:
    return not (now.strands or problem_of(now.era).summed or has_shift_end(now.era))


def fullest_walk(last: Walk | None, now: Situation, end: float) -> Walk:
    """The one after the `last`. It is over by the `end`."""
    (before, after), start = now.span, next(iter(now.starts.values()))
    part = min(bisect_left(ENDS, after / end), len(ENDS) - 1)
    part = max(part, int(not has_pressing(now.era)))
    phase = Phase(
        (before, max(after, ENDS[part] * end)),
        (now.fullest.level,) * 2,
        HEATS[part],
        SOFTNESS,
        MOVES,
    )
    phase = phase._replace(
        prize=PRIZES[part], driving_share=DRIVING_SHARE, aim="driving" if part < 2 else "first"
    )
    if part == 0:
        phase = phase._replace(levels=(0, 0), pressing=True)
    elif part == len(ENDS) - 1:
        phase = phase._replace(moves=HOLDING)
    elif last and (last.phases[0].pressing or part == 2):
        start = last.plan
    return Walk(start, (phase,), fills=True, goes_on=last is not None)
