"""What a sweep minimises: a soft makespan for each vehicle, a little of the busy time, and a prize
for each customer left out.

Under the hard makespan, a customer can hardly change its vehicle, since either tour must stay as
long as it is. The prize is steered so that the plan keeps near its target level.
"""

from __future__ import annotations

import math

from ..jit import helper, inline
from .terrain import Terrain
from .tours import Tours

#: A tour's mass is kept within this exponent, in either direction.
STEEPEST = 200.0
#: The weight of a tour's time is 1 at the reference, and rises this steeply over one softness.
WEIGHT_SLOPE = 1.0
#: Insertions keep this many blurs clear of a request that would delay the tour.
CLEARANCE = 1.0


@inline
def _finish(terrain: Terrain, plan: Tours, vehicle: int) -> float:
    tour = plan.tours[vehicle]
    return float(tour.busy + tour.blurred if tour.size else terrain.finish[vehicle])


@inline
def weigh(plan: Tours, vehicle: int) -> None:
    state, tour = plan.state[0], plan.tours[vehicle]
    above = WEIGHT_SLOPE * (tour.busy + tour.blurred - state.reference) / state.softness
    rising = (1 + max(above, 0.0)) / (1 - min(above, 0.0))
    tour.weight = state.driving_share + (1 - state.driving_share) * rising
    tour.allowance = tour.blurred - CLEARANCE * state.blur


@inline
def _mass(terrain: Terrain, plan: Tours, vehicle: int) -> float:
    above = (_finish(terrain, plan, vehicle) - plan.state[0].reference) / plan.state[0].softness
    return math.exp(min(max(above, -STEEPEST), STEEPEST))


@inline
def _total_mass(plan: Tours) -> float:
    total = 0.0
    for vehicle in range(len(plan.tours)):
        total += plan.tours[vehicle].mass
    return total


@helper
def centre(terrain: Terrain, plan: Tours) -> None:
    """Move the reference to the soft makespan."""
    state, vehicles = plan.state[0], len(plan.tours)
    state.reference = -math.inf
    for vehicle in range(vehicles):
        state.reference = max(state.reference, _finish(terrain, plan, vehicle))
    for vehicle in range(vehicles):
        plan.tours[vehicle].mass = _mass(terrain, plan, vehicle)
    mean = _total_mass(plan) / vehicles
    state.reference, state.mass = state.reference + state.softness * math.log(mean), vehicles
    for vehicle in range(vehicles):
        plan.tours[vehicle].mass /= mean
        weigh(plan, vehicle)


@inline
def next_prize(plan: Tours, unserved: int) -> float:
    """What it costs to leave out one more than so many."""
    state = plan.state[0]
    return float(state.prize + state.stiffness * (unserved + 0.5 - state.target))


@helper
def added_score(terrain: Terrain, plan: Tours, unserved: int) -> float:
    """Since the step began, with so many unserved."""
    state, busy = plan.state[0], 0.0
    for i in range(state.touched):
        vehicle = plan.touched[i]
        plan.tours[vehicle].mass = _mass(terrain, plan, vehicle)
        busy += plan.tours[vehicle].busy - plan.saved_tours[i].busy
    later = len(plan.tours) * state.softness * math.log(_total_mass(plan) / state.mass)
    prize = state.prize + state.stiffness * ((unserved + state.unserved) / 2 - state.target)
    return float(later + state.driving_share * (busy - later) + prize * (state.unserved - unserved))


@helper
def accept(terrain: Terrain, plan: Tours) -> None:
    """After `added_score`."""
    state = plan.state[0]
    state.mass = _total_mass(plan)
    for i in range(state.touched):
        weigh(plan, plan.touched[i])
    if not 0.7 < state.mass / len(plan.tours) < 1.4:
        centre(terrain, plan)
