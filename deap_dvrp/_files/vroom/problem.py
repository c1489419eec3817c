"""Reads a problem in VROOM's JSON. Its times are seconds, counted from when its day begins."""

from __future__ import annotations

import json
import math
from collections import Counter
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError, blaming, listing
from ..._base.storage import Json, PathLike
from ..._model.day.account import Account
from ..._model.day.instance import Instance, check_size, has_place, rows_of, travel_of, with_travel
from ..._model.day.vehicle import Vehicle
from ..._model.travel.lazy import ByNodes, Table, check_tabulated, spread_out
from ..._model.travel.travel import DISTANCES, distances_table, matrix_of, times_table
from ..cells.text import warn
from ..cells.units import SPEEDS
from ..listing import Listing
from ..travel.ways import Ways
from .fields import Fields
from .tasks import Places, read_tasks
from .vehicles import FREE_START, Units, read_vehicles

#: In metres per second, where neither the file nor the user gives one.
USUAL_SPEED = 50 / 3.6


class ProblemError(InputError):
    """VROOM would answer such a problem with its error."""


def is_vroom(text: str) -> bool:
    return text[:200].lstrip().startswith("{")


def read_vroom(path: PathLike, text: str, ways: Ways) -> tuple[Listing, Ways]:
    """Also returns the ways with their speed."""
    unused = Counter[str]()
    try:
        with Fields(json.loads(text), "the problem", "", unused) as problem:
            found, own = _read(problem, ways, Account(str(path), time_unit="s"))
    except (json.JSONDecodeError, RecursionError) as error:
        raise ProblemError(f"{path}: is not valid JSON, or is cut off: {error}") from error
    except ValueError as error:
        raise ProblemError(f"{path}: {error}") from error
    if own.speed != ways.speed:
        warn(path, "it has no matrix, so vehicles drive 50 km/h; for another, give --speed 30km/h")
    for what, count in unused.items():
        warn(path, f"not modelled: {what}" + f" ({count} times)" * (count > 1))
    return found, own


def _read(problem: Fields, ways: Ways, account: Account) -> tuple[Listing, Ways]:
    vehicles, places = problem.each("vehicles", "vehicle"), Places()
    if not vehicles:
        raise InputError("is JSON, but has no vehicles, as a problem for VROOM does")
    profiles = [str(own.take("profile") or "car") for own in vehicles]
    types = {str(own.take("type") or "") for own in vehicles}
    places.type = types.pop() if len(types) == 1 else None
    tables, named = _matrices(problem, profiles, ways)
    durations = tables.pop("", None)
    straight = durations is None and not ways.server and (not ways.roads or ways.weight == "length")
    if straight:
        speed = ways.speed and ways.speed * SPEEDS[ways.speed_unit or "m/s"]
        ways = replace(ways, speed=speed or USUAL_SPEED, speed_unit=None)
    apart = DISTANCES in tables or (durations is None and not straight)
    units = Units(1 / (ways.speed or 1), straight or apart, apart, named)
    fleet, known = read_vehicles(vehicles, places, units)
    read_tasks(problem, places)
    if places.kinds and (open_ := [own["id"] for own in fleet if not own["capacity"]]):
        raise InputError(f"vehicle {open_[0]} has no capacity, though there are amounts")
    if any(own["start"] == FREE_START for own in fleet):
        places.add(replace(places.entries[0], id=FREE_START), places.rows[0])
    check_size(len(places.entries))
    if any(entry.setup_time for entry in places.entries):  # Beside a matrix, only the index counts.
        for entry, row in zip(places.entries, places.rows, strict=True):
            where = entry.point if durations is None else row
            entry.spot = FREE_START if entry.id == FREE_START else str(where)
    origin, kinds = _count_from_start(places, fleet), max(places.kinds, default=0)
    found = Listing(places.entries, account, True, matrix=_among(places, durations))
    for name, table in tables.items():
        scale = 1 if name.startswith(DISTANCES) else units.seconds
        found.tables[name] = spread_out(table * scale, np.array(places.rows))
    found.in_metres = DISTANCES in tables
    points = [entry.point for entry in places.entries if entry.point and durations is not None]
    if (np.abs(np.reshape(points, (-1, 2))) > (90, 180)).any():  # They are x and y, for pictures.
        found.geographic = False
        for entry in places.entries:
            entry.point = entry.point and (entry.point[1], entry.point[0])
    found.fleet = tuple(Vehicle(**own) for own in fleet)
    found.kinds = tuple(f"#{kind + 1}" for kind in range(kinds))
    found.vroom = {"origin": origin, "kinds": kinds, "places": places.known, "vehicles": known}
    account.notes.append(f"a problem for VROOM with {len(fleet)} vehicles, planned for least cost")
    account.notes.append("times are seconds" + f" since {origin:.0f}" * bool(origin))
    if any("break" in own for own in known.values()):
        account.notes.append("a break that a route is too short for follows it, in the answer")
    return found, ways


