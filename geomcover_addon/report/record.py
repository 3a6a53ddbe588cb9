"""A plan as plain data. The command line's JSON and the scene's stored result are this record."""

from dataclasses import asdict
from typing import Any

import numpy as np

from .. import __version__
from ..results import Plan

FORMAT_VERSION = 1
Record = dict[str, Any]


def record_of(plan: Plan) -> Record:
    coverage, solution, settings = plan.coverage, plan.solution, plan._settings
    names = coverage.sensors
    return {
        "format_version": FORMAT_VERSION,
        "geomcover_version": __version__,
        "mode": settings.mode,
        "engine": coverage.engine,
        "method": settings.method,
        "goal": settings.goal,
        "max_sensors": settings.max_sensors,
        "goal_met": solution.goal_met,
        "selected": list(plan.sensors),
        "candidates": len(coverage.sensors),
        "cost": solution.cost,
        "covered": solution.covered,
        "uncoverable": solution.uncoverable,
        "lower_bound": solution.lower_bound,
        "proven": solution.proven,
        "device": solution.device,
        "curve": [{**asdict(point), "sensor": names[point.sensor]} for point in solution.curve],
        "alternatives": [
            {**asdict(other), "selected": [names[index] for index in other.selected]}
            for other in solution.alternatives
        ],
        "rank": settings.rank,
        "samples": len(coverage.areas),
        "targets": _targets(plan),
        "seconds": {stage: round(seconds, 3) for stage, seconds in plan.seconds.items()},
        "notes": list(plan.notes),
    }


def _targets(plan: Plan) -> list[Record]:
    coverage = plan.coverage
    samples, targets = coverage._samples, coverage._snapshot.targets
    wanted = samples.required > 0
    masks = {
        "area": True,
        "required_area": wanted,
        "covered_area": wanted & plan.satisfied,
        "uncoverable_area": wanted & ~coverage.coverable,
    }
    sums = {
        key: np.bincount(samples.target, samples.areas * mask, len(targets))
        for key, mask in masks.items()
    }
    by_name: dict[str, Record] = {}
    for index, target in enumerate(targets):
        domain = "UV" if samples.on_uv_map[index] else "ATLAS"
        entry = by_name.setdefault(target.name, {"name": target.name, "domain": domain})
        for key, areas in sums.items():
            entry[key] = entry.get(key, 0.0) + float(areas[index])
    return list(by_name.values())
