"""Each camera's true field on the floor, in the zones of IEC 62676-4."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array
from ...common.jobs import Job, Progress
from ...kinds.presets import PIXEL_DENSITIES
from ...model.thresholds import PIXEL_DENSITY
from ...sensors.camera import Camera
from ..handover import Handover
from ..thinning import thinned
from .floors import Floor, Grid
from .rasters import Raster

_OF_2014 = ("DETECT", "OBSERVE", "RECOGNISE", "IDENTIFY")
_OF_2025 = ("OVERVIEW", "OUTLINE", "DISCERN", "PERCEIVE", "CHARACTERIZE", "VALIDATE", "SCRUTINIZE")
_FLOOR_PROBES = 50  # so many of the samples that a camera serves tell which floors it sees
_MOUNT_CLEARANCE = 0.002  # metres. A ray stops this far short of the camera's near clip
_BORDER = 2  # empty cells around a zone, so that its contour closes after smoothing
_CONTOUR_LEVEL = 0.45  # between 0 outside a zone and 1 inside. A lower one draws it larger


@dataclass(frozen=True)
class Zone:
    name: str
    density: float  # the least pixels per metre


IN_VIEW = Zone("In view", density=1e-9)


@dataclass(frozen=True)
class Field:
    """What one camera sees of one floor."""

    zones: list[Geometry]  # the area of each zone, which holds that of the next
    points: Array  # (m, 3) of the floor's grid
    densities: Array  # (m,) pixels per metre

    @property
    def outline(self) -> Geometry:
        """Of all that is in view."""
        return self.zones[0]


def zones_of(handover: Handover) -> list[Zone]:
    """`IN_VIEW`, and then those of 2014, unless a requirement is only in the edition of 2025."""
    of_2014 = _preset_zones(_OF_2014)
    of_2025 = _preset_zones(_OF_2025)
    only_in_2025 = {zone.density for zone in of_2025} - {zone.density for zone in of_2014}
    if any(target.threshold(PIXEL_DENSITY) in only_in_2025 for target in handover.targets):
        return [IN_VIEW, *of_2025]
    return [IN_VIEW, *of_2014]


def _preset_zones(presets: tuple[str, ...]) -> list[Zone]:
    return [Zone(name.title(), PIXEL_DENSITIES[name].tags["pixel_density"]) for name in presets]


def fields_on(floor: Floor, zones: list[Zone]) -> Job[dict[int, Field]]:
    """The field of each camera that is on a floor or sees it, by its index in the schedule."""
    served_rows = floor.handover.heat.served_rows
    fields = {}
    for index, camera in floor.handover.cameras.items():
        if index not in floor.sensors and not _serves_floor(served_rows[index], floor):
            continue
        fields[index] = _field_of(camera, floor, zones)
        yield Progress("Drawing the fields", len(fields) / max(len(floor.sensors), len(fields)))
    return fields


def _serves_floor(served_rows: Array, floor: Floor) -> bool:
    """Whether a camera's samples reach a floor, as they can from another storey through a void."""
    if not len(served_rows):
        return False
    return bool(np.isin(thinned(served_rows, _FLOOR_PROBES), floor.rows, kind="table").any())


def _field_of(camera: Camera, floor: Floor, zones: list[Zone]) -> Field:
    grid = floor.grid
    densities = camera.densities(grid.points)
    framed = np.flatnonzero(densities)
    _, towards, reaches = camera.eyes[0].sight_lines(grid.points[framed])
    reaches = np.maximum(reaches - _MOUNT_CLEARANCE, 0)
    is_hidden = floor.handover.tracer.blocked(grid.points[framed], towards, reaches)
    is_seen_from_above = towards[:, 2] > 0
    seen = framed[is_seen_from_above & ~is_hidden]
    areas = [_area_of(grid, seen[densities[seen] >= zone.density]) for zone in zones]
    return Field(zones=areas, points=grid.points[seen], densities=densities[seen])


def _area_of(grid: Grid, indices: Array) -> Geometry:
    """A smooth outline around these of the grid's cells."""
    if not len(indices):
        return shapely.Polygon()
    cells = grid.cells[indices]
    first_cell = cells.min(axis=0) - _BORDER
    columns, rows = (cells - first_cell).T
    marks = np.zeros((rows.max() + 1 + _BORDER, columns.max() + 1 + _BORDER))
    marks[rows, columns] = 1
    raster = Raster(corner=grid.corner + grid.step * first_cell, step=grid.step, values=marks)
    return raster.smoothed().area_above(_CONTOUR_LEVEL).simplify(grid.step / 2)
