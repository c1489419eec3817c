"""Plain DEAP-style operators. They take the era as a keyword argument, draw from the global
:mod:`random`, and the variations among them edit in place and return a tuple."""

from ._basic import check_individual, clone, evaluate
from ._initialize import init_greedy, init_individual, init_population
from ._local_search import ls_lkh, ls_nearby, ls_polish
from ._parts import explore, insertion_prices, mut_anneal, mut_insert, mut_recreate, mut_ruin
from ._select import sel_levels, sel_nsga2
from ._variation import cx_string, mut_flip_swap
from ._walks import Walks, mut_ruin_recreate, sel_walkers

__all__ = [
    "Walks",
    "check_individual",
    "clone",
    "cx_string",
    "evaluate",
    "explore",
    "init_greedy",
    "init_individual",
    "init_population",
    "insertion_prices",
    "ls_lkh",
    "ls_nearby",
    "ls_polish",
    "mut_anneal",
    "mut_flip_swap",
    "mut_insert",
    "mut_recreate",
    "mut_ruin",
    "mut_ruin_recreate",
    "sel_levels",
    "sel_nsga2",
    "sel_walkers",
]
