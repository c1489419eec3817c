"""What if a stretch of stops took the place of another in a linked tour?"""

from __future__ import annotations

import math
from typing import NamedTuple

from ..runtime.hints import rarely
from ..runtime.jit import helper, inline
from . import windows
from .evaluator import (
    FOR_TRIALS,
    driving_on,
    ends_at_depot,
    idle_outcome,
    leg_from,
    may_reload,
    spare,
    stay_at,
    visit,
)
from .orders import go_on
from .outcome import EXACT, Outcome
from .rules import Rules
from .tours import Linked, head_at, make_full, objections_to_sums, tail_at
from .travel import travel_time
from .windows import Times

#: A shift is tried if it seems to end the tour at most this share later.
ABOUT = 1e-9


class Stretch(NamedTuple):
    """It runs from behind one node up to another, and is empty if these are the same."""

    before: int
    last: int
    backwards: bool  # how it is laid in its new place


@inline
def leaves_nothing(rules: Rules, linked: Linked, old: Stretch, new: Stretch) -> bool:
    whole = min(old.before, linked.nodes[old.last].next) >= rules.customers
    return whole and new.before == new.last


@inline
def _step(rules: Rules, vehicle: int, times: Times, here: int, there: int) -> tuple[Times, float]:
    """The times after one more leg, and its driving."""
    driving, stay = travel_time(rules.travel, here, there), stay_at(rules, here, there)
    leg = leg_from(rules, vehicle, here, there, rules.fleet[vehicle].pace * driving, times.free)
    return windows.extend(rules.windows, times, there, leg, stay), driving


@helper
def _skip(
    rules: Rules, linked: Linked, pace: float, times: Times, first: int, last: int
) -> tuple[Times, float]:
    """A bound on the times at a later or an earlier stop of one tour, and the driving to it."""
    if first == last:
        return times, 0.0
    backwards = linked.nodes[first].order > linked.nodes[last].order
    early, late = (last, first) if backwards else (first, last)
    end, start = head_at(rules, linked, late), linked.pieces.heads[early]
    driving = end.driving - start.driving
    stays = end.clock - start.clock - linked.tours[linked.nodes[first].tour].pace * driving
    if backwards and rules.travel.one_way:
        driving, stays = end.back_driving - start.back_driving, end.back_stays - start.back_stays
    elif backwards:
        stays += stay_at(rules, early, early) - stay_at(rules, late, late)
    stay = stay_at(
        rules, linked.nodes[last].next if backwards else linked.nodes[last].previous, last
    )
    return windows.skip(rules.windows, times, last, pace * driving + stays, stay), driving


@helper
def bound_splice(rules: Rules, linked: Linked, old: Stretch, new: Stretch) -> Outcome:
    """In constant time, by sums and windows. Neither tour has a reload."""
    nodes, heads, vehicle = linked.nodes, linked.pieces.heads, linked.nodes[old.before].tour
    if leaves_nothing(rules, linked, old, new):
        return idle_outcome(rules, vehicle)
    tour, here, there = linked.tours[vehicle], old.before, nodes[old.last].next
    beyond, kept, cut = head_at(rules, linked, there), heads[here], heads[old.last]
    times, driving = windows.times_of(kept), kept.driving + tour.driving - beyond.driving
    stops, room = tour.stops - cut.stops + kept.stops, tour.room + cut.demand - kept.demand
    timed = tour.full or windows.times_matter(rules.windows, 2 * tour.busy)
    objections, soonest = 0, 0.0
    if new.before != new.last:
        first, end = nodes[new.before].next, head_at(rules, linked, new.last)
        stops += end.stops - heads[new.before].stops
        room -= end.demand - heads[new.before].demand
        first, here = (new.last, first) if new.backwards else (first, new.last)
        times, leg = _step(rules, vehicle, times, old.before, first)
        alike = rules.fleet[vehicle].home == rules.fleet[nodes[first].tour].home
        ends = min(there, nodes[new.last].next) >= rules.customers
        if timed and alike and ends and not new.backwards:  # Then its tails hold here too.
            objections, _, soonest, _, _, _, _ = windows.join(
                times, tail_at(rules, linked, first), 0.0
            )
        times, within = _skip(rules, linked, tour.pace, times, first, here)
        driving += leg + within
    times, leg = _step(rules, vehicle, times, here, there)
    busy, driving = times.clock + (tour.busy - beyond.clock), driving + leg
    objections |= times.objections | objections_to_sums(rules, vehicle, busy, room, stops, driving)
    own = Outcome(0, EXACT, busy, busy, 0.0, driving, 0.0)
    if timed:
        own = windows.join(times, tail_at(rules, linked, there), driving)
    objections, finish = objections | own.objections, max(own.finish, soonest)
    if rarely(rules.legs.traffic):  # As in `rebased`.
        was = windows.finish_from(beyond.free, linked.pieces.tails[there])
        finish = own.finish + (tour.finish - was if tour.stops else 0.0)
    return Outcome(objections, EXACT, finish, busy, own.leeway, driving, 0.0)


