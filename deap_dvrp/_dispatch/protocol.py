"""The JSON protocol of a live day: one event in, one answer out, and each applied once."""

from __future__ import annotations

import inspect
import json
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from functools import cache
from typing import Any, BinaryIO, NamedTuple

from .._base.errors import InputError, listing, one_of, whole
from .._base.held import for_users, holding_warnings
from .._base.storage import Json, digest
from .._model.day.times import span_of, time_of
from .._model.day.vehicle import Vehicle
from .._model.rules.route import (
    Stop,
    customers_of,
    late_by,
    overtime_of,
    shared_start,
    stop_to_json,
)
from .._model.runs.event import CONSEQUENCES, Event
from .._model.runs.plan import Plan, front_to_json
from .._search.seeding import seeded
from .decide import parse_rule
from .dispatcher import Dispatcher, state_of, take_over, twin_of
from .fitting import take_front
from .live.requests import understood
from .storage.store import Store

MAX_LINE_BYTES = 4 * 1024**2


def lines_of(stream: BinaryIO) -> Iterator[bytes]:
    """Those that are not blank. Of one that is too long, only the start is kept."""
    while line := stream.readline(MAX_LINE_BYTES + 1):
        rest = line
        while len(rest) > MAX_LINE_BYTES and not rest.endswith(b"\n"):
            rest = stream.readline(MAX_LINE_BYTES + 1)
        if line.strip() or len(line) > MAX_LINE_BYTES:
            yield line


def _request(desk: Dispatcher, **fields: Any) -> Json:
    desk.request(**fields)
    stamp = understood(state_of(desk), {"time": fields.get("time")})[0].get("time")
    stamp = time_of("time", stamp, desk.instance.day_start)
    return {"time": desk.now} if stamp is not None and stamp < desk.now else {}


def _quote(desk: Dispatcher, **fields: Any) -> Json:
    return _with_id(desk, vars(desk.quote(**fields)))


def _with_id(desk: Dispatcher, answer: Json) -> Json:
    vehicle = answer["vehicle"]
    return answer | {"vehicle_id": None if vehicle is None else desk.vehicles[vehicle].id}


def _plan(desk: Dispatcher, now: float | None = None) -> Json:
    front = desk.plan(now)
    answer = {"era": front.number, "time": front.time, "search": state_of(desk).searches}
    return answer | {"front": front_to_json(front)}


def _commit(
    desk: Dispatcher,
    plan: Any,
    wait: bool = False,
    now: float | None = None,
    search: int | None = None,
) -> Json:
    state = state_of(desk)
    if search is not None and whole("search", search) != state.searches:
        raise InputError("that front is no longer the latest; look at the new one, or plan again")
    if isinstance(plan, str):
        front = state.open_offer().front
        draws = plan.startswith("random")  # Seeding would wait for any search under way.
        with seeded(state.settings.seed, "decide", front.number) if draws else nullcontext():
            plan = parse_rule(plan)(front)
    elif isinstance(plan, list):
        plan = dict.fromkeys(range(len(desk.vehicles)), ()) | dict(enumerate(plan))
    elif not isinstance(plan, dict):
        front = state.open_offer().front
        plan = front[whole("plan", plan, -len(front), len(front) - 1)]
    index = state.open_offer().front.index(plan) if isinstance(plan, Plan) else 0
    record = desk.commit(plan, wait=wait, now=now)
    answer = {"plan": index, "dropped": record.dropped, "moved": record.moved}
    answer |= {"stranded": record.plan.stranded, "reasons": record.reasons}
    return answer | {"held_back": record.held_back, "routes": None}


def _overruns(desk: Dispatcher) -> Json:
    """By how much each customer and each vehicle is late as the routes are now, if any is."""
    late, overtime, place = dict[str, float](), dict[str, float](), desk.instance.place
    for own, route in zip(desk.vehicles, state_of(desk).fleet.routes, strict=True):
        stops = customers_of(own, [stop for stop in route if stop.late])
        late |= {stop.id: time for stop in stops if (time := late_by(stop, place(stop.id)))}
        overtime |= {own.id: time} if (time := overtime_of(own, route, place)) else {}
    return {name: own for name, own in (("late_by", late), ("overtime", overtime)) if own}


