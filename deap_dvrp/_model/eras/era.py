"""One era's problem, frozen: all that operators may see."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import filterfalse
from operator import attrgetter
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..day.instance import Instance, rows_of, spots_of, travel_of
from ..day.load import amounts
from ..day.objectives import MAKESPAN_MISSED, Objectives, Wanted, objectives_in
from ..day.own import PerTour, Tour, functions_in
from ..day.place import BREAK, Place
from ..day.roster import fleet_for, loaded_day, objectives_for, vehicles_for
from ..day.vehicle import ANYWHERE, COSTS, Vehicle, has_kinds
from ..fleet import Fleet
from ..rules.cost import Figures, idle_from, total, waiting_on
from ..rules.punctuality import SPREAD, punctual_in
from ..rules.route import legs_of
from ..rules.skills import may_serve
from .crews import Crews, crews_of
from .goods import Goods, goods_of
from .lateness import Lateness, lateness_of, limits_of
from .legs import Legs, legs_for
from .own import tour_so_far
from .punctuality import Punctuality, punctuality_of
from .times import Written, given_in, times_for

_LEFT_OUT: Any = None
_ID, _FAILED = attrgetter("id"), attrgetter("failed")


@dataclass(frozen=True, eq=False, repr=False)
class Era:
    """The choices that are open at one decision.

    With `n` free customers and `m` vehicles, the era's *nodes* are the customers ``0 .. n-1``,
    the place of vehicle `k` at ``n + k``, and its end depot at ``n + m + k``. Fixed stops and
    customers that have not yet asked are not among them. Do not change the arrays.

    Attributes
    ----------
    time : float
        When the decision is taken.
    customers : tuple of str
        Ids of the free customers. An individual has one entry for each, in this order.
    mandatory : bool array of shape (n,)
    travel : float array of shape (n + 2m, n + 2m)
        Travel times between nodes, from row to column. The way to "anywhere" takes no time.
        A large era computes this array when it is first read, which our own search never does.
    request, service : float arrays of shape (n + 2m,)
        Request and service times of the nodes; 0 for all but the customers.
    ready : float array of shape (m,)
        When each vehicle can leave its place.
    finish : float array of shape (m,)
        When each vehicle finishes if it gets no more stops.
    floor : float
        When the last retired vehicle finishes; no makespan is less. Retired vehicles are not
        among the `m`, and neither are locked ones, which count as retired after their routes.
    previous : tuple of str
        The free customers of the era before, which templates refer to.
    fixed : tuple of tuple of str
        Per vehicle, the customers that it has served or is on its way to.
    window_start, window_end : float arrays of shape (n + 2m,)
        When a vehicle may arrive at each node. At its end depot, the latter is its shift's end. It
        includes the lateness and the overtime that are allowed.
    demand, value : float arrays of shape (n,)
    capacity : float array of shape (m,)
        The load that each vehicle can still take.
    able : bool array of shape (n, m)
        Whether a vehicle has a customer's skills, and is not barred by the customer's ``vehicle``
        or by ``keep_vehicle``.
    planned : tuple of tuple of str
        Per vehicle, the free customers of the committed plan.
    objectives : tuple of str
        The two that :func:`~deap_dvrp.operators.evaluate` returns.
    speed : float
        A distance is a travel time multiplied by this, unless ``legs`` has distances.
    fixed_cost, distance_cost, time_cost : float arrays of shape (m,)
    left : float array of shape (m,)
        When each vehicle first set off; infinite if it has not.
    distance, waiting, load : float arrays of shape (m,)
        How far each has driven when it is ready, how long it has waited since it set off, and what
        it carries.
    retired : tuple
        The cost, distance, number and waiting of the retired vehicles that served anyone.
    goods : Goods or None
        On a day with deliveries, pairs, reloads, several kinds of load or ``crews``. ``demand``,
        ``capacity`` and ``load`` are then of its first kind.
    stops : tuple of tuple of str
        As ``planned``, with the depots at which vehicles reload.
    crews : Crews or None
        If a vehicle has a speed of its own, a limit or a break, or a customer has several windows.
        ``window_start`` and ``window_end`` then span all of those.
    assigned : bool array of shape (n,)
        Whether a customer names its vehicle.
    move_cost : float
        What :func:`~deap_dvrp.operators.evaluate` adds to the first objective for each order that a
        plan gives to another vehicle than its owner.
    promised : bool array of shape (n,)
        Of plans that strand as much and as many, that which strands fewest of these wins.
    setup, spots : float and int arrays
        For each node, and then for each depot of ``goods``: its setup time, and a number that is
        the same for those at the same place. Both are empty on a day without setup times.
    rows : int array of shape (n + 2m,)
        Each node's index in ``instance.places``.
    coordinates : float array of shape (n + 2m, 2), or None
        Each node's x and y, or its longitude and latitude.
    measures, constraints : tuple of PerTour
        Your own functions among the objectives, and your constraints.
    so_far : tuple of Tour
        If there are any: each vehicle's day if it gets no further stop. Those of the retired
        vehicles come last.
    lateness : Lateness
    punctuality : Punctuality
    legs : Legs or None
        On a day with traffic, distances or profiles. ``travel`` then has the times as given.
    """

    time: float
    customers: tuple[str, ...]
    mandatory: np.ndarray
    travel: np.ndarray
    request: np.ndarray
    service: np.ndarray
    ready: np.ndarray
    finish: np.ndarray
    floor: float = 0.0
    previous: tuple[str, ...] = ()
    fixed: tuple[tuple[str, ...], ...] = ()
    window_start: np.ndarray = _LEFT_OUT
    window_end: np.ndarray = _LEFT_OUT
    demand: np.ndarray = _LEFT_OUT
    value: np.ndarray = _LEFT_OUT
    capacity: np.ndarray = _LEFT_OUT
    able: np.ndarray = _LEFT_OUT
    planned: tuple[tuple[str, ...], ...] = ()
    objectives: Objectives = MAKESPAN_MISSED
    speed: float = 1.0
    fixed_cost: np.ndarray = _LEFT_OUT
    distance_cost: np.ndarray = _LEFT_OUT
    time_cost: np.ndarray = _LEFT_OUT
    left: np.ndarray = _LEFT_OUT
    distance: np.ndarray = _LEFT_OUT
    waiting: np.ndarray = _LEFT_OUT
    load: np.ndarray = _LEFT_OUT
    retired: Figures = Figures()
    goods: Goods | None = None
    stops: tuple[tuple[str, ...], ...] = ()
    crews: Crews | None = None
    assigned: np.ndarray = _LEFT_OUT
    move_cost: float = 0.0
    _: KW_ONLY
    promised: np.ndarray = _LEFT_OUT
    setup: np.ndarray = _LEFT_OUT
    spots: np.ndarray = _LEFT_OUT
    rows: np.ndarray = _LEFT_OUT
    coordinates: np.ndarray | None = None
    measures: tuple[PerTour, ...] = ()
    constraints: tuple[PerTour, ...] = ()
    so_far: tuple[Tour, ...] = ()
    lateness: Lateness = _LEFT_OUT
    punctuality: Punctuality = Punctuality()
    legs: Legs | None = None

    def __post_init__(self) -> None:
        n, m = len(self.customers), self.vehicles
        nodes = n + 2 * m
        for name, shape, default in (
            ("window_start", nodes, 0.0),
            ("window_end", nodes, np.inf),
            ("demand", n, 0.0),
            ("value", n, 1.0),
            ("assigned", n, False),
            ("promised", n, False),
            ("setup", 0, 0.0),
            ("spots", 0, 0),
            ("capacity", m, np.inf),
            ("able", (n, m), True),
            *((name, m, default) for name, default in COSTS.items()),
            ("left", m, np.inf),
            *((name, m, 0.0) for name in ("distance", "waiting", "load")),
        ):
            if getattr(self, name) is None:
                object.__setattr__(self, name, np.full(shape, default))
        if self.lateness is None:
            strict = Lateness(self.window_end, np.zeros(nodes), np.zeros(m))
            object.__setattr__(self, "lateness", strict)
        if self.rows is None:
            object.__setattr__(self, "rows", np.arange(nodes))
        if (self.measures or self.constraints) and len(self.so_far) < m:
            raise InputError("an era with functions needs so_far; make it with Era.first or era_at")
        own = [measure.name for measure in self.measures]
        object.__setattr__(self, "objectives", objectives_in(self.objectives, own))
        object.__setattr__(self, "stops", self.stops or self.planned)

    @classmethod
    def first(
        cls,
        instance: Instance,
        vehicles: int | Sequence[Vehicle] | None = None,
        *,
        clairvoyant: bool = False,
        capacity: float | None = None,
        shift_end: float | None = None,
        objectives: Wanted = None,
        reload: str | None = None,
        constraints: Iterable[PerTour] = (),
        spread: float = SPREAD,
        on_time: float | str | None = None,
    ) -> Era:
        """The era at time 0. If `clairvoyant`, it knows every customer and waits for requests."""
        pair = objectives_for(instance, objectives)
        given = vehicles_for(instance, vehicles, pair)
        instance = loaded_day(instance, given)
        own = fleet_for(instance, given, capacity, shift_end, reload)
        fleet = Fleet.at_depot(instance, own, "causal", pair)
        fleet.functions = functions_in(objectives, constraints)
        fleet.punctual = punctual_in(spread, on_time)
        return freeze(fleet, 0.0, clairvoyant)

    @property
    def vehicles(self) -> int:
        """The number of vehicles that can take stops."""
        return len(self.ready)

    @cached_property
    def ids(self) -> np.ndarray:
        """`customers` as an array, which an array of their numbers can index."""
        return np.array(self.customers, object)

    @cached_property
    def orders(self) -> np.ndarray:
        """Whether each customer counts by itself. A drop-off whose pickup is free does not."""
        return np.ones(len(self.customers), bool) if self.goods is None else self.goods.pickup < 0

    @cached_property
    def owners(self) -> np.ndarray:
        """The vehicle that each order is ``planned`` on, or -1."""
        owners = {id: vehicle for vehicle, tour in enumerate(self.planned) for id in tour}
        return np.where(
            self.orders, np.array([owners.get(id, -1) for id in self.customers], int), -1
        )

    def __repr__(self) -> str:
        return f"<Era at {self.time:g}: {len(self.customers)} customers, {self.vehicles} vehicles>"


Era.travel = Written()  # type: ignore[assignment]


def changed(era: Era, **fields: Any) -> Era:
    """Unlike `dataclasses.replace`, this does not write out the travel times."""
    return replace(era, **dict[str, Any](travel=given_in(era)) | fields)


def freeze(
    fleet: Fleet,
    now: float,
    clairvoyant: bool,
    promised: Collection[str] = (),
    previous: tuple[str, ...] = (),
    candidates: Sequence[Place] | None = None,
    kept: Mapping[str, int] | None = None,
    move_cost: float = 0.0,
    vehicles: Sequence[int] | None = None,
    excused: Collection[str] = (),
) -> Era:
    """Reduce the state of the fleet at `now` to an era, of the `candidates` or of all customers,
    and of some active `vehicles` or of all. Unless `kept` is None, planned customers keep their
    vehicles, and so do those that it names. Those `excused` may be late."""
    instance, everyone = fleet.instance, range(len(fleet.routes))
    fleet, active = (
        (fleet.with_locks_sealed(), fleet.active) if vehicles is None else (fleet, vehicles)
    )
    retired = sorted(fleet.retired | fleet.locked) if vehicles is None else []
    own = [fleet.vehicles[k] for k in active]
    fixed = {k: tuple(map(_ID, fleet.fixed(k, now))) for k in active}
    gone = fleet.cancelled.union(
        *(map(_ID, filterfalse(_FAILED, fleet.fixed(k, now))) for k in everyone)
    )
    free = [
        customer
        for customer in (instance.customers if candidates is None else candidates)
        if customer.id not in gone and (clairvoyant or customer.request_time <= now)
    ]
    positions = [fleet.position(vehicle, now) for vehicle in active]
    idle = {k: fleet.route_with(k, fleet.rested(k, [], now), now) for k in (*active, *retired)}
    finish = np.array([fleet.finish(k, route) for k, route in idle.items()])
    ids, planned = tuple(c.id for c in free), tuple(tuple(fleet.tour(k, now)) for k in active)
    ends = [v.start if v.end == ANYWHERE else v.end for v in own]
    nodes, spots = [*ids, *(p for p, _ in positions), *ends], spots_of(instance)
    rows = rows_of(instance, nodes)
    cargos = [fleet.cargo(k, now) for k in active]
    crews, goods = crews_of(fleet, active, free, now), None
    if crews or instance.has_goods or any(v.reload or has_kinds(v) for v in own):
        goods = goods_of(fleet, active, free, cargos, rows, now)
    other_stops = {*instance.depots, BREAK}
    kind, owed = ("", set[str]()) if goods is None else (goods.kinds[0], fleet.away(now, set(ids)))
    load = np.array([cargo.load.get(kind, 0.0) for cargo in cargos])
    zeros = [0.0] * len(own)
    opening = [0.0 if v.end == ANYWHERE else instance.place(v.end).window_start for v in own]
    left, distance, waiting = np.reshape([_so_far(fleet, k, now) for k in active], (-1, 3)).T
    depots = goods.depots if goods else ()
    anywhere = [len(rows) - len(own) + k for k, v in enumerate(own) if v.end == ANYWHERE]
    homes = rows_of(instance, [depot.id for depot in depots])
    points, kinds = travel_of(instance).points, goods.kinds if goods else ("",)
    asked = (*active, *retired) if any(fleet.functions) else ()
    timed = fleet.margins or (vehicles is None and instance.has_windows)
    setup = [*(c.setup_time for c in free), *zeros * 2, *(depot.setup_time for depot in depots)]
    return Era(
        time=now,
        customers=ids,
        mandatory=np.array([c.mandatory or c.id in promised or c.id in owed for c in free], bool),
        travel=times_for(travel_of(instance), rows, homes, anywhere),
        request=np.array([customer.request_time for customer in free] + zeros * 2),
        service=np.array([customer.service_time for customer in free] + zeros * 2),
        ready=np.array([ready for _, ready in positions]),
        finish=finish[: len(active)],
        floor=float(finish[len(active) :].max(initial=0.0)),
        previous=previous,
        fixed=tuple(tuple(filterfalse(other_stops.__contains__, fixed[k])) for k in active),
        window_start=np.array([c.window_start for c in free] + zeros + opening),
        window_end=limits_of(fleet, active, free, now, excused),
        demand=np.array([amounts(c.demand).get(kind, 0.0) if goods else c.demand for c in free]),
        value=np.array([customer.value for customer in free]),
        capacity=np.array([amounts(v.capacity).get(kind, np.inf) for v in own]) - load,
        able=able_for(free, own, None if kept is None else _owners(active, planned, kept)),
        planned=planned,
        objectives=fleet.objectives,
        speed=travel_of(instance).speed,
        fixed_cost=np.array([v.fixed_cost for v in own]),
        distance_cost=np.array([v.distance_cost for v in own]),
        time_cost=np.array([v.time_cost for v in own]),
        left=left,
        distance=distance,
        waiting=waiting,
        load=load,
        retired=total(fleet.figures(k, [], now) for k in retired),
        goods=goods,
        stops=tuple(tuple(fleet.stops(k, now)) for k in active) if goods else (),
        crews=crews,
        assigned=np.array([customer.vehicle is not None for customer in free], bool),
        move_cost=move_cost * any(planned),
        promised=np.array([id in promised for id in ids], bool),
        setup=np.array(setup if spots else []),
        spots=np.array([spots[id] for id in (*nodes, *(d.id for d in depots)) if spots], int),
        rows=rows,
        coordinates=None if points is None else points[rows],
        measures=fleet.functions.measures,
        constraints=fleet.functions.constraints,
        so_far=tuple(tour_so_far(fleet, k, now, kinds) for k in asked),
        lateness=lateness_of(fleet, active, {k: idle[k] for k in retired}, free, now),
        punctuality=punctuality_of(fleet, (*active, *retired) if timed else (), now),
        legs=legs_for(fleet, active, nodes, now),
    )


def _owners(
    active: Sequence[int], planned: Sequence[Sequence[str]], kept: Mapping[str, int]
) -> dict[str, int]:
    owners = {id: active.index(vehicle) for id, vehicle in kept.items() if vehicle in active}
    return owners | {id: index for index, tour in enumerate(planned) for id in tour}


def _so_far(fleet: Fleet, vehicle: int, now: float) -> tuple[float, float, float]:
    own, place = fleet.vehicles[vehicle], fleet.instance.place
    if not (legs := legs_of(own, fleet.fixed(vehicle, now))):
        return np.inf, 0.0, 0.0
    since = fleet.position(vehicle, now)[1] - idle_from(own, legs[-1], place)
    waiting = waiting_on(own, legs, place) + since
    return legs[0].depart, fleet.path_of(vehicle, legs).distance(), waiting


def able_for(
    free: list[Place], own: list[Vehicle], owners: Mapping[str, int] | None = None
) -> np.ndarray:
    """Whether each vehicle may serve each place. One with an owner that may stays with that."""
    alike = {(c.skills, c.vehicle): c for c in free}
    rows = {needs: [may_serve(v, c) for v in own] for needs, c in alike.items()}
    able = np.ones((len(free), len(own)), bool)
    for index, customer in enumerate(free):
        if customer.skills or customer.vehicle:
            able[index] = rows[customer.skills, customer.vehicle]
        if owners and customer.id in owners and able[index, owners[customer.id]]:
            able[index] = np.arange(len(own)) == owners[customer.id]
    return able
