"""Quick stand-ins for a tour's waiting, which make the score smooth and insertions cheap."""

from __future__ import annotations

import math
from typing import Any

from ..route.evaluator import start_of, stay_at
from ..route.rules import Rules
from ..route.tours import Linked
from ..route.windows import closes_at, first_begin, leaves_for
from ..runtime.jit import helper, inline

#: How a node stood when its tour was last accepted.
ESTIMATES = [
    ("since", "f8"),  # when the vehicle was done here
    ("until", "f8"),  # how long it could have stayed without ending later, less a little caution
    ("last", "f8"),  # and how long without ending after the other tours
    ("urgency", "f8"),  # the share of a delay after this stop that would have reached the end
]


@inline
def _nearness(shortfall: float, width: float) -> float:
    """Much like exp(shortfall / width) up to 0, and far quicker."""
    near = max(0.0, 1 + shortfall * (0.25 / width))
    return (near * near) * (near * near)


@helper
def soft_waiting(rules: Rules, linked: Linked, vehicle: int, width: float) -> float:
    """A tour waits, in all, for as long as its most premature arrival would. This is what a soft
    maximum of that width adds, so that stops which almost cause the wait are felt too."""
    tour, here = linked.tours[vehicle], start_of(rules, vehicle)
    time, total = rules.fleet[vehicle].ready + tour.early, _nearness(-tour.early, width)
    for _ in range(tour.stops + 1):
        there, leg = linked.nodes[here].next, tour.pace * linked.nodes[here].leg
        total += _nearness(leaves_for(rules.windows, there, leg) - time, width)
        time, here = time + (leg + stay_at(rules, here, there)), there
    return width * math.log(max(total, 1.0))


@helper
def set_estimates(
    rules: Rules, linked: Linked, vehicle: int, width: float, caution: float, room: float
) -> None:
    """Of a timed tour, whose `soft_wait` is of this width."""
    tour, here, free = linked.tours[vehicle], start_of(rules, vehicle), rules.fleet[vehicle].ready
    time, total, pace = free + tour.early, _nearness(-tour.early, width), tour.pace
    share, until = math.exp(-tour.soft_wait / width), tour.soft_wait - caution
    for _ in range(tour.stops + 1):
        node = linked.nodes[here]
        there, leg, stay = node.next, pace * node.leg, stay_at(rules, here, node.next)
        node.since, node.until, node.last = free, time + until, time + room
        node.urgency = total * share
        total += _nearness(leaves_for(rules.windows, there, leg) - time, width)
        free = first_begin(rules.windows, there, free, leg) + stay
        time, here = time + (leg + stay), there


@inline
def copy_estimates(before: Any, takes: float, node: Any) -> None:
    """For a customer that has just been put behind another node, and is done so much later."""
    node.since, node.until = before.since + takes, before.until + takes
    node.last, node.urgency = before.last + takes, before.urgency


@inline
def times_that_suit(rules: Rules, customer: int, margin: float) -> tuple[float, float]:
    """A customer may go beside a node whose `last` and `since` are within these, or seem to be."""
    opens = leaves_for(rules.windows, customer, 0.0)
    return opens - margin, closes_at(rules.windows, customer) + margin


@inline
def estimate_delay(rules: Rules, node: Any, customer: int, leg: float, added: float) -> float:
    """About how much later a tour that waits would end. The customer is one leg away from a node,
    and adds so much to the busy time."""
    early = leaves_for(rules.windows, customer, leg) - node.until
    return max(added * node.urgency, early + added)