def _join(desk: Dispatcher, now: float | None = None, **fields: Any) -> Event:
    for names in ("shift_start", "shift_end"), ("break_start", "break_end"):
        sides = span_of(names, [fields.get(name) for name in names], desk.instance.day_start)
        fields |= zip(names, sides, strict=True)
    return desk.join(Vehicle(**fields), now)


def _status(desk: Dispatcher, now: float | None = None) -> Json:
    time = state_of(desk).spelling.time("now", now, desk.instance.day_start)[0]
    time = desk.now if time is None else time
    return {"now": time, "statuses": desk.statuses(now), "routes": None}


#: An event's other fields are the arguments of its function. If that takes any at all, they are
#: those of the second. An answer whose routes are None gets the current ones.
EVENTS: dict[str, tuple[Callable[..., Any], ...]] = {
    "request": (_request, Dispatcher.request),
    "quote": (_quote, Dispatcher.request),
    "plan": (_plan,),
    "commit": (_commit,),
    "cancel": (Dispatcher.cancel,),
    "correct": (Dispatcher.correct, Dispatcher.request),
    "delay": (Dispatcher.delay,),
    "traffic": (Dispatcher.traffic,),
    "arrived": (Dispatcher.arrived,),
    "finished": (Dispatcher.finished,),
    "failed": (Dispatcher.failed,),
    "position": (Dispatcher.position,),
    "assign": (Dispatcher.assign,),
    "retire": (Dispatcher.retire,),
    "breakdown": (Dispatcher.breakdown,),
    "join": (_join, Vehicle),
    "status": (_status,),
}
READ_ONLY = ("quote", "status")
#: What an assignment costs.
PRICES = ("cost", "added", "makespan")


@cache
def _fields(kind: str) -> dict[str, bool]:
    """Whether each is needed."""
    return {
        p.name: p.default is p.empty and kind != "quote"
        for function in EVENTS[kind]
        for p in inspect.signature(function).parameters.values()
        if p.name not in ("self", "desk") and p.kind != p.VAR_KEYWORD
    }


