"""Puts questions about the fleet's routes to the route evaluator."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence

from ..._model.day.instance import order_of
from ..._model.eras.era import Era, freeze
from ..._model.fleet import Fleet
from ..._search.compiling import compile_changes
from ..._search.sketch import Insertion, Sketch
from ..holds import kept_holds

#: Vehicles share an era up to about so many stops, since its travel times grow with their square.
SHARED_STOPS = 250


def _era_of(
    fleet: Fleet, vehicles: Sequence[int], ids: Iterable[str], now: float, excused: Collection[str]
) -> Era:
    """With the whole order of each of these stops, as far as that is not fixed."""
    instance = fleet.instance
    orders = (own for id in ids if id not in instance.depots for own in order_of(instance, id))
    compile_changes()
    places = list(map(instance.place, dict.fromkeys(orders)))
    return freeze(fleet, now, True, candidates=places, vehicles=vehicles, excused=excused)


def within_rules(
    fleet: Fleet, vehicle: int, stops: list[str], now: float, excused: Collection[str] = ()
) -> list[str]:
    """A vehicle's planned stops, less those that would break a rule. The `excused` may be late."""
    return stops and Sketch(_era_of(fleet, [vehicle], stops, now, excused), [stops]).stops[0]


class Routes:
    """Those of some vehicles, and some orders that are on none."""

    def __init__(
        self,
        fleet: Fleet,
        vehicles: Iterable[int],
        orders: list[str],
        now: float,
        excused: Collection[str] = (),
    ) -> None:
        self._fleet, self._now, self._sketches = fleet, now, dict[tuple[int, ...], Sketch]()
        self._stops = {k: fleet.stops(k, now) for k in vehicles}
        for group in self._groups():
            stops = [self._stops[k] for k in group]
            era = _era_of(
                fleet, group, [*(id for own in stops for id in own), *orders], now, excused
            )
            self._sketches[group] = Sketch(era, stops)

    def _groups(self) -> Iterator[tuple[int, ...]]:
        group, size = list[int](), 0
        for vehicle, stops in self._stops.items():
            if group and size + len(stops) > SHARED_STOPS:
                yield tuple(group)
                group, size = [], 0
            group, size = [*group, vehicle], size + len(stops) + 2
        if group:
            yield tuple(group)

    def finishes(self) -> dict[int, float]:
        pairs = (zip(group, own.finishes, strict=True) for group, own in self._sketches.items())
        return {vehicle: finish for each in pairs for vehicle, finish in each}

    def chances(self) -> dict[str, float]:
        return {id: p for own in self._sketches.values() for id, p in own.chances().items()}

    def insertions(self, id: str, soonest: bool = False) -> dict[int, Insertion]:
        """For each vehicle that can take an order and keep its stops: where the detour is least,
        or where it ends `soonest`. A pickup brings its drop-off."""
        return {
            group[k]: insertion
            for group, sketch in self._sketches.items()
            for k, insertion in sketch.insertions(id, soonest).items()
            if set(self._stops[group[k]]) - set(insertion.stops) <= set(self._fleet.instance.depots)
        }

    def send(self, vehicle: int, stops: list[str]) -> None:
        """With its break, and with the holds that it can keep."""
        fleet, now, self._stops[vehicle] = self._fleet, self._now, stops
        tour = fleet.rested(vehicle, stops, now)
        fleet.send(vehicle, tour, now, kept_holds(fleet, vehicle, tour, now))
        group = next(group for group in self._sketches if vehicle in group)
        self._sketches[group].set_stops([self._stops[k] for k in group])


def inserted(fleet: Fleet, vehicle: int, id: str, now: float) -> list[str] | None:
    """One vehicle's stops with an order, if it can take that."""
    insertion = Routes(fleet, [vehicle], [id], now).insertions(id).get(vehicle)
    return insertion and insertion.stops
