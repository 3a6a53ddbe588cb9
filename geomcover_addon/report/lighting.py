"""The figures that a lighting designer signs."""

from typing import Any

import numpy as np

from ..building.array_labels import ArrayLabel
from ..common.arrays import Array
from ..model.results import PlanData
from ..sensors.lamp import Light
from ..settings.scene import Settings

# What the halves cannot tell: the cells' size, and light that is left out. Radiance bears it out.
_MODEL_ERROR = 0.02  # of the bounced part


def lamp_figures(plan: PlanData, settings: Settings) -> dict[str, Any]:
    lamps = [lamp_entry(plan, place) for place in range(len(plan.answer.selected))]
    return {
        "direct_light_only": not settings.bounces,
        "reflectances": settings.reflectances,
        "bounce_error": _bounce_error(plan),
        "arrays": plan.arrays,
        "maintenance_factor": settings.maintenance_factor,
        "lumens": sum(lamp["lumens"] for lamp in lamps),
        **power_figures(lamps, float(plan.coverage.areas.sum())),
    }


def power_figures(lamps: list[dict[str, Any]], area: float) -> dict[str, float | None]:
    """None unless every lamp's watts are known."""
    watts = [lamp["watts"] for lamp in lamps]
    total = None if None in watts else float(sum(watts))
    return {"watts": total, "watts_per_m2": None if total is None else total / area}


def _bounce_error(plan: PlanData) -> float:
    """Percent of a point's lux that the estimate is good to, at 19 points in 20."""
    coverage, spread = plan.coverage, plan.coverage.rays.spread
    rows = np.flatnonzero(coverage.requirements.is_open & (plan.judgement.levels > 0))
    if spread is None or not len(rows):
        return 0.0
    sums, rows = np.zeros((2, spread.node_count)), rows[:: len(rows) // 20_000 + 1]
    for lamp, level in zip(plan.answer.selected, plan.answer.levels, strict=True):
        if (bounced := coverage.snapshot.sensors[lamp].bounced) is not None:
            sums[:, bounced.nodes] += level * np.array([bounced.lux, bounced.error])
    lux, error = (spread.at(np.arange(spread.node_count), values, rows) for values in sums)
    errors = np.hypot(error, _MODEL_ERROR * lux) / plan.judgement.levels[rows]
    return float(np.ceil(1000 * np.quantile(errors, 0.95)) / 10)


def lamp_entry(plan: PlanData, place: int) -> dict[str, Any]:
    lamp = plan.coverage.snapshot.sensors[plan.answer.selected[place]]
    assert isinstance(lamp, Light)
    level = plan.answer.levels[place]
    watts = lamp.watts * level if lamp.watts else None
    entry: dict[str, Any] = {"level": level, "lumens": lamp.lumens * level, "watts": watts}
    if lamp.identity.array:
        label = ArrayLabel.read(lamp.identity.array)
        entry["array"] = {"counts": label.counts, "spacing": label.spacing}
    return entry


def illuminance(levels: Array, areas: Array) -> dict[str, float]:
    if not len(levels):
        return {}
    least, average = float(levels.min()), float(np.average(levels, weights=areas))
    uniformity = least / average if average else 0.0
    return {"minimum": least, "average": average, "maximum": float(levels.max()), "u0": uniformity}
