"""The one kernel file that knows the rules: requests, windows, loads, skills, shifts and costs.

It times and loads a tour, and answers "what if this came here?". `_model/route.py` is its plain
form. It takes those of `goods/rules.py` for reloads, pairs and mixed loads, and those of
`goods/crews.py` for the crews' rules.

What a node's times say of the way there is known up to the tour's `front`, and what they say
of the way home from its `back` on. A change pushes these two marks apart, and a question moves them
only as far as it needs, so that a step's work does not grow with the length of its tours.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._model.day.objectives import by_cost
from .._model.day.place import slack
from .._model.eras.era import Era
from .._model.eras.reasons import ruled_out
from .goods.tables import as_collections, driving_left, longest_reloads, longest_rests
from .route.travel import paces, travel_into, travel_time, way_home
from .runtime.jit import helper, inline

if TYPE_CHECKING:
    from .search.plan import LinkedPlan
    from .search.problem import Problem

#: What a vehicle has behind it when it is done at a node, and what lies ahead when it arrives.
TIMES = np.dtype(
    [
        ("free", "f8"),  # when it is done here
        ("clock", "f8"),  # the same if it never waited
        ("reverse", "f8"),  # and if each leg took as long as the other direction
        ("load", "f8"),
        ("leeway", "f8"),  # how much later it could have set off, and kept the windows so far
        ("earliest", "f8"),  # arriving before this ends the tour no sooner
        ("latest", "f8"),  # arriving after this breaks a rule, here or later
        ("late", "?"),  # whether it has missed a window
    ],
    align=True,
)
#: How a node stood when its tour was last accepted. Estimates go by this.
ESTIMATES = [
    ("since", "f8"),  # when the vehicle was done here
    ("until", "f8"),  # how long it could have stayed without ending later, less a little caution
    ("last", "f8"),  # and how long without ending after the other tours
    ("urgency", "f8"),  # the share of a delay after this stop that would have reached the end
]
#: A leg of a tour that is written out for `goods/crews.py`, and the stop that it leads to.
LEG = np.dtype(
    [
        ("customer", "i8"),
        *((name, "f8") for name in ("takes", "service", "opens", "closes", "request", "release")),
        ("leaves", "f8"),  # it cannot begin before this
        ("arrive", "f8"),
    ]
)
#: What each tour sums over its stops.
TOUR_SUMS = [("room", "f8"), ("unable", "i8")]

#: Bounds include their slack. A start that can make nobody wait is minus infinity.
PLACE = np.dtype([(name, "f8") for name in ("service", "request", "opens", "closes", "demand")])
VEHICLE = np.dtype(
    [
        ("ready", "f8"),
        ("idle", "f8"),  # its finish time without a further stop
        ("shift_end", "f8"),
        ("capacity", "f8"),
        ("fixed", "f8"),  # what it has cost when it is ready, if it serves anyone
        ("per_driving", "f8"),
        ("per_time", "f8"),
        ("idle_cost", "f8"),  # without a further stop
        ("opening", "f8"),  # about what a first further stop costs, apart from its detour
        ("used", "?"),  # whether it has served anyone
        ("out", "?"),  # whether it has set off
        ("stuck", "?"),  # without a further stop it misses its shift's end, or has no road
    ],
    align=True,
)
#: Up to this size, a tour is timed to its end at once. That is quicker than stopping and starting.
SHORT_TOUR = 50
#: How many kinds of `difficulty` there are.
DIFFICULTIES = 3
#: Between two customers, waiting counts for this share of the same time in driving.
WAIT_APART = 0.2
#: The cost of an expected request that a vehicle cannot take.
NEVER = 1e30


class Rules(NamedTuple):
    places: np.ndarray  # per node
    fleet: np.ndarray
    able: np.ndarray  # (customers, vehicles)
    soonest: np.ndarray  # per customer: about when a tour with it can end; infinite if none can
    horizon: float  # no plan ends later
    present: bool  # whether values differ, or any plan can break a rule
    waits: bool  # whether a vehicle can be too early
    deadline: float  # the first time at which it can be too late for a customer
    loads: bool  # whether a vehicle can be full
    paid_time: bool  # whether any time on duty costs
    reloads: bool  # whether any vehicle may
    legs: int  # the most that a tour has when it is written out, or 0 if none ever is
    trips: bool  # whether it needs the forms in `goods`, which time a tour after every change
    rate: float  # about what a unit of driving time costs, above 0
    least_rate: float  # and at least, apart from the time on duty
    kind: np.ndarray  # per vehicle; those of one kind can swap their tours
    by_kind: np.ndarray  # the vehicles
    kinds: np.ndarray  # where each kind begins in that, and then its length


class Expected(NamedTuple):
    """Requests that are expected, by rising time."""

    time: np.ndarray
    service: np.ndarray
    opens: np.ndarray
    closes: np.ndarray
    demand: np.ndarray
    value: np.ndarray
    able: np.ndarray  # (vehicles, requests)
    there: np.ndarray  # (nodes, requests): travel times to them, and from them
    back: np.ndarray
    weight: float  # the real requests that each stands for


def rules_of(era: Era) -> tuple[np.ndarray, Rules]:
    """The travel times, in which a missing road takes longer than the horizon, and the rules."""
    n, m, travel = len(era.customers), era.vehicles, np.ascontiguousarray(era.travel, float)
    longest, first = travel.max(axis=1, initial=0), era.ready.min(initial=np.inf)
    roadless = bool(np.isinf(longest).any())
    if roadless:
        longest = np.where(np.isinf(travel), 0, travel).max(axis=1)
    starts = np.concatenate([era.ready, era.request, era.window_start, [era.floor]])
    driving, pace = longest.sum() + (longest_reloads(era.goods) if era.goods else 0.0), paces(era)
    horizon = float(starts.max() + driving * pace.max(initial=1) + era.service.sum() + 1)
    horizon += longest_rests(era.crews) if era.crews else 0.0
    collected = as_collections(era)
    demand, room = collected or (era.demand, np.full(m, np.inf))
    places, fleet = np.zeros(len(travel), PLACE), np.zeros(m, VEHICLE)
    places["service"], places["demand"][:n] = era.service, demand
    if collected is None and era.goods:  # It only says who is hard to place.
        places["demand"][:n] += era.goods.brought[:, 0]
    for name, start in ("request", era.request), ("opens", era.window_start):
        places[name] = np.where(start > first, start, -np.inf)
    places["closes"] = np.minimum(era.window_end + slack(era.window_end), horizon)
    if era.crews:
        over = era.left + era.crews.max_duty
        places["closes"][n + m :] = np.minimum(places["closes"][n + m :], over + slack(over))
    fleet["ready"], fleet["idle"] = era.ready, era.finish
    fleet["shift_end"] = places["closes"][n + m :]
    fleet["capacity"] = np.maximum(room, 0) + slack(abs(room) + demand.sum())
    out = np.array([bool(stops) for stops in era.fixed or [()] * m], bool)
    no_road = np.isinf(travel[n : n + m, n + m :].diagonal())
    fleet["stuck"] = (out & (era.finish > fleet["shift_end"])) | no_road
    loads = bool(demand.sum() > room.min(initial=np.inf))
    if era.crews:
        fleet["stuck"] |= out & (way_home(era) > driving_left(era, era.crews))
        loads = bool(era.crews.stops.min() < n)
    able = np.array(era.able & ~era.goods.lacks if era.goods else era.able, bool, order="C")
    present = bool(m) and bool(
        roadless
        or by_cost(era.objectives)
        or era.window_start.any()
        or np.isfinite(era.window_end).any()
        or (era.value[~era.mandatory] != 1).any()
        or loads
        or collected is None
        or not able.all()
    )
    if roadless:
        travel = np.minimum(travel, 2 * horizon / pace.min(initial=1))
    begins = np.maximum(places["request"], places["opens"])
    home = (travel[:n, n + m :] * pace).min(axis=1, initial=horizon)
    soonest = begins[:n] + era.service[:n] + home
    if present:
        soonest[np.any(list(ruled_out(era).values()), axis=0)] = np.inf
    waits = bool(np.isfinite(begins).any())
    deadline = float(era.window_end[:n].min(initial=np.inf))
    rate, paid = _set_costs(era, fleet, out), bool(era.time_cost.any())
    least = float(fleet["per_driving"].min(initial=np.inf))
    reloads, legs = bool(era.goods and era.goods.depots), (2 * n + 2) * bool(era.crews)
    facts = present, waits, deadline, loads, paid, reloads, legs
    rate = rate or _nominal_rate(fleet, horizon)
    kinds, trips = _kinds(era, fleet, able), collected is None
    return travel, Rules(places, fleet, able, soonest, horizon, *facts, trips, rate, least, *kinds)


def _set_costs(era: Era, fleet: np.ndarray, used: np.ndarray) -> float:
    """Return the mean cost of a unit of driving time."""
    per_driving, per_time, home = era.distance_cost * era.speed, era.time_cost, way_home(era)
    on_duty = np.maximum(era.ready - era.left, 0)
    fixed = era.fixed_cost + era.distance_cost * era.distance + per_time * on_duty
    idle = used * np.maximum(fixed + per_driving * home + per_time * (era.finish - era.ready), 0)
    fleet["fixed"], fleet["per_driving"], fleet["per_time"] = fixed, per_driving, per_time
    rates = per_driving + per_time * paces(era)
    fleet["idle_cost"], fleet["opening"] = idle, fixed + rates * home - idle
    fleet["used"], fleet["out"] = used, np.isfinite(era.left)
    return float(rates.sum()) / max(era.vehicles, 1)


def _nominal_rate(fleet: np.ndarray, horizon: float) -> float:
    """Where driving is free: one at which no detour is worth a vehicle."""
    return float(fleet["fixed"].max(initial=0)) / horizon or 1.0


def _kinds(
    era: Era, fleet: np.ndarray, able: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    n, m, kinds = len(era.customers), era.vehicles, dict[tuple, int]()
    kind = np.empty(m, int)
    names = ["ready", "idle", "shift_end", "capacity"]
    names += ["opening", "per_driving", "per_time", "out"] * by_cost(era.objectives)
    goods = era.goods
    carriers: tuple = (goods.capacity, goods.load, goods.stock, goods.reload) if goods else ()
    if era.crews:
        carriers += (*era.crews[:-1], driving_left(era, era.crews), era.left)
    for k, own in enumerate(fleet[names].tolist()):
        start, end = n + k, n + m + k
        arrays: tuple = (
            era.travel[start, :n],
            era.travel[:n, end],
            era.travel[start, end],
            able[:, k],
        )
        arrays += tuple(each[k] for each in carriers)
        arrays += (era.owners == k,) if era.move_cost else ()
        key = own, era.window_start[end], *(array.tobytes() for array in arrays)
        kind[k] = kinds.setdefault(key, len(kinds))
    return kind, np.argsort(kind, kind="stable"), np.cumsum([0, *np.bincount(kind)])


def time_apart(rules: Rules, rows: np.ndarray, there: np.ndarray, back: np.ndarray) -> np.ndarray:
    """Travel times between some customers and all, with the least waiting and lateness that either
    order has, after Vidal et al. (2013)."""
    places = rules.places[: there.shape[1]]
    opens = np.maximum(np.maximum(places["opens"], places["request"]), 0)
    every = opens, places["closes"], places["service"]
    some = tuple(column[rows, None] for column in every)

    def apart(first: tuple, leg: np.ndarray, second: tuple) -> np.ndarray:
        takes = first[2] + leg
        waits, late = second[0] - takes - first[1], first[0] + takes - second[1]
        return leg + WAIT_APART * np.maximum(waits, 0) + np.maximum(late, 0)

    return np.minimum(apart(some, there, every), apart(every, back, some))


def dearest_plan(rules: Rules) -> float:
    """No plan's further stops cost as much."""
    fleet = rules.fleet
    return float(
        (fleet["fixed"] + (fleet["per_driving"] + fleet["per_time"]) * rules.horizon).sum() + 1
    )


