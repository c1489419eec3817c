"""deap-dvrp solve"""

from __future__ import annotations

import argparse
import textwrap
from collections import Counter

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
from .._dispatch.solve import Day
from .._files.text import printable
from .._model.instance import Instance, travel_of
from .._model.run import EraRecord, Run, Status, atlas_of
from .._model.times import show_time
from . import options, views
from .interactive import Person
from .terminal import say, table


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
        default=7,
        metavar="N",
        help="or 'requests', for one at each (default: 7)",
    )
    add("--era-length", type=float, metavar="T", help="default: the last era knows every request")
    add("--clairvoyant", action="store_true", help="one era that knows every customer")
    add("--interactive", action="store_true", help="show each front, and ask which plan to take")
    add = group.add_mutually_exclusive_group().add_argument
    add(
        "--greed",
        type=greeds,
        default=[0.5],
        metavar="D",
        help="0 ends soonest, 1 serves most; D,D,... by era (default: 0.5)",
    )
    add("--population-greed", type=float, metavar="D", help="the paper's d-strategy")
    add("--most-served", type=float, metavar="T", help="serve the most with a makespan up to T")
    add("--knee", action="store_true", help="take the knee of each front")
    add("--random-choice", action="store_true", help="take any plan")
    group = parser.add_argument_group("output")
    group.add_argument("--output", metavar="FILE", help="the run file, in JSON")
    group.add_argument(
        "--checkpoint", metavar="FILE", help="save after each era, and go on from there"
    )
    views.add_exports(group)


def _decision_maker(arguments: argparse.Namespace) -> DecisionMaker:
    if arguments.population_greed is not None:
        return population_greed(arguments.population_greed)
    if arguments.most_served is not None:
        return most_served(arguments.most_served)
    if arguments.knee or arguments.random_choice:
        return knee() if arguments.knee else random_choice()
    return per_era(arguments.greed) if len(arguments.greed) > 1 else greed(arguments.greed[0])


def run(arguments: argparse.Namespace) -> None:
    outputs = [arguments.output, arguments.checkpoint, *views.export_paths(arguments)]
    options.check_outputs(outputs, [arguments.file, arguments.matrix, arguments.roads])
    decide, instance = _decision_maker(arguments), options.instance_of(arguments)
    if arguments.geojson and travel_of(instance).points is None:
        raise InputError(
            f"{arguments.geojson}: GeoJSON needs coordinates, and this instance has none"
        )
    if arguments.interactive:
        decide = Person(decide, instance.day_start)
    search = options.search_options(arguments) | {"clairvoyant": arguments.clairvoyant}
    day = Day(
        instance,
        arguments.vehicles,
        arguments.eras,
        arguments.era_length,
        decide,
        arguments.checkpoint,
        search,
    )
    desk, count = day.desk, len(day.times)
    say(f"{len(instance.customers)} customers; {_units(instance)}; seed {day.seed}")
    if desk.eras:
        say(f"going on from {arguments.checkpoint}: {len(desk.eras)} of {count} eras are done")

    def progress(era: EraRecord) -> None:
        number = era.front.number
        say(f"era {number} searched in {era.seconds:.2f} s ({number + 1} of {count})")

    try:
        day.drive(progress)
    finally:  # Whatever ends the day early, the finished eras are kept.
        if desk.eras:
            result = day.run()
            if arguments.output:
                result.save(arguments.output)
            views.write_exports(result, arguments)
            print("\n".join(_summary(result)))
            if len(desk.eras) < count:
                say(f"stopped after {len(desk.eras)} of {count} eras")


def _units(instance: Instance) -> str:
    travel = travel_of(instance)
    unit = "minute" if instance.day_start else "unit of time"
    if travel.network is None and travel.matrix is not None:
        return "travel times from a matrix"
    if travel.network is None and travel.geographic:
        return f"great circles at {travel.speed:g} metres per {unit}"
    way = "streets" if travel.network else "straight lines"
    return f"{way} at {travel.speed:g} per {unit}" + f", rounding {travel.rounding}" * (
        travel.rounding != "none"
    )


def _summary(result: Run) -> list[str]:
    def time(value: float) -> str:
        return show_time(value, atlas_of(result).day_start)

    lines = table(
        ("era", "time", "known", "front", "makespan", "unserved", "dropped", "moved"),
        (
            (number, time(era.time), era.known, len(era.front), time(era.plan.makespan))
            + (era.plan.unserved, len(era.dropped), len(era.moved))
            for number, era in enumerate(result.eras)
        ),
    )
    lines.append("")
    for vehicle, route in enumerate(result.routes):
        ids = " > ".join([atlas_of(result).depot, *(stop.id for stop in route)])
        lines += _wrapped(f"vehicle {vehicle}, back at {time(route[-1].arrive)}: {ids}")
    counts = Counter(result.statuses.values())
    lines += ["", ", ".join(f"{counts[status]} {status}" for status in Status if counts[status])]
    if late := [id for id, status in result.statuses.items() if status == Status.TOO_LATE]:
        lines += _wrapped(f"too late, as they asked after the last era: {', '.join(late)}")
    return lines


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(
        printable(text),
        100,
        subsequent_indent="    ",
        break_long_words=False,
        break_on_hyphens=False,
    )
