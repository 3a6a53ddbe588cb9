"""Each camera's true field on the floor, in the zones of IEC 62676-4."""

from dataclasses import dataclass

import numpy as np
import shapely
from numpy.lib.stride_tricks import sliding_window_view
from shapely import Geometry

from ...building.probing import UP
from ...common.arrays import Array, thinned
from ...common.jobs import Job, Progress
from ...kinds.people import cosine_of_limit, face_angle_for
from ...kinds.presets import PIXEL_DENSITIES
from ...model.thresholds import PIXEL_DENSITY
from ..handover import Handover
from .floors import Floor, Grid
from .rasters import Raster

_OF_2014 = ("DETECT", "OBSERVE", "RECOGNISE", "IDENTIFY")
_OF_2025 = ("OVERVIEW", "OUTLINE", "DISCERN", "PERCEIVE", "CHARACTERIZE", "VALIDATE", "SCRUTINIZE")
_FLOOR_PROBES = 50  # so many of the samples that a camera serves tell which floors it sees
_MOUNT_CLEARANCE = 0.002  # metres. A ray stops this far short of the camera's near clip
_ANKLE_HEIGHT = 0.1
_SCOUTS_APART = 0.2  # metres. A sliver of a field that is far from any scout in view is not drawn
_SCOUTS_REACH = 2  # squares around each scout in view, in which all cells are tested
_BORDER = 2  # empty cells around a zone, so that its contour closes after smoothing
_CONTOUR_LEVEL = 0.45  # between 0 outside a zone and 1 inside. A lower one draws it larger


@dataclass(frozen=True)
class Zone:
    name: str
    density: float  # the least pixels per metre

    def holds(self, densities: Array, face_cosines: Array) -> Array:
        """(m,) whether views are so sharp, and no steeper than that sharpness is of use at."""
        least_cosine = cosine_of_limit(face_angle_for(self.density))
        return (densities >= self.density) & (face_cosines >= least_cosine)


IN_VIEW = Zone("In view", density=1e-9)


@dataclass(frozen=True)
class Field:
    """What one camera sees of one floor."""

    zones: list[Geometry]  # the area of each zone, which holds that of the next
    points: Array  # (m, 3) of the floor's grid, which it sees as they must be seen
    densities: Array  # (m,) pixels per metre

    @property
    def outline(self) -> Geometry:
        """Of all that is in view."""
        return self.zones[0]


class Viewer:
    """Tells what one of the chosen cameras sees."""

    def __init__(self, handover: Handover, index: int) -> None:
        self.camera = handover.cameras[index]
        self.masks = handover.masks_of(index)
        self._tracer = handover.tracer
        self._heights = handover.person_heights

    def sees(self, points: Array) -> Array:
        """(m,) whether each point is in the picture, and neither hidden nor masked."""
        is_seen, towards, reaches = self.camera.eyes[0].sight_lines(points)
        if self.camera.panorama is not None:
            is_seen = self.camera.densities(points) > 0
        framed, towards = (
            np.compress(is_seen, points, axis=0),
            np.compress(is_seen, towards, axis=0),
        )
        reaches = np.maximum(reaches[is_seen] - _MOUNT_CLEARANCE, 0)
        is_clear = ~self._tracer.blocked(framed, towards, reaches)
        if self.masks is not None:
            is_clear &= ~self.masks.cover(framed + reaches[:, None] * towards, -towards)
        is_seen[is_seen] = is_clear
        return is_seen

    def faces_at(self, places: Array, is_person: Array) -> Array:
        """(m, 3) the face over each place that stands for a person, and any other as it is."""
        return places + np.where(is_person[:, None], self._heights[0] * UP, 0)

    def sees_places(self, places: Array, is_person: Array) -> tuple[Array, Array]:
        """(m,) whether it sees the face at each place, and (m,) whether all that it must."""
        has_face = self.sees(self.faces_at(places, is_person))
        has_face &= is_person | (places[:, 2] < self.camera.identity.origin[2])  # floors face up
        has_all = has_face.copy()
        for height in self._heights[1:]:
            tested = np.flatnonzero(has_all & is_person)
            has_all[tested] = self.sees(places.take(tested, axis=0) + height * UP)
        return has_face, has_all

    def face_cosines(self, faces: Array) -> Array:
        """(m,) of the angle down onto each."""
        _, towards, _ = self.camera.eyes[0].sight_lines(faces)
        return np.hypot(towards[:, 0], towards[:, 1])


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
    """The field of each camera that has one on a floor, by its index in the schedule."""
    cameras = [camera for camera in floor.handover.cameras if has_field_on(floor, camera)]
    fields = {}
    for camera in cameras:
        fields[camera] = field_of(Viewer(floor.handover, camera), floor, zones)
        yield Progress("Drawing the fields", len(fields) / len(cameras))
    return fields


