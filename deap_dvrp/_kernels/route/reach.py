"""Which rules keep a vehicle from an order, even if it drives straight there and has no other."""

from __future__ import annotations

import numpy as np

from ..._model.eras.era import Era
from ..runtime.jit import helper, long_kernel
from ..runtime.pointer import pinned
from .evaluator import (
    FOR_TRIALS,
    Pieces,
    end_of,
    join,
    may_reload,
    pieces_for,
    set_end,
    set_out,
    spare,
    start_of,
    visit,
)
from .outcome import DUTY, GOODS, LOAD, PAIR, RANGE, REST, SHIFT, WINDOW
from .pairs import is_drop_off, partner_of
from .rules import Rules

#: Where a road is missing, the way round it is not known, and so nothing is that follows from it.
BY_ROAD = WINDOW | SHIFT | RANGE | DUTY | REST


def objections_in(era: Era, rules: Rules, vehicles: np.ndarray) -> np.ndarray:
    """For each customer and each of these vehicles. Both stops of a pair have those of either, and
    `PAIR` if only the way from one to the other takes too long. Goods that are aboard count as
    handed over."""
    if era.goods is not None and (carried := np.flatnonzero(era.goods.aboard >= 0)).size:
        aboard = rules.loads.aboard.copy()
        np.add.at(aboard, era.goods.aboard[carried], np.minimum(rules.loads.change[carried], 0))
        rules = rules._replace(loads=rules.loads._replace(aboard=aboard))
    objections = np.zeros((len(vehicles), rules.customers), np.int16)
    _fill(pinned(rules), pinned(pieces_for(rules)), vehicles, objections)
    return objections.T


@helper
def _alone(rules: Rules, pieces: Pieces, vehicle: int, first: int, last: int) -> int:
    """A vehicle that reloads first may be nearer when the order comes."""
    own = _on_one_trip(rules, pieces, vehicle, first, last, False)
    if own and may_reload(rules, vehicle, start_of(rules, vehicle), first):
        return own * (_on_one_trip(rules, pieces, vehicle, first, last, True) != 0)
    return own


@helper
def _on_one_trip(
    rules: Rules, pieces: Pieces, vehicle: int, first: int, last: int, via: bool
) -> int:
    """With a reload first, also if its goods need that."""
    head, end = pieces.heads[spare(rules, FOR_TRIALS)], end_of(rules, vehicle)
    start = start_of(rules, vehicle)
    own = visit(rules, pieces, vehicle, pieces.heads[start], start, first, via, head)
    if own & (GOODS | LOAD) and may_reload(rules, vehicle, start, first):
        visit(rules, pieces, vehicle, pieces.heads[start], start, first, True, head)
    if first != last:
        visit(rules, pieces, vehicle, head, first, last, False, head)
    late = head.objections & WINDOW if head.free <= rules.horizon else 0
    visit(rules, pieces, vehicle, head, last, end, False, head)
    outcome = join(rules, pieces, vehicle, head, pieces.tails[end], head.stops, head.driving)
    return (outcome.objections & ~(PAIR | BY_ROAD * (head.free > rules.horizon))) | late


@helper
def _of_vehicle(rules: Rules, pieces: Pieces, vehicle: int, objections: np.ndarray) -> None:
    set_out(rules, pieces, vehicle, pieces.heads[start_of(rules, vehicle)])
    set_end(rules, vehicle, pieces.tails[end_of(rules, vehicle)])
    for customer in range(rules.customers):
        if not is_drop_off(rules.pairs, customer):
            own = _alone(rules, pieces, vehicle, customer, customer)
            other = partner_of(rules.pairs, customer)
            if other >= 0:
                own |= _alone(rules, pieces, vehicle, other, other)
                both = _alone(rules, pieces, vehicle, customer, other)
                own |= PAIR if both & ~own & WINDOW else both
                objections[other] = own
            objections[customer] = own


@long_kernel
def _fill(rules: Rules, pieces: Pieces, vehicles: np.ndarray, objections: np.ndarray) -> None:
    for row in range(len(vehicles)):
        _of_vehicle(rules, pieces, vehicles[row], objections[row])
