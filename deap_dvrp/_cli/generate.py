"""deap-dvrp generate"""

from __future__ import annotations

import argparse

from .._base.storage import write_atomically
from .._files.generator import canonical_table, generate_instance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--customers", type=int, default=100, metavar="N", help="default: 100")
    add("--clusters", type=int, default=0, metavar="N", help="default: 0, which is uniform")
    add(
        "--dynamic", type=float, default=0.75, metavar="SHARE", help="that ask late (default: 0.75)"
    )
    add("--size", type=float, default=200.0, help="the side of the square (default: 200)")
    add(
        "--horizon",
        type=float,
        default=750.0,
        metavar="T",
        help="expected last request (default: 750)",
    )
    add("--service-time", type=float, default=0.0, metavar="T", help="default: 0")
    add("--same-depot", action="store_true", help="start and end at one depot")
    add("--window", type=float, metavar="T", help="give each customer a window of this length")
    add("--demand", type=int, metavar="N", help="give each a load from 1 to N")
    add("--value", type=int, metavar="N", help="give each a value from 1 to N")
    add("--skills", type=int, default=0, metavar="N", help="let half need one of N skills")
    add(
        "--deliveries",
        type=float,
        default=0.0,
        metavar="SHARE",
        help="that get goods from the depot",
    )
    add("--pairs", type=float, default=0.0, metavar="SHARE", help="that are pickups and drop-offs")
    add("--seed", type=int, metavar="N", help="default: drawn at random")
    add("--output", metavar="FILE", help="default: standard output")


def run(arguments: argparse.Namespace) -> None:
    options = {
        name: value for name, value in vars(arguments).items() if name not in ("run", "output")
    }
    text = canonical_table(generate_instance(**options))
    if arguments.output is None:
        print(text, end="")
    else:
        write_atomically(arguments.output, text)
