"""A vehicle says that it has reached a stop, finished it, or failed there. Any order is taken."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass, replace
from itertools import takewhile
from typing import NamedTuple

from ..._base.errors import InputError, listing
from ..._base.storage import Json
from ..._model.day.instance import has_place, order_of, spots_of, with_place
from ..._model.day.place import BREAK, Place
from ..._model.day.times import told
from ..._model.day.vehicle import depots_of, is_customer
from ..._model.fleet import Fleet
from ..._model.rules.loads import overloaded
from ..._model.rules.route import Stop
from ..._model.rules.setup import same_places, stay_at
from .breakdown import waiting_id
from .history import (
    Visit,
    carry,
    followed_by,
    go_on,
    is_fixed,
    leg_time,
    place_after,
    reports_all,
    rewrite,
    settled_count,
    strike,
    trip_start,
    visit_of,
)
from .repair import mend, rehome

#: A stop that was not reported is presumed if the next report comes so late that at most this share
#: of its time is missing. Of a customer none may be, if the vehicle has reported each so far.
HURRY = 0.5


class Way(NamedTuple):
    """How a vehicle is taken to have come to a stop that it reports."""

    driven: int  # so many stops of its route come before
    passed: list[str]  # customers that there was no time for, and that are off the route now
    jumped: list[str]  # stops that were to come before, and are still to be visited
    tour: list[str]  # these, and all that were to follow


@dataclass
class Report:
    fleet: Fleet
    vehicle: int
    kind: str  # arrived, finished or failed
    id: str
    time: float  # its stamp, which may be before `now`
    now: float
    since: float  # from when it can have been on the rest of its route

    def __post_init__(self) -> None:
        self.own, self.place = self.fleet.vehicles[self.vehicle], self.fleet.instance.place(self.id)
        self.customer = self.id != BREAK and self.id not in self.fleet.instance.depots
        self.mark = f"{BREAK} {self.vehicle}" if self.id == BREAK else self.id
        self.said: Json = {}

    @property
    def route(self) -> list[Stop]:
        return self.fleet.routes[self.vehicle]

    @property
    def known(self) -> int:
        return settled_count(self.fleet, self.vehicle)

    def apply(self, retry_after: float | None = None) -> Json:
        """Return the stops that it has `reopened` and `presumed`."""
        fleet = self.fleet
        self._check()
        if self.id in fleet.failed and self.kind == "failed":
            return self._after_failure(retry_after)
        if self.id in fleet.failed:  # It has gone back after all.
            self._take_up()
        visit = self._visit()
        if visit is not None and (
            self.mark in fleet.reached or not self.customer and self._is_last(visit)
        ):
            self._confirm(visit)
        elif visit is not None and self._was_on_the_way(visit):
            self._amend(visit[1])
        else:
            self._add(visit)
        if self.place.pickup_id and self.id not in fleet.cancelled:  # It has had the goods.
            fleet.reached.add(self.place.pickup_id)
        if overloaded(self.own, fleet.cargo(self.vehicle, self.now).load):
            warnings.warn(f"vehicle {self.own.id} carries more than its capacity", stacklevel=2)
        if self.kind == "failed":
            fleet.reached.discard(self.mark)
            return self._after_failure(retry_after)
        if self.id not in fleet.instance.depots:
            fleet.reached.add(self.mark)
            fleet.finished.update([self.mark] * (self.kind == "finished"))
        return self.said

    def _check(self) -> None:
        id, own = self.id, self.own
        if self.kind == "failed" and not self.customer:
            raise InputError(f"{id!r} is no customer, so a visit there cannot fail")
        if self.kind == "failed" and id in self.fleet.finished:
            raise InputError(f"{id!r} has been reported as finished")
        if id == BREAK and not own.break_time:
            raise InputError(f"vehicle {own.id} has no break to take; report a pause as a delay")
        if not self.customer and id not in (BREAK, *depots_of(own)):
            theirs = listing(dict.fromkeys(filter(None, depots_of(own))))
            raise InputError(f"{id!r} is no depot of vehicle {own.id}, which has {theirs}")
        if self.time < self.place.request_time:
            raise InputError(f"{id!r} had not asked by {self._told(self.time)}")

    def _told(self, time: float) -> str:
        return told(time, self.fleet.instance.day_start)

    def _visit(self) -> Visit | None:
        """The stop that is meant, if any route has it."""
        if self.customer:
            return visit_of(self.fleet, self.id)
        route, reported = self.route, self.fleet.reported.get(self.vehicle, 0)
        first = 0 if self.id == BREAK else reported - 1 if reported else self.known
        stops = [index for index in range(first, len(route)) if route[index].id == self.id]
        begun = [i for i in stops if i <= self.fleet.fixed_count(self.vehicle, self.now)] or stops[
            :1
        ]
        if self.kind == "arrived" and begun[1:] and begun[0] < reported:
            begun = begun[1:]
        if begun[1:] and not reports_all(self.fleet, self.vehicle):
            begun.sort(key=lambda index: abs(route[index].arrive - self.time))
        return (self.vehicle, begun[0]) if begun else None

    def _is_last(self, visit: Visit) -> bool:
        return visit[1] == self.fleet.reported.get(self.vehicle, 0) - 1

    def _confirm(self, visit: Visit) -> None:
        """A further report of a stop that has had one."""
        (vehicle, index), fleet = visit, self.fleet
        stop, last = fleet.routes[vehicle][index], self._is_last(visit)
        whose = f"vehicle {fleet.vehicles[vehicle].id} has reported"
        if vehicle != self.vehicle or not (
            last or self.kind != "arrived" or self._was_on_the_way(visit)
        ):
            raise InputError(f"{whose} {self.id!r} at {self._told(stop.arrive)} already")
        over = self.mark in fleet.finished and self.time > (stop.done or 0)
        if last and (over if self.kind == "arrived" else self.time < stop.arrive):
            raise InputError(f"that contradicts what {whose} of {self.id!r}")
        if not last or (self.kind == "arrived" and self.mark in fleet.finished):
            return self._amend(index)
        arrive = self.time if self.kind == "arrived" else stop.arrive
        new = self._stop(min(stop.depart, arrive), arrive)
        self._end_with(index, new, [stop.id for stop in self.route[index + 1 :]], [])

    def _was_on_the_way(self, visit: Visit) -> bool:
        """Whether it is about a stop before the last that was reported, and no new visit."""
        fleet, known = self.fleet, self.known
        if visit[0] != self.vehicle or visit[1] >= known:
            return False
        handed_over = order_of(fleet.instance, self.id)[-1] in fleet.reached - {self.id}
        return self.time <= self.route[known - 1].arrive or self.kind == "failed" or handed_over

    def _amend(self, index: int) -> None:
        """Its times stay, since those of later stops are known."""
        if self.kind == "failed":
            stops = list(self.route)
            stops[index] = replace(stops[index], done=self.fleet.free(stops[index]), failed=True)
            rewrite(self.fleet, self.vehicle, stops)

    def _stop(self, depart: float, arrive: float) -> Stop:
        over = self.kind != "arrived" or self.id in self.fleet.cancelled
        done = self.time if over else None
        if self.id == BREAK:
            depart, done = arrive, self.time + self.own.break_time * (not over)
        return Stop(self.id, depart, arrive, done=done, failed=self.kind == "failed")

    def _add(self, visit: Visit | None) -> None:
        """A visit that has had no report."""
        self._check_goods(visit)
        rest = self._rest() if self.customer else [self.id]
        backdated = bool(self.known) and self.time < self.route[self.known - 1].arrive
        ahead = visit is not None and visit[0] == self.vehicle and visit[1] >= self.known
        if visit is not None and (backdated or not ahead):
            self._take_off(visit[0], rest)
        if backdated:
            return self._insert(rest[1:])
        fixed = self.fleet.fixed_count(self.vehicle, self.now)
        way = self._way_to(visit[1] if visit and ahead else max(fixed, self.known), ahead)
        if not self.customer and self.id == place_after(self.fleet, self.vehicle, way.driven):
            return self._stay(way, fixed)
        self._tell(way, [*way.passed, *way.jumped])
        # Those that it has jumped on this trip have lost their place, and go where they fit best.
        trip = takewhile(lambda id: id not in self.fleet.instance.depots, way.jumped)
        loose = [id for id in trip if id != BREAK] if ahead and self.id != BREAK else []
        loose = way.passed + loose + [id for id in rest[1:] if id not in way.tour]
        planned = self.route[way.driven] if ahead and not way.jumped else None
        self._end_with(way.driven, self._timed(way.driven, planned), way.tour, loose)

    def _take_off(self, vehicle: int, rest: list[str]) -> None:
        """The stop is not where this vehicle's route has it. A depot stays, to be visited again."""
        strike(self.fleet, vehicle, rest if self.customer or self.id == BREAK else ())
        if vehicle != self.vehicle:
            mend(self.fleet, vehicle, self.now)

    def _way_to(self, index: int, planned: bool) -> Way:
        """To this place in the route, where the stop may have been `planned`."""
        presumed, needed = self._presumed_count(index), self._needed_count(index)
        passed = self._keep_needed(presumed, needed)
        driven, index = max(presumed, needed - len(passed)), max(index, needed) - len(passed)
        ids = [stop.id for stop in self.route]
        return Way(driven, passed, ids[driven:index], ids[driven:index] + ids[index + planned :])

    def _tell(self, way: Way, reopened: list[str]) -> None:
        presumed = [stop.id for stop in self.route[self.known : way.driven]]
        for name, ids in ("reopened", reopened), ("presumed", presumed):
            self.said[name] = tuple(id for id in ids if is_customer(self.own, id))

    def _stay(self, way: Way, fixed: int) -> None:
        """It is still at a depot that it was taken to have left, with so many stops `fixed`."""
        fleet, begun = self.fleet, {stop.id for stop in self.route[way.driven : fixed]}
        self._tell(way, [id for id in (*way.passed, *way.jumped) if id in begun])
        reported = fleet.reported.get(self.vehicle, 0)
        fleet.reported[self.vehicle] = way.driven if way.driven > self.known else reported
        go_on(fleet, self.vehicle, self.route[: way.driven], self.now, way.tour)

    def _keep_needed(self, count: int, needed: int) -> list[str]:
        """Of the stops that there was no time for, keep only those that its goods came by."""
        stops = (s.id for s in self.route[count:needed] if is_customer(self.own, s.id))
        passed = [id for id in stops if id != self.place.pickup_id]
        strike(self.fleet, self.vehicle, passed)
        return passed

    def _lasts(self, count: int) -> float:
        """How long it has been there when it reports, if it comes after so many stops."""
        if self.kind != "finished" or self.id in self.fleet.cancelled:
            return 0.0
        if self.id == BREAK:
            return self.own.break_time
        path = [place_after(self.fleet, self.vehicle, count), self.id]
        return stay_at(self.place, *same_places(spots_of(self.fleet.instance), path))

    def _presumed_count(self, ahead: int) -> int:
        """So many stops of the route have been driven, as far as there was time for them."""
        fleet, count = self.fleet, self.known
        thorough = reports_all(fleet, self.vehicle)

        def arrival(count: int) -> float:
            free = fleet.free(self.route[count - 1]) if count else 0.0
            return free + leg_time(fleet, self.vehicle, count, self.id)

        while count < ahead:
            stop, later = self.route[count], arrival(count + 1)
            sooner = stop.depart + leg_time(fleet, self.vehicle, count, self.id)
            hurry = HURRY * (not (thorough and is_customer(self.own, stop.id)))
            margin = hurry * max(
                later - sooner if later < math.inf else 0, fleet.free(stop) - stop.arrive
            )
            if self.time - self._lasts(count + 1) < later - margin - 1e-9 * self.time:
                break
            count += 1
        return count

    def _needed_count(self, ahead: int) -> int:
        """So many must have been, for its goods to be aboard."""
        fleet, place, route = self.fleet, self.place, self.route[: ahead + 1]
        pickup = visit_of(fleet, place.pickup_id) if place.pickup_id else None
        if pickup and pickup[0] == self.vehicle and self.id not in fleet.cancelled:
            return pickup[1] + 1
        first = fleet.loaded.get(self.vehicle, {}).get(self.id, math.inf)
        return int(first) if first < len(route) and self.id not in fleet.cancelled else 0

    def _check_goods(self, visit: Visit | None) -> None:
        fleet, id, pickup = self.fleet, self.id, self.place.pickup_id
        if not (self.place.delivery or pickup) or id in fleet.cancelled:
            return
        for other, own in fleet.loaded.items():
            left = other != self.vehicle and own.get(id, math.inf) < fleet.fixed_count(
                other, self.now
            )
            if (
                left
                and not self._came_first(other, own[id])
                and (id in fleet.away(self.now) or is_fixed(fleet, visit, self.now))
            ):
                raise InputError(f"the goods for {id!r} are on vehicle {fleet.vehicles[other].id}")
        source = visit_of(fleet, pickup) if pickup else None
        if pickup and not (
            source and (source[0] == self.vehicle or is_fixed(fleet, source, self.now))
        ):
            raise InputError(f"{id!r} gets the goods of {pickup!r}; report that first")
        if self.place.delivery and not (visit and visit[0] == self.vehicle):
            fixed = fleet.fixed(self.vehicle, self.now)
            out = bool(fixed) and fixed[-1].id not in (BREAK, *fleet.instance.depots)
            if (
                out
                and fixed[trip_start(fleet, fixed, len(fixed) - 1)].depart < self.place.request_time
            ):
                raise InputError(f"vehicle {self.own.id} left its depot before {id!r} was ordered")

    def _came_first(self, other: int, index: int) -> bool:
        """Whether it has reported being at a depot before another is merely taken to have left with
        the goods."""
        fleet, stops = self.fleet, self.route[: self.fleet.reported.get(self.vehicle, 0)]
        visits = [stop.arrive for stop in stops if stop.id in fleet.instance.depots]
        assumed = self.place.delivery and index >= fleet.reported.get(other, 0)
        return bool(assumed and visits and 0 < visits[-1] <= fleet.routes[other][index].depart)

    def _timed(self, count: int, planned: Stop | None) -> Stop:
        """The stop that follows so many."""
        before = self.route[count - 1] if count else None
        free, arrive = self.fleet.free(before) if before else 0.0, self.time
        leg = leg_time(self.fleet, self.vehicle, count, self.id)
        if self.kind != "arrived":
            arrive = min(self.time - self._lasts(count), planned.arrive if planned else math.inf)
            sure = before is not None and before.done is not None
            arrive = arrive if planned else max(arrive, free + leg)
            arrive = min(self.time, max(arrive, free if sure else before.arrive if before else 0.0))
        depart = max(min(free, arrive), arrive - leg)
        return self._stop(min(depart, planned.depart) if planned else depart, arrive)

    def _end_with(self, count: int, new: Stop, tour: list[str], loose: list[str]) -> None:
        """Legs after it have not begun. The `loose` customers go wherever they fit best."""
        fleet, instance = self.fleet, self.fleet.instance
        stops = followed_by(fleet, self.route[:count], new)
        rewrite(fleet, self.vehicle, stops)
        self._note_goods(count)
        fleet.reported[self.vehicle] = count + 1
        if self.kind == "failed":
            order = order_of(instance, self.id)
            tour = [id for id in tour if id not in order]
            loose = [id for id in loose if id not in order]
        loose = [own for id in loose for own in order_of(instance, id) if own in tour or own == id]
        go_on(
            fleet,
            self.vehicle,
            stops,
            self.now,
            [id for id in tour if id not in loose],
            loose,
            self.since,
        )

    def _insert(self, loose: list[str]) -> None:
        """A report that has been overtaken by those of later stops."""
        fleet, route, known = self.fleet, self.route, self.known
        if self.id in fleet.instance.depots:
            return warnings.warn(
                f"later stops have been reported, so {self.id!r} is not added", stacklevel=2
            )
        count = max(
            sum(stop.arrive <= self.time for stop in route[:known]), self._needed_count(known)
        )
        new, after = self._timed(count, None), route[count:]
        if after:
            done = min(fleet.free(new), after[0].arrive)
            new = replace(
                new, depart=min(new.depart, done), arrive=min(new.arrive, done), done=done
            )
            after[0] = replace(after[0], depart=max(after[0].depart, done))
        rewrite(fleet, self.vehicle, followed_by(fleet, route[:count], new) + after)
        self._note_goods(count)
        fleet.reported[self.vehicle] = known + 1
        mend(fleet, self.vehicle, self.now, None, loose * (self.kind != "failed"))

    def _note_goods(self, index: int) -> None:
        fleet, route, place = self.fleet, self.route, self.place
        if not self.customer or self.id in fleet.cancelled:
            return
        first = trip_start(fleet, route, index)
        if place.delivery or place.pickup_id:
            pickups = (
                i
                for i in range(first, index)
                if route[i].id == place.pickup_id and not route[i].failed
            )
            carry(fleet, self.vehicle, self.id, next(pickups, first))
        elif (
            drop_off := order_of(fleet.instance, self.id)[-1]
        ) != self.id and self.kind != "failed":
            carry(fleet, self.vehicle, drop_off, index)

    def _rest(self) -> list[str]:
        order = order_of(self.fleet.instance, self.id)
        return order[order.index(self.id) :]

    def _take_up(self) -> None:
        fleet, last = self.fleet, self.fleet.instance.place(self._rest()[-1])
        for own in (fleet.vehicles[k] for k in fleet.sealed if last.id in fleet.failed):
            if has_place(fleet.instance, id := waiting_id(last.id, own)) and id != last.pickup_id:
                raise InputError(f"the goods for {last.id!r} go back to the depot, as {id!r}")
        self.fleet.failed.difference_update(self._rest())
        self.fleet.cancelled.difference_update(self._rest())

    def _after_failure(self, retry_after: float | None) -> Json:
        """A pickup takes its drop-off with it."""
        fleet, rest = self.fleet, self._rest()
        if fleet.reached.intersection(rest):
            raise InputError(f"{rest[-1]!r}, which got the goods of {self.id!r}, has been reported")
        if rest[-1] in fleet.cancelled and rest[-1] not in fleet.failed:
            fleet.cancelled.add(self.id)
            return self.said
        for visit in filter(None, (visit_of(fleet, id) for id in rest)):
            strike(fleet, visit[0], rest)
            mend(fleet, visit[0], self.now)
        if retry_after is None:
            fleet.failed.update(rest)
            fleet.cancelled.update(rest)
        else:
            self._take_up()
            fleet.instance = with_place(fleet.instance, _open_from(self.place, retry_after))
            self.said["reopened"] = (*self.said.get("reopened", ()), self.id)
        mend(fleet, self.vehicle, self.now)
        rehome(fleet, rest * (retry_after is not None), self.now, self.vehicle, soonest=True)
        return self.said


def _open_from(place: Place, time: float) -> Place:
    """If all its windows are over by then, it has no end."""
    windows = place.windows or ((place.window_start, place.window_end),)
    left = [(max(start, time), end) for start, end in windows if end > time] or [(time, math.inf)]
    return replace(place, window_start=0.0, window_end=math.inf, windows=tuple(left))
