"""Random live days of pairs that keep their vehicles, with and without past days to look ahead by.

Vans are few and windows tight, so that delays strand pairs, and the last van often retires.
"""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

import deap_dvrp as dvrp
from deap_dvrp._dispatch.dispatcher import state_of
from deap_dvrp._dispatch.storage.state import state_to_json

from .test_stateful import GONE, REPORTS, numbers, pauses


def pairs_day(seed, pairs=4, asks=(0, 0, 0, 50)):
    random = np.random.default_rng(seed)
    ends = random.uniform(60, 260, pairs)
    return dvrp.Instance.from_coordinates(
        random.uniform(0, 40, (1 + 2 * pairs, 2)),
        request_times=[0, *np.repeat(random.choice(asks, pairs), 2)],
        service_times=[0, *[6] * 2 * pairs],
        mandatory=[False] * (1 + 2 * pairs),
        window_ends=[None, *np.c_[ends - 30, ends].ravel()],
        demands=[0, *[1, 0] * pairs],
        pickup_ids=[None, *(each for pair in range(pairs) for each in (None, 1 + 2 * pair))],
    )


class PairsDay(RuleBasedStateMachine):
    @initialize(seed=numbers)
    def open(self, seed):
        van = dvrp.Vehicle(count=1 + seed % 3, capacity=2, shift_end=400)
        options = {"seed": seed, "evaluations": 1, "keep_vehicle": True}
        options |= {"history": [pairs_day(seed + 1, 4, (20, 50))]} if seed % 2 else {}
        self.desk = dvrp.Dispatcher(
            pairs_day(seed), [replace(van, reload="0" * (seed > 60))], **options
        )
        self.vans, self.retired, self.gone = {}, set(), set()
        self.decide(0, -1)

    def visits(self):
        routes, depot = enumerate(self.desk.routes), self.desk.instance.depot
        return [(k, s.id) for k, route in routes for s in route if s.id != depot and not s.failed]

    def event(self, name, *args):
        try:
            return getattr(self.desk, name)(*args)
        except dvrp.InputError:
            return None

    @rule(pause=pauses, pick=st.sampled_from([-1, -1, 0]))
    def decide(self, pause, pick):
        front = self.desk.plan(self.desk.now + pause)
        for plan in front:
            for k, tour in enumerate(plan.tours):
                assert all(self.vans.get(id, k) in (k, *self.retired) for id in tour)
        self.desk.commit(front[pick])

    @rule(x=numbers, y=numbers)
    def request(self, x, y):
        """One that is worth more than any promise."""
        if f"new-{x}" not in self.desk.statuses() and len(self.retired) < len(self.desk.vehicles):
            rules = {"window_end": self.desk.now + 40, "value": 9, "mandatory": True, "demand": 2}
            self.desk.request(f"new-{x}", x=x / 3, y=y / 3, dropoff={"x": y / 3, "y": 9}, **rules)

    @rule(van=st.integers(0, 2), pause=pauses, length=st.sampled_from([0, 40, 150]))
    def delay(self, van, pause, length):
        self.event("delay", van, self.desk.now + pause + length, self.desk.now + pause)

    @rule(van=st.integers(0, 2), pause=pauses)
    def retire(self, van, pause):
        self.retired |= {van} if self.event("retire", van, self.desk.now + pause) else set()

    @rule(pick=numbers, pause=pauses)
    def cancel(self, pick, pause):
        customers = self.desk.instance.customers
        self.event("cancel", customers[pick % len(customers)].id, self.desk.now + pause)

    @rule(name=st.sampled_from(REPORTS), pick=numbers, pause=pauses, odd=st.integers(0, 5))
    def report(self, name, pick, pause, odd):
        """Of a stop on a route. At times it is by another van, stamped earlier, or of any place."""
        visits, places = self.visits() or [(0, "0")], self.desk.instance.places
        van, id = visits[pick % len(visits)]
        id = places[pick % len(places)].id if odd == 3 else id
        now = max(0, self.desk.now + (-pause if odd == 1 else pause))
        retry = [now + 20] * (name == "failed" and pick % 2)
        was, order = self.desk.statuses().get(id), self.desk.instance.place(id).pickup_id or id
        event = self.event(name, (van + (odd == 2)) % len(self.desk.routes), id, now, *retry)
        if event and was == "failed":  # The driver has gone back, or will.
            self.gone -= {place.id for place in places if order in (place.id, place.pickup_id)}

    @rule(pause=pauses)
    def join(self, pause):
        self.event("join", dvrp.Vehicle(shift_end=600), self.desk.now + pause)

    @invariant()
    def no_stop_is_routed_twice_or_comes_back(self):
        desk, visits, state = self.desk, self.visits(), state_of(self.desk)
        assert len({id for _, id in visits}) == len(visits)
        ahead = {id for k in range(len(desk.routes)) for id in state.fleet.tour(k, desk.now)}
        self.gone |= {id for id, status in desk.statuses().items() if status in GONE}
        assert not ahead & self.gone
        vans = {id: k for k, id in visits}
        self.vans |= {
            c.id: vans[c.pickup_id] for c in desk.instance.customers if c.pickup_id in vans
        }
        self.vans |= vans
        assert state_to_json(state)["population"]


TestPairsDay = PairsDay.TestCase
TestPairsDay.settings = settings(max_examples=25, stateful_step_count=15)


@pytest.mark.parametrize(
    "calls",
    [
        "open 55; cancel 50 30; report failed 59 0 0; report failed 34 90 1",
        "open 45; decide 0 -1; report arrived 39 0 3; decide 0 -1; report failed 78 7 1; join 0; "
        "decide 0 -1",
        "open 58; report finished 33 0 1; delay 1 0 0; retire 1 30; decide 0 -1; "
        "report failed 15 90 4; decide 7 -1; cancel 14 30; report finished 41 30 1",
    ],
    ids=["a cancelled pickup comes back", "a promise changes vans", "a drop-off is routed twice"],
)
def test_rare_days_that_have_gone_wrong(calls):
    day = PairsDay()
    for name, *words in map(str.split, calls.split(";")):
        getattr(day, name)(*(word if word.isalpha() else int(word) for word in words))
        day.no_stop_is_routed_twice_or_comes_back()
