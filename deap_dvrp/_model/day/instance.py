"""The depots and customers of one day."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ..._base.errors import LARGEST_NUMBER, InputError, PlaceError, number
from ..._base.storage import Json
from ..travel.geometry import as_points
from ..travel.network_builder import network_from_graph
from ..travel.traffic import Period
from ..travel.travel import DISTANCES, Travel, matrix_of, period_table, times_table
from .account import Account
from .load import KILOGRAMS, Load, amounts, in_kinds
from .place import BREAK, REST, Place, checked_id, following, limit, place_to_json
from .times import time_of

if TYPE_CHECKING:
    from .vehicle import Vehicle

MAX_CUSTOMERS = 100_000
_PLURALS = {"delivery": "deliveries"} | {name: name for name in ("mandatory", "skills", "windows")}
#: The fields of a place, by the argument that gives each for all places.
COLUMNS = {_PLURALS.get(f.name, f"{f.name}s"): f.name for f in fields(Place) if f.name != "id"}


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Depots, customers and the travel times between them.

    Build one with :func:`read_instance`, :func:`generate_instance` or a ``from_`` method. Those
    methods share these keyword arguments, the sequences with one entry per place, depots too:

    ``ids``
        The places' names, kept as text. Default: ``"0"``, ``"1"``, and so on.
    ``depot``, ``end_depot``
        Ids of the start depot (default: the first place) and the end depot (default: the same).
    ``request_times``, ``service_times``
        In the unit of the travel times. Default: 0.
    ``mandatory``
        Default: true exactly where the request time is 0.
    ``window_starts``, ``window_ends``, ``values``, ``skills``
        As in :class:`Place`. None leaves an entry at its default.
    ``demands``, ``deliveries``, ``pickup_ids``, ``vehicles``, ``windows``
        Likewise.
    ``setup_times``, ``spots``, ``max_lates``, ``late_costs``
        Likewise.
    ``depots``
        Ids of further depots, for a fleet's vehicles to start or end at.

    Attributes
    ----------
    places : tuple of Place
        Depots and customers, in the order given.
    depot, end_depot : str
        Where vehicles start and end.
    day_start : str or None
        The clock time of time 0, as ``HH:MM:SS``. If set, times are minutes.
    depots : tuple of str
        All depots.
    capacity : float
        The capacity of every vehicle, if a benchmark file states one.
    account : Account or None
        How :func:`read_instance` read it.
    details : dict
        By id, a place's cells in the columns that play no role, as text by header.
    fleet : tuple of Vehicle
        The vehicles that a benchmark file states. They are the default under a cost objective, and
        those of a problem for VROOM always are.
    in_metres : bool
        Whether distances are known to be metres.
    kinds : tuple of str
        The names of the kinds of load. A load or a capacity that is a plain number is of the first.
        With only one kind, all loads are plain numbers.
    """

    places: tuple[Place, ...]
    depot: str
    end_depot: str
    _travel: Travel
    day_start: str | None = None
    depots: tuple[str, ...] = ()
    capacity: float = math.inf
    account: Account | None = None
    details: dict[str, dict[str, str]] = field(default_factory=dict)
    fleet: tuple[Vehicle, ...] = ()
    in_metres: bool = False
    kinds: tuple[str, ...] = ()
    #: By id and role, the loads of further kinds that a reader has only guessed.
    _other_loads: Mapping[str, Mapping[str, Mapping[str, float]]] = field(default_factory=dict)
    #: If it was read from VROOM's format: what an answer in that needs.
    _vroom: Json | None = None

    def __post_init__(self) -> None:
        vars(self)["depots"] = tuple(dict.fromkeys([self.depot, self.end_depot, *self.depots]))
        straight = self._travel.matrix is None and DISTANCES not in self._travel.tables
        vars(self)["in_metres"] |= self._travel.geographic and straight
        if len(self._travel) != len(self.places):
            raise InputError(f"there are {len(self.places)} ids for {len(self._travel)} places")

    @classmethod
    def from_coordinates(
        cls,
        coordinates: ArrayLike,
        *,
        geographic: bool = False,
        speed: float = 1.0,
        rounding: str = "none",
        **places: Any,
    ) -> Instance:
        """Travel in straight lines: the time is the distance divided by `speed`.

        Parameters
        ----------
        coordinates : array of shape (places, 2)
            (x, y), or (latitude, longitude) in degrees if `geographic`. Distances are then
            great circles in metres.
        rounding : {"none", "nearest", "up", "down", "att", "down1", "down2"}
            Applied to each distance.
        **places
            See the class.
        """
        travel = Travel(as_points(coordinates, geographic), geographic, speed, rounding)
        return assemble(len(travel), lambda *_: travel, **places)

    @classmethod
    def from_matrix(
        cls,
        matrix: ArrayLike,
        *,
        coordinates: ArrayLike | None = None,
        distances: ArrayLike | None = None,
        profiles: Mapping[str, ArrayLike] | None = None,
        **places: Any,
    ) -> Instance:
        """Travel times from row to column. Any (x, y) `coordinates` serve only for pictures.

        The diagonal is never used, and an infinite time is a leg that cannot be driven. `distances`
        has the legs' lengths, which are otherwise their times. `profiles` has further matrices of
        times, by the name that a :class:`Vehicle` has as its `profile`.
        """
        points = None if coordinates is None else as_points(coordinates, False)
        travel = Travel.tabulated(matrix, points)
        given = {times_table(checked_id(name)): own for name, own in (profiles or {}).items()}
        given |= {} if distances is None else {DISTANCES: distances}
        tables = {name: matrix_of(own) for name, own in given.items()}
        return assemble(len(travel), lambda ids, _: travel.with_tables(tables, ids), **places)

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        nodes: Iterable[object] | None = None,
        *,
        coordinates: ArrayLike | None = None,
        geographic: bool = True,
        weight: str = "length",
        speed: float = 1.0,
        **places: Any,
    ) -> Instance:
        """Travel along shortest paths: the time is the sum of `weight` divided by `speed`.

        Parameters
        ----------
        graph : networkx graph
            Of any kind. Node attributes ``x`` and ``y`` allow snapping and pictures. If `weight`
            is a time and the edges have a ``length`` too, distances go by that.
        nodes : iterable
            The node of each place.
        coordinates : array of shape (places, 2)
            Instead of `nodes`: points to snap to their nearest nodes, as (latitude, longitude),
            or as (x, y) if `geographic` is false.
        **places
            See the class.
        """
        if (nodes is None) == (coordinates is None):
            raise InputError("give either nodes or coordinates")
        network = network_from_graph(graph, weight, nodes is None and geographic)
        if nodes is None:
            found = network.snap(as_points(coordinates, geographic), geographic)
        else:
            found = network.find(nodes)
        own = () if coordinates is None else np.asarray(coordinates, float).tolist()
        return assemble(
            len(found),
            lambda ids, start: Travel.on_streets(network, found, speed, ids, start, own),
            **places,
        )

    @cached_property
    def customers(self) -> tuple[Place, ...]:
        """The places that are not depots."""
        return tuple(p for p in self.places if p.id not in self.depots)

    @cached_property
    def has_deliveries(self) -> bool:
        """Whether any customer gets goods from a depot."""
        return any(customer.delivery for customer in self.customers)

    @cached_property
    def has_windows(self) -> bool:
        """Whether any customer can be reached too late."""
        return any(customer.window_end < math.inf for customer in self.customers)

    @cached_property
    def has_pairs(self) -> bool:
        """Whether any customer gets the goods of another."""
        return any(p.pickup_id for p in self.customers)

    @cached_property
    def has_goods(self) -> bool:
        """Whether it has deliveries, pairs or several kinds of load."""
        return any(p.delivery or p.pickup_id or isinstance(p.demand, dict) for p in self.customers)

    @cached_property
    def _spots(self) -> dict[str, int]:
        spots = dict[str, int]()
        travel, named, seen = self._travel, dict[str, int](), dict[Any, int]()
        if not any(place.setup_time for place in self.places):
            return {}
        where = travel.points if travel.nodes is None else travel.nodes[:, None]
        for row, place in enumerate(self.places):
            first = row if where is None else seen.setdefault(tuple(where[row]), row)
            own = spots.get(self.places[first].id, row)
            spots[place.id] = own if place.spot is None else named.setdefault(place.spot, row)
        return spots

    @cached_property
    def _drop_offs(self) -> dict[str, str]:
        return {p.pickup_id: p.id for p in self.places if p.pickup_id is not None}

    @cached_property
    def _index(self) -> dict[str, int]:
        return {place.id: index for index, place in enumerate(self.places)}

    def _rows(self, ids: Iterable[str]) -> np.ndarray:
        return np.array([self._row(id) for id in ids], dtype=np.int64)

    def _row(self, id: str) -> int:
        try:
            return self._index[id]
        except (KeyError, TypeError):
            raise InputError(f"unknown id {id!r}") from None

    def place(self, id: str) -> Place:
        """The depot or customer with this id."""
        return REST if id == BREAK else self.places[self._row(id)]

    def leg_times(self, ids: Sequence[str]) -> list[float]:
        """The travel time from each of these places to the next."""
        rows = self._rows(ids)
        return self._travel.times(rows[:-1], rows[1:]).tolist()

    def with_traffic(self, periods: Iterable[tuple[float | str, float | ArrayLike]]) -> Instance:
        """The same day with travel times that change. See :doc:`/howto/traffic`.

        Parameters
        ----------
        periods : pairs
            When each begins, and either a factor on the travel times or a matrix of its own.
        """
        rows, tables = list[Period](), dict[str, np.ndarray]()
        for begins, own in periods:
            time = time_of("a period's start", begins, self.day_start)
            time = number("a period's start", time, -LARGEST_NUMBER)
            if rows and time <= rows[-1].begins > 0:
                raise InputError(f"the periods must rise, but {begins!r} is no later than the last")
            if np.ndim(own):
                tables[name := period_table(len(rows))] = matrix_of(own)
            rows.append(Period(time, 1.0, name) if np.ndim(own) else Period(time, own))  # type: ignore[arg-type]
        travel = self._travel.with_traffic(rows, tables, [place.id for place in self.places])
        return replace(self, _travel=travel)

    def street_path(self, ids: Sequence[str]) -> list[str]:
        """The road nodes, as text, that a vehicle passes when it visits these places in order."""
        network, nodes = self._travel.network, self._travel.nodes
        if network is None or nodes is None:
            raise InputError("this instance has no road network")
        stops = nodes[self._rows(ids)].tolist()
        legs = list(zip(stops, stops[1:], strict=False))
        paths = network.paths(legs)
        passed = stops[:1] + [node for leg in legs for node in paths[leg][1:]]
        return [network.nodes[node] for node in passed]

    def __repr__(self) -> str:
        return f"<Instance: {len(self.customers)} customers, {self.depot!r} to {self.end_depot!r}>"


