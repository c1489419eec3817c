"""An annealing walk, and how one generation's part of it is carried out.

Carrying it out draws nothing and changes nothing that it gets, so any worker can do it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._kernels.route.measures import has_served
from .._kernels.runtime.pointer import pinned
from .._kernels.search.anneal import Cooling, Falling, anneal
from .._kernels.search.archive import Archive, empty_archive, no_archive
from .._kernels.search.moves import Moves
from .._kernels.search.plan import LinkedPlan, empty_plan, unpack_links
from .._kernels.search.problem import Problem, Vectors, problem_of, with_deadline, with_margin
from .._model.eras.era import Era
from .individual import Individual
from .known import KnownFront
from .phase import Pair, Phase
from .prices import can_strand_fewer, copy_of, decoded
from .scores import STRANDED, Units, inner_leg, score_of, units_of, weight_of

#: Offspring per generation, and so the most workers that can be kept busy.
WALKERS = 4
#: In a walk that only fills the plan, a stranded customer costs so many prizes, and breaking a
#: user's constraint further the second.
STRANDED_PRIZES, BARRIER_PRIZES = 3.0, 2.0
#: In a walk that is held to its level, each customer off it adds this many stops to the prize at
#: once, and so many legs in each step for good.
STIFFNESS, DRIFT = 0.02, 2e-4
#: A walk that is to keep customers on time begins with this share of the usual price of a late one.
FIRST_LATE_PRICE = 0.3
#: While no known plan has enough on time, that price rises at this rate over the whole budget.
LATE_RISE = 1e8
#: A far depot makes no move dearer, so the mean leg may be held to so many between customers.
INNER_LEGS = 1.6
#: The bonus for a vehicle is gone after this share of a phase.
BONUS_LASTS = 0.7
#: A sweep is handed its targets in at most so many steps.
TARGETS = 256
#: The moves that make a random neighbour, and how many steps it takes at most.
SAMPLING = Moves(hand_over=0.4, cluster=0.25, exchange_first=0.3, large=0.1, depots=4)
SAMPLE_STEPS = 4
_pinned_moves = lru_cache(64)(pinned)


class Memory(NamedTuple):
    """What a walk carries from one generation to the next, besides its plan."""

    prize: float = 0.0  # for a customer, at which it keeps its level
    penalty: np.ndarray | None = None  # for each customer that it strands
    origin: tuple[Vectors, float] | None = None  # the plan and prize that phases return to
    late_price: float = 0.0  # for a late customer, at which enough are on time


@dataclass(eq=False)
class Walk:
    plan: Individual
    phases: tuple[Phase, ...]
    memory: Memory = Memory()
    weight: float = 1.0  # a generation's steps are shared out in proportion to these
    fills: bool = False  # whether it is for the fullest plan, as any is that aims at driving
    goes_on: bool = False  # whether it carries on an earlier walk's work, and so is not mated

    def __post_init__(self) -> None:
        self.done, self.end = self.phases[0].during[0], self.phases[-1].during[1]
        self.fills |= self.phases[0].aim == "driving"

    def advance(self, before: float, after: float) -> Pair:
        """The part that a generation covers. Half a generation is not left for the next."""
        begin, half = self.done, (after - before) / 2
        self.done = max(after, begin + half)
        if self.done + half > self.end:
            self.done = self.end
        return begin, self.done


class Job(NamedTuple):
    phases: tuple[Phase, ...]
    part: Pair
    effort: float  # in multiples of the mutation's steps
    front: KnownFront
    memory: Memory
    seed: int
    #: Plans of which random neighbours are wanted too, for a fitness that the kernels do not know.
    samples: Sequence[Vectors] = ()


def default_steps(era: Era) -> int:
    """Steps per mutation: enough to outweigh the Python around it, few enough to stop on time."""
    return min(max(300, 6 * len(era.customers)), 4000)


def carry_out(
    era: Era, steps: int, order: tuple[Job, Vectors]
) -> tuple[Vectors, list[Vectors], Memory]:
    """Where the walk gets to, its finds, and its memory there."""
    job, problem = order[0], problem_of(era)
    vectors, (prize, penalty, origin, late), (begin, end) = (
        decoded(order[1], era),
        job.memory,
        job.part,
    )
    if not era.customers:
        return vectors, [], job.memory
    quickest = era.objectives[job.phases[0].aim == "second"] == "makespan"
    vectors = with_deadline(vectors, era, 0.0 if quickest else job.phases[0].deadline)
    vectors = with_margin(vectors, era, _price_of_late(era, job.phases[0]))
    plan, archive = empty_plan(problem, job.seed), empty_archive(problem, job.front.records)
    plan.state["late_price"] = late * LATE_RISE ** (
        (end - begin) * (job.front.records.shortfall > 0)
    )
    if penalty is not None:
        plan.penalty[:] = penalty
    for phase in job.phases:
        first, last = phase.during
        start, stop = max(first, begin), min(last, end)
        if start >= stop:
            continue
        if phase.returns and start == first:
            origin = origin or (vectors, prize)
            vectors, prize = copy_of(origin[0]), origin[1]
        count = max(1, round(steps * job.effort * (stop - start) / (end - begin)))
        part = phase_during(phase, (start, stop))
        prize = _anneal(era, plan, archive, job.front, part, count, prize, vectors)
    finds, late = _finds(problem, plan, archive, vectors), float(plan.state["late_price"][0])
    if job.samples:
        finds += _neighbours(era, plan, job, units_of(era, vectors))
    if problem.ruled:
        for _, served, *_ in vectors, *finds:
            served |= era.mandatory
    return vectors, finds, Memory(prize, plan.penalty.copy(), origin, late)


def _price_of_late(era: Era, phase: Phase) -> float:
    """In the other objective."""
    if era.objectives[1] == "late":
        return math.inf if phase.aim == "second" else phase.trade
    return 0.0 if phase.aim == "second" else 1 / phase.trade if phase.trade else math.inf


def _finds(problem: Problem, plan: LinkedPlan, archive: Archive, like: Vectors) -> list[Vectors]:
    found = archive.finds["first"] < np.inf
    if not (count := np.count_nonzero(found)):
        return []
    v, a, p, r, d = (np.empty((count, len(each)), each.dtype) for each in like)
    unpack_links(problem, plan, archive.links[found], (v, a, p, r, d))
    d[:] = like[4]
    return list(zip(v, a, p, r, d, strict=True))


def annealed(era: Era, vectors: Vectors, phase: Phase, steps: int, seed: int) -> None:
    """Take decoded vectors through one phase that has a prize, in place. Any worker can do that."""
    problem = problem_of(era)
    _anneal(era, empty_plan(problem, seed), no_archive(problem), None, phase, steps, 0.0, vectors)


def phase_during(phase: Phase, part: Pair) -> Phase:
    """The part of it that lies between these shares of the budget."""
    begin, end = ((share - phase.during[0]) / (phase.during[1] - phase.during[0]) for share in part)

    def falling(first: float, last: float) -> Pair:
        return first * (last / first) ** begin, first * (last / first) ** end

    home, away = phase.levels[0], phase.levels[1] - phase.levels[0]
    levels = home + away * begin, home + away * end
    heat, softness = falling(*phase.heat), falling(*phase.softness)
    bonus = phase.bonus * max(0.0, 1 - (begin + end) / 2 / BONUS_LASTS)
    return phase._replace(levels=levels, heat=heat, softness=softness, bonus=bonus)


def _anneal(
    era: Era,
    plan: LinkedPlan,
    archive: Archive,
    front: KnownFront | None,
    phase: Phase,
    steps: int,
    prize: float,
    vectors: Vectors,
) -> float:
    """Anneal the vectors in place, and return the prize that holds their level."""
    problem, units = problem_of(era), units_of(era, vectors)
    scale, strands = units.scale, can_strand_fewer(era, units.priced.faults)
    if capped := phase.fleet is not None:
        keep_to(phase.fleet or (), era, vectors)
    if problem.late_share < math.inf:  # Nobody is stranded so that others are on time.
        late = float(plan.state["late_price"][0]) or FIRST_LATE_PRICE * problem.per_late
        plan.state["late_price"] = 0.0 if strands and phase.aim == "driving" else late
    plan.state["capped"], plan.state["most_opened"] = capped, len(phase.fleet or ())
    strands = strands or capped
    (leg, stop), levels = scale, np.array([round(phase.levels[0])])
    degree = min(leg, (phase.inner and INNER_LEGS * inner_leg(era, vectors)) or leg)
    heat = Falling(phase.heat[0] * degree, phase.heat[1] * degree)
    softness = Falling(phase.softness[0] * stop, phase.softness[1] * stop)
    score, drift = score_of(era, phase, units), 0.0
    score = score._replace(opened=score.opened - phase.bonus * degree)
    if phase.prize:
        plan.state["prize"] = min(phase.prize * leg, score.stranded / 100)
        if strands and phase.aim == "driving":
            barrier = BARRIER_PRIZES * phase.prize * leg if problem.rules.flawed else math.inf
            score = score._replace(stranded=STRANDED_PRIZES * phase.prize * leg, barrier=barrier)
    elif front and phase.reach:
        baseline = weight_of(problem, units, problem.first) * front.first
        if era.objectives[0] == "makespan":
            baseline = score.makespan * era.vehicles * front.first + score.driving * front.tie
        score = score._replace(baseline=baseline, stiffness=2 * heat[0] / phase.reach**2)
    elif front and problem.total:
        plan.state["prize"], drift = prize, DRIFT * leg
        score = score._replace(stiffness=STIFFNESS * stop)
        passed = np.linspace(*phase.levels, TARGETS)
        levels = front.aims[np.searchsorted((front.aims[:-1] + front.aims[1:]) / 2, passed)]
    targets = problem.thresholds[levels] / problem.worth
    cooling = Cooling(steps, scale, heat, softness, targets, drift, phase.growth * strands)
    anneal(
        problem, plan, pinned(score), pinned(cooling), _pinned_moves(phase.moves), archive, vectors
    )
    return float(plan.state["prize"][0]) if drift else prize


def further_vehicles(vectors: Vectors, era: Era) -> dict[int, int]:
    """The stops of each that goes out in decoded vectors, and has served nobody yet."""
    sizes = np.bincount(vectors[0][vectors[1]], minlength=era.vehicles) * ~has_served(era)
    return {k: size for k, size in enumerate(sizes.tolist()) if size}


def keep_to(fleet: tuple[int, ...], era: Era, vectors: Vectors) -> None:
    """A walk may have given a tour to another vehicle, so of the others the longest stay."""
    sizes = further_vehicles(vectors, era)
    ranked = sorted(sizes, key=lambda k: (k not in fleet, -sizes[k]))
    vectors[1][:] &= ~np.isin(vectors[0], ranked[len(fleet) :])


def _neighbours(era: Era, plan: LinkedPlan, job: Job, units: Units) -> list[Vectors]:
    """At so high a temperature, every step that keeps the rules is accepted."""
    problem, random, scale = problem_of(era), np.random.default_rng(job.seed), units.scale
    plan.state["capped"] = False
    samples = [with_deadline(decoded(each, era), era, math.inf) for each in job.samples]
    score, share = score_of(era, job.phases[0]._replace(aim="driving"), units), random.random()
    score = score._replace(makespan=1 - share, driving=share)
    heat = STRANDED * scale.leg / 100
    steps, softness = int(random.integers(SAMPLE_STEPS)) + 1, Falling(scale.stop, scale.stop)
    cooling = Cooling(steps, scale, Falling(heat, heat), softness, np.zeros(1), 0.0, 0.0)
    plan.state["prize"] = scale.stop * random.exponential(2)
    settings = pinned(score), pinned(cooling), pinned(SAMPLING), no_archive(problem)
    for vectors in samples:
        anneal(problem, plan, *settings, vectors)
    return samples
