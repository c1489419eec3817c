"""The public names are promised to users: this list may grow, and must never shrink."""

import importlib
import inspect
import json
import pkgutil
import subprocess
import sys

import pytest

import deap_dvrp as dvrp

from .naive import ROOT
from .signatures import signatures

STORED = ROOT / "tests" / "stored"

PUBLIC = {
    "deap_dvrp": "Breach Check check check_plan Calibration calibrate "
    "compile_kernels Account Event Quote Vehicle least_expected read_fleet "
    "Crews Dispatcher Era EraRecord Fitness Front Goods "
    "Individual InputError Instance Lateness Legs Punctuality Rehearsal rehearse LoopSettings "
    "Place Plan PerTour Tour per_tour "
    "Route Run Schedule Status Stop __version__ evolve generate_instance greed knee make_toolbox "
    "measures most_served operators per_era population_greed random_choice read_instance solve "
    "write_drivers write_fronts write_geojson write_report write_schedule write_vroom",
    "deap_dvrp.operators": "Walks "
    "check_individual clone cx_string evaluate init_greedy init_individual "
    "init_population ls_lkh ls_nearby ls_polish mut_flip_swap "
    "explore insertion_prices mut_anneal mut_insert mut_recreate mut_ruin "
    "mut_ruin_recreate sel_levels sel_nsga2 sel_walkers",
    "deap_dvrp.measures": "Indicator Workload f1_measure hypervolume hypervolume_indicator "
    "igd_plus "
    "overall_front reference_point second_bound upper_bound wilcoxon_mann_whitney workloads",
    "deap_dvrp.plots": "animate_day plot_decisions plot_f1_measure plot_fronts plot_hypervolume "
    "plot_indicator plot_timeline plot_tour_grid plot_tours",
}
MEMBERS = {
    dvrp.Breach: "amount id rule text vehicle",
    dvrp.Check: "instance options save unservable vehicles warnings",
    dvrp.Dispatcher: "traffic arrived correct finished join quote vehicles "
    "era_at assign failed position cancel commit delay eras instance load now plan "
    "breakdown reasons request retire routes run save status statuses",
    dvrp.Era: "able capacity demand planned value window_end window_start "
    "customers finish first fixed floor ids mandatory previous "
    "ready request service time travel vehicles "
    "distance distance_cost fixed_cost left load objectives retired speed time_cost waiting "
    "goods orders stops crews assigned move_cost owners promised setup spots "
    "rows coordinates measures constraints so_far lateness punctuality legs",
    dvrp.EraRecord: "held_back holds reasons "
    "chosen driven dropped front known logbook "
    "moved optional plan ready seconds time",
    dvrp.Front: "number objectives plans time",
    dvrp.Individual: "a d from_tours p r routes tours v",
    dvrp.Instance: "account capacity depots details fleet in_metres kinds has_deliveries has_goods "
    "has_pairs has_windows with_traffic "
    "customers day_start depot end_depot from_coordinates "
    "from_graph from_matrix leg_times place places street_path",
    dvrp.LoopSettings: "crossover evaluations generation_cost generation_share mu polish seconds",
    dvrp.Place: "max_late late_cost setup_time spot delivery pickup_id vehicle windows "
    "demand skills value window_end window_start "
    "id mandatory request_time service_time",
    dvrp.Plan: "late lateness overtime leaves broken "
    "expected missed stranded copies fitness makespan tours unserved "
    "cost distance objectives stops vehicles waiting moved expected_cost own",
    dvrp.Route: "arrive cost customers depart distance finish loads reloads stops waiting "
    "break_begins late",
    dvrp.Run: "events reasons vehicles eras load makespan routes save schedule settings statuses "
    "start cost distance objectives",
    dvrp.Stop: "arrive depart done failed id late same_place",
    dvrp.Vehicle: "max_overtime overtime_cost profile driving_cost max_driving stands "
    "capacity end id shift_end shift_start skills start "
    "distance_cost fixed_cost reload time_cost count group speed details "
    "max_stops max_distance max_duty break_start break_end break_time",
    dvrp.Quote: "added arrive cost fits late lateness makespan overtime reason vehicle",
    dvrp.Event: "factor added cost makespan others presumed reopened "
    "aboard declined eras id index kind late moved stranded time until vehicle was",
}


@pytest.mark.parametrize("name", PUBLIC)
def test_public_names_are_listed_and_documented(name):
    module = importlib.import_module(name)
    assert sorted(module.__all__) == sorted(PUBLIC[name].split())
    assert all(inspect.getdoc(getattr(module, member)) for member in module.__all__)


@pytest.mark.parametrize("kind", MEMBERS)
def test_public_members_are_listed(kind):
    names = {*vars(kind), *getattr(kind, "__dataclass_fields__", ())}
    assert sorted(name for name in names if not name.startswith("_")) == sorted(
        MEMBERS[kind].split()
    )


def test_every_other_module_is_private():
    names = [module.name for module in pkgutil.walk_packages(dvrp.__path__, "deap_dvrp.")]
    assert {name for name in names if "._" not in name} == set(PUBLIC) - {"deap_dvrp"}


def test_importing_is_light():
    script = """
import sys, deap.creator, deap_dvrp
assert not {"matplotlib", "dask", "distributed", "elkai"} & set(sys.modules)
assert not hasattr(deap.creator, "Individual")
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_solve_shows_every_argument_of_the_dispatcher():
    own, others = (inspect.signature(each).parameters for each in (dvrp.solve, dvrp.Dispatcher))
    assert {name: own.get(name) for name in others} == dict(others)


def split(parameters):
    """Those that can be given by position, and those only by name."""
    names = parameters.split(", ") if parameters else []
    star = next((k for k, name in enumerate(names) if name[0] == "*"), len(names))
    return names[:star], [name for name in names[star:] if name != "*"]


@pytest.mark.parametrize("file", sorted(STORED.glob("signatures-*.json")), ids=lambda f: f.stem)
def test_every_call_of_a_release_still_binds(file):
    today, released = signatures(), json.loads(file.read_text())
    released.pop("deap_dvrp.Account", None)  # Two releases differ in it; see below.
    for name, then in released.items():
        (ordered, named), (now_ordered, now_named) = split(then), split(today[name])
        for old, new in zip(ordered, now_ordered[: len(ordered)], strict=True):
            assert new in (old, f"{old}=") or old[0] == "_", name
        for old in (own for own in named if own[0] != "*"):
            assert {old, f"{old}=", "**options"} & {*now_ordered, *now_named}, name
        added = {*now_ordered, *now_named} - {*ordered, *named}
        assert all(own.endswith("=") or own[0] in "*_" for own in added), name


def test_what_a_class_has_gained_is_given_only_by_name():
    latest = json.loads(max(STORED.glob("signatures-*.json")).read_text())
    for name, now in signatures().items():
        if name in latest and name.rpartition(".")[2][0].isupper():
            assert len(split(now)[0]) == len(split(latest[name])[0]), name


def test_the_eighth_argument_of_an_account_is_either_releases():
    first = "day.csv", None, {}, {}, [], [], None
    older, newer = dvrp.Account(*first, {"speed": 2}), dvrp.Account(*first, False)
    assert (older.options, older.details, newer.options, newer.details) == (
        {"speed": 2},
        True,
        None,
        False,
    )
