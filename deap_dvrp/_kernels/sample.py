"""Random neighbours of plans, for a fitness that the kernels do not know to choose from."""

from __future__ import annotations

import numpy as np

from .chance import below, uniform
from .draft import NOWHERE, Draft, insert, load, measure, remove, retime, store
from .jit import helper, long_kernel
from .problem import Problem, Proximity
from .recreate import dearest_customer
from .step import Climate, change

#: The chances that a move ruins and recreates, drops the dearest customer, or drops any. The
#: other moves give a customer to a random vehicle.
RECREATE, DROP_DEAREST, DROP_ANY = 0.35, 0.15, 0.15
#: The chance that another move follows.
ANOTHER = 0.55


@helper
def hand_over(problem: Problem, draft: Draft, customer: int) -> None:
    """Serve a customer where a random vehicle's detour is least."""
    nodes, travel, vehicles = draft.nodes, problem.travel, len(draft.tours)
    if nodes[customer].tour != NOWHERE:
        remove(problem, draft, customer)
    after = best = len(problem.mandatory) + below(draft.random, vehicles)
    least = np.inf
    while after < len(problem.mandatory) + vehicles:
        detour = travel[after, customer] + travel[customer, nodes[after].next] - nodes[after].leg
        if detour < least:
            best, least = after, detour
        after = nodes[after].next
    insert(problem, draft, customer, best)


@helper
def _move(problem: Problem, near: Proximity, draft: Draft, leg: float) -> None:
    random = draft.random
    draft.tally[0].changes = draft.tally[0].pooled = 0
    kind, customer = uniform(random), below(random, len(problem.mandatory))
    if kind < RECREATE:
        # A makespan that is overstated lets insertions go by driving alone.
        makespan = measure(problem, draft)[0] * (1 + below(random, 2))
        change(problem, near, draft, makespan, Climate(0.0, 0.0, leg, uniform(random), 0.0))
    elif kind < RECREATE + DROP_DEAREST + DROP_ANY:
        if kind < RECREATE + DROP_DEAREST:
            customer = dearest_customer(problem, draft)
        served = customer != NOWHERE and draft.nodes[customer].tour != NOWHERE
        if served and not problem.mandatory[customer]:
            remove(problem, draft, customer)
    else:
        hand_over(problem, draft, customer)
    retime(problem, draft)


@long_kernel
def sample(
    problem: Problem,
    near: Proximity,
    draft: Draft,
    rows: tuple[np.ndarray, np.ndarray, np.ndarray],
    leg: float,
) -> None:
    """Change each row of the checked `v`, `a` and `p` by a few random moves, in place."""
    v, a, p = rows
    for row in range(len(v)):
        load(problem, draft, v[row], a[row], p[row])
        _move(problem, near, draft, leg)
        while uniform(draft.random) < ANOTHER:
            _move(problem, near, draft, leg)
        store(draft, v[row], a[row], p[row])
