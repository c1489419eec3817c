"""The same random days with goods and crews: no event moves goods to another vehicle or loses
them, and none takes a break away in silence."""

from hypothesis import settings
from hypothesis.stateful import invariant

from ..hauled import BREAK, counted, goods_day, trips
from .test_stateful import REPORTS, Day


class GoodsDay(Day):
    def day(self, seed):
        self.carriers = {}  # by customer: the vehicle, and the stop that put the goods aboard
        return goods_day(seed, 7, seed % 3)

    def goods(self, x, y):
        return [{"demand": 1}, {"delivery": 2}, {"demand": 2, "dropoff": True}][y % 3]

    def call(self, name, *args, **kwargs):
        if "dropoff" in kwargs:
            times = kwargs["times_to"] | {args[0] if args else "quote": 9}
            kwargs["dropoff"] = {"times_to": times, "times_from": times}
        loads = self.desk.instance
        before, result = self.desk.routes, super().call(name, *args, **kwargs)
        if result and name in (
            *REPORTS,
            "position",
        ):  # What was taken to be driven may not have been.
            self.carriers = {
                id: own for id, own in self.carriers.items() if own[0] not in self.revised(before)
            }
            return result
        for k, route in enumerate(before):
            for id, index in self.loadings(route, loads):
                if self.has_begun(k, index, route[index].id) and not self.is_back(k, index):
                    self.carriers[id] = k, index, route[index].id
        if result and name == "breakdown" and result.id:
            self.assert_goods_wait(result, before[result.vehicle])
        return result

    def assert_goods_wait(self, event, old):
        """All that was loaded on its last trip, and has not been handed over."""
        desk, place = self.desk, self.desk.instance.place
        route, name = desk.routes[event.vehicle], desk.vehicles[event.vehicle].id
        for id, (k, index, _) in list(self.carriers.items()):
            if k == event.vehicle:
                del self.carriers[id]
                since = [s.id for s in route[index:-1] if not s.failed]
                picked = old[index].id in since or id in event.aboard
                handed = id in since and desk.status(id) != "cancelled"
                if picked and not handed and set(since).isdisjoint(desk.instance.depots):
                    assert f"{id} from {name}" in event.reopened or desk.status(id) == "cancelled"
        assert all(place(id).demand for id in event.reopened)

    @invariant()
    def no_goods_come_from_where_a_vehicle_stands(self):
        """But those that wait there."""
        for own, route in zip(self.desk.vehicles, self.desk.routes):
            if (
                own.start.endswith("broken down")
                and self.desk.vehicles.index(own) not in self.reporting
            ):
                _, first = trips(self.desk.instance, own, [stop.id for stop in route])[0]
                ids = [place.id for place in first]
                assert all(not p.delivery and p.pickup_id in (None, *ids) for p in first)

    def revised(self, before):
        return {k for k, route in enumerate(before) if route != self.desk.routes[k]}

    def loadings(self, route, instance):
        first, ids = 0, [stop.id for stop in route]
        for index, place in enumerate(map(instance.place, ids)):
            first = index + 1 if place.id in instance.depots else first
            first += place.id == BREAK and first == index
            pickups = [
                i for i in range(first, index) if ids[i] == place.pickup_id and not route[i].failed
            ]
            if pickups:
                yield place.id, pickups[0]
            elif place.delivery or place.pickup_id:
                yield place.id, first

    def has_begun(self, k, index, id):
        return [
            (s.id, s.depart < self.desk.now) for s in self.desk.routes[k][index : index + 1]
        ] == [(id, True)]

    def rest_of_trip(self, k, index):
        route = self.desk.routes[k][index:]
        depots = [i for i, stop in enumerate(route) if stop.id in self.desk.instance.depots]
        return route[: depots[0] + 1] if depots else route

    def is_back(self, k, index):
        last = self.rest_of_trip(k, index)[-1]
        return last.id in self.desk.instance.depots and last.arrive <= self.desk.now

    @invariant()
    def goods_stay_aboard_until_they_are_handed_over_or_back(self):
        for id, (k, index, first) in list(self.carriers.items()):
            if not self.has_begun(k, index, first) or self.is_back(k, index):
                del self.carriers[id]
            elif id not in [stop.id for stop in self.rest_of_trip(k, index)]:
                assert id not in [stop.id for route in self.desk.routes for stop in route]
                assert self.desk.status(id) in ("stranded", "cancelled", "failed")

    def assert_light(self, vehicle, route, statuses):
        """With the goods that have lost their stop."""
        instance, k = self.desk.instance, self.desk.vehicles.index(vehicle)
        served = [stop.id for stop in route if statuses.get(stop.id) != "cancelled"]
        if k in self.reporting:  # It may have overloaded itself, which the next invariant is about.
            return
        for _, stops in trips(instance, vehicle, [stop.id for stop in route]):
            ids, load = [place.id for place in stops], counted({})
            first = [stop.id for stop in route].index(ids[0]) if ids else None
            for id, (carrier, index, _) in self.carriers.items():
                if (carrier, index) == (k, first) and id not in ids:
                    load.update(counted(instance.place(id).delivery))
            for place in stops:
                load.update(counted(place.delivery))
                if place.pickup_id and place.pickup_id not in ids:
                    load.update(counted(instance.place(place.pickup_id).demand))
            for place in (place for place in stops if place.id in served):
                assert all(load[kind] <= most for kind, most in counted(vehicle.capacity).items())
                load.update(counted(place.demand))
                load.subtract(
                    counted(
                        instance.place(place.pickup_id).demand
                        if place.pickup_id
                        else place.delivery
                    )
                )
            assert all(load[kind] <= most for kind, most in counted(vehicle.capacity).items())

    @invariant()
    def goods_come_before_they_are_handed_over(self):
        """And a failed delivery stays with its vehicle until that is at a depot."""
        instance, routes = self.desk.instance, self.desk.routes
        for k, route in enumerate(routes):
            for index, stop in enumerate(route):
                place = instance.place(stop.id)
                if place.pickup_id and self.desk.status(stop.id) != "cancelled" and not stop.failed:
                    (pickup,) = (
                        s for r in routes for s in r if s.id == place.pickup_id and not s.failed
                    )
                    assert pickup.arrive <= stop.arrive
                if stop.failed and place.delivery and not self.is_back(k, index):
                    others = (s for j, r in enumerate(routes) for s in r if j != k and not s.failed)
                    assert stop.id not in [s.id for s in others]

    @invariant()
    def crews_keep_their_limits_and_rest(self):
        statuses, told = self.desk.statuses(), [e.late for e in self.desk.run().events]
        for k, (own, route) in enumerate(zip(self.desk.vehicles, self.desk.routes)):
            ids = [stop.id for stop in route]
            assert ids.count(BREAK) <= 1
            planned = any(statuses.get(s.id) == "planned" and not s.failed for s in route)
            if planned or k not in self.reporting:
                assert sum(id in statuses for id in ids) <= own.max_stops
            if planned:
                path = [own.start, *(id for id in ids if id != BREAK)]
                assert sum(self.desk.instance.leg_times(path)) <= own.max_distance + 1e-6
            works = own.break_time and statuses.keys() & ids and k not in self.retired
            if works and route[-1].arrive > own.break_end + 1e-6:
                in_time = any(stop.id == BREAK and not stop.late for stop in route)
                assert in_time or any(BREAK in late for late in told)

    @invariant()
    def each_customer_has_one_true_status(self):
        statuses, visits = (
            self.desk.statuses(),
            [s.id for route in self.desk.routes for s in route if not s.failed],
        )
        for place in self.desk.instance.customers:
            assert visits.count(place.id) <= 1
            assert statuses[place.id] == statuses[place.pickup_id or place.id]
            if place.id not in visits:
                assert statuses[place.id] not in ("planned", "fixed", "served", "presumed")


TestGoodsDay = GoodsDay.TestCase
TestGoodsDay.settings = settings(max_examples=18, stateful_step_count=20)
