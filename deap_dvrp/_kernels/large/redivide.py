"""The step that divides the map anew: it reverses a stretch, or two tours swap ends or middles."""

from __future__ import annotations

from ..chance import below, uniform
from ..draft import NOWHERE
from ..jit import as_int, helper, inline
from .score import accept, added_score
from .splice import cut_two_legs, estimate, replay, splice, swap_stretches
from .terrain import Terrain
from .tours import Tours, begin_step, retime, touch, undo

#: The partner of a move is one of this many nearest served customers.
PARTNERS = 6
#: The chance that it is a long leg instead, however much driving that adds.
FAR_CHANCE = 0.45
#: The chance that such a move swaps whole clusters, which one by one would never change vehicles.
SWAP_CHANCE = 0.6


@inline
def _begin(terrain: Terrain, plan: Tours, a: int, b: int) -> None:
    """Begin a step that changes the tours of these nodes."""
    begin_step(plan)
    for node in a, b:
        if plan.tours[plan.nodes[node].tour].stale:
            retime(terrain, plan, as_int(plan.nodes[node].tour))
    for node in a, b:
        touch(plan, as_int(plan.nodes[node].tour))


@helper
def _settle(terrain: Terrain, plan: Tours, limit: float) -> bool:
    """Splice the pieces if that adds less than `limit`."""
    state = plan.state[0]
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


@helper
def _try(terrain: Terrain, plan: Tours, a: int, b: int, turning: bool, limit: float) -> bool:
    if a == b or (plan.nodes[a].tour == plan.nodes[b].tour and not turning):
        return False
    _begin(terrain, plan, a, b)
    cut_two_legs(terrain, plan, a, b, turning)
    return _settle(terrain, plan, limit)


@inline
def _long_leg_in(plan: Tours, node: int) -> int:
    """A random one in this node's tour, or else the node."""
    for _ in range(2 * len(plan.tours)):
        other = as_int(plan.long[below(plan.random, plan.state[0].long)])
        if plan.nodes[other].tour == plan.nodes[node].tour:
            return other
    return node


@helper
def _swap_clusters(terrain: Terrain, plan: Tours, centre: int, far: int, limit: float) -> bool:
    """Two tours swap stretches that end at long legs, or one of them at `centre`."""
    nodes = plan.nodes
    if nodes[centre].tour == nodes[far].tour:
        return False
    _begin(terrain, plan, centre, far)
    a = centre if uniform(plan.random) < 0.5 else _long_leg_in(plan, centre)
    b, c, d = _long_leg_in(plan, centre), far, _long_leg_in(plan, far)
    if nodes[a].rank > nodes[b].rank:
        a, b = b, a
    if nodes[c].rank > nodes[d].rank:
        c, d = d, c
    swap_stretches(terrain, plan, (a, b, c, d), below(plan.random, 4))
    return _settle(terrain, plan, limit)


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
        if plan.nodes[far].tour == NOWHERE:
            return False
        if uniform(plan.random) < SWAP_CHANCE:
            return _swap_clusters(terrain, plan, centre, far, limit)
        return _try(terrain, plan, centre, far, uniform(plan.random) < 0.5, limit)
    for side in range(2):  # noqa: SIM110
        if _join_neighbour(terrain, plan, centre, bool(side), limit):
            return True
    return False
