"""Kernels on the vectors v, a, p, r and d themselves: their check, and the paper's mutation."""

from __future__ import annotations

import math

import numpy as np

from ..._base.errors import InputError
from ..route.evaluator import Pieces
from ..runtime.chance import below, uniform
from ..runtime.jit import helper, inline, kernel
from .problem import Problem, Vectors


@inline
def read_d(problem: Problem, pieces: Pieces, vectors: Vectors) -> float:
    """Note the plan's own margin if it has one, and return its deadline."""
    d = vectors[4][0] if len(vectors[4]) else math.inf
    pieces.margin[0] = d if problem.trades_margin else math.inf
    return math.inf if problem.trades_margin else d


@kernel
def check(mandatory: np.ndarray, vehicles: int, vectors: Vectors) -> None:
    """Kernels check no bounds, so each one that takes an individual starts here."""
    (v, a, p, r, _), customers = vectors, len(mandatory)
    if len(r) and len(r) != customers:
        raise InputError("r must be empty, or have one entry per free customer of the era")
    if len(v) != customers or len(a) != customers or len(p) != customers:
        raise InputError("v, a and p must each have one entry per free customer of the era")
    seen = np.zeros(customers, np.bool_)
    for i in range(customers):
        if not 0 <= v[i] < vehicles:
            raise InputError("v must hold vehicles from 0 to era.vehicles - 1")
        if mandatory[i] and not a[i]:
            raise InputError("a must be true for every mandatory customer")
        if not 0 <= p[i] < customers or seen[p[i]]:
            raise InputError("p must be a permutation of 0 to len(era.customers) - 1")
        seen[p[i]] = True


@helper
def _another(state: np.ndarray, current: int, count: int) -> int:
    return (current + 1 + below(state, count - 1)) % count


@kernel
def flip_and_swap(
    mandatory: np.ndarray,
    vehicles: int,
    vectors: Vectors,
    swap_probability: float,
    swaps: int,
    seed: int,
) -> None:
    """Algorithm 3, in place."""
    check(mandatory, vehicles, vectors)
    (v, a, p, r, _), state = vectors, np.empty(1, np.uint64)
    state[0] = seed
    customers, optional = len(p), 0
    for must in mandatory:
        optional += not must
    for i in range(customers):
        if not mandatory[i] and uniform(state) * optional < 1:
            a[i] = not a[i]
        if vehicles > 1 and uniform(state) * customers < 1:
            v[i] = _another(state, v[i], vehicles)
        if len(r) and uniform(state) * customers < 1:
            r[i] = not r[i]
    if customers > 1 and uniform(state) < swap_probability:
        for _ in range(swaps):
            i = below(state, customers)
            j = _another(state, i, customers)
            p[i], p[j] = p[j], p[i]
