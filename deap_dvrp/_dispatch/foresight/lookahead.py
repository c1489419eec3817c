"""A dispatcher's means of looking ahead."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np

from ..._model.era import Era
from ..._model.plan import Plan
from ..._search.seeding import derive_seed
from ..storage.state import State
from .forecast import Forecast, Past, sampled
from .outlook import foresee, starts_of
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
        served = set(
            compress(era.customers, np.any([start[1] for start in starts], axis=0).tolist())
        )
        future = future_of(requests, era, fleet, self._surroundings, served)
        return *foresee(plans, starts, era, future, fleet.active, evaluations), float(
            requests.times[-1]
        )
