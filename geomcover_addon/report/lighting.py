"""The figures that a lighting designer signs."""

from typing import Any

import numpy as np

from ..common.arrays import Array
from ..model.results import PlanData
from ..sensors.lamp import Light


def lamp_figures(plan: PlanData) -> dict[str, Any]:
    lamps = [lamp_entry(plan, place) for place in range(len(plan.solution.selected))]
    watts = [lamp["watts"] for lamp in lamps]
    return {
        "direct_light_only": True,
        "maintenance_factor": plan.settings.maintenance_factor,
        "lumens": sum(lamp["lumens"] for lamp in lamps),
        "watts": None if None in watts else sum(watts),
    }


def lamp_entry(plan: PlanData, place: int) -> dict[str, Any]:
    lamp = plan.coverage.snapshot.sensors[plan.solution.selected[place]]
    assert isinstance(lamp, Light)
    level = plan.solution.levels[place]
    watts = lamp.watts * level if lamp.watts else None
    return {"level": level, "lumens": lamp.lumens * level, "watts": watts}


def illuminance(levels: Array, areas: Array) -> dict[str, float]:
    if not len(levels):
        return {}
    least, average = float(levels.min()), float(np.average(levels, weights=areas))
    uniformity = least / average if average else 0.0
    return {"minimum": least, "average": average, "maximum": float(levels.max()), "u0": uniformity}
