"""The annealing walks of one era, from one generation to the next.

Each parent carries a task: one generation's part of its walk. The mutation carries that out, offers
the loop the plans that beat the front, and reports where the walk has got to.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from deap import base

from .._kernels.search.decode import Price
from .._kernels.search.problem import Vectors, has_rules, problem_of
from .._model.eras.era import Era
from .batch import batch_of
from .climbing import Climber, Judge
from .individual import Individual, take_vectors
from .known import known_front
from .levels import best_by_level, level_count, non_dominated
from .pareto import undominated, weighted
from .phase import Pair
from .pressing import filled_with_pressing
from .prices import draw_seed, follows_model, least_faulty, price_now, prices_of, vectors_of
from .regions import has_regions, in_regions
from .schedules.cheapest import Scheduler, beside_cheapest
from .schedules.fleets import with_fleets
from .schedules.restarts import restarted
from .schedules.rounds import Rounds, is_large
from .schedules.situation import Situation
from .schedules.trades import with_trades
from .single import wandered
from .walk import WALKERS, Job, Memory, Walk, carry_out, default_steps

#: Under a fitness of the user's own, each walk also offers this many neighbours of the best. With
#: one objective there is no front to spread them over, and it offers the second number.
SAMPLES, FEW_SAMPLES = 16, 2
#: The focus is looked for again after this share of the budget.
FOCUS_PERIOD = 0.1
#: So often a find is handed to a user's mutation, until that calls ours.
TURNS = 5

Focus = Callable[[Sequence[Individual]], Individual]


@dataclass(frozen=True)
class Task:
    walks: Annealing
    walk: Walk | None = None  # this and the job are None once it is done
    job: Job | None = None
    found: bool = False  # whether it is a find, which the mutation only has to hand on


class Annealing:
    def __init__(self, era: Era, front_size: int) -> None:
        self.era, self.front_size = era, front_size
        self.steered = False  # whether the fitness has turned out to be the user's own
        self._climber = Climber(era)
        self._under_way: list[Walk] = []
        self._rounds: Rounds | None = None
        self._span, self._reported = (1.0, 1.0), False  # of the last generation
        self._aim: tuple[int, int] | None = None  # the period that it was found in, and its level

    @property
    def walks_far(self) -> bool:
        """Whether the next generation goes on with long walks: the rounds of a large era, or the
        one walk of a cheapest plan."""
        before, after = self._span
        going = self._rounds is not None and not self._rounds.is_over((after, 2 * after - before))
        alone = problem_of(self.era).summed and level_count(self.era) == 1 and not self.steered
        return self._reported and (going or (alone and not problem_of(self.era).trades))

    def parents(
        self, population: Sequence[Individual], span: Pair, focus: Focus | None
    ) -> list[Individual]:
        prices, stretch = prices_of(population, self.era), getattr(span, "stretch", 1)
        self.steered = self.steered or not follows_model(population, prices, self.era)
        favourites = self._favourites(population, prices) if self.steered else []
        now = self._situation(population, prices, favourites, span, focus)
        problem, counts = problem_of(self.era), "vehicles" in self.era.objectives
        # Long walks set their heat by the budget, so they begin anew once the pace is known.
        timed = getattr(self._span, "guessed", False) and (self._rounds or problem.summed)
        if span[0] < self._span[0] / 2 or timed:  # A search begins.
            sweeps = is_large(self.era) and (
                level_count(self.era) > 1 or not (problem.summed or problem.trades)
            )
            self._under_way, self._rounds = [], Rounds(now) if sweeps and not counts else None
        if self._rounds is not None and stretch == 1 and self._rounds.is_over(span):
            self._rounds = None
            self._under_way = [walk for walk in self._under_way if walk.end >= 1]
        schedule: Scheduler = self._rounds.walks if self._rounds else restarted
        schedule = with_trades if problem.trades else schedule
        if counts:
            schedule = with_fleets
        elif problem.summed and not self.steered:
            schedule = partial(beside_cheapest, schedule)
        walks = schedule(self._under_way, now)
        self._under_way, self._span, self._reported, parents = [], span, False, []
        count = SAMPLES if len(population[0].fitness.wvalues) > 1 else FEW_SAMPLES
        weights = sum(walk.weight for walk in walks)
        for walk in walks:
            drawn = random.choices(favourites, k=count) if favourites else []
            samples = [vectors_of(population[index]) for index in drawn]
            part, effort = walk.advance(*span), stretch * WALKERS * walk.weight / weights
            job = Job(walk.phases, part, effort, now.front, walk.memory, draw_seed(), samples)
            parents.append(walk.plan.__deepcopy__({}))
            parents[-1]._task = Task(self, walk, job)
        return parents

    @staticmethod
    def _favourites(population: Sequence[Individual], prices: Sequence[Price]) -> list[int]:
        fewest = least_faulty(prices)
        return [fewest[i] for i in undominated(weighted(population)[fewest])]

    def _situation(
        self,
        population: Sequence[Individual],
        prices: Sequence[Price],
        favourites: list[int],
        span: Pair,
        focus: Focus | None,
    ) -> Situation:
        era, best = self.era, best_by_level(prices)
        front = non_dominated(best, prices)
        known = [prices[best[level]] for level in (front if has_rules(era) else best)]
        if favourites:
            best = {prices[i].level: i for i in random.sample(favourites, len(favourites))}
            front = sorted(best)
        return Situation(
            era,
            span,
            default_steps(era) * getattr(span, "stretch", 1),
            {level: population[best[level]] for level in front},
            known[0],
            known_front(known, era, self.front_size),
            focus and partial(self._level_in_focus, focus, population, span[0]),
            self.steered,
        )

    def _level_in_focus(self, focus: Focus, population: Sequence[Individual], done: float) -> int:
        period = int(done / FOCUS_PERIOD)
        if self._aim is None or self._aim[0] != period:
            self._aim = period, price_now(focus(population), self.era).level
        return self._aim[1]

    def refined(self, population: Sequence[Individual], judge: Judge) -> list[Individual]:
        """Under a fitness of the user's own, what a climb from one of the best plans finds."""
        if not self.steered:
            return []
        favourites = self._favourites(population, prices_of(population, self.era))
        start = population[random.choice(favourites)].__deepcopy__({})
        start._task = Task(self)
        return self._climber.refined(start, population, judge, 1 - self._span[1])

    def report(self, walk: Walk, plan: Individual, memory: Memory) -> None:
        walk.plan, walk.memory, self._reported = plan, memory, True
        if walk.done < walk.end:
            self._under_way.append(walk)