def event_in(line: bytes) -> Json:
    if len(line) > MAX_LINE_BYTES:
        raise InputError(f"the line is longer than {MAX_LINE_BYTES:,} bytes")
    try:
        event = json.loads(line.decode("utf-8-sig"))
    except UnicodeError as error:
        raise InputError(f"not JSON, as the line is not UTF-8: {error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"not JSON: {error}") from error
    if not isinstance(event, dict):
        raise InputError('expected an object such as {"event": "plan", "now": 0}')
    if (id := event.get("event_id")) is not None and type(id) not in (str, int):
        raise InputError(f"event_id must be text or a whole number, not {id!r}")
    return event


class Reply(NamedTuple):
    text: str  # a line of JSON
    error: InputError | None


class Session:
    """A dispatcher whose store holds every event that was answered with "ok".

    Threads may send events at once. They take turns, but a search keeps only other searches
    waiting.
    """

    def __init__(self, desk: Dispatcher, store: Store) -> None:
        self.desk, self._store = desk, store
        #: How many events have changed the day since this began.
        self.changes = 0
        self._shown: dict[int, tuple[list[Stop], list[str]]] = {}
        self._unsure = False  # whether a save has failed, which may yet have reached the disk
        self._turn, self._searching = threading.Lock(), threading.Lock()
        store.save(state_of(desk))
        store.forget_eras(state_of(desk))

    def reply(self, line: bytes) -> str:
        """The answer as a line of JSON."""
        try:
            return self.reply_to(event_in(line)).text
        except InputError as error:
            return json.dumps({"ok": False, "error": str(error)})

    def reply_to(self, event: Json, complete: Callable[[Json], Json] = dict) -> Reply:
        """What `complete` makes of a new event is applied, but a repeat is known by what was
        sent."""
        event = dict(event)
        head = {} if (id := event.pop("event_id", None)) is None else {"event_id": id}
        with self._searching if event.get("event") == "plan" else nullcontext(), self._turn:
            try:
                answer = head | {"ok": True} | self._apply_once(event, id, complete)
            except InputError as error:
                return Reply(json.dumps(head | {"ok": False, "error": str(error)}), error)
            if answer.get("routes", ()) is not None:
                return Reply(json.dumps(answer), None)
            del answer["routes"]
            routes = map(self._route_text, range(len(self.desk.vehicles)))
            return Reply(f'{json.dumps(answer)[:-1]}, "routes": [{", ".join(routes)}]}}', None)

    def twin(self) -> Dispatcher:
        """The day as it is stored, to be read while further events come in."""
        with self._turn:
            return twin_of(self.desk)

    def _route_text(self, vehicle: int) -> str:
        """The stops that are as in the last answer are not formatted again."""
        route = state_of(self.desk).fleet.routes[vehicle]
        old, texts = self._shown.get(vehicle, ([], []))
        shared = shared_start(old, route)
        texts[shared:] = (json.dumps(stop_to_json(stop)) for stop in route[shared:])
        self._shown[vehicle] = list(route), texts
        return f"[{', '.join(texts)}]"

    def _apply_once(
        self, event: Json, event_id: str | int | None, complete: Callable[[Json], Json]
    ) -> Json:
        if event.get("event") not in READ_ONLY:
            self._make_sure()
        key, content = None if event_id is None else str(event_id), digest(event)
        if key is not None and (stored := self._store.answer_to(key)):
            if stored["event"] != content:
                raise InputError(f"the event id {event_id!r} was already used for another event")
            return dict(stored["answer"])
        event = complete(event)
        kind = one_of("event", event.pop("event", None), EVENTS)
        if kind in READ_ONLY:
            return _apply(self.desk, kind, event)
        search = self._search(event) if kind == "plan" else None
        before = state_of(self.desk).copy()
        try:
            answer = search() if search else _apply(self.desk, kind, event)
            self._unsure = True
            self._store.save(state_of(self.desk), key, {"event": content, "answer": answer})
            self._unsure = False
        except BaseException:  # What is not on disk has not happened.
            take_over(self.desk, before)
            raise
        self.changes += 1
        if kind == "commit":
            self._store.forget_eras(state_of(self.desk))
        return answer

    def _make_sure(self) -> None:
        if self._unsure:
            take_over(self.desk, self._store.read())
            self._unsure = False

    def _search(self, fields: Json) -> Callable[[], Json]:
        """Others have their turns meanwhile. What is returned opens the front, and answers."""
        twin, began = twin_of(self.desk), state_of(self.desk).copy()
        self._turn.release()
        try:
            answer = _apply(twin, "plan", fields)
        finally:
            self._turn.acquire()
        self._make_sure()

        def opened() -> Json:
            take_front(state_of(self.desk), began, state_of(twin))
            return answer

        return opened


def _apply(desk: Dispatcher, kind: str, fields: Json) -> Json:
    known = _fields(kind)
    if as_row := Dispatcher.request in EVENTS[kind]:  # It knows its own fields.
        roles = state_of(desk).spelling.roles
        fields = {"id" if roles.get(key) == "id" else key: own for key, own in fields.items()}
    if unknown := [name for name in fields if name not in known and not as_row]:
        raise InputError(f"{kind} has no field {listing(unknown)}; it has {listing(known)}")
    if missing := [name for name, needed in known.items() if needed and name not in fields]:
        raise InputError(f"{kind} needs {listing(missing)}")
    if type(fields.get("id")) is int:
        fields["id"] = str(fields["id"])
    with holding_warnings() as held:
        answer = EVENTS[kind][0](desk, **fields)
    if isinstance(answer, Event):
        names = "vehicle", *CONSEQUENCES, "reopened", "presumed", *PRICES * (kind == "assign")
        names += ("id",) * (kind == "breakdown")
        answer = _with_id(desk, {name: getattr(answer, name) for name in names})
        answer["routes"] = None
    if "routes" in answer or "front" in answer:
        answer["vehicle_ids"] = [own.id for own in desk.vehicles]
    if "routes" in answer:
        answer |= _overruns(desk)
    for each in held:
        warnings.warn(each, stacklevel=1)
    return dict(answer) | ({"warnings": said} if (said := for_users(held)) else {})