def travel_of(instance: Instance) -> Travel:
    """Where the places are and how long it takes between them, by row."""
    return instance._travel


def spots_of(instance: Instance) -> dict[str, int]:
    """By id, a number that is the same for those at the same place; empty without setup times."""
    return instance._spots


def vroom_of(instance: Instance) -> Json | None:
    return instance._vroom


def with_travel(instance: Instance, places: Iterable[Place], travel: Travel) -> Instance:
    return replace(instance, places=tuple(places), _travel=travel)


def with_place(instance: Instance, place: Place) -> Instance:
    """It takes the place of the one with its id."""
    row, places = instance._row(place.id), instance.places
    return replace(instance, places=(*places[:row], place, *places[row + 1 :]))


def rows_of(instance: Instance, ids: Iterable[str]) -> np.ndarray:
    """The row of each place. An unknown id is an error."""
    return instance._rows(ids)


def drivable_times(
    instance: Instance, origins: np.ndarray, destinations: np.ndarray, table: str = ""
) -> np.ndarray:
    """Travel times by row. Where a vehicle has no choice but a missing road, it drives round."""
    travel = instance._travel
    times = travel.times(origins, destinations, table)
    for leg in np.flatnonzero(np.isinf(times)).tolist():
        times[leg] = travel.way_round(origins[leg], destinations[leg], table)
        if times[leg] == math.inf:
            a, b = (instance.places[rows[leg]].id for rows in (origins, destinations))
            raise InputError(f"no way leads from {a!r} to {b!r}")
    return times


