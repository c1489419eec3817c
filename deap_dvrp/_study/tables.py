"""Turns the runs of a study into tidy tables: one row per observation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import combinations
from operator import itemgetter
from statistics import fmean
from typing import Any, TypeVar

import moocore
import numpy as np

from .. import measures
from .._base.storage import Json
from .._model.day.objectives import MAKESPAN_MISSED, Objectives
from .._model.rules.cost import total
from .._model.runs.run import Run, Status, figures, snapshot_of, still_optional, without_map
from .design import FACTORS
from .job import CLAIRVOYANT, Job

Tables = dict[str, list[Json]]
Item = TypeVar("Item")

#: What is added to a row of a run or a plan.
FIGURES = "cost", "distance", "vehicles_used", "waiting"
#: Algorithms are tested against each other by these, on runs that are alike in the second.
COMPARED = "hypervolume", "igd_plus", "fitness_hypervolume"
CASE = "instance", "vehicles", "decider", "clock", "history"


def axes_of(objectives: Objectives) -> Objectives:
    """What the tables call the two values of a point."""
    return objectives if objectives != MAKESPAN_MISSED else ("makespan", "unserved")


def _references(objectives: Objectives) -> list[str]:
    return [f"reference_{name}" for name in axes_of(objectives)]


def columns_for(objectives: Objectives, own: Sequence[str] = ()) -> dict[str, tuple[str, ...]]:
    """By table. Columns that a release has added come after its ``history``."""
    (first, second), reference = axes_of(objectives), _references(objectives)
    tables = {
        "runs": (
            *FACTORS,
            "seed",
            "makespan",
            "unserved",
            "hypervolume",
            *reference,
            "seconds",
            "file",
        ),
        "fronts": (*FACTORS, "era", "time", "upper_bound", "makespan", "unserved", "chosen"),
        "workloads": (*FACTORS, "vehicle", "customers", "driving", "finish"),
        "indicators": (*FACTORS, "baseline", "side", "indicator", "bound", *reference),
        "f1": (*FACTORS, "baseline", second, first, "f1"),
        "fleet_tests": ("instance", "algorithm", "clock", "fewer", "more", "gain", "p"),
        "algorithm_tests": (*CASE[:-1], "algorithm", "other", "measure", "mean", "other_mean", "p"),
        "failures": (*FACTORS, "error"),
    }
    own = [*["late"] * ("late" in objectives), *own]
    added = {
        "runs": ("missed", "stranded", *FIGURES, *COMPARED[1:], *own),
        "fronts": ("missed",) * (second == "missed") + FIGURES + tuple(own),
        "workloads": ("distance", "cost", "waiting"),
    }
    return {name: (*columns, "history", *added.get(name, ())) for name, columns in tables.items()}


def grouped(items: Iterable[Item], key: Callable[[Item], Any]) -> dict[Any, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def factors(job: Job) -> Json:
    return {name: getattr(job, name) for name in (*FACTORS, "history")}


def add_instance(tables: Tables, runs: Mapping[Job, Run]) -> None:
    """Add all rows but those of fronts. The runs are of one instance, and share a reference."""
    reference = measures.reference_point(map(measures.overall_front, runs.values()))
    volumes = {
        job: measures.hypervolume(measures.overall_front(run), reference)
        for job, run in runs.items()
    }
    rows, others = dict[Job, Json](), _further_measures(runs)
    for job, run in runs.items():
        row = factors(job) | others[job] | run.eras[-1].plan.own
        row |= {"late": run.eras[-1].plan.late} if "late" in run.objectives else {}
        row |= dict(zip(_references(run.objectives), reference, strict=True))
        row |= zip(FIGURES, total(figures(run)), strict=True)
        row |= {"seed": job.seed, "makespan": run.makespan, "hypervolume": volumes[job]}
        row["unserved"] = _unserved(run, -1)[run.eras[-1].chosen]
        row |= {"seconds": sum(era.seconds for era in run.eras), "file": f"runs/{job.key}.json"}
        places, statuses = snapshot_of(run).places, run.statuses
        left = [places[id] for id in statuses if statuses[id] in (Status.DECLINED, Status.TOO_LATE)]
        row["missed"] = sum(place.value for place in left if not place.mandatory)
        row["stranded"] = list(statuses.values()).count(Status.STRANDED)
        tables["runs"].append(rows.setdefault(job, row))
        _add_workloads(tables, job, run)
    online = [job for job in runs if job.decider != CLAIRVOYANT]
    baselines = grouped(
        (job for job in runs if job.decider == CLAIRVOYANT), lambda j: (j.vehicles, j.algorithm)
    )
    for jobs in grouped(
        online, lambda j: (j.vehicles, j.algorithm, j.decider, j.clock, j.history)
    ).values():
        for (vehicles, _), baseline in baselines.items():
            if vehicles == jobs[0].vehicles:
                _add_comparison(tables, jobs, baseline, runs)
    for jobs in grouped(online, lambda job: (job.algorithm, job.clock, job.history)).values():
        _add_fleet_tests(tables, jobs, volumes)
    for alike in grouped(rows.values(), itemgetter(*CASE)).values():
        _add_algorithm_tests(tables, alike)


def _further_measures(runs: Mapping[Job, Run]) -> dict[Job, Json]:
    """IGD+ is to the best points of all runs with as many vehicles. In a study by fitness, the runs
    with equally many values share a reference point for these."""
    found: dict[Job, Json] = {job: {"fitness_hypervolume": ""} for job in runs}
    for jobs in grouped(runs, lambda job: job.vehicles).values():
        fronts = [measures.overall_front(runs[job]) for job in jobs]
        best = moocore.filter_dominated(np.vstack(fronts))
        for job, front in zip(jobs, fronts, strict=True):
            found[job]["igd_plus"] = measures.igd_plus(front, best)
    values = {
        job: [plan.fitness for plan in run.eras[-1].front if np.isfinite(plan.fitness).all()]
        for job, run in runs.items()
        if run.settings.get("front_by") == "fitness"
    }
    for jobs in grouped(filter(values.get, values), lambda job: len(values[job][0])).values():
        reference = measures.reference_point(values[job] for job in jobs)
        for job in jobs:
            found[job]["fitness_hypervolume"] = measures.hypervolume(values[job], reference)
    return found


def _add_algorithm_tests(tables: Tables, rows: list[Json]) -> None:
    """Does each algorithm differ from each later one?"""
    for (one, first), (other, second) in combinations(
        grouped(rows, itemgetter("algorithm")).items(), 2
    ):
        for measure in COMPARED:
            ours, theirs = ([row[measure] for row in own] for own in (first, second))
            if "" not in ours + theirs:
                test = {"algorithm": one, "other": other, "measure": measure}
                test |= {"mean": fmean(ours), "other_mean": fmean(theirs)}
                test["p"] = measures.wilcoxon_mann_whitney(ours, theirs)
                tables["algorithm_tests"].append(rows[0] | test)


def front_rows(job: Job, run: Run) -> Iterator[Json]:
    """They are many, so they are written as they come."""
    for number, era in enumerate(run.eras):
        row = factors(job) | {
            "era": number,
            "time": era.time,
            "upper_bound": measures.upper_bound(run, number),
        }
        points = zip(
            era.front,
            _unserved(run, number),
            measures.overall_front(run, number)[:, 1].tolist(),
            strict=True,
        )
        for index, (plan, unserved, second) in enumerate(points):
            own = {"makespan": plan.makespan, "unserved": unserved, "missed": second} | plan.own
            own |= {"late": plan.late} if "late" in run.objectives else {}
            own |= zip(
                FIGURES, (plan.cost, plan.distance, plan.vehicles, plan.waiting), strict=True
            )
            yield row | own | {"chosen": "yes" if index == era.chosen else "no"}


def _unserved(run: Run, era: int) -> list[int]:
    """For each plan, of all optional customers of the day."""
    left = still_optional(run, era)
    return [len(left.difference(*plan.tours)) for plan in run.eras[era].front]


def ending_of(run: Run) -> Run:
    """All that `add_instance` needs, in little memory: the last era, with the seconds of all."""
    last = replace(run.eras[-1], seconds=sum(era.seconds for era in run.eras))
    return replace(without_map(run), eras=(last,))


def _add_workloads(tables: Tables, job: Job, run: Run) -> None:
    for vehicle, workload in enumerate(measures.workloads(run)):
        tables["workloads"].append(factors(job) | {"vehicle": vehicle} | vars(workload))


def _add_comparison(
    tables: Tables, online: list[Job], baseline: list[Job], runs: Mapping[Job, Run]
) -> None:
    clairvoyant = [runs[job] for job in baseline]
    found = measures.hypervolume_indicator([runs[job] for job in online], clairvoyant)
    shared = factors(online[0]) | {"baseline": baseline[0].algorithm}
    objectives = clairvoyant[0].objectives
    context = (
        shared
        | {"bound": found.bound}
        | dict(zip(_references(objectives), found.reference, strict=True))
    )
    for side, jobs, values in (
        ("online", online, found.online),
        (CLAIRVOYANT, baseline, found.clairvoyant),
    ):
        for job, value in zip(jobs, values, strict=True):
            tables["indicators"].append(
                context | {"repetition": job.repetition, "side": side, "indicator": value}
            )
    for job in online:
        gaps = measures.f1_measure(runs[job], clairvoyant).tolist()
        for (first, second), gap in zip(
            measures.overall_front(runs[job]).tolist(), gaps, strict=True
        ):
            values = first, second if objectives != MAKESPAN_MISSED else int(second)
            point = dict(zip(axes_of(objectives), values, strict=True)) | {"f1": gap}
            tables["f1"].append(shared | {"repetition": job.repetition} | point)


def _add_fleet_tests(tables: Tables, jobs: list[Job], volumes: Mapping[Job, float]) -> None:
    """Does each fleet size beat the next smaller one in hypervolume, the strategies pooled?"""
    samples = {
        n: [volumes[job] for job in group]
        for n, group in grouped(jobs, lambda j: j.vehicles).items()
    }
    sizes = sorted(samples)
    for fewer, more in zip(sizes, sizes[1:], strict=False):
        gain = sum(samples[more]) / len(samples[more]) - sum(samples[fewer]) / len(samples[fewer])
        p = measures.wilcoxon_mann_whitney(samples[more], samples[fewer], "greater")
        tables["fleet_tests"].append(
            factors(jobs[0]) | {"fewer": fewer, "more": more, "gain": gain, "p": p}
        )