def dearest_opening(rules: Rules) -> float:
    """The most that it costs to send out a vehicle, in driving time."""
    return float(rules.fleet["opening"].max(initial=0)) / rules.rate


def has_shift_end(era: Era) -> bool:
    return bool(np.isfinite(era.window_end[len(era.customers) :]).any())


# One stop after another.


@inline
def times_matter(problem: Problem, finish: float) -> bool:
    """Whether it matters when a tour that is busy until then is at each stop."""
    return problem.rules.waits | (finish > problem.rules.deadline)


@inline
def service_time(problem: Problem, node: int) -> float:
    return problem.rules.places[node].service


@inline
def must_follow(problem: Problem, customer: int) -> int:
    """The customer that has to come earlier in its tour, or -1."""
    return -1


@inline
def may_reload(problem: Problem, vehicle: int, here: int, there: int) -> bool:
    """Between two nodes."""
    return False


@inline
def leg_time(problem: Problem, vehicle: int, here: int, there: int, via: bool) -> float:
    return travel_time(problem.travel, here, there)


@inline
def reload_time(problem: Problem, vehicle: int, via: bool) -> float:
    return 0.0


@inline
def pace_of(problem: Problem, vehicle: int) -> float:
    """It takes so many times the travel times. Its driving is counted in those."""
    return 1.0