def other_loads_of(instance: Instance) -> Mapping[str, Any]:
    return instance._other_loads


def with_other_loads(instance: Instance, others: Mapping[str, Any]) -> Instance:
    return replace(instance, _other_loads=others)


def with_kinds_of(instance: Instance, capacities: Iterable[Load]) -> Instance:
    """With the further kinds of load that a reader has found, if a capacity is given for them."""
    limited, others = {k for each in capacities for k in amounts(each)}, instance._other_loads
    found = (kind for own in others.values() for load in own.values() for kind in load)
    if not (more := [kind for kind in dict.fromkeys(found) if kind in limited]):
        return instance
    kinds = *(instance.kinds or [""]), *more

    def widened(place: Place, role: str) -> Load:
        other = others.get(place.id, {}).get(role, {})
        own = amounts(in_kinds(getattr(place, role), kinds))
        return {**own, **{kind: other[kind] for kind in more if kind in other}}

    places = (
        replace(p, demand=widened(p, "demand"), delivery=widened(p, "delivery"))
        for p in instance.places
    )
    return replace(instance, places=tuple(places), kinds=kinds, _other_loads={})


def order_of(instance: Instance, id: str) -> list[str]:
    """The one stop of a customer's order, or the two of its pair."""
    first = instance.place(id).pickup_id or id
    return [first, instance._drop_offs[first]] if first in instance._drop_offs else [first]


