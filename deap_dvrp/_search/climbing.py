"""Climbs a fitness that the kernels do not know, and that may have nothing to do with
the travel times.

Each call of it is dear, so what a move does to it is put down to the legs that the move changed.
Random moves that these legs promise nothing of are passed over without a call.
"""

from __future__ import annotations

import math
import random
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from operator import ge
from typing import NamedTuple

import numpy as np

from .._model.eras.era import Era
from .individual import Individual, vectors_of
from .prices import decoded
from .routes import in_order

#: A climb has so many offspring. For each, up to so many moves are looked at.
OFFSPRING, GUESSES = 80, 20
#: Its temperature falls from this many usual changes, and is 0 for this last share of the budget.
HEAT, COLD = 0.4, 0.15
#: The chance that a move takes one stop elsewhere, and does not reverse a stretch.
RELOCATION = 0.15
#: After each move, the legs are fitted to so many earlier ones again.
REPLAYS = 8
#: A leg that has never been tried may be better than it seems by so many usual changes.
DOUBT = 1.0
#: A change counts as at most so many usual ones, since it may be a penalty.
LARGEST = 4.0

#: Evaluates offspring, which it may change or add to.
Judge = Callable[[list[Individual]], list[Individual]]
Leg = tuple[int, int]


class Move(NamedTuple):
    """In a path through all vehicles' starts, tours and ends."""

    first: int
    last: int
    reverses: bool  # the nodes at these indices; or else the first goes behind the last
    new: list[Leg]
    old: list[Leg]


class Climber:
    def __init__(self, era: Era) -> None:
        self._era = era
        self._plan: Individual | None = None  # where the last climb ended
        #: By objective: what each leg seems to add to it, and the usual size of a change.
        self._legs: dict[int, dict[Leg, float]] = defaultdict(lambda: defaultdict(float))
        self._usual: dict[int, float] = {}
        self._seen = Counter[Leg]()
        self._trials: dict[int, list[tuple[Move, float]]] = defaultdict(list)
        self._gains, self._pause = Counter[bool](), 0

    def refined(
        self, start: Individual, population: Sequence[Individual], judge: Judge, left: float
    ) -> list[Individual]:
        """Where its climbs seldom beat the population, it lets generations pass between them."""
        self._pause -= 1
        if self._pause > 0:
            return []
        found, known = self._climb(start, judge, left), [p.fitness.wvalues for p in population]
        new = (not any(all(map(ge, old, own.fitness.wvalues)) for old in known) for own in found)
        self._gains[any(new)] += 1
        self._pause = self._gains[False] // (1 + self._gains[True])
        return found

    def _climb(self, start: Individual, judge: Judge, left: float) -> list[Individual]:
        """The offspring that their parents do not dominate, with this share of the budget `left`.
        Under one objective it goes on where it was, and takes some steps down until near the end.
        """
        count, kept = len(start.fitness.wvalues), []
        heat = HEAT * max(left - COLD, 0) * (count == 1)
        plan = self._plan if self._plan is not None and heat else start
        aim, path = random.randrange(count), self._path_of(plan)
        for _ in range(OFFSPRING):
            hot, parent = heat * self._usual.get(aim, 0.0), plan
            move = self._guess(path, aim, hot)
            if move is None:
                continue
            promised = min(_promise(move, self._legs[aim]), LARGEST * hot)
            for child in judge([self._child(parent, path, move)]):
                self._learn(move, parent, child)
                kept += [] if parent.fitness.dominates(child.fitness) else [child]
                slack = max(promised, 0) + hot * random.expovariate(1)
                pairs = zip(child.fitness.wvalues, plan.fitness.wvalues, strict=False)
                plan = child if all(new >= old - slack for new, old in pairs) else plan
            path = path if plan is parent else self._path_of(plan)
        self._plan = plan
        return kept[::-1]

    def _path_of(self, plan: Individual) -> list[int]:
        (order, parts), n = in_order(decoded(vectors_of(plan), self._era), self._era), len(plan.p)
        tours = ([n + k, *order[own].tolist(), n + len(parts) + k] for k, own in enumerate(parts))
        return [node for tour in tours for node in tour]

    def _guess(self, path: list[int], aim: int, heat: float) -> Move | None:
        """The first that would be accepted if it kept its promise, or else the best. Legs that have
        seldom been tried get the benefit of the doubt."""
        legs, doubt = self._legs[aim], DOUBT * self._usual.get(aim, 0.0)
        n, m, tried = len(self._era.customers), self._era.vehicles, []
        for move in filter(None, (_random_move(path, n, n + m) for _ in range(GUESSES))):
            unknown = sum(0.5 ** self._seen[leg] for leg in move.new)
            tried.append((_promise(move, legs) - doubt * unknown, move))
            if tried[-1][0] < heat * random.expovariate(1):
                return move
        return min(tried)[1] if tried else None

    def _child(self, parent: Individual, path: list[int], move: Move) -> Individual:
        nodes, (first, last), n = list(path), move[:2], len(parent.p)
        if move.reverses:
            nodes[first : last + 1] = reversed(path[first : last + 1])
        else:
            nodes.insert(last + (last < first), nodes.pop(first))
        child, every = parent.__deepcopy__({}), np.array(nodes)
        served, vehicles = every[every < n], np.cumsum(every >= n)[every < n] // 2
        others = np.flatnonzero(np.bincount(served, minlength=n) == 0)
        child.p, child.v[served] = np.concatenate([served, others]), vehicles
        return child

    def _learn(self, move: Move, parent: Individual, child: Individual) -> None:
        self._seen.update(move.new)
        pairs = zip(parent.fitness.wvalues, child.fitness.wvalues, strict=False)
        for aim, change in enumerate(old - new for old, new in pairs):
            if change and math.isfinite(change):
                usual, legs = self._usual.get(aim, abs(change)), self._legs[aim]
                change = math.copysign(min(abs(change), LARGEST * usual), change)
                trials = self._trials[aim]
                self._usual[aim] = usual + (abs(change) - usual) / (len(trials) + 1)
                trials.append((move, change))
                for trial in *random.choices(trials, k=REPLAYS), trials[-1]:
                    _fit(legs, *trial)


def _fit(legs: dict[Leg, float], move: Move, change: float) -> None:
    """By the least step after which the legs promise just that of the move (Kaczmarz)."""
    step = (change - _promise(move, legs)) / (2 * len(move.new))
    for new, old in zip(move.new, move.old, strict=True):
        legs[new] += step
        legs[old] -= step


def _promise(move: Move, legs: dict[Leg, float]) -> float:
    return sum(map(legs.__getitem__, move.new)) - sum(map(legs.__getitem__, move.old))


def _random_move(path: list[int], starts: int, ends: int) -> Move | None:
    """The vehicles' starts and ends are numbered from these on. It is None if it is no move."""
    first, last = random.randrange(len(path)), random.randrange(len(path))
    reverses = random.random() >= RELOCATION
    first, last = sorted((first, last)) if reverses else (first, last)
    if path[first] >= starts or path[last] >= ends or first == last:
        return None
    (before, stop, after), (there, beyond) = path[first - 1 : first + 2], path[last : last + 2]
    if reverses and max(path[first : last + 1]) < starts:
        new, old = [(before, there), (stop, beyond)], [(before, stop), (there, beyond)]
    elif last != first - 1:
        new = [(before, after), (there, stop), (stop, beyond)]
        old, reverses = [(before, stop), (stop, after), (there, beyond)], False
    else:
        return None
    either = ([(min(leg), max(leg)) for leg in some] for some in (new, old))
    return Move(first, last, reverses, *either)
