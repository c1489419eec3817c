"""The flags that several commands share, grouped by task."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Collection
from typing import Any

from .._files.cells.units import DAY_UNITS, UNIT_CHOICES
from .._files.roles.declared import PLACE_ROLES, VEHICLE_ROLES, Role
from .._files.tables.reading import RULES
from .._model.fleet import CLOCKS
from .._model.rules.lateness import LATENESS
from .._model.rules.punctuality import SPREAD
from .._model.travel.geometry import ROUNDINGS
from .._presets import PRESETS
from .._search.levels import FRONT_SIZE

Group = argparse._ActionsContainer


def time(text: str) -> float | str:
    """A number, or text for when the day's start is known."""
    try:
        return float(text)
    except ValueError:
        return text


def eras(text: str) -> int | str:
    return text if text == "requests" else int(text)


def greeds(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


def flag(
    group: Group,
    usage: str,
    summary: str,
    read: Callable[[str], object] = str,
    default: object = None,
    **more: Any,
) -> None:
    """`usage` is its name, and then that of its value unless it has `choices`."""
    name, _, value = usage.partition(" ")
    group.add_argument(
        name, metavar=value or None, help=summary, type=read, default=default, **more
    )


def switch(group: Group, name: str, summary: str) -> None:
    """With a --no- form, by which it wins over a config."""
    group.add_argument(name, action=argparse.BooleanOptionalAction, help=summary)


def add_config(group: Group) -> None:
    flag(group, "--config FILE", "take the flags that check --save wrote; those given here win")


def add_details(group: Group) -> None:
    summary = "hand on the tables' other columns, such as addresses and notes (the default)"
    switch(group, "--details", summary)


def add_day(parser: argparse.ArgumentParser, optional: bool = False) -> None:
    """All that a dispatcher is made from."""
    summary = "the stops: a CSV or xlsx table, a problem for VROOM, or a benchmark file"
    parser.add_argument("file", metavar="FILE", nargs="?" if optional else None, help=summary)
    add_config(parser)
    _add_vehicles(parser.add_argument_group("the vehicles"))
    _add_travel(parser.add_argument_group("the clock, and travel times"))
    _add_aims(parser.add_argument_group("what to aim for"))
    _add_start(parser.add_argument_group("a plan of your own"))
    _add_lateness(parser.add_argument_group("lateness and punctuality"))
    _add_requests(parser.add_argument_group("requests that come during the day"))
    _add_reading(parser.add_argument_group("if a table is not read as you mean it"))
    _add_search(parser.add_argument_group("the search"))


def _add_roles(group: Group, roles: dict[str, Role], names: Collection[str]) -> None:
    """The flags that stand for a column with one value in every row."""
    kinds: dict[str, Callable[[str], object]] = {"T": time, "DEPOT": str}
    for role in roles.values():
        if role.flag and role.name in names:
            usage, summary = role.flag
            flag(group, usage, summary, kinds.get(usage.split()[1], float))


def _add_vehicles(group: Group) -> None:
    flag(group, "--fleet FILE", "read the vehicles from this table, which has a row for each")
    flag(
        group,
        "--vehicles N",
        "without a fleet table, use so many vehicles that are all alike (default: 1; when "
        "planning for cost, a benchmark file's own)",
        int,
    )
    _add_roles(group, VEHICLE_ROLES, VEHICLE_ROLES.keys() - LATENESS)
    flag(group, "--depot ID", "vehicles start at this row, or at a point such as 48.2,16.3")
    flag(group, "--end-depot ID", "vehicles end at this row or point")


def _add_travel(group: Group) -> None:
    flag(
        group,
        "--day-start HH:MM",
        "the day starts at this clock time; the tables and flags may then have clock times, and "
        "plain numbers are minutes",
    )
    flag(
        group,
        "--speed SPEED",
        "vehicles drive this fast: 30km/h, 20mph, or a distance per unit of time (default: 1)",
        time,
    )
    flag(group, "--matrix FILE", "take travel times from this table, from row to column, or OSRM")
    flag(group, "--distances FILE", "take the legs' lengths from this table, for cost and range")
    summary = "travel times change through the day, by this table of from, and factor or matrix"
    flag(group, "--traffic FILE", summary)
    flag(group, "--osrm URL", "ask your own OSRM server for times, distances and streets")
    flag(group, "--roads FILE", "drive along this road network, which is in GraphML")
    flag(group, "--weight NAME", "on roads, add up this attribute of the edges (default: length)")
    summary = "round distances between x and y in this way (default: none, or the file's own)"
    flag(group, "--rounding", summary, choices=ROUNDINGS)


def _add_aims(group: Group) -> None:
    flag(
        group,
        "--objectives A[,B]",
        "cost plans the cheapest day; makespan,missed (the default) trades the time at which the "
        "last vehicle is done against the customers left out; cost,makespan trades cost against "
        "that time, and cost,late against the customers who are expected to be reached late; "
        "vehicles,missed shows what each further vehicle serves, and cost,vehicles or "
        "makespan,vehicles what it saves",
    )
    flag(
        group,
        "--move-cost C",
        "giving a planned customer to another vehicle counts as this much cost or makespan "
        "(default: 0, but on a live day for cost a tenth of the cost per stop)",
        float,
    )


def _add_start(group: Group) -> None:
    summary = "improve this plan: a table of vehicle and id, or a run, schedule or workbook of ours"
    flag(group, "--start-from PLAN", summary)
    flag(group, "--lock VEHICLE,...", "keep these vehicles' routes of that plan as they are")


def _add_lateness(group: Group) -> None:
    _add_roles(group, PLACE_ROLES, LATENESS)
    _add_roles(group, VEHICLE_ROLES, LATENESS)
    summary = "offer only plans that are expected to reach this share in time, such as 98%%"
    flag(group, "--on-time SHARE", summary, time)
    summary = f"real legs and visits stray by this share of their planned time (default: {SPREAD})"
    flag(group, "--spread S", summary, time)


def _add_requests(group: Group) -> None:
    flag(
        group,
        "--history FILE",
        "expect further requests like those in these tables of past days; needs a shift end",
        nargs="+",
        action="extend",
    )
    switch(group, "--promise", "once a chosen plan has a customer, that customer is mandatory")
    summary = "once a chosen plan has a customer, it is mandatory and stays with that vehicle"
    switch(group, "--keep-vehicle", summary)
    summary = "answer each request when it comes: either promise to serve it, or refuse it for good"
    switch(group, "--answer-at-once", summary)
    flag(
        group,
        "--clock",
        "causal (the default) fixes every leg that has begun; paper fixes only the customers "
        "reached, and cannot be driven",
        choices=CLOCKS,
    )


def _add_reading(group: Group) -> None:
    flag(
        group,
        "--column ROLE=HEADER",
        "give a column of the stops this role, as in delivery=Weight; ROLE= gives it to none",
        action="append",
    )
    summary = "give a column of the fleet table this role, as in capacity=Payload"
    flag(group, "--fleet-column ROLE=HEADER", summary, action="append")
    summary = f"the numbers in this role's column are one of: {', '.join(UNIT_CHOICES)}"
    flag(group, "--unit ROLE=UNIT", summary, action="append")
    flag(group, "--time-unit", "convert all times to this unit", choices=DAY_UNITS)
    summary = "what the words in the column of values are worth, as in low=1,urgent=5"
    flag(group, "--values WORD=N,...", summary)
    flag(
        group,
        "--rules RULE,...",
        f"keep only these rules of the files: all, none, or some of {', '.join(RULES)} "
        "(default: all; for a TSPLIB file none, unless you plan for cost)",
    )
    summary = "read the stops from this sheet of the workbook (default: the first with a header)"
    flag(group, "--sheet NAME", summary)
    flag(group, "--fleet-sheet NAME", "read the vehicles from this sheet of their workbook")
    flag(group, "--encoding NAME", "text files have this encoding, such as cp1251")
    summary = "numbers have this decimal mark: a point or a comma"
    flag(group, "--decimal MARK", summary, choices=".,")
    add_details(group)


def _add_search(group: Group) -> None:
    flag(group, "--seconds S", "search this long each time that the day is planned", float)
    summary = "try this many plans each time that the day is planned (default: by its size)"
    flag(group, "--evaluations N", summary, int)
    summary = "the same seed gives the same plans, unless --seconds is set (default: a random one)"
    flag(group, "--seed N", summary, int)
    flag(group, "--workers N", "search on this many threads; up to 4 or 8 help (default: 1)", int)
    summary = "search with our own algorithm (memetic, the default), or with the paper's"
    flag(group, "--preset", summary, choices=PRESETS)
    summary = f"offer at most this many plans to choose from (default: {FRONT_SIZE})"
    flag(group, "--front-size N", summary, int)
    switch(group, "--focus", "spend most of the search on plans like the one that will be chosen")


def add_decisions(parser: argparse.ArgumentParser) -> Group:
    """Return the group in which a plan is chosen."""
    group = parser.add_argument_group("when to plan")
    flag(
        group,
        "--eras N",
        "plan the day this many times, or with 'requests' whenever one comes (default: 7; with a "
        "shift end, requests)",
        eras,
    )
    summary = "plan again after this much time (default: so that the last era knows every request)"
    flag(group, "--era-length T", summary, time)
    switch(group, "--clairvoyant", "plan once, at the start, knowing all the requests to come")
    group = parser.add_argument_group(
        "which plan to take",
        "By default, a day with a shift end or for cost takes the plan that serves most, one with "
        "--history the plan that is expected to, and any other the middle plan.",
    )
    one = group.add_mutually_exclusive_group()
    flag(
        one,
        "--greed D",
        "take a plan between 0, the best in the first objective, and 1, the best in the second; "
        "D,D,... gives one for each era",
        greeds,
    )
    flag(one, "--most-served T", "take the plan that serves most and is done by this time", time)
    summary = "take the plan at this rank, from 0 to 1, in the population: the paper's d-strategy"
    flag(one, "--population-greed D", summary, float)
    for name, summary in (
        ("--knee", "take the plan beyond which each further gain gets much dearer"),
        ("--random-choice", "take any of the plans, at random"),
    ):
        one.add_argument(name, action="store_true", default=None, help=summary)
    return group