def has_place(instance: Instance, id: str) -> bool:
    return id in instance._index


def check_not_reserved(id: str) -> None:
    if id == BREAK:
        raise InputError(f"no place can be called {BREAK!r}, which stands for a break in a route")


def check_size(places: int) -> None:
    if places > MAX_CUSTOMERS + 2:
        raise InputError(f"there are {places:,} places; the limit is {MAX_CUSTOMERS:,} customers")


def assemble(
    count: int,
    travel: Callable[[Sequence[str], int], Travel],
    *,
    ids: Iterable[object] | None = None,
    depot: object = None,
    end_depot: object = None,
    depots: Iterable[object] = (),
    kinds: Iterable[str] = (),
    **columns: Iterable[Any] | None,
) -> Instance:
    """Check the places, and only then ask for their travel times, which may take long."""
    for unknown in sorted(columns.keys() - COLUMNS.keys()):
        raise TypeError(f"got an unexpected keyword argument {unknown!r}")
    check_size(count)
    if count == 0:
        raise InputError("there is no depot")
    names = [str(id) for id in _column("ids", range(count) if ids is None else ids, count)]
    start = names[0] if depot is None else str(depot)
    end = start if end_depot is None else str(end_depot)
    homes = (start, end, *map(str, depots))
    for name in homes:
        if name not in names:
            raise InputError(f"no place has the depot's id {name!r}")
    given = {COLUMNS[k]: _column(k, own, count) for k, own in columns.items() if own is not None}
    if "pickup_id" in given:
        given["pickup_id"] = [id if id is None else str(id) for id in given["pickup_id"]]
    places: dict[str, Place] = {}
    for index, name in enumerate(names):
        own = {key: cells[index] for key, cells in given.items()}
        request, must = own.get("request_time", 0.0), own.pop("mandatory", None)
        try:
            if name in places:
                raise InputError(f"the id {name!r} is repeated")
            check_not_reserved(name)
            place = Place(name, mandatory=request == 0 if must is None else must, **own)
            if name in homes and request != 0:
                raise InputError(f"the depot {name!r} has the request time {request:g}, not 0")
            if name in homes and place.windows:
                raise InputError(f"the depot {name!r} has several windows, and can have only one")
        except InputError as error:
            raise PlaceError(str(error), index) from error
        places[name] = replace(place, mandatory=False) if name in homes else place
    _join_pairs(places, homes)
    kinds = _name_kinds(places, kinds)
    times = travel(names, names.index(start))
    return Instance(tuple(places.values()), start, end, times, depots=homes, kinds=kinds)


