"""Compiles the kernels, or loads them, before any budget is running."""

from __future__ import annotations

from functools import cache
from pathlib import Path

import numpy as np

from .._kernels.runtime.cache import cache_folder, compiling
from .._kernels.search.exact import best_plans
from .._kernels.search.problem import problem_of
from .._kernels.search.vectors import check, flip_and_swap
from .._model.day.instance import Instance
from .._model.eras.era import Era
from .greedy import first_plans
from .individual import Individual, made
from .reasons import reasons_in
from .seeding import seeded
from .sketch import Sketch
from .tours import polished
from .walks import mutate


def compile_kernels(*, goods: bool = True) -> Path | None:
    """Compile the search now, unless the cache on disk has it. Otherwise the first search does.

    One compilation serves every kind of day, so `goods` makes no difference.

    Returns
    -------
    pathlib.Path or None
        The folder that caches it, or None if none can be written. It lies under
        ``NUMBA_CACHE_DIR`` if that is set, or else in the package or in your own cache folder.
    """
    _run_each_kernel()
    return cache_folder(check)


@cache
def _run_each_kernel() -> None:
    era = Era.first(Instance.from_coordinates(np.eye(3, 2)))
    with compiling("the search"), seeded(0):
        vectors = first_plans([], era, 2)[0]
        mutate(made(Individual, vectors), era, 1)
        polished(era, False, vectors)
        reasons_in(era, problem_of(era))
        Sketch(era, [()]).insertions(era.customers[0], False)
        best_plans(problem_of(era), np.inf)
        flip_and_swap(era.mandatory, 1, vectors, 0.0, 0, 0)
        check(era.mandatory, 1, vectors)
