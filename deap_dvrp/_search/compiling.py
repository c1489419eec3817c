"""Compiles the kernels, or loads them, before any budget is running."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np

from .._kernels.route.own import own_of
from .._kernels.route.punctuality import follow
from .._kernels.runtime.cache import cache_folder, compiling
from .._kernels.search.exact import EXACT_ERA, best_plans
from .._kernels.search.guide import probe_for
from .._kernels.search.problem import has_rules, problem_of
from .._kernels.search.vectors import check, flip_and_swap
from .._model.day.instance import Instance
from .._model.eras.era import Era
from .encoding import vectors_for
from .greedy import first_plans, ruined, saved
from .individual import Individual, made
from .reasons import reasons_in
from .seeding import seeded
from .sketch import Sketch
from .tours import polished
from .walks import mutate


def compile_kernels(*, goods: bool = True) -> Path | None:
    """Compile all now, unless the cache on disk has it. Otherwise each part's first use does.

    One compilation serves every kind of day, so `goods` makes no difference.

    Returns
    -------
    pathlib.Path or None
        The folder that caches it, or None if none can be written. It lies under
        ``NUMBA_CACHE_DIR`` if that is set, or else in the package or in your own cache folder.
    """
    for part in compile_search, compile_exact, compile_paper, compile_changes, compile_guide:
        part()
    return cache_folder(check)


def compile_for(era: Era, preset: str) -> None:
    """What its search needs, with the user's functions."""
    compile_search()
    if preset == "paper":
        compile_paper()
    if era.measures:
        compile_guide()
    own_of(era)
    if len(era.customers) <= EXACT_ERA and has_rules(era):
        compile_exact()


@contextmanager
def _tiny_era(what: str) -> Iterator[Era]:
    with compiling(what), seeded(0):
        yield Era.first(Instance.from_coordinates(np.eye(3, 2)))


@cache
def compile_search() -> None:
    with _tiny_era("the search") as era:
        vectors = first_plans([], era, 2)[0]
        mutate(made(Individual, vectors), era, 1)
        polished(era, False, vectors)
        saved(era)
        reasons_in(era, problem_of(era))
        check(era.mandatory, 1, vectors)
        own = problem_of(era).rules.punctuality
        follow(own.days, np.zeros((0, 0)), own.clocks[0])


@cache
def compile_exact() -> None:
    with _tiny_era("the search of very small eras") as era:
        best_plans(problem_of(era), np.inf)


@cache
def compile_paper() -> None:
    with _tiny_era("the paper's mutation") as era:
        flip_and_swap(era.mandatory, 1, vectors_for((), era), 0.0, 0, 0)


@cache
def compile_changes() -> None:
    """What live events and the single moves need."""
    with _tiny_era("single changes to a plan") as era:
        Sketch(era, [()]).insertions(era.customers[0], False)
        ruined(first_plans([], era, 2)[0], era, 0, 1, 1)


@cache
def compile_guide() -> None:
    with _tiny_era("the trials of your functions") as era:
        probe_for(era, problem_of(era).rules)(np.zeros((0, 1), int), 0)
