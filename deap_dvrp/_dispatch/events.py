"""The JSON protocol of a live day: one event in, one answer out, and each applied once."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable

from .._base.errors import InputError, listing, one_of, whole
from .._base.storage import Json, PathLike, digest
from .._model.plan import front_to_json
from .._model.route import stop_to_json
from .dispatcher import Dispatcher, state_of


def _routes(desk: Dispatcher) -> Json:
    return {"routes": [list(map(stop_to_json, route)) for route in desk.routes]}


def _plan(desk: Dispatcher, now: float | None = None) -> Json:
    front = desk.plan(now)
    return {"era": front.number, "time": front.time, "front": front_to_json(front)}


def _commit(desk: Dispatcher, plan: int) -> Json:
    front = state_of(desk).open_offer().front
    record = desk.commit(front[whole("plan", plan, 0, len(front) - 1)])
    return {"dropped": record.dropped, "moved": record.moved, **_routes(desk)}


def _status(desk: Dispatcher, now: float | None = None) -> Json:
    return {
        "now": desk.now if now is None else now,
        "statuses": desk.statuses(now),
        **_routes(desk),
    }


#: An event's other fields are the arguments of its function.
EVENTS: dict[str, Callable[..., Json | None]] = {
    "request": Dispatcher.request,
    "plan": _plan,
    "commit": _commit,
    "cancel": Dispatcher.cancel,
    "delay": Dispatcher.delay,
    "retire": Dispatcher.retire,
    "status": _status,
}


class Session:
    """A dispatcher whose file holds every event that was answered with "ok"."""

    def __init__(self, desk: Dispatcher, path: PathLike) -> None:
        self.desk, self._path = desk, path
        desk.save(path)

    def answer(self, line: bytes) -> Json:
        try:
            event = json.loads(line)
        except (ValueError, RecursionError) as error:
            return {"ok": False, "error": f"not JSON: {error}"}
        if not isinstance(event, dict):
            return {"ok": False, "error": 'expected an object such as {"event": "plan", "now": 0}'}
        event_id = event.pop("event_id", None)
        if event_id is not None and type(event_id) not in (str, int):
            return {
                "ok": False,
                "error": f"event_id must be text or a whole number, not {event_id!r}",
            }
        head = {} if event_id is None else {"event_id": event_id}
        try:
            return head | {"ok": True} | self._apply_once(event, event_id)
        except InputError as error:
            return head | {"ok": False, "error": str(error)}

    def _apply_once(self, event: Json, event_id: str | int | None) -> Json:
        answers, content = state_of(self.desk).notes.setdefault("answers", {}), digest(event)
        if event_id is not None and str(event_id) in answers:
            stored = answers[str(event_id)]
            if stored["event"] != content:
                raise InputError(f"the event id {event_id!r} was already used for another event")
            return dict(stored["answer"])
        kind = one_of("event", event.pop("event", None), EVENTS)
        answer = self._apply(kind, event)
        if kind != "status":
            if event_id is not None:
                answers[str(event_id)] = {"event": content, "answer": answer}
            try:
                self.desk.save(self._path)
            except InputError:  # What is not on disk has not happened.
                self.desk = Dispatcher.load(self._path, workers=self.desk._search.workers)
                raise
        return answer

    def _apply(self, kind: str, fields: Json) -> Json:
        function = EVENTS[kind]
        _, *parameters = inspect.signature(function).parameters.values()
        names = [parameter.name for parameter in parameters]
        if unknown := [name for name in fields if name not in names]:
            raise InputError(f"{kind} has no field {listing(unknown)}; it has {listing(names)}")
        if missing := [p.name for p in parameters if p.default is p.empty and p.name not in fields]:
            raise InputError(f"{kind} needs {listing(missing)}")
        if type(fields.get("id")) is int:
            fields["id"] = str(fields["id"])
        answer = function(self.desk, **fields)
        if kind == "request":
            return {}
        return _routes(self.desk) if answer is None else answer
