"""Tours that are changed one order at a time, without a search."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._kernels.route.measures import FINISH
from .._kernels.route.orders import COMES, GOES
from .._kernels.route.own import raise_failure
from .._kernels.route.tours import NOWHERE
from .._kernels.search.decode import decode
from .._kernels.search.offers import OFFER, fill_offers
from .._kernels.search.plan import empty_plan
from .._kernels.search.problem import new_problem
from .._model.eras.era import Era, changed
from .._model.rules.route import without_break
from .encoding import vectors_for
from .routes import tours_in


class Insertion(NamedTuple):
    stops: list[str]  # of the vehicle with the order, and with its reloads
    finish: float
    first: float  # objective: the tour's value if the largest counts, and else what it adds
    cost: float  # what it adds, as are the rest
    busy: float
    excess: float
    late: float  # 0 unless punctuality counts

    @property
    def flaws(self) -> tuple[float, float]:
        """These come before the objectives. A small risk counts as none."""
        return self.excess, round(self.late, 1)


class Sketch:
    """The stops of an era's vehicles, as far as they keep the rules."""

    def __init__(self, era: Era, stops: Sequence[Sequence[str]]) -> None:
        self._era = changed(era, mandatory=np.zeros_like(era.mandatory))
        self._problem = new_problem(self._era, searched=False)
        self.set_stops(stops)

    def set_stops(self, stops: Sequence[Sequence[str]]) -> None:
        timed = decode(self._problem, self._era.mandatory, vectors_for(stops, self._era))
        self._vectors, self.finishes = timed.vectors, timed.tours[FINISH].tolist()
        self.stops = list(map(without_break, tours_in(timed, self._era)[1]))

    def chances(self) -> dict[str, float]:
        """Of being late, for each stop."""
        timed = decode(self._problem, self._era.mandatory, self._vectors, timed=True)
        served = timed.vectors[1]
        return dict(zip(self._era.ids[served], timed.stops[2, served].tolist(), strict=True))

    def insertions(self, id: str, soonest: bool) -> dict[int, Insertion]:
        """Of an order's first stop, for each vehicle that can take the order."""
        era, problem, found = self._era, self._problem, {}
        customer, offers = era.customers.index(id), np.zeros(era.vehicles, OFFER)
        offers["vehicle"], offers["after"] = range(era.vehicles), NOWHERE
        fill_offers(
            problem, empty_plan(problem, 0), self._vectors, customer, soonest, offers, False
        )
        raise_failure(era)
        first = "added" if problem.summed else "measure"
        figures = offers[["finish", first, "cost", "busy", "excess", "late"]].tolist()
        for k, after, way, second in offers[["vehicle", "after", "way", "second"]].tolist():
            if after != NOWHERE:
                found[k] = Insertion(self._with(k, customer, after, way, second), *figures[k])
        return found

    def _with(self, k: int, customer: int, after: int, way: int, second: int) -> list[str]:
        era, stops = self._era, list(self.stops[k])
        depot = era.goods.depots[era.goods.reload[k]].id if era.goods and era.goods.depots else ""

        def put(node: int, before: int, comes: int, goes: int) -> None:
            at = stops.index(era.customers[before]) + 1 if before < len(era.customers) else 0
            new = [depot] * bool(comes) + [era.customers[node]] + [depot] * bool(goes)
            stops[at : at + (stops[at : at + 1] == [depot])] = new

        drop_off = int(self._problem.rules.pairs.stops["partner"][customer])
        put(customer, after, way & COMES, way & GOES * (drop_off < 0))
        if drop_off >= 0:
            put(drop_off, second, 0, way & GOES)
        return stops
