"""A dispatcher's means of looking ahead."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from itertools import compress

import numpy as np

from ..._kernels.cache import compiling
from ..._model.era import Era, freeze
from ..._model.fleet import Fleet
from ..._model.instance import Instance
from ..._model.plan import Plan
from ..._model.vehicle import fleet_for
from ..._search.greedy import vectors_for
from ..._search.seeding import derive_seed, seeded
from ..storage.state import State
from .forecast import Forecast, Past, past_days, sampled
from .outlook import Outlook, foresee, starts_of
from .surroundings import Surroundings, future_of


class Lookahead:
    """All that it keeps follows from the state, so it is not stored."""

    def __init__(self, forecast: Forecast | None) -> None:
        self._forecast, self._surroundings = forecast, Surroundings()
        self._past: Past | None = None

    def look(
        self, state: State, era: Era, plans: tuple[Plan, ...], evaluations: int
    ) -> tuple[tuple[Plan, ...], dict[str, str], float]:
        """The front with its expectations, why requests that fit are refused, and when the last
        request is expected."""
        fleet, seed = state.fleet, state.settings.seed
        if self._forecast is not None:
            requests = sampled(
                self._forecast,
                fleet.instance,
                era.time,
                derive_seed(seed, "forecast", state.searches),
            )
        else:
            self._past = self._past or Past(state.past, derive_seed(seed, "history"))
            asked = sum(
                0 < customer.request_time <= era.time for customer in fleet.instance.customers
            )
            requests = self._past(era.time, asked)
        if not (len(requests.which) and era.vehicles):
            later = (
                float(requests.numbers[4, requests.which].sum() * requests.weight)
                if len(requests.which)
                else 0.0
            )
            return tuple(replace(plan, expected=plan.missed + later) for plan in plans), {}, 0.0
        starts = starts_of(plans, era, fleet.active, evaluations > 0)
        served = set(compress(era.customers, np.any([a for _, a, _ in starts], axis=0).tolist()))
        future = future_of(requests, era, fleet, self._surroundings, served)
        return *foresee(plans, starts, era, future, fleet.active, evaluations), float(
            requests.times[-1]
        )


@cache
def load_foresight() -> None:
    """Run its kernel once, so that neither compiling nor loading it counts against a budget."""
    day = Instance.from_coordinates(np.eye(3, 2), request_times=[0, 0, 1])
    fleet = Fleet.at_depot(day, fleet_for(day, 1, shift_end=9), "causal")
    era = freeze(fleet, 0.0, False)
    with compiling(), seeded(0):
        future = future_of(Past(past_days([day], day), 0)(0.0, 0), era, fleet, Surroundings(), ())
        Outlook(era, future).price_at(vectors_for((), era))
