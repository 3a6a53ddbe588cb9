"""Each camera's true field on the floor, in the zones of IEC 62676-4."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array, lengths
from ...common.jobs import Job, Progress
from ...kinds.presets import PIXEL_DENSITIES
from ...model.thresholds import PIXEL_DENSITY
from ...sensors.camera import Camera
from ..handover import Handover
from .floors import Floor
from .rasters import Raster

_UP = np.array([0, 0, 1.0])
_OF_2014 = ("DETECT", "OBSERVE", "RECOGNISE", "IDENTIFY")
_OF_2025 = ("OVERVIEW", "OUTLINE", "DISCERN", "PERCEIVE", "CHARACTERIZE", "VALIDATE", "SCRUTINIZE")


@dataclass(frozen=True)
class Zone:
    name: str
    density: float  # the least pixels per metre


@dataclass(frozen=True)
class Field:
    zones: list[Geometry]  # each holds the next
    points: Array  # (m, 3) that it sees
    densities: Array


def zones_of(handover: Handover) -> list[Zone]:
    """Those of 2014, unless a requirement is only in the edition of 2025. The first is any view."""
    old, new = (
        [Zone(key.title(), PIXEL_DENSITIES[key].tags["pixel_density"]) for key in keys]
        for keys in (_OF_2014, _OF_2025)
    )
    only_new = {zone.density for zone in new} - {zone.density for zone in old}
    is_new = any(target.threshold(PIXEL_DENSITY) in only_new for target in handover.targets)
    return [Zone("In view", 1e-9), *(new if is_new else old)]


def fields_on(floor: Floor, zones: list[Zone]) -> Job[dict[int, Field]]:
    """By the camera's place in the schedule. One on another storey may see it through a void."""
    handover, (cells, points), fields = floor.handover, floor.grid, {}
    reached = {
        place
        for place, rows in enumerate(handover.heat.served_rows)
        if len(rows) and np.isin(rows[:: len(rows) // 50 + 1], floor.rows, kind="table").any()
    }
    places = np.flatnonzero(cells.values >= 0)
    for place in sorted(reached.union(floor.sensors)):
        if not isinstance(camera := handover.sensors[place], Camera):
            continue
        densities = camera.densities(points)
        seen = np.flatnonzero(densities)
        _, towards, clear = camera.eyes[0].sight_lines(points[seen])
        is_clear = ~handover.tracer.blocked(points[seen], towards, np.maximum(clear - 0.002, 0))
        seen = seen[is_clear & (towards[:, 2] > 0)]
        shapes = [_area(cells, places[seen[densities[seen] >= zone.density]]) for zone in zones]
        fields[place] = Field(shapes, points[seen], densities[seen])
        yield Progress("Drawing the fields", len(fields) / max(len(floor.sensors), len(fields)))
    return fields


def _area(cells: Raster, places: Array) -> Geometry:
    if not len(places):
        return shapely.Polygon()
    y, x = np.divmod(places, cells.values.shape[1])
    marks = np.zeros((np.ptp(y) + 5, np.ptp(x) + 5))
    marks[y - y.min() + 2, x - x.min() + 2] = 1
    corner = cells.corner + cells.step * np.array([x.min() - 2, y.min() - 2])
    return Raster(corner, cells.step, marks).smoothed().above(0.45).simplify(cells.step / 2)


def far_limit(
    handover: Handover, camera: Camera, field: Field, needed: float
) -> tuple[Array, float] | None:
    """The furthest place where it serves a person, with the pixels per metre that it has there."""
    good = np.flatnonzero(field.densities >= needed)
    good = good[:: len(good) // 3000 + 1]
    if not len(good):
        return None
    feet, origin = field.points[good], camera.identity.origin
    merits = np.ones(len(feet))
    # It comes as much nearer as it takes to show up to the waist, and a little for the rest.
    sides = np.cross(feet - origin, _UP) + 1e-9
    sides *= 0.3 / lengths(sides)[:, None]
    for part, worth in (
        (_UP, 99),
        (1.9 * _UP, 25),
        (1.45 * _UP + sides, 9),
        (1.45 * _UP - sides, 9),
    ):
        body = feet + part
        is_clear = ~handover.tracer.blocked(body, origin - body, np.full(len(body), 0.99))
        merits += worth * (is_clear & (camera.densities(body) > 0))
    merits *= lengths(feet - origin)
    return feet[merits.argmax()], float(field.densities[good[merits.argmax()]])
