"""Random days. A twin that is saved and loaded before every call must do exactly the same."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import deap_dvrp as dvrp

from ..naive import random_instance

pauses = st.sampled_from([0, 0, 7, 30, 90])
numbers = st.integers(0, 100)


class Day(RuleBasedStateMachine):
    @initialize(seed=numbers, vehicles=st.integers(1, 3), promise=st.booleans())
    def open(self, seed, vehicles, promise):
        options = {"seed": seed, "promise": promise, "evaluations": 1}
        self.desk, self.twin = (
            dvrp.Dispatcher(random_instance(seed, 6), vehicles, **options) for _ in "ab"
        )
        self.folder = tempfile.TemporaryDirectory()
        self.promise, self.promised, self.retired, self.front = promise, set(), {}, None

    def teardown(self):
        if hasattr(self, "folder"):
            self.folder.cleanup()

    def call(self, name, *args, **kwargs):
        path = Path(self.folder.name, "twin.json")
        self.twin.save(path)
        saved, self.twin = path.read_bytes(), dvrp.Dispatcher.load(path)
        before = self.desk.routes
        try:
            result = getattr(self.desk, name)(*args, **kwargs)
        except dvrp.InputError:
            with pytest.raises(dvrp.InputError):
                getattr(self.twin, name)(*args, **kwargs)
            self.twin.save(path)
            assert path.read_bytes() == saved
            return False
        assert getattr(self.twin, name)(*args, **kwargs) == result
        now = self.desk.now
        for old, new in zip(before, self.desk.routes):
            fixed = [stop for stop in old if stop.depart < now]
            # A leg that begins before now was already fixed: no decision orders one in the past.
            assert [(s.id, s.depart) for s in new if s.depart < now] == [
                (s.id, s.depart) for s in fixed
            ]
            assert all(
                a == b or (name == "delay" and now < a.arrive < b.arrive)
                for a, b in zip(fixed, new)
            )
        return True if result is None else result

    @rule(x=numbers, y=numbers, pause=pauses, mandatory=st.booleans())
    def request(self, x, y, pause, mandatory):
        self.call(
            "request",
            f"new-{x}",
            x=x,
            y=y,
            time=self.desk.now + pause,
            mandatory=mandatory,
            service_time=y % 5,
        )

    @rule(pause=pauses | st.just(-1))
    def plan(self, pause):
        self.front = self.call("plan", self.desk.now + pause) or self.front

    @rule(pick=numbers)
    def commit(self, pick):
        plan = self.front and self.front[pick % len(self.front)]
        if plan and self.call("commit", plan):
            assert max(route[-1].arrive for route in self.desk.routes) == pytest.approx(
                plan.makespan
            )
            assert list(self.desk.statuses().values()).count("declined") == plan.unserved
            self.promised |= {id for tour in plan.tours for id in tour if self.promise}

    @rule(pause=pauses, pick=numbers)
    def decide(self, pause, pick):
        self.plan(pause)
        self.commit(pick)

    @rule(pick=numbers, pause=pauses)
    def cancel(self, pick, pause):
        customers = self.desk.instance.customers
        self.call("cancel", customers[pick % len(customers)].id, self.desk.now + pause)

    @rule(vehicle=st.integers(0, 2), pause=pauses, length=pauses)
    def delay(self, vehicle, pause, length):
        self.call("delay", vehicle, self.desk.now + pause + length, self.desk.now + pause)

    @rule(vehicle=st.integers(0, 2), pause=pauses)
    def retire(self, vehicle, pause):
        if self.call("retire", vehicle, self.desk.now + pause):
            self.retired[vehicle] = self.desk.now

    @invariant()
    def the_twin_agrees(self):
        assert (self.twin.routes, self.twin.eras) == (self.desk.routes, self.desk.eras)

    @invariant()
    def each_customer_has_one_true_status(self):
        desk, statuses = self.desk, self.desk.statuses()
        assert list(statuses) == [customer.id for customer in desk.instance.customers]
        for customer in desk.instance.customers:
            visits = [stop for route in desk.routes for stop in route if stop.id == customer.id]
            status = statuses[customer.id]
            if status == "cancelled":
                assert [stop.depart < desk.now for stop in visits] in ([], [True])
            elif visits:
                (stop,) = visits
                done = stop.arrive + customer.service_time <= desk.now
                assert status == (
                    "planned" if stop.depart >= desk.now else "served" if done else "fixed"
                )
                assert stop.depart >= customer.request_time
            else:
                assert status == "not yet known" or (
                    status == "declined" and not customer.mandatory
                )
                assert customer.id not in self.promised

    @invariant()
    def retired_vehicles_take_no_more(self):
        for vehicle, time in self.retired.items():
            later = {stop.id for stop in self.desk.routes[vehicle] if stop.depart >= time}
            assert later <= {self.desk.instance.end_depot}


TestDay = Day.TestCase
TestDay.settings = settings(max_examples=60, stateful_step_count=25)