@inline
def add_leg(
    problem: Problem, route: np.ndarray, count: int, vehicle: int, here: int, there: int, via: bool
) -> int:
    """Write out a leg behind so many of a route, and return how many there are then."""
    return count


@inline
def end_day(
    problem: Problem, route: np.ndarray, count: int, vehicle: int, deadline: float, end: Any
) -> int:
    """Make exact the times at the end of a route that each `visit` has accepted. Return a customer
    with which it breaks a rule after all, or -1."""
    return -1


@inline
def idle_finish(problem: Problem, vehicle: int) -> float:
    return problem.rules.fleet[vehicle].idle


@inline
def idle_faults(problem: Problem, vehicle: int) -> int:
    """A vehicle that is left stuck outweighs all stranded customers."""
    return problem.stuck * problem.rules.fleet[vehicle].stuck


@inline
def idle_cost(problem: Problem, vehicle: int) -> float:
    return problem.rules.fleet[vehicle].idle_cost


@inline
def cost_of_tour(
    problem: Problem, vehicle: int, driving: float, busy: float, waiting: float, leeway: float
) -> float:
    """Of a vehicle's whole day. It sets off as late as it can, which spares some of its waiting."""
    own = problem.rules.fleet[vehicle]
    duty = busy - own.ready + max(waiting - max(leeway, 0.0), 0.0)
    return own.fixed + own.per_driving * driving + own.per_time * duty


