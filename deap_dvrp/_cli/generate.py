"""deap-dvrp generate"""

from __future__ import annotations

import argparse

from .._base.storage import write_atomically
from .._files.generator import canonical_table, generate_instance
from .flags import flag
from .terminal import say, wrote


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the map and the requests")
    flag(group, "--customers N", "make so many customers (default: 100)", int, 100)
    flag(group, "--clusters N", "put them into so many clusters (default: spread evenly)", int, 0)
    flag(group, "--size SIZE", "the side of the square map (default: 200)", float, 200.0)
    group.add_argument("--same-depot", action="store_true", help="start and end at one depot")
    flag(
        group,
        "--dynamic SHARE",
        "this share of them asks after time 0 (default: 0.75)",
        float,
        0.75,
    )
    flag(
        group,
        "--horizon T",
        "the last request comes at about this time (default: 750)",
        float,
        750.0,
    )
    group = parser.add_argument_group("what the customers need")
    flag(group, "--service-time T", "each visit takes this long (default: 0)", float, 0.0)
    flag(group, "--window T", "give each customer a window of this length", float)
    flag(group, "--demand N", "give each customer a load from 1 to N", int)
    flag(group, "--value N", "give each customer a value from 1 to N", int)
    flag(group, "--skills N", "let half of the customers need one of N skills", int, 0)
    flag(group, "--deliveries SHARE", "this share of them gets goods from the depot", float, 0.0)
    flag(group, "--pairs SHARE", "this share of them are pickups and their drop-offs", float, 0.0)
    flag(parser, "--seed N", "the same seed makes the same table (default: a random one)", int)
    flag(parser, "--output FILE", "write the table to this file (default: print it)")


def run(arguments: argparse.Namespace) -> None:
    options = {
        name: value for name, value in vars(arguments).items() if name not in ("run", "output")
    }
    text = canonical_table(generate_instance(**options))
    if arguments.output is None:
        print(text, end="")
    else:
        write_atomically(arguments.output, text)
        say(wrote([arguments.output]))
