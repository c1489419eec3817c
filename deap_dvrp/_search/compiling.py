"""Compiles the kernels, or loads them, before any budget is running."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from .._kernels.cache import cache_folder, compiling
from .._kernels.decode import time_path, time_plan
from .._kernels.exact import best_plans
from .._kernels.problem import problem_of
from .._kernels.ranking import add_crowding, rank_points
from .._kernels.vectors import check, flip_and_swap
from .._model.era import Era
from .._model.instance import Instance
from .greedy import first_plans
from .individual import Individual
from .seeding import seeded
from .tours import polished
from .walks import mutate


def compile_kernels() -> Path | None:
    """Compile the search now, unless the cache on disk has it. Otherwise the first search does.

    One compilation serves every kind of day.

    Returns
    -------
    pathlib.Path or None
        The folder that caches it, or None if none can be written. It lies under
        ``NUMBA_CACHE_DIR`` if that is set, or else in the package or in your own cache folder.
    """
    _run_each_kernel()
    return cache_folder(rank_points)


@cache
def _run_each_kernel() -> None:
    era = Era.first(Instance.from_coordinates(np.eye(3, 2)))
    with compiling(), seeded(0):
        v, a, p = first_plans([], era, 2)[0]
        mutate(Individual(v, a, p), era, 1)
        polished(era, False, (v, a, p))
        best_plans(problem_of(era), np.inf)
        time_plan(problem_of(era), era.mandatory, v, a, p)
        time_path(problem_of(era), np.array([2, 0, 3], np.int32))
        flip_and_swap(era.mandatory, 1, v, a, p, 0.0, 0, 0)
        check(era.mandatory, 1, v, a, p)
        add_crowding(np.zeros(1), *rank_points(np.zeros((1, 2))), np.zeros(1))
