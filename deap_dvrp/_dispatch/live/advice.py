"""What else would serve the customers that a day leaves out."""

from __future__ import annotations

from dataclasses import replace

from ..._model.runs.run import Status
from ..storage.state import State
from .routes import inserted

#: So many customers and vehicles are tried.
TRIED = 10


def helpful_reload(state: State) -> str | None:
    """A depot at which a reload would let a vehicle take a stranded customer, as the routes are."""
    if state.settings.clock != "causal":
        return None
    fleet, statuses = state.fleet.copy(), state.statuses(state.now)
    place, tried = fleet.instance.place, [k for k in fleet.active if not fleet.vehicles[k].reload]
    left = [id for id, s in statuses.items() if s == Status.STRANDED and not place(id).pickup_id]
    for k in sorted(tried, key=lambda k: fleet.finish(k, fleet.routes[k]))[: TRIED * bool(left)]:
        unfit = [id for id in left[:TRIED] if not inserted(fleet, k, id, state.now)]
        own = fleet.vehicles[k] = replace(fleet.vehicles[k], reload=fleet.vehicles[k].start)
        for id in unfit:
            if own.start in (inserted(fleet, k, id, state.now) or ()):
                return own.start
    return None
