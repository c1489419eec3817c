"""From tours of ids to the vectors of an individual."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from .._base.errors import InputError, listing
from .._kernels.search.decode import decode
from .._kernels.search.problem import NO_DEADLINE, Vectors, no_reloads, problem_of
from .._model.eras.era import Era
from .._model.rules.route import without_break


def vectors_for(tours: Sequence[Sequence[str]], era: Era) -> Vectors:
    """Of tours that may hold reloads. Mandatory customers that they lack come last, where decoding
    takes them if they fit."""
    number, n = {id: index for index, id in enumerate(era.customers)}, len(era.customers)
    depots = {depot.id for depot in era.goods.depots} if era.goods else set()

    def stops(tour: Sequence[str]) -> list[int]:
        legs = pairwise(["", *without_break(tour)])
        return [number.pop(id) + n * (before in depots) for before, id in legs if id in number]

    return numbered(list(map(stops, tours)), era)


def numbered(tours: Sequence[list[int]], era: Era) -> Vectors:
    """A stop counts from the number of customers on if a reload comes before it."""
    n, r = len(era.customers), no_reloads(era)
    v, a = np.zeros(n, np.int32), np.zeros(n, bool)
    reloads, order = np.divmod(np.array([stop for tour in tours for stop in tour], int), n or 1)
    v[order], a[order] = [k for k, tour in enumerate(tours) for _ in tour], True
    r[order[reloads > 0]] = True
    return (
        v,
        a | era.mandatory,
        np.concatenate([order, np.flatnonzero(~a)], dtype=np.int32),
        r,
        NO_DEADLINE,
    )


def checked_vectors(given: Iterable[Iterable[str]], era: Era) -> Vectors:
    """Of a user's tours, which must decode to just these."""
    tours = list(given) if isinstance(given, Iterable) else [given]
    if any(isinstance(tour, str) or not isinstance(tour, Iterable) for tour in tours):
        raise InputError(f"tours must hold a list of ids for each vehicle, not {tours!r}")
    if len(tours) > era.vehicles:
        raise InputError(f"there are {len(tours)} tours for {era.vehicles} vehicles")
    stops, vehicles = [without_break(map(str, tour)) for tour in tours], dict[str, int]()
    for k, tour in enumerate(stops):
        reloads = era.goods and era.goods.reload[k] >= 0
        depot = era.goods.depots[era.goods.reload[k]].id if era.goods and reloads else None
        vehicles |= {id: k for id in tour if id != depot}
    if unknown := [id for id in vehicles.keys() - era.customers]:
        raise InputError(
            f"these are not among the era's free customers: {listing(sorted(unknown))}"
        )
    visits = Counter(id for tour in stops for id in tour)
    if twice := [id for id in vehicles if visits[id] > 1]:
        raise InputError(f"these are visited twice: {listing(twice)}")
    vectors, wanted = (
        vectors_for(stops, era),
        np.array([id in vehicles for id in era.customers], bool),
    )
    v, served, p, *_ = decode(problem_of(era), era.mandatory, vectors).vectors
    if (
        broken := wanted & (~served | (v != vectors[0]) | (p.argsort() != vectors[2].argsort()))
    ).any():
        raise InputError(f"these tours break a rule at {listing(era.ids[broken])}")
    if (lacking := served & ~wanted).any():
        raise InputError(f"these tours lack {listing(era.ids[lacking])}, which must be served")
    return vectors
