"""Local search: reorders each tour, and leaves vehicles and activations alone."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from .._model.eras.era import Era
from .._search.batch import batch_of
from .._search.individual import Individual
from .._search.lkh import lkh_solver
from .._search.prices import vectors_of
from .._search.tours import by_lkh, polished


def ls_polish(individual: Individual, *, era: Era) -> tuple[Individual]:
    """Apply 2-opt and Or-opt to each tour, in place, until none can be shortened by reversing a
    stretch or by moving up to three stops without finishing later."""
    return _reordered(individual, polished, era, False)


def ls_nearby(individual: Individual, *, era: Era) -> tuple[Individual]:
    """As :func:`ls_polish`, but only with moves that trade a leg for a shorter one to a near
    customer, so that the time grows with the stops and not with their square."""
    return _reordered(individual, polished, era, True)


def ls_lkh(individual: Individual, *, era: Era) -> tuple[Individual]:
    """Reorder each tour with LKH, from the vehicle's last fixed stop to the end depot, in place.

    LKH knows nothing of waiting or windows, so its order is kept only if it is valid and finishes
    sooner, or as soon with less driving. Without elkai, this is :func:`ls_polish`.
    """
    if lkh_solver() is None:
        _say_how_to_get_lkh()
        return ls_polish(individual, era=era)
    return _reordered(individual, by_lkh, era)


def _reordered(individual: Individual, job: Callable[..., Any], *given: Any) -> tuple[Individual]:
    batch, name = batch_of(individual), (job, *given)
    _, _, individual.p[:], individual.r, _ = batch.compute(
        partial(job, *given), vectors_of, individual, name
    )
    return (individual,)


@cache
def _say_how_to_get_lkh() -> None:
    warnings.warn(
        "LKH needs elkai, so 2-opt and Or-opt take its place. `pip install elkai` gets it where it "
        "has a wheel; its licence is for non-commercial use",
        stacklevel=3,
    )
