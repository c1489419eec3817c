"""A dispatcher's means of looking ahead."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ..._model.day.objectives import COST_MISSED
from ..._model.eras.era import Era
from ..._model.runs.plan import Plan
from ..._search.seeding import derive_seed
from ..storage.state import State
from .forecast import Forecast, Past, Requests, sampled, some_of
from .hedging import Budget
from .outlook import foresee, starts_of
from .surroundings import Surroundings, future_of
from .waves import Verdict, hold_back


class Lookahead:
    """All that it keeps follows from the state, so it is not stored."""

    def __init__(self, forecast: Forecast | None) -> None:
        self._forecast, self._surroundings = forecast, Surroundings()
        self._past: Past | None = None

    def expect(self, state: State, now: float) -> Requests:
        """The requests still to come, in random order."""
        instance, seed = state.fleet.instance, state.settings.seed
        self._surroundings.sites = state.sites  # A saved state may have replaced the first.
        if self._forecast is not None:
            own = derive_seed(seed, "forecast", state.searches)
            return sampled(self._forecast, instance, state.sites, now, own)
        self._past = self._past or Past(state.past, derive_seed(seed, "history"))
        return self._past(now, sum(0 < c.request_time <= now for c in instance.customers))

    def hold_back(
        self,
        state: State,
        era: Era,
        coming: Requests,
        budget: Budget,
        mapper: Callable[..., Iterable[Any]],
    ) -> Verdict:
        """Which deliveries are to wait. That is asked only where cost is traded against missed,
        and without constraints of the user's, which sampled orders could not be shown to."""
        delivered = np.array([bool(place.delivery) for place in coming.places], bool)
        deliveries = some_of(coming, delivered[coming.which])
        if (
            era.objectives != COST_MISSED
            or era.constraints
            or era.goods is None
            or not (era.vehicles and len(deliveries.which))
        ):
            return Verdict()
        return hold_back(era, state.fleet, deliveries, self._surroundings, budget, mapper)

    def look(
        self, state: State, era: Era, coming: Requests, plans: tuple[Plan, ...], evaluations: int
    ) -> tuple[tuple[Plan, ...], dict[str, str], float]:
        """The front with its expectations, why requests that fit are refused, and when the last
        request is expected."""
        fleet, requests = state.fleet, some_of(coming)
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