def has_field_on(floor: Floor, camera: int) -> bool:
    """Whether the camera with this index is on the floor, or sees it."""
    return camera in floor.sensors or _serves_floor(floor.handover.heat.served_rows[camera], floor)


def _serves_floor(served_rows: Array, floor: Floor) -> bool:
    """Whether a camera's samples reach a floor, as they can from another storey through a void."""
    if not len(served_rows) or not len(floor.rows):
        return False
    probes = thinned(served_rows, _FLOOR_PROBES)
    return bool((floor.rows.take(np.searchsorted(floor.rows, probes), mode="clip") == probes).any())


def field_of(viewer: Viewer, floor: Floor, zones: list[Zone]) -> Field:
    grid = floor.grid
    cells = _cells_near_its_view(viewer, grid)
    points, is_person = grid.points.take(cells, axis=0), grid.is_person[cells]
    has_face, has_all = viewer.sees_places(points, is_person)
    in_view = cells[_with_feet_in_view(viewer, points, is_person, has_face)]

    seen = cells[has_all]
    faces = viewer.faces_at(grid.points[seen], grid.is_person[seen])
    densities = viewer.camera.densities(faces)
    face_cosines = np.where(grid.is_person[seen], viewer.face_cosines(faces), 1)
    areas = [_area_of(grid, seen[zone.holds(densities, face_cosines)]) for zone in zones[1:]]
    return Field(
        zones=[_area_of(grid, in_view), *areas], points=grid.points[seen], densities=densities
    )


def _cells_near_its_view(viewer: Viewer, grid: Grid) -> Array:
    """Most of a floor is behind walls, so one cell scouts for each square of them."""
    height, width = grid.shape
    side = max(round(_SCOUTS_APART / grid.step), 1)
    rows, columns = np.arange(0, height, side), np.arange(0, width, side)
    scouts = (width * rows[:, None] + columns).ravel()
    points, is_person = grid.points.take(scouts, axis=0), grid.is_person[scouts]
    has_face = viewer.sees(viewer.faces_at(points, is_person))
    in_view = _with_feet_in_view(viewer, points, is_person, has_face)
    padded = np.pad(in_view.reshape(len(rows), len(columns)), _SCOUTS_REACH)
    is_near = sliding_window_view(padded, 2 * _SCOUTS_REACH + 1, axis=0).any(axis=-1)
    is_near = sliding_window_view(is_near, 2 * _SCOUTS_REACH + 1, axis=1).any(axis=-1)
    return np.flatnonzero(is_near.repeat(side, axis=0).repeat(side, axis=1)[:height, :width])


def _with_feet_in_view(viewer: Viewer, places: Array, is_person: Array, has_face: Array) -> Array:
    """(m,) whether it sees the face or the feet at each place."""
    others = np.flatnonzero(is_person & ~has_face)
    in_view = has_face.copy()
    in_view[others] = viewer.sees(places.take(others, axis=0) + _ANKLE_HEIGHT * UP)
    return in_view


def _area_of(grid: Grid, indices: Array) -> Geometry:
    """A smooth outline around these of the grid's cells."""
    if not len(indices):
        return shapely.Polygon()
    cells = np.column_stack(np.unravel_index(indices, grid.shape)[::-1])  # columns and rows
    first_cell = cells.min(axis=0) - _BORDER
    columns, rows = (cells - first_cell).T
    marks = np.zeros((rows.max() + 1 + _BORDER, columns.max() + 1 + _BORDER))
    marks[rows, columns] = 1
    raster = Raster(corner=grid.corner + grid.step * first_cell, step=grid.step, values=marks)
    return raster.smoothed().area_above(_CONTOUR_LEVEL).simplify(grid.step / 2)
