"""Writes a day as VROOM would answer."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..._base.errors import InputError
from ..._base.storage import Json, PathLike, write_atomically
from ..._model.day.load import amounts, kinds_carried
from ..._model.day.place import BREAK
from ..._model.day.times import parse_clock
from ..._model.day.vehicle import ANYWHERE, Vehicle
from ..._model.rules.cost import Figures
from ..._model.rules.loads import goods_for, loads_along, overloaded
from ..._model.rules.route import Stop, begins_at, done_at, overruns_on, without_standstill
from ..._model.runs.event import riding_along
from ..._model.runs.run import Run, Status, figures, in_vain, path_in, snapshot_of
from .vehicles import FREE_START

SUMS = ("cost", "setup", "service", "duration", "waiting_time", "priority", "distance")
#: VROOM's names for the rules that a plan of one's own can break, other than times and loads.
CAUSES = {"skills": "skills", "pair": "precedence", "goods": "precedence", "break": "missing_break"}
CAUSES |= {
    "max_stops": "max_tasks",
    "max_driving": "max_travel_time",
    "max_distance": "max_distance",
}
#: VROOM's code for it.
INPUT_ERROR = 2


def write_vroom(run: Run, path: PathLike) -> None:
    """Write the routes in the JSON of VROOM's answers, with its ids and times if the day was read
    from its format.

    Otherwise places and vehicles are numbered from 0, and have their ids as ``description``. With a
    day start, times are then seconds since midnight. A visit to a depot between two trips is a step
    of the type ``reload``, which VROOM does not have.
    """
    write_atomically(path, json.dumps(answer_of(run)) + "\n")


def answer_of(run: Run) -> Json:
    answer = _Answer.of(run)
    routes = [answer.route(k, day) for k, day in enumerate(figures(run)) if day.vehicles]
    visited = {stop.id for route in run.routes for stop in route if not stop.failed}
    left = (id for id, s in run.statuses.items() if id not in visited and s != Status.CANCELLED)
    unassigned = [answer.place(id) for id in left]
    summary: Json = {"routes": len(routes), "unassigned": len(unassigned)}
    summary["violations"] = _in_sum(routes)
    for key in SUMS[: None if snapshot_of(run).in_metres else -1]:
        summary[key] = sum(route[key] for route in routes)
    solving = round(1000 * sum(era.seconds for era in run.eras))
    summary["computing_times"] = {"loading": 0, "solving": solving, "routing": 0}
    for key in ("delivery", "amount", "pickup") if answer.kinds else ():
        summary[key] = [sum(route[key][i] for route in routes) for i in range(len(answer.kinds))]
    return {"code": 0, "summary": summary, "unassigned": unassigned, "routes": routes}


def _in_sum(parts: list[Json]) -> list[Json]:
    """Each cause of their violations once."""
    causes: dict[str, Json] = {}
    for own in (own for part in parts for own in part["violations"]):
        whole = causes.setdefault(own["cause"], {"cause": own["cause"]})
        whole |= (
            {"duration": whole.get("duration", 0) + own["duration"]} if "duration" in own else {}
        )
    return list(causes.values())


def write_vroom_error(error: InputError, path: PathLike) -> None:
    write_atomically(path, json.dumps({"code": INPUT_ERROR, "error": str(error)}) + "\n")


@dataclass
class _Answer:
    run: Run
    known: Json  # what the reader has kept of the problem
    kinds: tuple[str, ...]
    seconds: float  # in a unit of the day's time

    @classmethod
    def of(cls, run: Run) -> _Answer:
        snapshot, places = snapshot_of(run), snapshot_of(run).places.values()
        if known := snapshot.vroom:
            kinds = tuple(f"#{kind + 1}" for kind in range(known["kinds"]))
            return cls(run, known, ("",) if len(kinds) == 1 else kinds, 1.0)
        loads = [load for place in places for load in (place.demand, place.delivery) if load]
        kinds = tuple(k for k in kinds_carried((), loads) if any(k in amounts(x) for x in loads))
        origin = 60 * (parse_clock(snapshot.day_start or "0:00") or 0)
        known = {"origin": origin, "places": {}, "vehicles": {}}
        return cls(run, known, kinds, 60.0 if snapshot.day_start else 1.0)

    def __post_init__(self) -> None:
        places = snapshot_of(self.run).places
        self._pickups = {place.pickup_id for place in places.values()}
        first = 1 + max((own.get("id", 0) for own in self.known["places"].values()), default=-1)
        self._numbers = {id: number for number, id in enumerate(places, first)}

    def place(self, id: str) -> Json:
        snapshot = snapshot_of(self.run)
        own = dict(self.known["places"].get(id, {}))
        own.pop("priority", None)
        if id in self.run.statuses and "id" not in own:
            type = "delivery" if snapshot.places[id].pickup_id else "job"
            type = "pickup" if id in self._pickups else type
            own = {"type": type, "id": self._numbers[id], "description": id}
        elif "description" in snapshot.details.get(id, ()):
            own["description"] = snapshot.details[id]["description"]
        return ({"location": snapshot.points[id]} if snapshot.points else {}) | own

    def _said(self, vehicle: Vehicle, of: str) -> Json:
        return dict(self.known["vehicles"].get(vehicle.id, {}).get(of, {}))

    def _amounts(self, load: Mapping[str, float]) -> list[float]:
        own = (round(load.get(kind, 0.0), 9) for kind in self.kinds)
        return [amount if amount % 1 else int(amount) for amount in own]

    def _time(self, time: float) -> int:
        return int(round(self.known["origin"] + time * self.seconds))

    def route(self, vehicle: int, day: Figures) -> Json:
        own, snapshot, steps = (
            self.run.vehicles[vehicle],
            snapshot_of(self.run),
            self._steps(vehicle),
        )
        served = [
            snapshot.places[s.id] for s in self.run.routes[vehicle] if s.id in self.run.statuses
        ]
        route: Json = self._said(own, "route") or {"vehicle": vehicle, "description": own.id}
        route |= {"cost": round(day.cost), "duration": steps[-1]["duration"]}
        route |= {
            key: sum(step[key] for step in steps) for key in ("setup", "service", "waiting_time")
        }
        priorities = (self.known["places"].get(place.id, {}).get("priority", 0) for place in served)
        route |= {"priority": round(sum(priorities)), "violations": _in_sum(steps), "steps": steps}
        route |= {"distance": round(day.distance)} if snapshot.in_metres else {}
        if self.kinds:
            brought = [self._amounts(amounts(goods_for(p, snapshot.place))) for p in served]
            taken = [self._amounts(amounts(place.demand)) for place in served]
            for key, loads in ("delivery", brought), ("amount", brought), ("pickup", taken):
                route[key] = [sum(column) for column in zip(*loads, strict=True)]
        return route

    def _steps(self, vehicle: int) -> list[Json]:
        """VROOM's vehicles wait where they arrive, and ours before they set off."""
        run, snapshot, own = self.run, snapshot_of(self.run), self.run.vehicles[vehicle]
        stops = without_standstill(own, run.routes[vehicle])
        skipped = in_vain(run, stops)
        riding, ids = riding_along(stops, vehicle, run.events), [stop.id for stop in stops]
        loads = [load for _, load in loads_along(own, ids, snapshot.place, skipped, riding)]
        loads[-1] = loads[-1 if own.end == ANYWHERE else -2]
        free, driven = stops[0].depart, (0.0, 0.0)
        start = {} if own.start == FREE_START else self.place(own.start)
        steps = [self._step(start | {"type": "start"}, (free,) * 3, driven, loads[0])]
        lengths, far = iter(path_in(run, vehicle, [own.start, *ids]).lengths().tolist()), 0.0
        for stop, load in zip(stops, loads[1:], strict=True):
            place, leg = snapshot.place(stop.id), stop.arrive - stop.depart
            head: Json = {"type": "break", "id": 0} | self._said(own, "break")
            head = head if stop.id == BREAK else {"type": "reload"} | self.place(stop.id)
            times = min(free + leg, stop.arrive), begins_at(stop, place), done_at(stop, place)
            if stop is stops[-1] and own.end != ANYWHERE:
                head, times = head | {"type": "end"}, (stop.arrive,) * 3
            far += 0.0 if stop.id == BREAK else next(lengths)
            free, driven = times[2], (driven[0] + leg, far)
            setup = 0.0 if stop.same_place else place.setup_time
            steps.append(self._step(head, times, driven, load, setup))
        if own.end == ANYWHERE:
            steps.append(self._step({"type": "end"}, (free,) * 3, driven, loads[-1]))
        if own.start == FREE_START:
            steps[0] |= _where(next(step for step in steps if "job" in step))
        if own.end == ANYWHERE:
            steps[-1] |= _where(next(step for step in steps[::-1] if "job" in step))
        self._blame(vehicle, stops, steps, loads)
        return self._with_break(own, steps)

    def _blame(
        self,
        vehicle: int,
        stops: Sequence[Stop],
        steps: list[Json],
        loads: list[Mapping[str, float]],
    ) -> None:
        """Give each step its violations. Those of the whole route go to its end."""
        own, by_id = (
            self.run.vehicles[vehicle],
            {s.id: step for s, step in zip(stops, steps[1:], strict=False)},
        )
        for index, time in overruns_on(own, stops, snapshot_of(self.run).place).items():
            steps[index + 1]["violations"].append(
                {"cause": "delay", "duration": round(time * self.seconds)}
            )
        for step, load in zip(steps, loads, strict=False):
            step["violations"] += [{"cause": "load"}] * bool(overloaded(own, load))
        for breach in self.run.eras[-1].plan.broken:
            if breach.vehicle == vehicle and breach.rule in CAUSES:
                found: Json = {"cause": CAUSES[breach.rule]}
                if breach.rule == "break" and breach.amount:
                    found = {"cause": "delay", "duration": round(breach.amount * self.seconds)}
                by_id.get(breach.id or "", steps[-1])["violations"].append(found)

    def _with_break(self, own: Vehicle, steps: list[Json]) -> list[Json]:
        """VROOM takes it even if the day is done before. There is then room for it at the end."""
        rest = self.known["vehicles"].get(own.id, {}).get("rest")
        if not rest or any(step["type"] == "break" for step in steps):
            return steps
        end, (opens, service) = steps.pop(), map(round, rest)
        waiting = max(opens - end["arrival"], 0)
        step = {key: value for key, value in end.items() if key not in _where(end)}
        step |= {"type": "break", "waiting_time": waiting, "service": service}
        end["arrival"] += waiting + service
        return [*steps, step | self._said(own, "break"), end]

    def _step(
        self,
        head: Json,
        times: tuple[float, ...],
        driven: tuple[float, float],  # the time and the distance so far
        load: Mapping[str, float],
        setup: float = 0.0,
    ) -> Json:
        arrives, begins, ends = map(self._time, times)
        set_up = min(self._time(times[1] + setup), ends)
        step = head | {
            "arrival": arrives,
            "waiting_time": begins - arrives,
            "service": ends - set_up,
        }
        step |= {
            "setup": set_up - begins,
            "duration": round(driven[0] * self.seconds),
            "violations": [],
        }
        if head["type"] in ("job", "pickup", "delivery"):
            step["job"] = head["id"]
        if snapshot_of(self.run).in_metres:
            step["distance"] = round(driven[1])
        return step | ({"load": self._amounts(load)} if self.kinds else {})


def _where(step: Json) -> Json:
    return {key: step[key] for key in ("location", "location_index") if key in step}