@inline
def cost_on_arrival(problem: Problem, vehicle: int, driving: float, end: Any) -> float:
    """The same, from the times at its end."""
    return cost_of_tour(problem, vehicle, driving, end.clock, end.free - end.clock, end.leeway)


@inline
def outdoes(problem: Problem, one: Any, other: Any) -> bool:
    """Whether, of two ways through the same customers to the same last, one is surely as good."""
    cheaper = (one.clock <= other.clock) & (
        (one.leeway >= other.leeway) | (not problem.rules.paid_time)
    )
    return (one.free <= other.free) & (cheaper | (not problem.by_cost))


@inline
def _arrival(place: Any, free: float, leg: float) -> float:
    return max(max(free, place.request) + leg, place.opens)


@inline
def set_out(problem: Problem, vehicle: int, times: Any) -> None:
    """Set the times of a vehicle at its place."""
    times.free = times.clock = times.reverse = problem.rules.fleet[vehicle].ready
    times.load, times.late = 0.0, False
    times.leeway = 0.0 if problem.rules.fleet[vehicle].out else math.inf


@inline
def _advance(problem: Problem, before: Any, leg: float, node: int, after: Any) -> None:
    """Set the times `after` a visit to a node from those one leg `before`."""
    place = problem.rules.places[node]
    arrive = _arrival(place, before.free, leg)
    after.free, after.late = arrive + place.service, before.late | (arrive > place.closes)
    after.leeway = min(before.leeway, place.closes - (before.clock + leg))
    after.clock, after.load = before.clock + (leg + place.service), before.load + place.demand


@inline
def visit(
    problem: Problem, vehicle: int, before: Any, here: int, there: int, via: bool, after: Any
) -> bool:
    """Advance from one node to another, perhaps `via` a reload. Say if that keeps the rules."""
    rules = problem.rules
    _advance(problem, before, travel_time(problem.travel, here, there), there, after)
    if after.late or after.load > rules.fleet[vehicle].capacity:
        return False
    return there >= problem.customers or rules.able[there, vehicle]