def _join_pairs(places: dict[str, Place], depots: Sequence[str]) -> None:
    taken: dict[str, str] = {}
    for index, (id, place) in enumerate(places.items()):
        if (pickup := place.pickup_id) is None:
            continue
        try:
            if pickup not in places or pickup in depots or id in depots:
                raise InputError(f"{id!r} and its pickup {pickup!r} must both be customers")
            if taken.setdefault(pickup, id) != id:
                raise InputError(f"{pickup!r} has two drop-offs, {taken[pickup]!r} and {id!r}")
            places[id] = following(place, places[pickup])
        except InputError as error:
            raise PlaceError(str(error), index) from error


def _name_kinds(places: dict[str, Place], given: Iterable[str]) -> tuple[str, ...]:
    """Return the kinds of load, and write each load as a day with these does."""
    loads = [load for p in places.values() for load in (p.demand, p.delivery) if load]
    named = sorted(dict.fromkeys(kind for load in loads for kind in amounts(load)), key=bool)
    kinds = tuple(dict.fromkeys([*given, *named]))
    kinds = tuple(kind for kind in kinds if kind not in [k for k in kinds if k in KILOGRAMS][1:])
    for id, place in places.items() if any(kinds) else ():
        places[id] = with_kinds(place, kinds)
    return kinds if any(kinds) else ()


def with_kinds(place: Place, kinds: Sequence[str]) -> Place:
    demand, delivery = (in_kinds(load, kinds) for load in (place.demand, place.delivery))
    return replace(place, demand=demand, delivery=delivery)


def _column(name: str, values: Iterable[Any], count: int) -> list[Any]:
    column = list(values)
    if len(column) != count:
        raise InputError(f"{name} has {len(column)} entries for {count} places, depots included")
    return column


def instance_to_json(instance: Instance) -> Json:
    """Without rules it is as in release 0.1, whose states and studies hold digests of it."""
    return (
        {
            "places": list(map(place_to_json, instance.places)),
            "depot": instance.depot,
            "end_depot": instance.end_depot,
            "travel": instance._travel.to_json(),
            "day_start": instance.day_start,
        }
        | (
            {"depots": instance.depots}
            if set(instance.depots) - {instance.depot, instance.end_depot}
            else {}
        )
        | ({"capacity": instance.capacity} if instance.capacity < math.inf else {})
        | ({"kinds": instance.kinds} if len(instance.kinds) > 1 else {})
    )


def instance_from_json(data: Json) -> Instance:
    places = tuple(Place(**place) for place in data["places"])
    travel = Travel.from_json(data["travel"])
    more = tuple(data.get("depots", ())), limit("capacity", data.get("capacity"))
    ends, kinds = (data["depot"], data["end_depot"]), tuple(map(str, data.get("kinds", ())))
    return Instance(places, *ends, travel, data["day_start"], *more, kinds=kinds)
