"""A plan as plain data. The command line's JSON and the scene's stored result are this record."""

from dataclasses import asdict
from typing import Any

import numpy as np

from .. import __version__
from ..arrays import Array
from ..results import Plan
from .lighting import illuminance, lamp_entry, lamp_figures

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
        "device": solution.device,
        "method": settings.method,
        "goal": settings.goal,
        "max_sensors": settings.max_sensors,
        "goal_met": solution.goal_met,
        "selected": list(plan.sensors),
        "candidates": len(names),
        "cost": solution.cost,
        "covered": solution.covered,
        "uncoverable": solution.uncoverable,
        "lower_bound": solution.lower_bound,
        "proven": solution.proven,
        **(lamp_figures(plan) if settings.mode == "LAMPS" else {}),
        "given": plan._given,
        "equal_costs": len({sensor.about.cost for sensor in coverage._snapshot.sensors}) == 1,
        "metres_per_unit": coverage._snapshot.frame.metres_per_unit,
        "samples": len(coverage.areas),
        "targets": [_target(plan, *item) for item in coverage._target_rows.items()],
        "schedule": [_sensor(plan, place) for place in range(len(solution.selected))],
        "curve": [{**asdict(point), "sensor": names[point.sensor]} for point in solution.curve],
        "rank": settings.rank,
        "alternatives": [
            {**asdict(other), "selected": [names[index] for index in other.selected]}
            for other in solution.alternatives
        ],
        # The search's own answer, which browsing other layouts must be able to come back to.
        "showing": ["ANSWER", 0],
        "answer": {
            "levels": dict(zip(plan.sensors, solution.levels, strict=True)),
            "claims": {"proven": solution.proven, "given": plan._given, "device": solution.device},
        },
        "seconds": {stage: round(seconds, 3) for stage, seconds in plan.seconds.items()},
        "notes": list(plan.notes),
    }


def _target(plan: Plan, name: str, rows: Array) -> Record:
    coverage = plan.coverage
    samples = coverage._samples
    areas, wanted, coverable = (
        samples.areas[rows],
        samples.required[rows] > 0,
        coverage.coverable[rows],
    )
    entry: Record = {
        "name": name,
        "domain": "UV" if samples.on_uv_map[samples.target[rows[0]]] else "ATLAS",
        "area": float(areas.sum()),
        "required_area": float(areas[wanted].sum()),
        "covered_area": float(areas[wanted & plan.satisfied[rows]].sum()),
        "uncoverable_area": float(areas[wanted & ~coverable].sum()),
    }
    reachable = float(areas[wanted & coverable].sum())
    lost = float(areas[wanted & coverable & ~plan.satisfied[rows]].sum())
    entry["covered"] = 100 * (1 - lost / reachable) if reachable else 100.0 * (not wanted.any())
    broken = any(breach.group == name for breach in plan.solution._breaches)
    entry["passes"] = entry["covered"] >= plan._settings.goal - 1e-9 and not broken
    if plan._settings.mode == "LAMPS":
        levels = plan.levels[rows]
        entry["lux"] = illuminance(levels, areas)
        entry["coverable_lux"] = illuminance(levels[coverable], areas[coverable])
        entry["limits"] = asdict(coverage._snapshot.targets[samples.target[rows[0]]].limits)
    return entry


def _sensor(plan: Plan, place: int) -> Record:
    snapshot = plan.coverage._snapshot
    sensor = snapshot.sensors[plan.solution.selected[place]]
    about = sensor.about
    return {
        "name": about.name,
        "cost": about.cost,
        "fixed": about.fixed,
        "position": snapshot.frame.to_world(about.origin).round(6).tolist(),
        "direction": (np.round(-about.axes[:, 2], 6) + 0.0).tolist(),
        "up": (np.round(about.axes[:, 1], 6) + 0.0).tolist(),
        "aimed": sensor.outlook() is not None,
        "alone": plan._alone[place],
        "object": about.owner,
        **(lamp_entry(plan, place) if plan._settings.mode == "LAMPS" else {}),
    }