@inline
def _retreat(problem: Problem, after: Any, there: int, leg: float, here: int, before: Any) -> None:
    """Set what lies ahead `here` from what lies ahead `there`, one leg later."""
    place, following = problem.rules.places[here], problem.rules.places[there]
    soonest, takes = _arrival(following, -math.inf, leg), leg + place.service
    before.earliest = max(after.earliest, soonest) - takes
    latest = after.latest - takes if soonest <= after.latest else -math.inf
    before.latest = min(place.closes, latest)


# A tour of a linked plan.


@inline
def count_stop(problem: Problem, tour: Any, vehicle: int, customer: int, sign: int) -> None:
    """Note that a customer joins a tour, or with -1 that it leaves."""
    place = problem.rules.places[customer]
    tour.busy += sign * place.service
    if problem.rules.present:
        tour.room -= sign * place.demand
        tour.unable += sign * (not problem.rules.able[customer, vehicle])


@inline
def clear_tour(problem: Problem, plan: LinkedPlan, vehicle: int) -> None:
    """Give a tour the sums and times of one that has no stops and drives nowhere."""
    tour, start = plan.tours[vehicle], problem.customers + vehicle
    set_out(problem, vehicle, plan.times[start])
    tour.busy, tour.unable = plan.times[start].free, 0
    tour.room = problem.rules.fleet[vehicle].capacity
    tour.front, tour.back = start, start + problem.vehicles
    end = plan.times[tour.back]
    end.earliest, end.latest = -math.inf, problem.rules.fleet[vehicle].shift_end


@helper
def move_front(problem: Problem, plan: LinkedPlan, tour: Any, node: int) -> None:
    nodes, times, here = plan.nodes, plan.times, tour.front
    if tour.size <= SHORT_TOUR:
        node = problem.customers + problem.vehicles + nodes[here].tour
    while here != node:
        there = nodes[here].next
        _advance(problem, times[here], nodes[here].leg, there, times[there])
        if problem.travel.one_way:
            takes = travel_into(problem.travel, here, there) + service_time(problem, there)
            times[there].reverse = times[here].reverse + takes
        here = there
    tour.front, plan.state[0].retimed = node, True


@helper
def move_back(problem: Problem, plan: LinkedPlan, tour: Any, node: int) -> None:
    nodes, times, there = plan.nodes, plan.times, tour.back
    if tour.size <= SHORT_TOUR:
        node = problem.customers + nodes[there].tour
    while there != node:
        here = nodes[there].previous
        _retreat(problem, times[there], there, nodes[here].leg, here, times[here])
        there = here
    tour.back, plan.state[0].retimed = node, True


@inline
def behind(problem: Problem, plan: LinkedPlan, node: int) -> Any:
    """A served node's times, true of the way there."""
    tour = plan.tours[plan.nodes[node].tour]
    if plan.nodes[node].order > plan.nodes[tour.front].order:
        move_front(problem, plan, tour, node)
    return plan.times[node]


@inline
def ahead(problem: Problem, plan: LinkedPlan, node: int) -> Any:
    """A served node's times, true of the way home."""
    tour = plan.tours[plan.nodes[node].tour]
    if plan.nodes[node].order < plan.nodes[tour.back].order:
        move_back(problem, plan, tour, node)
    return plan.times[node]


@helper
def time_tour(problem: Problem, plan: LinkedPlan, vehicle: int) -> None:
    """After a change, set exactly how long a tour waits, its cost, and whether it is `broken`."""
    tour, rules, late, leeway = plan.tours[vehicle], problem.rules, False, 0.0
    tour.waiting, tour.changed = 0.0, False
    if times_matter(problem, tour.busy):
        start = problem.customers + vehicle
        there = plan.nodes[start].next if tour.back == start else tour.back
        here, after = plan.nodes[there].previous, plan.times[there]
        before, leg = behind(problem, plan, here), plan.nodes[here].leg
        arrive = _arrival(rules.places[there], before.free, leg)
        tour.waiting = max(arrive, after.earliest) - (before.clock + leg)
        late = before.late | (arrive > after.latest)
        leeway = min(before.leeway, after.latest - (before.clock + leg))
    own = rules.fleet[vehicle]
    late |= tour.busy + tour.waiting > own.shift_end
    tour.broken = (late | (tour.room < 0) | (tour.unable > 0)) & (tour.size > 0)
    cost = cost_of_tour(problem, vehicle, tour.driving, tour.busy, tour.waiting, leeway)
    tour.cost = cost if tour.size else own.idle_cost


