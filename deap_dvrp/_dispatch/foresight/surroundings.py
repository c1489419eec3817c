"""Where the requests still to come lie, seen from an era."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from ..._kernels.route.expected import NEVER, Expected
from ..._kernels.route.legs import usual_times
from ..._kernels.search.problem import problem_of
from ..._model.day.instance import rows_of, travel_of
from ..._model.day.sites import Sites
from ..._model.day.vehicle import ANYWHERE
from ..._model.eras.era import Era, able_for
from ..._model.fleet import Fleet
from ..._model.travel.travel import Travel
from .forecast import Requests

#: In metres per second on a straight line, while a day with a server has no leg to tell it.
TOWN_SPEED = 6.0


class Surroundings:
    """Travel times between an era's nodes and the sites of requests. On roads, it keeps each
    node's shortest paths for as long as the eras use them."""

    def __init__(self) -> None:
        self._trees: dict[int, np.ndarray] = {}
        self.sites: Sites | None = None

    def among(
        self, fleet: Fleet, ids: list[str], sites: np.ndarray
    ) -> tuple[Travel, np.ndarray, np.ndarray]:
        """Travel times that hold both these places and these sites, and the rows of each."""
        travel, rows, count = travel_of(fleet.instance), rows_of(fleet.instance, ids), len(ids)
        if travel.network is not None and travel.nodes is not None:
            nodes, rows = np.unique([*travel.nodes[rows], *sites], return_inverse=True)
            times = travel.network.lengths(nodes, nodes) / travel.speed
            return Travel(speed=travel.speed, matrix=times), rows[:count], rows[count:]
        if self.sites is not None:
            own = self.sites.rows(fleet.instance, ids)
            return Travel(speed=travel.speed, matrix=self.sites.times), own, sites
        if travel.matrix is not None and not travel.server:
            return travel, rows, sites
        assert travel.points is not None
        speed = _straight_speed(travel) if travel.server else travel.speed
        joint = Travel(
            np.vstack([travel.points[rows], sites]), travel.geographic, speed, travel.rounding
        )
        return joint, np.arange(count), count + np.arange(len(sites))

    def times(self, fleet: Fleet, ids: list[str], sites: np.ndarray) -> np.ndarray:
        """There and back, each with a row per place."""
        travel, rows = travel_of(fleet.instance), rows_of(fleet.instance, ids)
        if travel.network is not None and travel.nodes is not None:
            nodes, network = travel.nodes[rows].tolist(), travel.network
            trees = {node: self._trees[node] for node in nodes if node in self._trees}
            if new := sorted(set(nodes) - trees.keys()):
                both = [network.lengths(np.array(new), slice(None), way) for way in (False, True)]
                trees |= zip(
                    new, map(np.copy, np.stack(both, axis=2).astype(np.float32)), strict=True
                )
            self._trees = trees
            lengths = np.array([trees[node].take(sites, axis=0) for node in nodes], float)
            return np.ascontiguousarray(lengths.transpose(2, 0, 1)) / travel.speed
        travel, rows, sites = self.among(fleet, ids, sites)
        there = travel.times(rows[:, None], sites)
        return np.array(
            [there, there if travel.matrix is None else travel.times(sites, rows[:, None])]
        )


def _straight_speed(travel: Travel) -> float:
    """A server is not asked about requests that are only expected. They are reached on straight
    lines, at the speed that fits today's places."""
    some = np.arange(len(travel))[:: 1 + len(travel) // 100]
    times, lengths = travel.among(some), Travel(travel.points, True).among(some)
    if not (total := times[times < np.inf].sum()):
        return TOWN_SPEED * travel.speed
    return float(lengths[times < np.inf].sum() / total)


def usual_share(era: Era) -> float:
    """The evaluator's usual times, as a share of those that were given."""
    if era.legs is None or (era.legs.matrices < 0).all():
        return 1.0
    given, usual = era.travel, usual_times(era)[: len(era.travel), : len(era.travel)]
    return float(usual[given < np.inf].sum() / (given[given < np.inf].sum() or 1.0)) or 1.0


def traffic_ahead(era: Era) -> tuple[np.ndarray, np.ndarray]:
    """When each period begins, and its mean factor on the given times. Expected requests have no
    rows in a period's own matrix."""
    if era.legs is None:
        return np.zeros(1), np.ones(1)
    return era.legs.begins, problem_of(era).rules.legs.periods["usual"] * usual_share(era)


def future_of(
    requests: Requests, era: Era, fleet: Fleet, surroundings: Surroundings, served: Collection[str]
) -> Expected:
    """Only the `served` customers get true travel times, which on roads are dear."""
    own, which = [fleet.vehicles[k] for k in fleet.active], requests.which
    ids = [
        *(id if id in served else fleet.instance.depot for id in era.customers),
        *(fleet.position(k, era.time)[0] for k in fleet.active),
    ]
    ids += [v.start if v.end == ANYWHERE else v.end for v in own]
    there, back = np.minimum(surroundings.times(fleet, ids, requests.sites[which]), NEVER)
    back[[k - len(own) for k, v in enumerate(own) if v.end == ANYWHERE]] = 0
    (begins, factors), share = traffic_ahead(era), usual_share(era)
    able = np.ascontiguousarray(able_for([requests.places[i] for i in which.tolist()], own).T)
    service, opens, closes, demand, value = np.ascontiguousarray(requests.numbers[:, which])
    return Expected(
        requests.times,
        service,
        opens,
        closes,
        demand,
        value,
        able,
        there * share if share != 1 else there,
        back * share if share != 1 else back,
        requests.weight,
        factors[np.searchsorted(begins, requests.times, "right") - 1] / share,
    )
