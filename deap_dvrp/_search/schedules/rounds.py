"""The schedule of a large era: a few rounds, in each of which some walks share out the front."""

from __future__ import annotations

from dataclasses import replace

from ..._kernels.search.problem import problem_of
from ..._model.eras.era import Era
from ..phase import Pair
from ..walk import WALKERS, Walk, default_steps
from .filling import fillers, filling_phase
from .fullest import FULLEST_SHARE, fullest_walk, shortens_the_fullest
from .situation import Situation
from .sweeps import Round, walks_of

#: From so many customers, an era is searched in rounds.
LARGE = 200
#: A walk starts no hotter than this for each step that it has per customer.
HEAT_PER_STEP = 0.2
#: There are 2, 4 or 8 walks. From so many steps per customer in all, their number doubles.
MORE_WALKS = (400, 3000)
#: Several rounds need so many generations: in a day's first era, and where there is a front to mend
#: instead. They also need so many steps per customer.
FEWEST_GENERATIONS, FEWEST_STEPS = (3, 8), 20
#: A customer is covered by a mandatory one among so many nearest.
COVER = 30
#: If none is, restarts get the end of the budget: at least this share, and all but so many steps
#: per customer. They get no share below the last.
RESTARTS_SHARE, SWEEP_STEPS, LEAST_SHARE = 0.5, 2000, 0.05
#: Under a fitness of the user's own they get at least this share, since it needs many generations.
STEERED_SHARE = 0.3
#: While a customer is stranded, the rounds wait for two walks that only fill the plan: up to the
#: first share of the budget, then each time for twice as long, but not beyond the second.
FIRST_RESCUE, LAST_RESCUE = 0.15, 0.8
#: A filling walk is cold by this share of the rounds, so that the last of them shorten its plan.
FILLED = 0.75


#: Each round starts from the best plans so far, and is cooler and harder than the last.
ROUNDS = (
    Round(0.38, 2.0, 0.15, 1.0, 0.55, hottest=2.5, softest=3.0, hardening=0.1, afresh=True),
    Round(0.36, 1.5, 0.15, 1.0, 0.5, hottest=1.3, softest=2.0, hardening=0.3, walks=8),
    Round(0.17, 2.0, 0.08, 0.6),
    Round(0.09, 2.0, 0.04, 0.12, walks=8),
)
FOCUSED_ROUNDS = (
    replace(ROUNDS[0], share=0.22, walks=4),
    replace(ROUNDS[0], share=0.47, reach=0.15, annealing=0.9, aimed=True, walks=2),
    replace(ROUNDS[1], share=0.19, reach=0.1, annealing=0.85, aimed=True, walks=2),
    replace(ROUNDS[2], share=0.07, walks=4),
    replace(ROUNDS[3], share=0.05, reach=0.04, aimed=True, walks=2),
)
#: A small budget only mends the front that it is given.
QUICK_ROUND = Round(1.0, 0.6, 0.05, 0.5, walks=4, news=0.4)


def is_large(era: Era) -> bool:
    return len(era.customers) >= LARGE


def uncovered(era: Era) -> float:
    """The share of the customers with no mandatory one nearby. Where to go at all then changes
    from level to level, which a sweep is slow to follow."""
    return 1 - float(era.mandatory[problem_of(era).travel.neighbours[:, :COVER]].any(axis=1).mean())


class Rounds:
    """The rounds of one search."""

    def __init__(self, now: Situation) -> None:
        era, steps = now.era, now.steps_within(1 - now.span[0], 1.0)
        generations = steps * len(era.customers) / (WALKERS * default_steps(era))
        rest = uncovered(era) * max(RESTARTS_SHARE, 1 - SWEEP_STEPS / steps)
        rest = max(rest * (rest >= LEAST_SHARE), STEERED_SHARE * now.steered)
        self.end = 1 - rest  # from here on, restarts take over
        self._to_come = _rounds_for(generations * self.end, steps * self.end, now)
        self._rescues = self._long = self._to_come[0].annealing > 0  # A small budget cannot wait.
        self._fullest: Walk | None = None

    def is_over(self, span: Pair) -> bool:
        return self.end < 1 and (span[0] + span[1]) / 2 > self.end

    def walks(self, walks: list[Walk], now: Situation) -> list[Walk]:
        """Those that go on, and the next round's when theirs is over. The last round is repeated
        if need be. Beside them, walks fill the plan while the rules leave someone out."""
        filling = [walk for walk in walks if walk.fills]
        if self._rescues:
            end = min(2 * now.span[0] + FIRST_RESCUE, LAST_RESCUE)
            if now.strands and (filling or now.span[1] < end):
                return filling or [_filler(now, end, 0.5) for _ in range(2)]
            self._rescues, filling = False, []
        sweeping = [walk for walk in walks if not walk.fills] or self._next_round(now)
        if not (count := fillers(now)):
            return sweeping
        end, share = self.end, count / WALKERS
        if self._long and shortens_the_fullest(now):
            share = FULLEST_SHARE
            if not filling:
                self._fullest = fullest_walk(self._fullest, now, end)
                filling = [self._fullest]
        elif not filling:
            filling = [_filler(now, FILLED * end if now.span[1] < FILLED * end else end, share)]
        filling[0].weight = len(sweeping) * share / (1 - share)
        return filling + sweeping

    def _next_round(self, now: Situation) -> list[Walk]:
        before, after = now.span
        round_, share = self._to_come[0], sum(each.share for each in self._to_come)
        self._to_come = self._to_come[1:] or self._to_come
        end = before + (self.end - before) * round_.share / share
        return walks_of(round_, now, (before, max(after, end)))


def _filler(now: Situation, end: float, share: float) -> Walk:
    phase = filling_phase(now, (now.span[0], max(now.span[1], end)), share)
    return Walk(next(iter(now.starts.values())), (phase,))


def _rounds_for(generations: float, steps: float, now: Situation) -> list[Round]:
    """For a budget of so many short generations, and so many steps per customer."""
    fewest = FEWEST_GENERATIONS[bool(now.era.previous)]
    if generations < fewest or steps < FEWEST_STEPS or now.guessed:
        aimed = replace(QUICK_ROUND, share=0.7, reach=0.1, aimed=True)
        return [replace(QUICK_ROUND, share=0.3), aimed] if now.focus else [QUICK_ROUND]
    usual, rounds = 2 << sum(steps >= least for least in MORE_WALKS), []
    for each in FOCUSED_ROUNDS if now.focus else ROUNDS:
        count = min(each.walks, 2 * usual) or usual
        hottest = min(each.hottest, HEAT_PER_STEP * steps * each.share * each.annealing / count)
        rounds.append(replace(each, walks=count, hottest=hottest))
    return rounds