@inline
def _nearness(shortfall: float, width: float) -> float:
    """Much like exp(shortfall / width) up to 0, and far quicker."""
    near = max(0.0, 1 + shortfall * (0.25 / width))
    return (near * near) * (near * near)


@helper
def soft_waiting(problem: Problem, plan: LinkedPlan, vehicle: int, width: float) -> float:
    """A tour waits, in all, for as long as its most premature arrival would. This is what a soft
    maximum of that width adds, so that stops which almost cause the wait are felt too."""
    tour, here = plan.tours[vehicle], plan.nodes[problem.customers + vehicle]
    waiting = tour.waiting
    time, total = problem.rules.fleet[vehicle].ready + waiting, _nearness(-waiting, width)
    for _ in range(tour.size + 1):
        place = problem.rules.places[here.next]
        total += _nearness(max(place.request, place.opens - here.leg) - time, width)
        time, here = time + (here.leg + place.service), plan.nodes[here.next]
    return width * math.log(max(total, 1.0))


@helper
def set_estimates(
    problem: Problem, plan: LinkedPlan, vehicle: int, width: float, caution: float, room: float
) -> None:
    """Of a timed tour, whose `soft_wait` is its `soft_waiting` of this width."""
    tour, here = plan.tours[vehicle], plan.nodes[problem.customers + vehicle]
    free = problem.rules.fleet[vehicle].ready
    time, total = free + tour.waiting, _nearness(-tour.waiting, width)
    share = math.exp(-tour.soft_wait / width)
    for _ in range(tour.size + 1):
        place = problem.rules.places[here.next]
        here.since, here.until, here.urgency = free, time + tour.soft_wait - caution, total * share
        here.last = time + room
        total += _nearness(max(place.request, place.opens - here.leg) - time, width)
        free = _arrival(place, free, here.leg) + place.service
        time, here = time + (here.leg + place.service), plan.nodes[here.next]


@inline
def copy_estimates(problem: Problem, before: Any, customer: int, node: Any) -> None:
    """For a customer that has just been put behind another node."""
    takes = before.leg + service_time(problem, customer)
    node.last = before.last + takes
    node.since = before.since + takes
    node.until = before.until + takes
    node.urgency = before.urgency


# What if?


@inline
def times_that_suit(problem: Problem, customer: int, margin: float) -> tuple[float, float]:
    """A customer may go beside a node whose `last` and `since` are within these, or seem to be."""
    place = problem.rules.places[customer]
    return max(place.request, place.opens) - margin, place.closes + margin


@inline
def estimate_delay(problem: Problem, node: Any, customer: int, there: float, added: float) -> float:
    """Quickly, about how much later a tour that waits would end. The customer is `there` away from
    a node, and adds so much to the busy time. No rule is checked."""
    place = problem.rules.places[customer]
    early = max(place.request, place.opens - there) - node.until
    return max(added * node.urgency, early + added)


@inline
def try_insertion(
    problem: Problem, plan: LinkedPlan, customer: int, after: int, detour: float
) -> tuple[bool, float]:
    """Whether the tour keeps the rules with the customer behind a node, and how much later it then
    ends."""
    rules, node, fits = problem.rules, plan.nodes[after], True
    place, tour, own = rules.places[customer], plan.tours[node.tour], rules.fleet[node.tour]
    takes = detour + place.service
    if rules.present:
        fits = (tour.busy + takes <= own.shift_end) & (place.demand <= tour.room)
        fits &= rules.able[customer, node.tour]
    if not fits or not times_matter(problem, tour.busy + takes):
        return fits, takes
    free, following = behind(problem, plan, after).free, rules.places[node.next]
    arrive = _arrival(place, free, travel_into(problem.travel, customer, after))
    then = _arrival(
        following, arrive + place.service, travel_time(problem.travel, customer, node.next)
    )
    times = ahead(problem, plan, node.next)
    fits &= (arrive <= place.closes) & (then <= times.latest)
    return fits, max(then, times.earliest) - max(
        _arrival(following, free, node.leg), times.earliest
    )


