"""Makes the record of a plan."""

from dataclasses import asdict

import numpy as np

from ..building.locating import rooms_of
from ..common.arrays import Array
from ..common.notes import texts_of
from ..model.results import PlanData
from ..model.snapshot import Target
from ..settings.scene import Settings
from ..version import __version__
from .lighting import illuminance, lamp_entry, lamp_figures, power_figures
from .record import FORMAT_VERSION, Record, open_figures, pass_or_fail


def record_of(plan: PlanData, settings: Settings) -> Record:
    coverage, solution = plan.coverage, plan.answer
    names = coverage.sensors
    rooms = rooms_of(coverage.snapshot, [coverage.snapshot.sensors[n] for n in solution.selected])
    schedule = [_sensor(plan, settings, place, room) for place, room in enumerate(rooms)]
    targets = [_target(plan, settings, *item) for item in coverage.target_rows.items()]
    for target in targets if settings.mode == "LAMPS" else ():
        own = [lamp for lamp in schedule if lamp["room"] == target["name"] or len(targets) == 1]
        target |= power_figures(own, target["area"]) if own else {}
    return {
        "format_version": FORMAT_VERSION,
        "geomcover_version": __version__,
        "mode": settings.mode,
        "engine": coverage.engine,
        "device": solution.device,
        "method": settings.method,
        "scope": settings.scope,
        "glazing": settings.glazing,
        "see_through_glass": settings.see_through_glass,
        "goal": settings.goal,
        "max_sensors": settings.max_sensors,
        "goal_met": plan.score.goal_met,
        **open_figures(plan.judgement.verdict),
        "selected": list(plan.sensors),
        "candidates": len(names),
        "cost": solution.cost,
        "covered": plan.score.covered,
        "uncoverable": plan.score.uncoverable,
        "lower_bound": solution.lower_bound,
        "proven": solution.proven,
        **(lamp_figures(plan, settings) if settings.mode == "LAMPS" else {}),
        "given": plan.given,
        "equal_costs": len({sensor.identity.cost for sensor in coverage.snapshot.sensors}) == 1,
        "metres_per_unit": coverage.snapshot.frame.metres_per_unit,
        "shift": list(coverage.snapshot.frame.shift),
        "samples": len(coverage.areas),
        "targets": targets,
        "schedule": schedule,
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
            "claims": {"proven": solution.proven, "given": plan.given, "device": solution.device},
        },
        "seconds": {stage: round(seconds, 3) for stage, seconds in plan.seconds.items()},
        "notes": list(texts_of(plan.notes)),
    }


def _target(plan: PlanData, settings: Settings, name: str, rows: Array) -> Record:
    coverage = plan.coverage
    samples = coverage.samples
    areas, wanted, coverable = (
        samples.areas[rows],
        coverage.requirements.required[rows] > 0,
        coverage.coverable[rows],
    )
    entry: Record = {
        "name": name,
        "domain": "UV" if samples.on_uv_map[samples.target[rows[0]]] else "ATLAS",
        "area": float(areas.sum()),
        "required_area": float(areas[wanted].sum()),
        "covered_area": float(areas[wanted & plan.judgement.satisfied[rows]].sum()),
        "uncoverable_area": float(areas[wanted & ~coverable].sum()),
    }
    reachable = float(areas[wanted & coverable].sum())
    lost = float(areas[wanted & coverable & ~plan.judgement.satisfied[rows]].sum())
    entry["covered"] = 100 * (1 - lost / reachable) if reachable else 100.0 * (not wanted.any())
    target = coverage.snapshot.targets[samples.target[rows[0]]]
    entry |= open_figures(plan.judgement.verdicts[name]) | pass_or_fail(
        plan.judgement.verdicts[name]
    )
    entry["storey"], entry["elevation"] = target.storey, _elevation(plan, rows, target)
    if settings.mode == "LAMPS":
        levels, counted = plan.judgement.levels[rows], coverage.requirements.on_grid[rows]
        for key, some in (("lux", counted), ("coverable_lux", counted & coverable)):
            entry[key] = illuminance(levels[some], areas[some])
        entry["limits"] = asdict(target.limits) | {"glare": target.max_glare}
        entry["glare"] = plan.judgement.glare.get(name)
    return entry


def _elevation(plan: PlanData, rows: Array, target: Target) -> float:
    """Of its lowest point, in world space."""
    samples = plan.coverage.samples
    lowest = rows[samples.points[rows, 2].argmin()]
    point = samples.points[lowest] - target.offset * samples.normals[lowest]
    return round(float(plan.coverage.snapshot.frame.to_world(point)[2]), 6)


def _sensor(plan: PlanData, settings: Settings, place: int, room: Target | None) -> Record:
    snapshot = plan.coverage.snapshot
    sensor = snapshot.sensors[plan.answer.selected[place]]
    identity = sensor.identity
    return {
        "name": identity.name,
        "cost": identity.cost,
        "fixed": identity.fixed,
        "position": snapshot.frame.to_model(identity.origin).round(6).tolist(),
        "direction": (np.round(-identity.axes[:, 2], 6) + 0.0).tolist(),
        "up": (np.round(identity.axes[:, 1], 6) + 0.0).tolist(),
        "aimed": sensor.field_of_view() is not None,
        "alone": plan.judgement.alone[place],
        "object": identity.owner,
        "room": room.name if room else "",
        "storey": room.storey if room else "",
        **(lamp_entry(plan, place) if settings.mode == "LAMPS" else {}),
    }
