"""What the board, a driver's page and a customer's page show of the day as it is now."""

from __future__ import annotations

import json
import math
import secrets
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .._base.storage import Json
from .._dispatch.clock import Clock
from .._dispatch.decide import default_for
from .._dispatch.dispatcher import Dispatcher, state_of
from .._dispatch.protocol import Session
from .._dispatch.storage.record import run_now
from .._model.runs.plan import Front
from .._model.runs.run import EraRecord, Run, snapshot_of
from .._model.runs.snapshot import Snapshot
from .._views.phones import rehearsed, stops_to_come, what_to_expect
from .._views.report.data import page_data
from .keys import Keys

#: The board offers at most so many plans of a front, and lists so many events.
PLANS, EVENTS = 12, 30
#: While nothing happens, it is made anew after so many seconds; and never sooner than the second.
STALE, FRESH = 10.0, 0.8


class Screens:
    """They `pause` between the pieces of their work, so that events come first."""

    def __init__(
        self, session: Session, clock: Clock, keys: Keys, pause: Callable[[], None]
    ) -> None:
        self._session, self._clock, self._keys, self._pause = session, clock, keys, pause
        self._drawn: Snapshot | None = None
        self._board, self._made = ("", ""), (-1, -math.inf)

    def _now(self) -> Dispatcher:
        self._pause()
        desk = self._session.twin()
        state_of(desk).now = max(desk.now, self._clock())
        return desk

    def _run(self, desk: Dispatcher, *eras: EraRecord) -> Run:
        run = run_now(state_of(desk), eras, self._drawn)
        self._drawn = snapshot_of(run)
        self._pause()
        return run

    def board(self) -> tuple[str, str]:
        """Its version, and its JSON."""
        changes, began = self._session.changes, time.monotonic()
        if began - self._made[1] > (STALE if changes == self._made[0] else FRESH):
            version = secrets.token_hex(8)
            self._board = version, json.dumps({"version": version} | self._whole(self._now()))
            self._made = changes, time.monotonic()
        return self._board

    def _whole(self, desk: Dispatcher) -> Json:
        state, eras, offer = state_of(desk), [], None
        if state.offer:
            front = state.offer.front
            usual = default_for(desk.vehicles, front[0].expected is not None, front.objectives)(
                front
            )
            some = np.linspace(0, len(front) - 1, PLANS - 1).round().astype(int).tolist()
            kept = sorted({front.index(usual), *some})
            shown = Front(tuple(front[index] for index in kept), 0, front.time)
            eras = [replace(state.offer, front=shown, chosen=shown.index(usual))]
            offer = {"search": state.searches, "plans": kept}
        run = self._run(desk, *eras)
        chances, arrivals = dict[str, float](), dict[str, tuple[float, float]]()
        for vehicle in range(len(run.routes)):
            own = rehearsed(run, vehicle)
            chances, arrivals = chances | own.chances, arrivals | own.arrivals
            self._pause()
        data = page_data(run, replace(own, chances=chances, arrivals=arrivals), EVENTS)
        self._pause()
        data["reasons"] = list(desk.reasons().items())
        whole: Json = {"run": data, "offer": offer, "eras": len(state.eras)}
        whole |= {"retired": sorted(state.fleet.retired), "reporting": list(state.fleet.reported)}
        return whole | {"headings": list(state.spelling.roles)}

    def driver(self, id: str) -> Json:
        run = self._run(desk := self._now())
        vehicle, fleet = [own.id for own in desk.vehicles].index(id), state_of(desk).fleet
        stops = stops_to_come(run, vehicle, fleet.reported.get(vehicle, 0))
        stops = [stop | {"ticket": self._keys.of("stop", id, stop["id"])} for stop in stops]
        return {"vehicle": id, "now": desk.now, "stops": stops, "broken": vehicle in fleet.sealed}

    def customer(self, id: str) -> Json:
        run = self._run(desk := self._now())
        return {"id": id, "text": what_to_expect(run, id, id in state_of(desk).fleet.reached)}