@inline
def has_stops_left(problem: Problem, plan: LinkedPlan, vehicle: int) -> bool:
    return True


@inline
def has_room(problem: Problem, plan: LinkedPlan, vehicle: int, customer: int) -> bool:
    light = problem.rules.places[customer].demand <= plan.tours[vehicle].room
    return light & has_stops_left(problem, plan, vehicle)


@inline
def cost_of_change(
    problem: Problem, vehicle: int, driving: float, duty: float, opens: int
) -> float:
    """About what it adds to a tour. With -1 for `opens`, the tour is left without a stop."""
    own = problem.rules.fleet[vehicle]
    return own.per_driving * driving + own.per_time * duty + own.opening * opens


@helper
def cost_of_insertion(
    problem: Problem, plan: LinkedPlan, customer: int, after: int, detour: float, delay: float
) -> float:
    """Exactly, for a timed tour that keeps the rules with it and ends so much later."""
    node, place, leeway = plan.nodes[after], problem.rules.places[customer], 0.0
    tour, takes = plan.tours[node.tour], detour + place.service
    waiting = tour.waiting + delay - takes
    if problem.rules.waits:
        before = behind(problem, plan, after)
        arrive = before.clock + travel_into(problem.travel, customer, after)
        latest = ahead(problem, plan, node.next).latest - (before.clock + node.leg + takes)
        leeway = min(before.leeway, place.closes - arrive, latest)
    driving, busy = tour.driving + detour, tour.busy + takes
    return cost_of_tour(problem, node.tour, driving, busy, waiting, leeway) - tour.cost


@inline
def gain_of_removal(
    problem: Problem, plan: LinkedPlan, customer: int, detour: float, exact: bool
) -> float:
    """How much sooner the tour ends without a customer."""
    rules, node = problem.rules, plan.nodes[customer]
    if not rules.waits & exact:
        return (detour + rules.places[customer].service) * (node.urgency if rules.waits else 1.0)
    following, earliest = rules.places[node.next], ahead(problem, plan, node.next).earliest
    now = _arrival(following, behind(problem, plan, customer).free, node.leg)
    shortcut = travel_time(problem.travel, node.previous, node.next)
    then = _arrival(following, plan.times[node.previous].free, shortcut)
    return max(now, earliest) - max(then, earliest)


@helper
def estimate_splice(
    problem: Problem, plan: LinkedPlan, a: int, b: int, c: int, d: int, backwards: bool
) -> tuple[float, float]:
    """The busy time and about the least finish time of a tour whose stops behind a, up to b, give
    way to those behind c, up to d. The second is infinite if that surely breaks a rule."""
    rules, nodes, vehicle = problem.rules, plan.nodes, plan.nodes[a].tour
    tour, own, there = plan.tours[vehicle], rules.fleet[vehicle], nodes[b].next
    cut, kept = behind(problem, plan, b), plan.times[a]
    here, clock, free, load = a, kept.clock, kept.free, kept.load - cut.load
    fits, timed = True, times_matter(problem, 2 * tour.busy)
    if c != d:
        first = nodes[c].next
        end, start = behind(problem, plan, d), plan.times[first]
        inner = end.clock - start.clock
        if backwards & problem.travel.one_way:
            inner = end.reverse - start.reverse
        inner += service_time(problem, first)
        head, here = (d, first) if backwards else (first, d)
        leg, last = travel_time(problem.travel, a, head), rules.places[here]
        arrive, latest = _arrival(rules.places[head], free, leg), rules.places[head].closes
        if timed and not backwards and nodes[d].next >= problem.customers:
            times = ahead(problem, plan, first)  # A tail keeps these, if its new end is alike.
            longer = own.shift_end - rules.fleet[nodes[d].tour].shift_end
            nearer = nodes[d].leg - travel_time(problem.travel, d, there)
            latest = min(latest, times.latest + max(longer + nearer, 0.0))
            fits, arrive = arrive <= latest, max(arrive, times.earliest)
        else:
            fits = arrive <= latest
        free = max(arrive + inner, max(last.request, last.opens) + last.service)
        clock, load = clock + leg + inner, load + end.load - plan.times[c].load
        fits &= free - last.service <= last.closes
    leg, rest = travel_time(problem.travel, here, there), tour.busy - cut.clock - nodes[b].leg
    arrive = _arrival(rules.places[there], free, leg)
    if timed:
        times = ahead(problem, plan, there)
        fits, arrive = fits & (arrive <= times.latest), max(arrive, times.earliest)
    if c == d and a >= problem.customers and there >= problem.customers:
        return clock + leg, own.idle
    fits &= (load <= tour.room) & (arrive + rest <= own.shift_end)
    return clock + leg + rest, arrive + rest if fits else math.inf


