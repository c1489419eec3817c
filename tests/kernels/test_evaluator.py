"""The route evaluator, against the plain timing of `tests/hauled.py`."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import deap_dvrp as dvrp
from deap_dvrp._kernels.route.evaluator import (
    extend,
    join,
    pieces_for,
    retreat,
    set_end,
    set_out,
)
from deap_dvrp._kernels.route.measures import cost_of
from deap_dvrp._kernels.route.outcome import EXACT, MAY_FAIL
from deap_dvrp._kernels.route.rules import rules_of
from deap_dvrp._kernels.route.timing import time_route
from deap_dvrp._kernels.route.travel import travel_time
from deap_dvrp._kernels.runtime.jit import helper, kernel
from deap_dvrp._kernels.runtime.pointer import pinned

from ..hauled import BREAK, day_of, goods_day


@helper
def _asked(rules, pieces, k, legs, stops, cut):
    """The bound from a cut at one node, or without a cut the truth."""
    route, driving = pieces.route, 0.0
    head, tail = pieces.heads[0], pieces.tails[route[legs]]
    set_out(rules, pieces, k, head)
    set_end(rules, k, tail)
    for i in range(legs):
        leg = travel_time(rules.travel, route[i], route[i + 1])
        driving += leg
        if i < cut:
            extend(rules, pieces, k, head, route[i], route[i + 1], leg, head)
    for i in range(legs, max(cut, 0), -1):
        leg = travel_time(rules.travel, route[i - 1], route[i])
        retreat(rules, pieces, k, tail, route[i], route[i - 1], leg, pieces.tails[0])
        tail = pieces.tails[0]
    own = join(rules, pieces, k, head, tail, stops, driving)
    if cut < 0:
        own = time_route(rules, pieces, k, legs, math.inf, True).outcome
    return own.objections, own.doubt, own.finish, cost_of(rules.costs, k, own)


@kernel
def asked(rules, pieces, k, legs, stops, cut):
    return _asked(rules, pieces, k, legs, stops, cut)


def random_stops(random, era, own):
    """Up to three orders, with each pickup before its drop-off."""
    orders = era.goods.orders if era.goods else era.customers
    chosen = random.permutation(sorted(set(orders)))[: random.integers(1, 4)]
    stops = []
    for order in random.permutation([each for each in orders if each in chosen]):
        if own.reload and random.random() < 0.25 and (stops or own.reload != own.start):
            stops.append(own.reload)
        stops.append(order if order not in stops else era.customers[orders.index(order) + 1])
    return list(map(str, stops))


def days_with_any_break(instance, own, stops):
    tries = [[*stops[:at], BREAK, *stops[at:]] for at in range(len(stops) + 1) if own.break_time]
    return [day for each in [stops, *tries] if (day := day_of(instance, own, [], each, 0))]


@settings(max_examples=150)
@given(st.integers(0, 9999), st.booleans())
def test_timing_is_true_and_a_bound_is_never_worse(seed, by_cost):
    instance, fleet = goods_day(seed, 6, seed % 4)
    era = dvrp.Era.first(instance, fleet, clairvoyant=True, objectives="cost" * by_cost or None)
    rules, fleet, n, m = rules_of(era), dvrp.Dispatcher(instance, fleet).vehicles, 6, era.vehicles
    ask, pieces, random = pinned(rules), pinned(pieces_for(rules)), np.random.default_rng(seed)
    for k in random.integers(m, size=12).tolist():
        stops, depot = random_stops(random, era, fleet[k]), rules.trips.carriers["depot"][k]
        nodes = [era.customers.index(id) if id in era.customers else depot for id in stops]
        pieces.route[: len(stops) + 2] = n + k, *nodes, n + m + k
        route = ask, pieces, k, len(stops) + 1, len(nodes) - nodes.count(depot)
        objections, _, finish, cost = asked(*route, -1)
        days = days_with_any_break(instance, fleet[k], stops)
        assert bool(objections) != bool(days)
        if days:
            soonest, cheapest = np.min(days, axis=0)
            best = (cost, cheapest) if by_cost else (finish, soonest)
            assert best[0] == pytest.approx(best[1], abs=1e-5)
        for cut in range(len(stops) + 2):
            objections, doubt, *bound = asked(*route, cut)
            if not days:
                assert objections or doubt == MAY_FAIL
                continue
            assert not objections and bound[0] <= soonest + 1e-6 and bound[1] <= cheapest + 1e-5
            assert doubt != EXACT or bound == pytest.approx([soonest, cheapest], abs=1e-5)
