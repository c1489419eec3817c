"""Turns the runs of a study into tidy tables: one row per observation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from .. import measures
from .._base.storage import Json
from .._model.run import Run, Status, atlas_of, without_map
from .design import FACTORS
from .job import CLAIRVOYANT, Job

Tables = dict[str, list[Json]]
Item = TypeVar("Item")

REFERENCE = ("reference_makespan", "reference_unserved")
COLUMNS: dict[str, tuple[str, ...]] = {
    "runs": (
        *FACTORS,
        "seed",
        "makespan",
        "unserved",
        "hypervolume",
        *REFERENCE,
        "seconds",
        "file",
    ),
    "fronts": (*FACTORS, "era", "time", "upper_bound", "makespan", "unserved", "chosen"),
    "workloads": (*FACTORS, "vehicle", "customers", "driving", "finish"),
    "indicators": (*FACTORS, "baseline", "side", "indicator", "bound", *REFERENCE),
    "f1": (*FACTORS, "baseline", "unserved", "makespan", "f1"),
    "fleet_tests": ("instance", "algorithm", "clock", "fewer", "more", "gain", "p"),
    "failures": (*FACTORS, "error"),
}
COLUMNS = {name: (*columns, "history") for name, columns in COLUMNS.items()}
COLUMNS["runs"] += ("missed", "stranded")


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
        row = factors(job) | dict(zip(REFERENCE, reference, strict=True))
        row |= {"seed": job.seed, "makespan": run.makespan, "hypervolume": volumes[job]}
        row["unserved"] = int(measures.overall_front(run)[run.eras[-1].chosen, 1])
        row |= {"seconds": sum(era.seconds for era in run.eras), "file": f"runs/{job.key}.json"}
        places, statuses = atlas_of(run).places, run.statuses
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
        for index, (makespan, unserved) in enumerate(measures.overall_front(run, number).tolist()):
            chosen = "yes" if index == era.chosen else "no"
            yield (row | {"makespan": makespan, "unserved": int(unserved), "chosen": chosen})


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
    context = shared | {"bound": found.bound} | dict(zip(REFERENCE, found.reference, strict=True))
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
        for (makespan, unserved), gap in zip(
            measures.overall_front(runs[job]).tolist(), gaps, strict=True
        ):
            point = {"unserved": int(unserved), "makespan": makespan, "f1": gap}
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
