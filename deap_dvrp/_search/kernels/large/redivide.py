"""The step that divides the map anew: it reverses a stretch, or swaps the ends of two tours."""

from __future__ import annotations

from ..chance import below, uniform
from ..draft import NOWHERE
from ..jit import as_int, helper, inline
from .score import accept, added_score
from .splice import cut_two_legs, estimate, replay, splice
from .terrain import Terrain
from .tours import Tours, begin_step, retime, touch, undo

#: The partner of a move is one of this many nearest served customers.
PARTNERS = 6
#: The chance that it is a long leg instead, however much driving that adds.
FAR_CHANCE = 0.3


@helper
def _try(terrain: Terrain, plan: Tours, a: int, b: int, turning: bool, limit: float) -> bool:
    own, other, state = as_int(plan.nodes[a].tour), as_int(plan.nodes[b].tour), plan.state[0]
    if a == b or (own == other and not turning):
        return False
    begin_step(plan)
    for vehicle in own, other:
        if plan.tours[vehicle].stale:
            retime(terrain, plan, vehicle)
    touch(plan, own)
    touch(plan, other)
    cut_two_legs(terrain, plan, a, b, turning)
    for row in range(state.touched):
        estimate(terrain, plan, row, as_int(plan.touched[row]))
    pays = added_score(terrain, plan, state.unserved) < limit
    for row in range(state.touched if terrain.waits else 0):
        if pays:
            replay(terrain, plan, row, as_int(plan.touched[row]))
            pays = added_score(terrain, plan, state.unserved) < limit
    if pays:
        splice(terrain, plan)
        accept(terrain, plan)
    else:
        undo(plan, state.unserved)
    return pays


@inline
def _join_neighbour(terrain: Terrain, plan: Tours, centre: int, behind: bool, limit: float) -> bool:
    """Trade the leg behind or before `centre` for one to a neighbour, where that drives little
    more."""
    nodes, travel, tried = plan.nodes, terrain.travel, 0
    a = centre if behind else as_int(nodes[centre].previous)
    loose, gain = nodes[centre].next if behind else nodes[centre].previous, nodes[a].leg + limit
    for partner in terrain.neighbours[centre, 1:]:
        node = nodes[partner]
        if travel[centre, partner] >= gain or tried == PARTNERS:
            break
        if node.tour == NOWHERE or node.next == centre or node.previous == centre:
            continue
        for side in range(2):
            b, end = (partner, node.next) if side else (node.previous, node.previous)
            saves = gain + nodes[b].leg > travel[centre, partner] + travel[loose, end]
            if saves and _try(terrain, plan, a, as_int(b), behind == bool(side), limit):
                return True
        tried += 1
    return False


@helper
def redivide(terrain: Terrain, plan: Tours, centre: int, limit: float) -> bool:
    """Make the first such move at `centre` that adds less than `limit`, if there is one."""
    if plan.nodes[centre].tour == NOWHERE:
        return False
    if uniform(plan.random) < FAR_CHANCE:
        far = as_int(plan.long[below(plan.random, plan.state[0].long)])
        turning = uniform(plan.random) < 0.5
        return plan.nodes[far].tour != NOWHERE and _try(terrain, plan, centre, far, turning, limit)
    for side in range(2):  # noqa: SIM110
        if _join_neighbour(terrain, plan, centre, bool(side), limit):
            return True
    return False
