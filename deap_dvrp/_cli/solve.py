"""deap-dvrp solve"""

from __future__ import annotations

import argparse
import shlex

from .._base.errors import InputError
from .._dispatch.decide import (
    DecisionMaker,
    greed,
    knee,
    most_served,
    per_era,
    population_greed,
    random_choice,
)
from .._dispatch.dispatcher import state_of
from .._dispatch.live.advice import helpful_reload
from .._dispatch.solve import Day
from .._model.instance import Instance, travel_of
from .._model.run import EraRecord
from .._model.times import time_of
from . import options, views
from .interactive import Person
from .summary import summary, trips_home
from .terminal import say


def eras(text: str) -> int | str:
    return text if text == "requests" else int(text)


def greeds(text: str) -> list[float]:
    return [float(part) for part in text.split(",")]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_instance_arguments(parser)
    options.add_search_arguments(parser)
    group = parser.add_argument_group("decisions")
    add = group.add_argument
    add(
        "--eras",
        type=eras,
        metavar="N",
        help="or 'requests', for one at each (default: 7; with a shift end, requests)",
    )
    add(
        "--era-length",
        type=options.time,
        metavar="T",
        help="default: the last era knows every request",
    )
    add("--clairvoyant", action="store_true", help="one era that knows every customer")
    add("--interactive", action="store_true", help="show each front, and ask which plan to take")
    add = group.add_mutually_exclusive_group().add_argument
    add(
        "--greed",
        type=greeds,
        metavar="D",
        help=(
            "0 takes the least first objective, and 1 the least second; D,D,... by era (default: "
            "0.5; with a shift end or for cost, the cheapest or quickest plan that misses least)"
        ),
    )
    add("--population-greed", type=float, metavar="D", help="the paper's d-strategy")
    add(
        "--most-served",
        type=options.time,
        metavar="T",
        help="serve the most with a makespan up to T",
    )
    add("--knee", action="store_true", help="take the knee of each front")
    add("--random-choice", action="store_true", help="take any plan")
    group = parser.add_argument_group("output")
    group.add_argument("--output", metavar="FILE", help="the run file, in JSON")
    group.add_argument(
        "--checkpoint", metavar="FILE", help="save after each era, and go on from there"
    )
    views.add_exports(group)


def _decision_maker(arguments: argparse.Namespace, instance: Instance) -> DecisionMaker | None:
    if arguments.population_greed is not None:
        return population_greed(arguments.population_greed)
    if arguments.most_served is not None:
        return most_served(time_of("--most-served", arguments.most_served, instance.day_start))
    if arguments.knee or arguments.random_choice:
        return knee() if arguments.knee else random_choice()
    if arguments.greed is None:
        return None
    return per_era(arguments.greed) if len(arguments.greed) > 1 else greed(arguments.greed[0])


def run(arguments: argparse.Namespace) -> None:
    outputs = [arguments.output, arguments.checkpoint, *views.export_paths(arguments)]
    options.check_outputs(outputs, options.inputs(arguments))
    instance, vehicles = options.day_of(arguments)
    decide = _decision_maker(arguments, instance)
    if arguments.geojson and travel_of(instance).points is None:
        raise InputError(
            f"{arguments.geojson}: GeoJSON needs coordinates, and this instance has none"
        )
    search = options.search_options(arguments) | {"clairvoyant": arguments.clairvoyant}
    day = Day(
        instance,
        vehicles,
        arguments.eras,
        arguments.era_length,
        decide,
        arguments.checkpoint,
        search,
        (lambda suggest: Person(suggest, instance)) if arguments.interactive else None,
    )
    options.say_accounts(instance, vehicles)
    desk, orders = day.desk, sum(not customer.pickup_id for customer in instance.customers)
    pairs = f", {n} of them pairs" if (n := len(instance.customers) - orders) else ""
    say(f"{orders} customers{pairs}; {_units(instance)}; seed {day.seed}")
    options.hint_at_costs(arguments, desk)
    if desk.eras:
        say(f"going on from {arguments.checkpoint}: {len(desk.eras)} of {day.count} eras are done")

    def progress(era: EraRecord) -> None:
        number, count = era.front.number, day.count
        if count <= 30 or (number + 1) % (count // 10) == 0:
            say(f"era {number} searched in {era.seconds:.2f} s ({number + 1} of {day.count})")

    try:
        day.drive(progress)
    finally:  # Whatever ends the day early, the finished eras are kept.
        if desk.eras:
            result = day.run()
            if arguments.output:
                result.save(arguments.output)
            views.write_exports(result, arguments)
            print("\n".join(summary(result)))
            if depot := helpful_reload(state_of(desk)):
                say(f"hint: --reload {shlex.quote(depot)} would serve more, with a second trip")
            elif day.default_eras and (trips := trips_home(result)):
                say(
                    f"hint: vehicles drove home and set out again {trips} times; with "
                    "--shift-end they wait out, and plan at every request"
                )
            if len(desk.eras) < day.count:
                say(f"stopped after {len(desk.eras)} of {day.count} eras")


def _units(instance: Instance) -> str:
    travel = travel_of(instance)
    known = instance.account and instance.account.time_unit
    unit = {"s": "second", "min": "minute", "h": "hour"}.get(known or "", "unit of time")
    if travel.network is None and travel.matrix is not None:
        return "travel times from a matrix"
    if travel.network is None and travel.geographic:
        return f"great circles at {travel.speed:g} metres per {unit}"
    way = "streets" if travel.network else "straight lines"
    return f"{way} at {travel.speed:g} per {unit}" + f", rounding {travel.rounding}" * (
        travel.rounding != "none"
    )
