"""Turns the runs of a study into tidy tables: one row per observation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from .. import measures
from .._base.storage import Json
from .._model.day.objectives import Objectives, by_cost
from .._model.rules.cost import total
from .._model.runs.run import Run, Status, figures, snapshot_of, still_optional, without_map
from .design import FACTORS
from .job import CLAIRVOYANT, Job

Tables = dict[str, list[Json]]
Item = TypeVar("Item")

#: What is added to a row of a run or a plan.
FIGURES = "cost", "distance", "vehicles_used", "waiting"


def axes_of(objectives: Objectives) -> Objectives:
    """What the tables call the two values of a point."""
    return objectives if by_cost(objectives) else ("makespan", "unserved")


def _references(objectives: Objectives) -> list[str]:
    return [f"reference_{name}" for name in axes_of(objectives)]


def columns_for(objectives: Objectives) -> dict[str, tuple[str, ...]]:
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
        "failures": (*FACTORS, "error"),
    }
    added = {
        "runs": ("missed", "stranded", *FIGURES),
        "fronts": ("missed",) * (second == "missed") + FIGURES,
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
    for job, run in runs.items():
        row = factors(job) | dict(zip(_references(run.objectives), reference, strict=True))
        row |= zip(FIGURES, total(figures(run)), strict=True)
        row |= {"seed": job.seed, "makespan": run.makespan, "hypervolume": volumes[job]}
        row["unserved"] = _unserved(run, -1)[run.eras[-1].chosen]
        row |= {"seconds": sum(era.seconds for era in run.eras), "file": f"runs/{job.key}.json"}
        places, statuses = snapshot_of(run).places, run.statuses
        left = [places[id] for id in statuses if statuses[id] in (Status.DECLINED, Status.TOO_LATE)]
        row["missed"] = sum(place.value for place in left if not place.mandatory)
        row["stranded"] = list(statuses.values()).count(Status.STRANDED)
        tables["runs"].append(row)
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
            own = {"makespan": plan.makespan, "unserved": unserved, "missed": second}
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
            values = first, second if by_cost(objectives) else int(second)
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
