"""Random days with every rule and every event, against a plain model of what must then hold.

A twin is stored and read again before every call, in turns by each kind of file, and must do
exactly the same.
"""

import tempfile
import warnings
from functools import partial
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import deap_dvrp as dvrp
from deap_dvrp._dispatch.dispatcher import keep_fronts, state_of, take_over
from deap_dvrp._dispatch.storage.state import state_to_json
from deap_dvrp._dispatch.storage.store import Store

from ..hauled import BREAK, carries, stay
from ..naive import random_instance
from ..ruled import costly_day

pauses = st.sampled_from([0, 0, 7, 30, 90])
numbers = st.integers(0, 100)
REVISING = ("delay", "cancel", "correct")
REPORTS = ("arrived", "finished", "failed")
GONE = ("cancelled", "failed")
TINY = 1e-6


class Day(RuleBasedStateMachine):
    @initialize(
        seed=numbers, promise=st.sampled_from([None, "promise", "keep_vehicle", "answer_at_once"])
    )
    def open(self, seed, promise):
        options = {"seed": seed, "evaluations": 1} | ({promise: True} if promise else {})
        options["objectives"] = [None, "cost", "cost,makespan"][seed % 3]
        options["move_cost"] = 5 * (seed % 2)
        self.desk, self.twin = (dvrp.Dispatcher(*self.day(seed), **options) for _ in "ab")
        self.folder = tempfile.TemporaryDirectory()
        self.store, self.calls = Store(Path(self.folder.name, "twin.sqlite")), 0
        self.promise, self.front, self.schedules = promise, None, []
        self.promised, self.refused, self.retired, self.reported = set(), set(), {}, set()
        self.reporting, self.given_up, self.tied = set(), set(), {}
        self.decide(0, seed)

    def day(self, seed):
        return costly_day(seed, 6) if seed % 4 else (random_instance(seed, 6), 1 + seed % 3)

    def goods(self, x, y):
        return {"demand": y % 3}

    def orders(self, ids):
        return {self.desk.instance.place(id).pickup_id or id for id in ids}

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def reload(self):
        self.calls += 1
        self.store.save(state_of(self.twin))
        take_over(self.twin, self.store.read())
        if self.calls % 3 == 0:
            self.twin.save(path := self.store.path.with_suffix(".json"))
            self.twin = dvrp.Dispatcher.load(path)
        self.twin._keeps_fronts = self.desk._keeps_fronts

    def call(self, name, *args, **kwargs):
        self.reload()
        before, saved = self.desk.routes, state_to_json(state_of(self.twin))
        try:
            result = getattr(self.desk, name)(*args, **kwargs)
        except dvrp.InputError:
            with pytest.raises(dvrp.InputError):
                getattr(self.twin, name)(*args, **kwargs)
            assert state_to_json(state_of(self.twin)) == saved
            return False
        assert getattr(self.twin, name)(*args, **kwargs) == result
        now = self.desk.now
        for k, (old, new) in enumerate(zip(before, self.desk.routes)):
            fixed = [stop for stop in old if stop.depart < now]
            if name in (*REPORTS, "position"):
                if result.vehicle != k:  # It may lose the order that was reported, and no other.
                    order = self.orders([result.id] * (name != "position"))
                    kept = [s.id for s in fixed if s.failed or not self.orders([s.id]) & order]
                    assert (
                        kept
                        == [s.id for s in new if s.failed or not self.orders([s.id]) & order][
                            : len(kept)
                        ]
                    )
            elif name == "breakdown" and result.vehicle == k:
                reached = [stop for stop in fixed if stop.arrive <= now]
                assert [(s.id, s.arrive) for s in new[: len(reached)]] == [
                    (s.id, s.arrive) for s in reached
                ]
            elif not (name in REVISING and result.vehicle == k):
                # No decision changes a leg that has begun, or orders one in the past. A break may.
                begun = [s for s in new if s.depart < now and (s.id != BREAK or s in fixed)]
                assert [s for s in begun if s.arrive > 0] == [s for s in fixed if s.arrive > 0]
            else:
                assert [(s.id, s.depart) for s in new[: len(fixed)]] == [
                    (s.id, s.depart) for s in fixed
                ]
        if isinstance(result, dvrp.Event):
            old, new = (
                {s.id for route in routes for s in route if not s.failed}
                for routes in (before, self.desk.routes)
            )
            lost = (
                (old | set(result.reopened))
                - new
                - {BREAK, *self.desk.instance.depots, result.id if name == "cancel" else None}
            )
            assert self.orders(id for id in lost if self.desk.status(id) not in GONE) == {
                *result.stranded,
                *result.declined,
            }
        return True if result is None else result

    def customer(self, pick):
        customers = self.desk.instance.customers
        return customers[pick % len(customers)].id

    def where(self, x, y):
        if state_of(self.desk).fleet.instance._travel.matrix is None:
            return {"x": x, "y": y}
        times = {
            place.id: 5 + (x + 7 * i) % 60 for i, place in enumerate(self.desk.instance.places)
        }
        return {"times_to": times, "times_from": times}

    @rule(x=numbers, y=numbers, pause=pauses, mandatory=st.booleans())
    def request(self, x, y, pause, mandatory):
        fields = self.where(x, y) | {
            "time": max(0, self.desk.now + pause - 3),
            "service_time": y % 5,
        }
        fields |= {"window_end": self.desk.now + 3 * x, "mandatory": mandatory} | self.goods(x, y)
        quote = self.call("quote", **fields)
        if quote and quote.fits:
            assert fields["time"] <= quote.arrive <= fields["window_end"] + TINY
        self.call("request", f"new-{x}", **fields)

    @rule(pause=pauses | st.just(-1))
    def plan(self, pause):
        self.front = self.call("plan", self.desk.now + pause) or self.front

    @rule(pick=numbers)
    def commit(self, pick):
        plan = self.front and self.front[pick % len(self.front)]
        owners = {
            s.id: k for k, route in enumerate(self.desk.routes) for s in route if not s.failed
        }
        if plan and (record := self.call("commit", plan)):
            plan = record.plan  # It may have been fitted to later events.
            served = {id: k for k, tour in enumerate(plan.tours) for id in tour}
            assert not served.keys() & self.refused
            if self.promise == "keep_vehicle":
                assert all(owners.get(id, k) == k for id, k in served.items())
            if self.promise == "answer_at_once":
                self.refused |= set(record.optional) - served.keys()
            statuses = self.desk.statuses()
            assert self.orders(id for id in statuses if statuses[id] == "stranded") == set(
                plan.stranded
            )
            self.promised |= set(served) if self.promise else set()
            self.schedules.append(self.desk.run().schedule(-1))
            assert [[s.arrive for s in r] for r in self.schedules[-1]] == [
                [s.arrive for s in r] for r in self.desk.routes
            ]

    @rule(pause=pauses, pick=numbers)
    def decide(self, pause, pick):
        self.plan(pause)
        self.commit(pick)

    @rule(pause=pauses, pick=numbers, x=numbers, kind=st.integers(0, 6))
    def decide_late(self, pause, pick, x, kind):
        """Something happens between the search and the commit, as on a server."""
        self.plan(0)
        keep_fronts(self.desk)
        [
            partial(self.position, x % 3, x, pause),
            partial(self.report, REPORTS[x % 3], x, pause, 9),
            partial(self.delay, x % 3, pause, 30),
            partial(self.cancel, x, pause),
            partial(self.request, x, pick, pause, True),
            partial(self.breakdown, x % 3, pause, None),
            partial(self.assign, x, pick % 3),
        ][kind]()
        self.commit(pick)

    @rule(pick=numbers, pause=pauses)
    def cancel(self, pick, pause):
        self.call("cancel", self.customer(pick), self.desk.now + pause)

    @rule(pick=numbers, kind=st.integers(0, 2), x=numbers)
    def correct(self, pick, kind, x):
        fields = [
            self.where(x, pick),
            {"window_start": None, "window_end": 3 * x},
            {"service_time": x % 20},
        ]
        if self.call("correct", self.customer(pick), **fields[kind]):
            self.refused -= self.orders([self.customer(pick)])
            self.schedules = [None] * len(self.schedules)  # They are timed by today's places.

    @rule(vehicle=st.integers(0, 2), pause=pauses, length=pauses)
    def delay(self, vehicle, pause, length):
        self.call("delay", vehicle, self.desk.now + pause + length, self.desk.now + pause)

    @rule(name=st.sampled_from(REPORTS), pick=numbers, pause=pauses, odd=st.integers(0, 9))
    def report(self, name, pick, pause, odd):
        """Of any stop, at times by another vehicle, off the routes, or stamped earlier."""
        visits = [(k, stop.id) for k, route in enumerate(self.desk.routes) for stop in route]
        vehicle, id = visits[pick % len(visits)] if visits else (0, "0")
        vehicle = (vehicle + (odd == 1)) % len(self.desk.routes)
        id = self.customer(pick) if odd == 2 else id
        now = max(0, self.desk.now + (-pause if odd == 3 else pause))
        retry = [now + 20] * (name == "failed" and pick % 2)
        before = self.desk.statuses().get(id)
        if not (event := self.call(name, vehicle, id, now, *retry)):
            return
        self.reporting.add(vehicle)
        if before is None:
            return
        order = [c.id for c in self.desk.instance.customers if id in (c.id, c.pickup_id)]
        self.promised |= {*order, *self.orders([id])} if self.promise else set()
        self.refused -= set(order)
        visits = [s for s in self.desk.routes[vehicle] if s.id == id]
        if name == "failed":
            assert before == "failed" or any(stop.failed for stop in visits)
            self.reported.discard(id)
            gone = not retry and before != "cancelled"
            self.given_up = self.given_up | set(order) if gone else self.given_up - set(order)
            if retry and before != "cancelled":
                assert (
                    id in event.reopened and self.desk.instance.place(id).window_start >= now + 20
                )
                self.schedules = [None] * len(self.schedules)
        else:
            assert [stop.arrive <= self.desk.now for stop in visits if not stop.failed] == [True]
            self.reported.add(id)
            self.given_up -= set(order) if id in self.given_up else set()
        statuses = self.desk.statuses()
        assert all(
            statuses[id] != "served"
            for id in event.reopened + event.presumed
            if id not in self.reported and not self.is_paired(id)
        )

    def is_paired(self, id):
        return any(c.pickup_id and id in (c.id, c.pickup_id) for c in self.desk.instance.customers)

    @rule(vehicle=st.integers(0, 2), x=numbers, pause=pauses)
    def position(self, vehicle, x, pause):
        where = self.where(x, 100 - x)
        where.pop("times_from", None)
        if self.call("position", vehicle, self.desk.now + pause, **where):
            self.reporting.add(vehicle)

    @rule(pick=numbers, vehicle=st.none() | st.integers(0, 2))
    def assign(self, pick, vehicle):
        id, cost = self.customer(pick), self.desk.run().cost
        if event := self.call("assign", id, vehicle):
            self.tied = {
                c: k for c, k in self.tied.items() if self.orders([c]) != self.orders([id])
            }
            self.tied |= {} if vehicle is None else {id: vehicle}
            if self.desk.status(id) in ("planned", "fixed", "served", "presumed"):
                order = [
                    c.id
                    for c in self.desk.instance.customers
                    if self.orders([c.id]) == self.orders([id])
                ]
                self.refused -= set(order)
                self.promised |= set(order) if self.promise else set()
            if vehicle is None:
                assert (event.cost, self.desk.run().cost) == (0, cost)

    @invariant()
    def reports_and_ties_hold(self):
        statuses = self.desk.statuses()
        for k, route in enumerate(self.desk.routes):
            for id in (s.id for s in route if s.id in statuses and not s.failed):
                if statuses[id] == "planned":
                    assert self.tied.get(id, k) == k
                if statuses[id] in ("served", "presumed") and not self.is_paired(id):
                    sure = k not in self.reporting or id in self.reported
                    assert statuses[id] == ("served" if sure else "presumed")
        assert self.orders(id for id in statuses if statuses[id] == "failed") == self.orders(
            self.given_up
        )
        for id in self.reported:
            assert statuses[id] != "planned" and any(
                s.id == id for r in self.desk.routes for s in r
            )

    @rule(vehicle=st.integers(0, 2), pause=pauses)
    def retire(self, vehicle, pause):
        if self.call("retire", vehicle, self.desk.now + pause):
            self.retired[vehicle] = self.desk.now

    @rule(vehicle=st.integers(0, 2), pause=pauses, x=st.none() | numbers)
    def breakdown(self, vehicle, pause, x):
        where = {} if x is None else self.where(x, 50)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "no place is given")
            event = self.call("breakdown", vehicle, self.desk.now + pause, **where)
        if event:
            self.retired[vehicle] = self.desk.now
            waiting = set(event.reopened)
            self.promised |= {
                c.id for c in self.desk.instance.customers if self.orders([c.id]) <= waiting
            }

    @rule(pause=pauses, length=numbers)
    def join(self, pause, length):
        """Where a vehicle has broken down, if one has."""
        start = next((own.stands for own in self.desk.vehicles if own.stands), "")
        van = dvrp.Vehicle(start=start, shift_end=self.desk.now + 3 * length, skills="a")
        self.call("join", van, self.desk.now + pause)

    @rule(vehicle=st.integers(0, 2), pick=numbers, at=numbers, whole=st.booleans())
    def by_hand(self, vehicle, pick, at, whole):
        """One order goes to some place in a route, by itself or in a whole plan."""
        desk, id = self.desk, self.customer(pick)
        if vehicle >= len(desk.vehicles) or desk.status(id) in ("fixed", "served", "presumed"):
            return
        order = [c.id for c in desk.instance.customers if self.orders([c.id]) == self.orders([id])]
        tour = [x for x in state_of(desk).fleet.stops(vehicle, desk.now) if x not in order]
        at, plan = at % (len(tour) + 1), None
        if whole:
            plan = {vehicle: [*tour[:at], *order, *tour[at:]]}
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", ".*breaks are put in")
                record = self.call("commit", plan)
            if record:
                assert [x for x in record.plan.stops[vehicle] if x != BREAK] == plan[vehicle]
                self.promised |= set().union(*record.plan.tours) if self.promise else set()
                self.refused |= (
                    set(record.optional).difference(*record.plan.tours)
                    if self.promise == "answer_at_once"
                    else set()
                )
                self.schedules.append(desk.run().schedule(-1))
        elif tour[at:] and self.call("assign", id, vehicle, before=tour[at]):
            ahead = state_of(desk).fleet.stops(vehicle, desk.now)
            assert tour[at] in ahead[ahead.index(id) + 1 :][:2]
            self.tied = {c: k for c, k in self.tied.items() if c not in order} | {id: vehicle}
            self.refused -= set(order)
            self.promised |= set(order) if self.promise else set()

    @invariant()
    def the_twin_agrees(self):
        assert (self.twin.routes, self.twin.eras) == (self.desk.routes, self.desk.eras)

    @invariant()
    def earlier_schedules_stay_as_they_were(self):
        run = self.desk.run()
        for era, schedule in enumerate(self.schedules):
            assert schedule is None or run.schedule(era)[: len(schedule)] == schedule

    def assert_light(self, vehicle, route, statuses):
        ids = [s.id for s in route if statuses.get(s.id) != "cancelled" and not s.failed]
        if self.desk.vehicles.index(vehicle) in self.reporting:  # It may have overloaded itself.
            first = next((i for i, id in enumerate(ids) if statuses.get(id) == "planned"), None)
            homes = [i + 1 for i, id in enumerate(ids[:first]) if id not in statuses]
            ids = [] if first is None else ids[max(homes, default=0) :]
        assert carries(self.desk.instance, vehicle, ids)

    @invariant()
    def no_rule_is_broken_in_silence(self):
        desk, statuses = self.desk, self.desk.statuses()
        for k, (vehicle, route) in enumerate(zip(desk.vehicles, desk.routes)):
            here, free, left = vehicle.start, 0, None
            self.assert_light(vehicle, route, statuses)
            for stop in route:
                place, served = desk.instance.place(stop.id), statuses.get(stop.id) != "cancelled"
                assert free - TINY <= stop.depart <= stop.arrive
                skilled = "*" in vehicle.skills or set(place.skills) <= set(vehicle.skills)
                assert skilled or stop.failed or stop.id in self.reported
                opens = [a for a, b in place.windows if stop.arrive <= b + TINY]
                opens = min(opens, default=place.window_start)
                free = stop.done
                if free is None:
                    free = max(stop.arrive, opens) + stay(desk.instance, here, stop.id)
                if (
                    k in self.reporting and stop.depart <= desk.now
                ):  # What it did is no rule's matter.
                    here = here if stop.id == BREAK else stop.id
                    left = (
                        stop.depart if left is None and stop.arrive and stop.id != BREAK else left
                    )
                    continue
                if stop.id == BREAK:
                    assert stop.late == (stop.arrive > vehicle.break_end + TINY)
                    continue
                left = stop.depart if left is None and stop.id != here else left
                if stop.id == vehicle.end:
                    ends = min(vehicle.shift_end, (left or 0) + vehicle.max_duty)
                    assert stop.late == (stop.arrive > ends + TINY) or not stop.arrive
                else:
                    assert stop.late or not served or stop.arrive <= place.window_end + TINY
                if statuses.get(stop.id) == "planned":
                    owed = state_of(desk).fleet.promised
                    assert stop.id in owed or not stop.late
                    assert not route[-1].late or any(s.id in owed for s in route)
                    assert stop.depart >= max(
                        place.request_time, vehicle.shift_start * (k not in self.reporting)
                    )
                    assert stop.arrive >= opens - TINY and place.vehicle in (None, vehicle.id)
                    assert stop.arrive - stop.depart == pytest.approx(
                        desk.instance.leg_times([here, stop.id])[0] / (vehicle.speed or 1)
                    )
                here = stop.id

    @invariant()
    def each_customer_has_one_true_status(self):
        desk, statuses = self.desk, self.desk.statuses()
        assert list(statuses) == [customer.id for customer in desk.instance.customers]
        for customer in desk.instance.customers:
            visits = [
                stop
                for route in desk.routes
                for stop in route
                if stop.id == customer.id and not stop.failed
            ]
            status, must = statuses[customer.id], customer.mandatory or customer.id in self.promised
            assert len(visits) <= 1
            if visits and visits[0].depart >= desk.now and customer.id not in self.reported:
                assert status == "planned" or visits[0].depart == desk.now
            elif visits:
                assert status in ("fixed", "cancelled") or (
                    status in ("served", "presumed") and visits[0].arrive <= desk.now
                )
            else:
                assert status in ("not yet known", *GONE, "stranded" if must else "declined")

    @invariant()
    def retired_vehicles_take_no_more(self):
        for vehicle, time in self.retired.items():
            own = self.desk.vehicles[vehicle]
            later = {stop.id for stop in self.desk.routes[vehicle] if stop.depart > time}
            assert vehicle in self.reporting or later <= {own.stands or own.end}


TestDay = Day.TestCase
TestDay.settings = settings(max_examples=18, stateful_step_count=20)