def _job(individual: Individual) -> Job | None:
    return None if individual._task is None else individual._task.job


def begins_hot(parent: Individual) -> bool:
    """Only the heat at the start of a walk can mend what a crossover tears."""
    if (job := _job(parent)) is None:
        return True
    begins = job.part[0] == job.phases[0].during[0]
    return begins and not (job.phases[0].returns or parent._task.walk.goes_on)


def mutate(individual: Individual, era: Era, steps: int) -> None:
    """Carry out the individual's task, or else a quick walk of its own."""
    task, batch = individual._task, batch_of(individual)
    if task is not None and task.found:
        individual._task = Task(task.walks)
        return
    if task is None or task.walk is None:
        take_vectors(individual, wandered(individual, era, steps))
        return
    if task.job and has_regions(era, task.job, steps):
        end = in_regions(era, steps, task.job, vectors_of(individual), batch.map)
        finds, memory = list[Vectors](), task.job.memory
    else:
        work, order = partial(_carry_out, era, steps), partial(_order, era, steps)
        end, finds, memory = batch.compute(work, order, individual, (carry_out, era, steps))
    take_vectors(individual, end)
    individual._task = Task(task.walks)
    task.walks.report(task.walk, individual, memory)
    batch.offer([individual._with(vectors, {}) for vectors in finds])


def _carry_out(
    era: Era, steps: int, order: tuple[Job, Vectors]
) -> tuple[Vectors, list[Vectors], Memory]:
    if order[0].phases[0].pressing:
        return filled_with_pressing(era, steps, *order), [], order[0].memory
    return carry_out(era, steps, order)


def through_mutation(finds: list[Individual], toolbox: base.Toolbox) -> list[Individual]:
    """Whatever the user has wrapped around our mutation sees these offspring too. If that takes
    another way, its result is one more offspring, and the find gets another turn."""
    if toolbox.mutate is getattr(toolbox, "as_made", {}).get("mutate"):
        return finds
    offspring = []
    for find in finds:
        task = Task(find._task.walks, found=True)
        for _ in range(TURNS):
            child = find.__deepcopy__({})
            child._task = task
            offspring += toolbox.mutate(child)
            if offspring[-1]._task is not task:
                break
            offspring[-1]._task = find._task
    return offspring


def _order(era: Era, steps: int, individual: Individual) -> tuple[Job, Vectors] | None:
    job = _job(individual)
    return None if job is None or has_regions(era, job, steps) else (job, vectors_of(individual))