@inline
def ends_trip(rules: Rules, linked: Linked, node: int) -> bool:
    """Whether the leg behind a node lies between two trips, or at an end of its tour."""
    own = linked.nodes[node]
    return own.via | ends_at_depot(rules, own.tour, node, own.next)


@helper
def follow_splice(rules: Rules, linked: Linked, old: Stretch, new: Stretch, apart: bool) -> Outcome:
    """Stop by stop, by all rules. The new stretch keeps the reloads within it. If trips stay
    `apart`, it has one at each end at which the old stretch had a depot."""
    nodes, pieces, vehicle = linked.nodes, linked.pieces, linked.nodes[old.before].tour
    if leaves_nothing(rules, linked, old, new):
        return idle_outcome(rules, vehicle)
    tour, here, there = linked.tours[vehicle], old.before, nodes[old.last].next
    make_full(rules, tour, vehicle)
    beyond, head = head_at(rules, linked, there), pieces.heads[here]
    via, empty = apart and ends_trip(rules, linked, here), new.before == new.last
    node, final = nodes[new.before].next, new.last
    node, final = (final, node) if new.backwards else (node, final)
    while not empty:
        via, trial = via and may_reload(rules, vehicle, here, node), spare(rules, FOR_TRIALS)
        objections = visit(rules, pieces, vehicle, head, here, node, via, pieces.heads[trial])
        if objections:
            return Outcome(objections, EXACT, math.inf, math.inf, 0.0, math.inf, 0.0)
        here, head = node, pieces.heads[trial]
        if node == final:
            break
        node = nodes[here].previous if new.backwards else nodes[here].next
        via = nodes[node if new.backwards else here].via
    via = (apart and ends_trip(rules, linked, old.last)) or (via and empty)
    via = via and may_reload(rules, vehicle, here, there)
    stops = head.stops + tour.stops - pieces.heads[old.last].stops
    driving = head.driving + driving_on(rules, vehicle, here, there, via)
    driving += tour.driving - beyond.driving
    return go_on(rules, linked, head, here, there, via, stops, driving)


@helper
def may_shift(rules: Rules, linked: Linked, first: int, last: int, gap: int) -> bool:
    """False if moving a string of stops behind another node of its tour surely breaks a window or
    ends the tour later. The string and the stops that it passes change places."""
    nodes, vehicle, tour = (
        linked.nodes,
        linked.nodes[gap].tour,
        linked.tours[linked.nodes[gap].tour],
    )
    up = nodes[gap].order < nodes[first].order
    start, middle, end = (
        (gap, nodes[first].previous, last) if up else (nodes[first].previous, last, gap)
    )
    times, there = windows.times_of(head_at(rules, linked, start)), nodes[end].next
    times = _step(rules, vehicle, times, start, nodes[middle].next)[0]
    times = _skip(rules, linked, tour.pace, times, nodes[middle].next, end)[0]
    times = _step(rules, vehicle, times, end, nodes[start].next)[0]
    times = _skip(rules, linked, tour.pace, times, nodes[start].next, middle)[0]
    times = _step(rules, vehicle, times, middle, there)[0]
    outcome = windows.join(times, tail_at(rules, linked, there), 0.0)
    return not outcome.objections and outcome.finish <= tour.finish * (1 + ABOUT)
