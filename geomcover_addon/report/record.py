"""A plan as plain data. The command line's JSON and the scene's stored result are this record."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np

from .. import __version__
from ..arrays import Array
from ..model.verdict import Verdict
from ..results import Plan
from ..snapshot import Target
from .lighting import illuminance, lamp_entry, lamp_figures

FORMAT_VERSION = 1
Record = dict[str, Any]


def record_of(plan: Plan) -> Record:
    from ..building.whereabouts import rooms_under  # it needs Embree, which registering must not

    coverage, solution, settings = plan.coverage, plan.solution, plan._settings
    names = coverage.sensors
    places = [coverage._snapshot.sensors[index].about.origin for index in solution.selected]
    rooms = rooms_under(coverage._snapshot, np.reshape(places, (-1, 3)))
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
        "goal_met": solution.goal_met,
        **_open_figures(plan._verdict),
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
        "shift": list(coverage._snapshot.frame.shift),
        "samples": len(coverage.areas),
        "targets": [_target(plan, *item) for item in coverage._target_rows.items()],
        "schedule": [_sensor(plan, place, room) for place, room in enumerate(rooms)],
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


def upgraded(record: Record) -> Record:
    """With the fields that the first release did not write, for showing.

    It did not tell what is built over, so all the required area counts as open.
    """
    if "achieved" in record:
        return record

    def verdict(targets: list[Record]) -> Verdict:
        keys = ("required_area", "covered_area", "uncoverable_area")
        wanted, covered, unreached = (sum(target[key] for target in targets) for key in keys)
        return Verdict(wanted, max(wanted - covered, 0), unreached, record["goal"])

    targets = []
    for old in record["targets"]:
        own = verdict([old])
        if own.passes and not old["passes"]:
            own = replace(own, broken=("a limit is broken",))
        targets.append(old | _open_figures(own) | _result(own) | {"storey": ""})
    return record | {
        **{"scope": "COVERABLE", "glazing": False, "see_through_glass": False, "shift": [0, 0, 0]},
        **_open_figures(verdict(record["targets"])),
        "targets": targets,
        "schedule": [entry | {"room": "", "storey": ""} for entry in record["schedule"]],
    }


def by_storey(record: Record) -> dict[str, list[Record]]:
    """The targets of each storey, from the lowest up. Those on none come last, under no name."""
    storeys: dict[str, list[Record]] = {}
    for target in record["targets"]:
        storeys.setdefault(target["storey"], []).append(target)
    order = sorted(storeys, key=lambda name: floor_of(storeys[name]) if name else np.inf)
    return {name: storeys[name] for name in order}


def floor_of(targets: list[Record]) -> float:
    """The height in world space that most of them are at."""
    return float(np.median([target["elevation"] for target in targets]))


def _open_figures(verdict: Verdict) -> Record:
    areas = {"open_area": verdict.open_area, "unreached_area": verdict.unreached_area}
    return {"achieved": verdict.achieved, **areas}


def _result(verdict: Verdict) -> Record:
    return {"passes": verdict.passes, "reason": verdict.reason}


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
    target = coverage._snapshot.targets[samples.target[rows[0]]]
    entry |= _open_figures(plan._verdicts[name]) | _result(plan._verdicts[name])
    entry["storey"], entry["elevation"] = target.storey, _elevation(plan, rows, target)
    if plan._settings.mode == "LAMPS":
        levels, counted = plan.levels[rows], ~samples.exempt[rows]
        for key, some in (("lux", counted), ("coverable_lux", counted & coverable)):
            entry[key] = illuminance(levels[some], areas[some])
        entry["limits"] = asdict(target.limits)
    return entry


def _elevation(plan: Plan, rows: Array, target: Target) -> float:
    """Of its lowest point, in world space."""
    samples = plan.coverage._samples
    lowest = rows[samples.points[rows, 2].argmin()]
    point = samples.points[lowest] - target.offset * samples.normals[lowest]
    return round(float(plan.coverage._snapshot.frame.to_world(point)[2]), 6)


def _sensor(plan: Plan, place: int, room: Target | None) -> Record:
    snapshot = plan.coverage._snapshot
    sensor = snapshot.sensors[plan.solution.selected[place]]
    about = sensor.about
    return {
        "name": about.name,
        "cost": about.cost,
        "fixed": about.fixed,
        "position": snapshot.frame.to_model(about.origin).round(6).tolist(),
        "direction": (np.round(-about.axes[:, 2], 6) + 0.0).tolist(),
        "up": (np.round(about.axes[:, 1], 6) + 0.0).tolist(),
        "aimed": sensor.outlook() is not None,
        "alone": plan._alone[place],
        "object": about.owner,
        "room": room.name if room else "",
        "storey": room.storey if room else "",
        **(lamp_entry(plan, place) if plan._settings.mode == "LAMPS" else {}),
    }