@inline
def may_shift(problem: Problem, plan: LinkedPlan, first: int, last: int, gap: int) -> bool:
    """False if moving a string of stops behind another node of its tour surely breaks a rule or
    ends the tour later. If it moves up, the stops that it passes are served later; else it is."""
    nodes, places, tour = plan.nodes, problem.rules.places, plan.tours[plan.nodes[gap].tour]
    before, after, beyond = nodes[first].previous, nodes[last].next, nodes[gap].next
    up = nodes[gap].order < nodes[first].order
    a, b = (gap, beyond) if up else (before, after)  # the earlier of the changed legs
    c, d = (before, after) if up else (gap, beyond)  # and the later
    string, passed = (first, last), (b + 0, c + 0)  # The sum makes them as wide as the others.
    behind(problem, plan, last if up else gap)
    free, here = plan.times[a].free, a
    for head, tail in (string, passed) if up else (passed, string):
        arrive = _arrival(places[head], free, travel_time(problem.travel, here, head))
        if arrive > places[head].closes:
            return False
        free = arrive + places[head].service + (plan.times[tail].clock - plan.times[head].clock)
        free, here = max(free, max(places[tail].request, places[tail].opens)), tail
    times, cut = ahead(problem, plan, d), last if up else gap
    arrive = _arrival(places[d], free, travel_time(problem.travel, here, d))
    now = _arrival(places[d], plan.times[cut].free, nodes[cut].leg)
    return arrive <= max(now, times.earliest) + 1e-9 * (tour.busy + tour.waiting)


@inline
def difficulty(problem: Problem, customer: int, kind: int) -> float:
    """How hard a customer is to place: late and far, due soon, heavy."""
    place = problem.rules.places[customer]
    if kind == 0:
        home = travel_time(problem.travel, customer, problem.customers + problem.vehicles)
        return max(max(place.request, place.opens), 0.0) + home
    return -place.closes if kind == 1 else place.demand


# Requests that are only expected.


@inline
def spare_time(problem: Problem, plan: LinkedPlan, vehicle: int) -> float:
    return max(problem.rules.fleet[vehicle].shift_end - plan.tours[vehicle].busy, 0.0)


@helper
def fit_requests(
    problem: Problem,
    plan: LinkedPlan,
    requests: Expected,
    count: int,
    after: int,
    costs: np.ndarray,
) -> None:
    """Lower the costs of the first so many requests to the time that they add behind a node."""
    node, time, service = plan.nodes[after], requests.time, requests.service
    free, latest = behind(problem, plan, after).free, ahead(problem, plan, node.next).latest
    there, back, leg = requests.there[after], requests.back[node.next], node.leg
    opens, closes, pace = requests.opens, requests.closes, pace_of(problem, node.tour)
    for r in range(count if has_stops_left(problem, plan, node.tour) else 0):
        arrive = max(max(free, time[r]) + pace * there[r], opens[r])
        fits = (arrive <= closes[r]) & (arrive + service[r] + pace * back[r] <= latest)
        takes = service[r] + pace * there[r] + pace * back[r] - pace * leg
        costs[r] = min(costs[r], takes if fits else NEVER)


@helper
def load_requests(
    problem: Problem, plan: LinkedPlan, requests: Expected, vehicle: int, costs: np.ndarray
) -> None:
    """Raise each cost to as large a share of the spare time as the request takes of the room."""
    room = max(plan.tours[vehicle].room, 1 / NEVER)
    rate, demand, able = spare_time(problem, plan, vehicle) / room, requests.demand, requests.able
    for r in range(len(costs)):
        cost = max(costs[r], max(demand[r] * rate, 0.0))
        costs[r] = cost if able[vehicle, r] & (demand[r] <= room) else NEVER
