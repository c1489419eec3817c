"""The flags that several commands share."""

from __future__ import annotations

import argparse
import os
from collections.abc import Iterable

from .._base.errors import InputError
from .._base.storage import Json, check_writable
from .._files.reader import read_instance
from .._model.fleet import CLOCKS
from .._model.geometry import ROUNDINGS
from .._model.instance import Instance
from .._search.toolbox import PRESETS
from ..operators._levels import FRONT_SIZE

READING = [
    "matrix",
    "roads",
    "weight",
    "speed",
    "rounding",
    "depot",
    "end_depot",
    "day_start",
    "encoding",
    "decimal",
]
SEARCH = ["preset", "clock", "seed", "evaluations", "seconds", "workers", "front_size", "promise"]


def add_instance_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table of places, or a TSPLIB-style file")
    add = parser.add_argument_group("reading").add_argument
    add("--matrix", metavar="FILE", help="travel times, from row to column")
    add("--roads", metavar="FILE", help="a road network in GraphML")
    add("--weight", default="length", help="the edge attribute to sum (default: length)")
    add("--speed", type=float, help="distance per unit of time; with lat and lon, in metres")
    add("--rounding", choices=ROUNDINGS, help="of plane distances (default: none, or the file's)")
    add("--depot", metavar="ID", help="the start depot")
    add("--end-depot", metavar="ID", help="the end depot")
    add("--day-start", metavar="HH:MM", help="the clock time of time 0; times are then minutes")
    add("--encoding", help="of text files, such as cp1251")
    add(
        "--decimal",
        choices=".,",
        metavar="MARK",
        help="the decimal mark, if a table leaves it open",
    )


def add_search_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("search").add_argument
    add("--vehicles", type=int, default=1, metavar="N", help="default: 1")
    add("--preset", choices=PRESETS, default=PRESETS[0], help="default: memetic")
    add("--clock", choices=CLOCKS, default=CLOCKS[0], help="what counts as fixed (default: causal)")
    add("--seed", type=int, metavar="N", help="default: drawn at random, and recorded")
    add("--evaluations", type=int, metavar="N", help="the budget per era, in plans priced")
    add("--seconds", type=float, metavar="S", help="the budget per era, in wall time")
    add("--workers", type=int, default=1, metavar="N", help="threads; up to 4 help (default: 1)")
    add(
        "--front-size",
        type=int,
        default=FRONT_SIZE,
        metavar="N",
        help="thin larger fronts (default: %(default)s)",
    )
    add("--promise", action="store_true", help="a customer in a committed plan becomes mandatory")


def instance_of(arguments: argparse.Namespace) -> Instance:
    return read_instance(arguments.file, **{name: getattr(arguments, name) for name in READING})


def search_options(arguments: argparse.Namespace) -> Json:
    return {name: getattr(arguments, name) for name in SEARCH}


def check_outputs(outputs: Iterable[str | None], inputs: Iterable[str | None] = ()) -> None:
    """Refuse, before any work, a path that cannot be written or that would destroy another file
    of the same command."""
    taken = {os.path.realpath(path) for path in inputs if path is not None}
    for path in outputs:
        if path is not None:
            check_writable(path)
            if os.path.realpath(path) in taken:
                raise InputError(f"{path}: would overwrite another file of this command")
            taken.add(os.path.realpath(path))