def _matrices(
    problem: Fields, profiles: list[str], ways: Ways
) -> tuple[dict[str, np.ndarray], list[str]]:
    """By their names in `Travel`, and the profile that each vehicle has there. The first vehicle's
    has the empty name, and so has any that is like it."""
    given, old = problem.take("matrices") or {}, problem.take("matrix")
    given = given or ({profiles[0]: {"durations": old}} if old is not None else {})
    if given and (ways.roads or ways.server):
        raise InputError("it has its own matrix, so it takes no --roads and no --osrm")
    found = {profile: dict[str, np.ndarray]() for profile in profiles}
    with problem.inner("matrices", given, "matrices") as matrices:
        for profile in found if given else ():
            with matrices.inner(profile, matrices.take(profile) or {}, "matrices") as own:
                for key in "durations", "distances":
                    if (matrix := own.take(key)) is not None:
                        found[profile][key] = _square(own.name(key), matrix)
    shapes = {matrix.shape for own in found.values() for matrix in own.values()}
    if given and (len(shapes) > 1 or any("durations" not in own for own in found.values())):
        raise InputError(f"the profiles {listing(found)} each need durations, all of one size")
    if len(found) > 1 and not given:
        problem.leave("several profiles without matrices, which all drive alike")
    measured = {"distances" in own for own in found.values()}
    if len(measured) > 1:
        problem.leave("distances that only some profiles have")
    tables, names, first = dict[str, np.ndarray](), dict.fromkeys(found, ""), found[profiles[0]]
    for profile, each in found.items() if given else ():
        alike = all(np.array_equal(matrix, first.get(key, ())) for key, matrix in each.items())
        name = names[profile] = "" if alike else profile
        tables[times_table(name)] = each["durations"]
        tables |= {distances_table(name): each["distances"]} if all(measured) else {}
    return tables, [names[profile] for profile in profiles]


def _square(name: str, given: object) -> np.ndarray:
    with blaming(name):
        return matrix_of(given)


def _among(places: Places, durations: np.ndarray | None) -> Table | None:
    """Coordinates beside a matrix serve only for pictures, and only if all places have them."""
    for entry, row in zip(places.entries, places.rows, strict=True):
        name = f"the place {entry.id!r}"
        if durations is None and entry.point is None:
            raise InputError(f"{name} has no coordinates, and there is no matrix")
        if durations is not None and (row is None or row >= len(durations)):
            raise InputError(f"{name} needs an index into the matrix, below {len(durations)}")
    if durations is None:
        return None
    if not all(entry.point for entry in places.entries):
        for entry in places.entries:
            entry.point = None
    check_tabulated(len(places.entries))
    return spread_out(durations, np.array(places.rows))


def _count_from_start(places: Places, fleet: list[Json]) -> float:
    """Make time 0 the start of the first shift, or an earlier end of a window. Return that."""
    ends = (end or 0.0 for entry in places.entries for _, end in entry.windows or ())
    origin = min(*(own["shift_start"] for own in fleet), *ends, math.inf)
    for own in fleet:
        for key in own.keys() & {"shift_start", "shift_end", "break_start", "break_end"}:
            own[key] = max(own[key] - origin, 0.0)
    for entry in places.entries:
        if entry.windows:
            entry.windows = [
                (max((a or 0) - origin, 0), (b or 0) - origin) for a, b in entry.windows
            ]
    return float(origin)


def with_free_start(instance: Instance) -> Instance:
    """A vehicle without a start begins at its first stop, so no way from its depot takes time."""
    if not has_place(instance, FREE_START):
        return instance
    travel, start = travel_of(instance), rows_of(instance, [FREE_START])
    check_tabulated(len(travel), "if a vehicle has no start")

    def freed(name: str) -> Table:
        if isinstance(given := travel.tables.get(name, travel.matrix), ByNodes):
            return given.turned().with_free(start).turned()
        table = travel.among(np.arange(len(travel)), name)
        table[start] = 0
        return table

    tables = {name: freed(name) for name in ("", *travel.tables)}
    own = replace(travel, matrix=tables.pop(""), tables=tables, network=None, nodes=None)
    return with_travel(instance, instance.places, own)
