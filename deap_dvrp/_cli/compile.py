"""deap-dvrp compile"""

from __future__ import annotations

import argparse

from .._base.errors import InputError
from .._search.compiling import compile_kernels


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--no-goods",
        action="store_true",
        help="makes no difference, since one compilation serves every kind of day",
    )
    parser.epilog = (
        "The first search would do this otherwise. Set NUMBA_CACHE_DIR to choose the folder, and "
        "NUMBA_CPU_NAME=generic if the result is to serve other processors. Later runs need the "
        "same two settings."
    )


def run(arguments: argparse.Namespace) -> None:
    folder = compile_kernels()
    if folder is None:
        raise InputError(
            "the compiled search was not saved; set NUMBA_CACHE_DIR to a writable folder"
        )
    print(f"The compiled search is in {folder}")
