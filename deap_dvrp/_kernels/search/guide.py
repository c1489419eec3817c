"""What the search learns about a user's measures by trying them on a few tours.

A function is slow beside a detour, so it is asked only about the positions that a matrix of legs
suggests. That *guide* is the travel times, unless the function's values on tours of one and two
stops explain longer tours better. It also says who is near whom.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._model.eras.era import Era
from ..route.asking import ask
from ..route.evaluator import Pieces, end_of, pieces_for, start_of
from ..route.layout import laid_out
from ..route.own import forget_failures
from ..route.rules import Rules
from ..route.travel import Travel, times_between
from ..runtime.jit import helper, long_kernel
from ..runtime.pointer import pinned

#: So many random tours of so many stops are tried in two orders each.
SAMPLES, STOPS = 24, 6
#: Learnt legs must explain this much more of the variance than the travel times, or else all of it.
BETTER, ALL = 0.1, 1 - 1e-9
#: Learning takes a call for each pair, so up to so many customers: in Python, and compiled.
MOST_LEARNT = 300, 3000

#: The user's measures of some tours of equal length, in a column each.
Probe = Callable[[np.ndarray], np.ndarray]


class Guide(NamedTuple):
    learnt: bool  # or else it is the travel times
    exact: bool  # whether the measures are sums of its legs, but for a factor
    rising: bool  # whether a further stop never seems to lower them
    rates: np.ndarray  # per measure, about how much it changes with a unit of the guide
    most: np.ndarray  # no plan's value should be as far from 0


NO_GUIDE = Guide(False, False, True, np.ones(2), np.ones(2))


@helper
def _try(rules: Rules, pieces: Pieces, k: int, tours: np.ndarray, values: np.ndarray) -> None:
    stops = tours.shape[1]
    pieces.route[0], pieces.route[stops + 1] = start_of(rules, k), end_of(rules, k)
    for row in range(len(tours)):
        for i in range(stops):
            pieces.route[i + 1] = tours[row, i]
        values[row, 0], values[row, 1] = ask(rules, pieces, k, stops + 1, 0.0, False)[:2]


@long_kernel
def _try_tours(rules: Rules, pieces: Pieces, k: int, tours: np.ndarray, values: np.ndarray) -> None:
    _try(rules, pieces, k, tours, values)


def probe_for(era: Era, rules: Rules) -> Callable[[np.ndarray, int], np.ndarray]:
    """These tours may break any rule, so a function may fail on them."""
    functions = rules.own.functions[: len(era.measures)]
    asked = pinned(rules._replace(own=rules.own._replace(functions=functions)))
    pieces, measures = pinned(pieces_for(rules)), era.measures

    def probe(tours: np.ndarray, vehicle: int) -> np.ndarray:
        values = np.zeros((len(tours), 2))
        _try_tours(asked, pieces, vehicle, np.ascontiguousarray(tours, np.int64), values)
        forget_failures(measures)
        return values

    return probe


def lengths_of(travel: Travel, era: Era, tours: np.ndarray, vehicle: int = 0) -> np.ndarray:
    start = np.full((len(tours), 1), len(era.customers) + vehicle)
    paths = np.hstack([start, tours, start + era.vehicles])
    return np.asarray(times_between(travel, paths[:, :-1], paths[:, 1:]).sum(axis=1))


def guide_of(era: Era, rules: Rules) -> tuple[Guide, Travel]:
    n, count, random = len(era.customers), len(era.measures), np.random.default_rng(0)
    if not (count and n and era.vehicles):
        return NO_GUIDE, rules.travel
    each, tours = probe_for(era, rules), random.random((SAMPLES, n)).argsort()[:, :STOPS]
    tours = np.vstack([tours, random.permuted(tours, axis=1)])
    values = each(tours, 0)
    guide = NO_GUIDE._replace(most=10 * (n + 1) ** 2 * abs(values).max(axis=0) + 1)
    if n < STOPS:
        return guide, rules.travel

    def probe(some: np.ndarray) -> np.ndarray:
        return each(some, 0)

    changes, travel = _changes(values)[:, :count], rules.travel
    by_travel = _explained(changes, _changes(lengths_of(travel, era, tours))[:, None])
    by_legs = _explained(changes, _changes(_by_pairs(probe, tours))[:, :count])
    functions = rules.own.functions[:count]
    affordable = n <= MOST_LEARNT[int(all(functions["compiled"] != functions["plain"]))]
    learnt = affordable & (by_travel < ALL) & (by_legs > np.minimum(by_travel + BETTER, ALL))
    if learnt.any():
        travel = _learnt(era, rules, probe, learnt)
    lengths = _changes(lengths_of(travel, era, tours))[:, None]
    rates = abs(_changes(values)).mean(axis=0) / (abs(lengths).mean() or 1.0)
    rates = np.where(rates, rates, abs(values).mean(axis=0) / (STOPS * travel.spacing or 1.0))
    rising = all((probe(fewer) <= values).all() for fewer in (tours[:, 1:], tours[:, :-1]))
    exact = bool((_explained(changes, lengths) > ALL).all())
    return Guide(bool(learnt.any()), exact, rising, np.where(rates, rates, 1.0), guide.most), travel


def _changes(values: np.ndarray) -> np.ndarray:
    return np.asarray(values[:SAMPLES] - values[SAMPLES:])


def _explained(changes: np.ndarray, by: np.ndarray) -> np.ndarray:
    """Per column, the share of the variance, for a factor above 0."""
    both, squares = (changes * by).sum(axis=0), (changes**2).sum(axis=0) * (by**2).sum(axis=0)
    return np.asarray(np.maximum(both, 0) ** 2 / np.where(squares, squares, 1))


def _by_pairs(probe: Probe, tours: np.ndarray) -> np.ndarray:
    """What the measures would be if they were sums over the legs."""
    legs = sum(probe(tours[:, i : i + 2]) for i in range(STOPS - 1))
    return np.asarray(legs - sum(probe(tours[:, i : i + 1]) for i in range(1, STOPS - 1)))


def _learnt(era: Era, rules: Rules, probe: Probe, learnt: np.ndarray) -> Travel:
    """The objectives have equal shares in it. What a stop adds wherever it is, is left out."""
    n, nodes = len(era.customers), np.arange(len(rules.travel.column))
    times = times_between(rules.travel, nodes[:, None], nodes)
    everyone, legs = np.arange(n), np.zeros((*times.shape, len(learnt)))
    for row in everyone:
        legs[row, :n] = probe(np.column_stack([np.full(n, row), everyone]))[:, : len(learnt)]
    twice, once = legs[everyone, everyone], probe(everyone[:, None])[:, : len(learnt)]
    legs[:n, :n] -= (twice + twice[:, None]) / 2
    legs[n:, :n], legs[:n, n:] = once - twice / 2, (once - twice / 2)[:, None]
    parts = [legs[:, :, index] for index in np.flatnonzero(learnt)]
    parts += [times] * (len(parts) < len(set(era.objectives) - {"missed"}))
    guide = sum(part / (abs(part[:n, :n]).mean() or 1.0) for part in parts)
    return laid_out(np.ascontiguousarray(guide), n, None)
