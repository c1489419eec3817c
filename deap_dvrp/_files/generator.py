"""Random instances of the paper's kind."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.errors import InputError, number, positive, whole
from .._model.day.instance import MAX_CUSTOMERS, Instance, travel_of
from .._model.day.place import RULE_FIELDS, place_to_json
from .._model.travel.geometry import distances

#: Of this many Latin hypercubes, the one whose centres lie farthest apart is taken.
DESIGNS = 20
#: A cluster reaches this share of the way to the nearest other centre. Below a quarter, any two
#: customers of one cluster are closer than any two of different ones.
CLUSTER_REACH = 0.24
MAX_CLUSTERS = 1000


def generate_instance(
    customers: int = 100,
    *,
    clusters: int = 0,
    dynamic: float = 0.75,
    size: float = 200.0,
    horizon: float = 750.0,
    service_time: float = 0.0,
    same_depot: bool = False,
    seed: int | None = None,
    window: float | None = None,
    demand: int | None = None,
    value: int | None = None,
    skills: int = 0,
    deliveries: float = 0.0,
    pairs: float = 0.0,
) -> Instance:
    """Make an instance with the depots ``"start"`` and ``"end"``, and customers ``"1"``, ``"2"``, …

    Parameters
    ----------
    clusters : int
        0 spreads the customers uniformly. Otherwise they form this many separate clusters of
        equal size, whose centres are a Latin hypercube sample.
    dynamic : float
        The share of customers that are optional and ask during the day, as a Poisson process.
    size : float
        The side of the square.
    horizon : float
        The expected time of the last request.
    same_depot : bool
        One depot, ``"depot"``, for both ends.
    window : float, optional
        Each customer gets a window of this length, which opens before the horizon and stays open
        until a vehicle can be there.
    demand, value : int, optional
        Each customer gets a whole number from 1 up to this.
    skills : int
        Every other customer needs one of so many skills, called ``"s1"``, ``"s2"``, …
    deliveries, pairs : float
        The shares of the customers whose load is brought from the depot, and of those that are a
        stop of a pair. A drop-off has the next id after its pickup. Without `demand`, loads are 1.
    """
    whole("customers", customers, 0, MAX_CUSTOMERS)
    whole("clusters", clusters, 0, min(customers, MAX_CLUSTERS))
    late = round(number("dynamic", dynamic, 0, 1) * customers)
    random = np.random.default_rng(None if seed is None else whole("seed", seed, 0))
    depots = ["depot"] if same_depot else ["start", "end"]
    places = _clustered(random, customers, clusters) if clusters else random.random((customers, 2))
    requests = np.zeros(customers)
    gaps = random.exponential(positive("horizon", horizon) / max(late, 1), late)
    requests[random.permutation(customers)[:late]] = _rounded(np.cumsum(gaps), horizon)
    points = np.vstack([random.random((len(depots), 2)), places]) * positive("size", size)
    rules: dict[str, Any] = {}
    if window is not None:
        soonest = requests + distances(points[len(depots) :], points[0], False)
        opens = np.ceil(random.uniform(soonest, np.maximum(soonest, horizon)))
        rules |= {"window_starts": opens, "window_ends": opens + positive("window", window)}
    for name, most in ("demand", demand), ("value", value):
        if most is not None:
            rules[f"{name}s"] = random.integers(whole(name, most, 1, 10**9), size=customers) + 1
    if whole("skills", skills, 0, 1000):
        needs = random.integers(1 - skills, skills + 1, customers)
        rules["skills"] = np.array([f"s{need}" if need > 0 else "" for need in needs])
    if number("deliveries", deliveries, 0, 1) + number("pairs", pairs, 0, 1) > 1:
        raise InputError("the shares of deliveries and of pairs must not be more than 1 together")
    if deliveries or pairs:
        _add_goods(rules, points[len(depots) :], deliveries, pairs, random)
    return Instance.from_coordinates(
        _rounded(points, size),
        ids=[*depots, *range(1, customers + 1)],
        end_depot=depots[-1],
        request_times=[0.0] * len(depots) + requests.tolist(),
        service_times=[0.0] * len(depots) + [service_time] * customers,
        **{name: [None] * len(depots) + column.tolist() for name, column in rules.items()},
    )


def _add_goods(
    rules: dict[str, Any],
    points: np.ndarray,
    deliveries: float,
    pairs: float,
    random: np.random.Generator,
) -> None:
    """A drop-off's window opens once a vehicle can have come from its pickup."""
    count = len(points)
    pickups = 2 * random.permutation(count // 2)[: int(pairs * count / 2)]
    single = np.setdiff1d(np.arange(count), [pickups, pickups + 1])
    delivered = random.permutation(single)[: round(deliveries * count)]
    loads = rules.get("demands", np.ones(count, int))
    rules["demands"], rules["deliveries"], rules["pickup_ids"] = np.full((3, count), None)
    rules["demands"][single], rules["demands"][pickups] = loads[single], loads[pickups]
    rules["deliveries"][delivered], rules["demands"][delivered] = loads[delivered], None
    rules["pickup_ids"][pickups + 1] = pickups + 1
    way = np.ceil(distances(points[pickups], points[pickups + 1], False))
    for name in {"window_starts", "window_ends"} & rules.keys():
        rules[name][pickups + 1] = rules[name][pickups] + way


def _rounded(values: np.ndarray, scale: float) -> np.ndarray:
    """Up to five digits of the scale, so that files stay readable and no late request is at 0."""
    digits = 4 - int(np.floor(np.log10(scale)))
    return np.round(np.ceil(values * 10.0**digits) / 10.0**digits, digits)


def _clustered(random: np.random.Generator, customers: int, clusters: int) -> np.ndarray:
    designs = []
    for _ in range(DESIGNS):
        cells = np.column_stack([random.permutation(clusters) for _ in "xy"])
        centres = (cells + random.uniform(0.25, 0.75, cells.shape)) / clusters
        apart = distances(centres[:, None], centres[None], False) + np.eye(clusters) * 2
        designs.append((min(apart.min(), 1.0), centres))
    spacing, centres = max(designs, key=lambda design: design[0])
    homes = centres[np.arange(customers) % clusters]
    reach, points, todo = CLUSTER_REACH * spacing, homes.copy(), np.ones(customers, bool)
    while todo.any():
        points[todo] = homes[todo] + random.normal(0, reach / 2, (todo.sum(), 2))
        todo = (distances(points, homes, False) > reach) | (np.abs(points - 0.5) > 0.5).any(axis=1)
    return points


def canonical_table(instance: Instance) -> str:
    """A generated instance as CSV; its ids need no quotes."""
    points = travel_of(instance).points
    assert points is not None
    stated = [place_to_json(place) for place in instance.places]
    rules = [name for name in RULE_FIELDS if any(name in place for place in stated)]
    lines = [",".join(["id,type,x,y,request_time,service_time,mandatory", *rules])]
    for place, (x, y) in zip(instance.places, points.tolist(), strict=True):
        kind = "depot" if place.id in (instance.depot, instance.end_depot) else "customer"
        numbers = (
            repr(n).removesuffix(".0") for n in (x, y, place.request_time, place.service_time)
        )
        given = (place_to_json(place).get(name, "") for name in rules)
        more = (";".join(x) if isinstance(x, tuple) else str(x).removesuffix(".0") for x in given)
        lines.append(
            ",".join([place.id, kind, *numbers, "yes" if place.mandatory else "no", *more])
        )
    return "\n".join(lines) + "\n"
