"""One compilation serves every kind of day."""

import subprocess
import sys

import deap_dvrp as dvrp

DAYS = """
import deap_dvrp as dvrp, numpy as np
from numba.core import event

def mine(era):
    toolbox = dvrp.make_toolbox(era)
    toolbox.register("evaluate", lambda plan: (plan.a.sum(), plan.v.sum()))
    toolbox.register("select", dvrp.operators.sel_nsga2)
    return toolbox

day, rules = dvrp.generate_instance, {"window": 200, "demand": 3, "value": 4, "skills": 1}
one_way = dvrp.Instance.from_matrix(np.random.default_rng(1).integers(1, 9, (12, 12)))
with event.install_recorder("numba:compile") as compiled:
    for instance, options in [
        (day(12, seed=1), {"preset": "paper"}),
        (day(12, seed=1), {"toolbox": mine}),
        (day(12, seed=1), {"shift_end": 900, "history": [day(12, seed=2)]}),
        (day(20, seed=1, **rules), {"capacity": 9}),
        (day(220, seed=1), {"clairvoyant": True}),
        (day(220, seed=1, **rules), {"clairvoyant": True, "capacity": 99}),
        (one_way, {}),
        (day(20, seed=1, pairs=0.5, deliveries=0.3), {"reload": "start"}),
        (day(5, seed=1, pairs=0.5), {"preset": "paper"}),
    ]:
        dvrp.solve(instance, 2, evaluations=1, seed=1, **options)
print(len(compiled.buffer))
"""


def test_after_it_no_kind_of_day_compiles_anything(cli):
    code, out, _ = cli("compile")
    assert code == 0 and str(dvrp.compile_kernels()) in out
    assert list(dvrp.compile_kernels().glob("anneal*.nbc"))
    done = subprocess.run([sys.executable, "-c", DAYS], capture_output=True, text=True)
    assert (done.stdout, "Compiling" in done.stderr) == ("0\n", False), done.stderr


def test_the_command_fails_if_nothing_is_saved(cli, monkeypatch):
    monkeypatch.setattr("deap_dvrp._kernels.runtime.cache.ForgivingCache.works", False)
    code, out, err = cli("compile")
    assert (code, out) == (2, "") and "NUMBA_CACHE_DIR" in err
