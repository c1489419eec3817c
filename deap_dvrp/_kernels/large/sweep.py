"""Simulated annealing of one large plan, whose level stays or moves along the front."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..chance import below, uniform
from ..draft import NOWHERE
from ..jit import as_int, helper, inline, long_kernel
from .rebuild import rebuild
from .redivide import redivide
from .score import centre
from .terrain import Terrain
from .tours import Tours, copy_links, load, makespan_of, retime, store

#: The scales are measured again after so many steps, or after this share of a step per customer.
PERIOD, PERIOD_SHARE = 128, 0.2
#: A leg counts as long from this many mean legs.
LONG_LEG = 4.0
#: The least mean leg, as a share of the makespan, so that a temperature is never 0.
SHORTEST_LEG = 1e-6
#: The waiting is blurred over this share of the softness.
BLUR = 0.25
#: Each level off the target adds this many mean stops to the prize at once. It adds so many mean
#: legs in each step for good, but only so many levels count for that.
STIFFNESS, DRIFT, MOST_DRIFT = 0.02, 2e-4, 10
#: The chance that a step also tries to divide the map anew.
REDIVIDE_CHANCE = 0.4
#: The centres of the steps move along the customers' numbers, by up to so many.
STRIDE = 8
#: The chance that they move on to a tour that matters for the makespan.
WEIGHTY_CHANCE = 0.4
#: A find must be quicker by this share, which is more than single precision loses.
MARGIN = 1e-6


class Course(NamedTuple):
    """Pairs run from the first step to the last."""

    steps: int
    slots: tuple[float, float]  # the target, as a position in the kept levels
    heat: tuple[float, float]  # temperatures, in mean legs
    softness: tuple[float, float]  # in mean stops: a leg and a service
    driving_share: float
    news: float  # the chance that a step is aimed at a new customer


class Records(NamedTuple):
    levels: np.ndarray  # those that are kept, rising
    slot: np.ndarray  # per level, its position among them, or NOWHERE
    makespan: np.ndarray  # per slot, to beat
    found: np.ndarray  # per slot, whether it has been
    links: np.ndarray  # per slot, the plan that did; and one more row


@helper
def _measure(terrain: Terrain, plan: Tours, softness: float) -> None:
    nodes, state, customers = plan.nodes, plan.state[0], len(terrain.mandatory)
    driving = service = 0.0
    for node in range(customers + len(plan.tours)):
        served = nodes[node].tour != NOWHERE
        driving += served * nodes[node].leg
        service += terrain.service[node]
    leg = driving / (customers - state.unserved + len(plan.tours))
    state.leg = max(leg, SHORTEST_LEG * makespan_of(terrain, plan), 1e-20)
    stop, state.long = state.leg + service / customers, 0
    for node in range(customers + len(plan.tours)):
        long = (nodes[node].leg > LONG_LEG * state.leg) | (max(node, nodes[node].next) >= customers)
        plan.long[state.long] = node
        state.long += long & (nodes[node].tour != NOWHERE)
    state.softness, state.stiffness = softness * stop, STIFFNESS * stop
    state.blur = BLUR * state.softness
    for vehicle in range(len(plan.tours) if terrain.waits else 0):
        retime(terrain, plan, vehicle)
    centre(terrain, plan)


@inline
def _next_centre(terrain: Terrain, plan: Tours, news: float) -> int:
    state, random, customers = plan.state[0], plan.random, len(terrain.mandatory)
    if news and uniform(random) < news:
        return as_int(terrain.new[below(random, len(terrain.new))])
    least = -1.0
    if uniform(random) < WEIGHTY_CHANCE:
        for vehicle in range(len(plan.tours)):
            least = max(least, plan.tours[vehicle].mass)
        least *= uniform(random)
    for _ in range(3 * len(plan.tours) + STRIDE):
        state.cursor += 1 + below(random, STRIDE)
        while state.cursor >= customers:
            state.cursor -= customers
        tour = plan.nodes[state.cursor].tour
        if least < 0 or (tour != NOWHERE and plan.tours[tour].mass >= least):
            break
    return int(state.cursor)


@helper
def _offer(terrain: Terrain, plan: Tours, records: Records) -> None:
    slot = records.slot[plan.state[0].unserved]
    if slot != NOWHERE:
        makespan = makespan_of(terrain, plan)
        if makespan < (records.makespan[slot] - terrain.origin) * (1 - MARGIN):
            records.makespan[slot], records.found[slot] = makespan + terrain.origin, True
            copy_links(plan, records.links[slot])


@inline
def _steer(plan: Tours, records: Records, position: float) -> bool:
    """Aim at the kept level at this position. Return whether that serves no optional customer."""
    state = plan.state[0]
    state.target = records.levels[min(max(int(position + 0.5), 0), len(records.levels) - 1)]
    bare = bool(state.target == records.levels[-1])
    if state.target and not bare:
        off = min(max(state.unserved - state.target, -MOST_DRIFT), MOST_DRIFT)
        state.prize += DRIFT * state.leg * off
    return bare


@long_kernel
def sweep(
    terrain: Terrain,
    plan: Tours,
    records: Records,
    vectors: tuple[np.ndarray, np.ndarray, np.ndarray],
    course: Course,
) -> None:
    """Anneal the checked `vectors` in place. The plan's prize goes on from what it is."""
    state, random, (steps, slots, heat, softness, _, news) = plan.state[0], plan.random, course
    period = max(PERIOD, int(PERIOD_SHARE * len(terrain.mandatory)))
    load(terrain, plan, *vectors)
    state.driving_share, state.cursor = course.driving_share, below(random, len(terrain.mandatory))
    for first in range(0, steps, period):
        stop = min(first + period, steps)
        done = (first + stop) / 2 / steps
        _measure(terrain, plan, softness[0] * (softness[1] / softness[0]) ** done)
        temperature = state.leg * heat[0] * (heat[1] / heat[0]) ** done
        for step in range(first, stop):
            bare = _steer(plan, records, slots[0] + (slots[1] - slots[0]) * step / steps)
            here = _next_centre(terrain, plan, news)
            if rebuild(terrain, plan, here, -temperature * math.log(1 - uniform(random)), bare):
                _offer(terrain, plan, records)
            if uniform(random) < REDIVIDE_CHANCE and redivide(
                terrain, plan, here, -temperature * math.log(1 - uniform(random))
            ):
                _offer(terrain, plan, records)
    copy_links(plan, records.links[-1])
    store(terrain, records.links[-1], *vectors)


@long_kernel
def store_finds(
    terrain: Terrain, links: np.ndarray, v: np.ndarray, a: np.ndarray, p: np.ndarray
) -> None:
    """Each row of links to that row of the vectors."""
    for row in range(len(links)):
        store(terrain, links[row], v[row], a[row], p[row])
