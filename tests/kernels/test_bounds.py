"""Compiled kernels check no bounds, so small days of every kind run without the compiler too."""

import os
import random
import subprocess
import sys
import warnings

import numpy as np

import deap_dvrp as dvrp
from deap_dvrp._kernels.runtime import pointer
from deap_dvrp._kernels.search import polish
from deap_dvrp._kernels.search.anneal import Cooling
from deap_dvrp._model.travel import travel
from deap_dvrp._search import greedy, regions
from deap_dvrp._search.schedules import rounds

from ..hauled import assert_keeps_the_rules, goods_day
from ..naive import ROOT
from ..test_per_tour import disorder, latency, tolls


class Strict(np.ndarray):
    """Where NumPy counts from the end, a kernel would read before the beginning."""

    def __getitem__(self, index):
        return super().__getitem__(checked(index))

    def __setitem__(self, index, value):
        super().__setitem__(checked(index), value)


def checked(index):
    parts = index if isinstance(index, tuple) else (index,)
    if any(isinstance(part, int | np.integer) and part < 0 for part in parts):
        assert "_kernels" not in sys._getframe(2).f_code.co_filename, index
    return index


def strict(fields):
    """Plain Python is slow, so each run of annealing gets few steps."""
    if isinstance(fields, np.ndarray):
        return fields.view(Strict)
    if isinstance(fields, Cooling):
        fields = fields._replace(steps=min(fields.steps, 4))
    return fields._make(map(strict, fields)) if isinstance(fields, tuple) else fields


def plan_every_kind_of_day():
    quick = {"evaluations": 1, "front_size": 3, "seed": 1}
    for seed, size, objectives in [
        (1, 9, None),
        (5, 9, "cost"),
        (11, 9, "cost,makespan"),
        (2, 3, None),
    ]:
        day, fleet = goods_day(seed, size, seed > 1)
        desk = dvrp.Dispatcher(day, fleet, objectives=objectives, **quick)
        for now in 0, 200:
            assert_keeps_the_rules(desk, front := desk.plan(now), now)
            desk.commit(front[-1])
        desk.delay(0, 220)
        desk.join(dvrp.Vehicle(id="spare"))
        desk.retire(0)
    plain, past = (dvrp.generate_instance(5, seed=seed) for seed in (1, 2))
    dvrp.solve(plain, 2, clairvoyant=True, **quick)
    dvrp.solve(plain, 2, eras=2, shift_end=900, history=[past], **quick)
    era = dvrp.Era.first(plain, 2, clairvoyant=True)
    dvrp.operators.mut_flip_swap(dvrp.operators.init_individual(era=era), era=era)
    own = dvrp.generate_instance(8, dynamic=0, seed=1), 2
    dvrp.solve(*own, objectives=(latency, tolls), constraints=[disorder], **quick)
    rounds.LARGE, polish.REACH = 25, 3
    dvrp.solve(dvrp.generate_instance(25, seed=1), 2, clairvoyant=True, **quick)
    goods = dvrp.generate_instance(25, dynamic=0, demand=9, deliveries=1, same_depot=True, seed=1)
    van = dvrp.Vehicle(count=3, capacity=30, reload="depot")
    dvrp.solve(goods, [van], objectives="cost", **quick)
    greedy.SAVINGS = travel.FEW_ROWS = regions.FEWEST = regions.FEW_TOURS = 1
    dvrp.solve(goods, 6, capacity=40, shift_end=900, objectives="cost", **quick)


def test_no_kernel_leaves_its_arrays():
    command, plain = [sys.executable, "-m", __name__], os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, cwd=ROOT, env=plain, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


if __name__ == "__main__":
    pin = pointer._Pinned.__init__
    pointer._Pinned.__init__ = lambda self, fields: pin(self, strict(fields))
    warnings.simplefilter("error", RuntimeWarning)
    warnings.filterwarnings("ignore", "overflow", module=".*chance")  # It is meant to wrap.
    random.seed(1)
    plan_every_kind_of_day()
