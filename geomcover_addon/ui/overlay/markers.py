"""Where the chosen sensors stand right now, and which of them a viewport shows.

They are read from their objects, and so follow a drag before any result does.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum
from functools import cached_property

import numpy as np
from bpy.types import ID, Context, Object, Scene

from ...common.arrays import Array, lengths
from ...common.errors import GeomCoverError
from ...model.sensor import Sensor
from ...model.snapshot import Frame
from ...report.heat import HeatMap
from ...report.record import Record
from ...scene.members import is_of_kind, role_of, scene_members
from ...scene.read.placed import Placed, Reading
from ...scene.read.sensors import read_sensor
from ...scene.settings import kind_in
from ...scene.units import metres_per_unit
from ...scene.write.stored import stored_heat, stored_record
from ...settings.tags import Role
from ...settings.values import settings_from
from .. import cutaway, status
from ..objects import chosen_objects
from ..viewport import is_looking_through_a_sensor
from .heat_map import shown_map
from .shapes import Shape, shape_of

_BODY_SHARE = 0.02  # of the layout's width, which makes a body some 15 pixels when all is in view
_USUAL_BODY = 0.3  # metres, where there is no result to go by
_LEAST_SCALE = 1e-30  # only keeps a scale of zero from being divided by


class Style(Enum):
    """Each value is an sRGB colour."""

    NEW = (0.12, 0.38, 0.88)
    INSTALLED = (0.3, 0.3, 0.32)
    SELECTED = (0.9, 0.4, 0.0)


@dataclass(frozen=True, kw_only=True, eq=False)
class Marker:
    object: str  # its name. A reference would not outlive an undo
    row: int | None  # in the schedule. None for a sensor that the result does not have yet
    position: Array  # (3,) in world space
    axes: Array  # (3, 3) its X, Y and Z as unit columns
    shape: Shape
    style: Style


@dataclass
class _Cache:
    record: Record | None = None
    scene_uid: int = 0
    markers: list[Marker] | None = None
    shapes: dict[str, Shape] = field(default_factory=dict)  # by the object's name


_cache = _Cache()


def forget(changed_objects: Iterable[str] | None = None) -> None:
    """Has the markers read again, with the shapes of these objects, or else with all shapes."""
    _cache.markers = None
    for name in list(_cache.shapes) if changed_objects is None else changed_objects:
        _cache.shapes.pop(name, None)


def shown_markers(context: Context) -> list[Marker]:
    """Those of the storey that is cut, also above the cut. A selected one always shows."""
    space = context.space_data
    if not space.overlay.show_overlays or is_looking_through_a_sensor(context):
        return []
    record = stored_record(context.scene)
    markers = _markers_in(context, record)
    if space.local_view:
        objects = context.scene.objects
        markers = [marker for marker in markers if objects[marker.object].local_view_get(space)]
    floor, next_floor = floors_around_the_cut(context)
    shown = shown_map(context)
    hidden_rows = set() if shown is None else set(np.flatnonzero(shown.is_sensor_hidden).tolist())
    return [
        marker
        for marker in markers
        if marker.style is Style.SELECTED
        or (floor <= marker.position[2] < next_floor and marker.row not in hidden_rows)
    ]


def floors_around_the_cut(context: Context) -> tuple[float, float]:
    """The heights of the storeys' floors just under and over it. A missing one is infinite."""
    cut_height = cutaway.cut_height(context.region_data)
    if math.isinf(cut_height):
        return -math.inf, math.inf
    floors = [storey.floor for storey in status.survey_of(context.scene).storeys.values()]
    under = max((floor for floor in floors if floor < cut_height), default=-math.inf)
    over = min((floor for floor in floors if floor >= cut_height), default=math.inf)
    return under, over


def _markers_in(context: Context, record: Record | None) -> list[Marker]:
    if record is not _cache.record or context.scene.session_uid != _cache.scene_uid:
        forget()
        _cache.record = record
        _cache.scene_uid = context.scene.session_uid
    if _cache.markers is None:
        _cache.markers = _MarkerReader(context.scene, record).markers(context)
    return _cache.markers


@dataclass
class _MarkerReader:
    scene: Scene
    record: Record | None

    def markers(self, context: Context) -> list[Marker]:
        chosen = chosen_objects(self.scene)
        active = context.view_layer.objects.active
        # With Blender's own outlines off, a sensor that was just added could not be seen.
        if active is not None and active not in chosen and self._is_selected_sensor(active):
            chosen[active] = []
        markers = []
        for obj, rows in chosen.items():
            if not obj.visible_get():
                continue
            markers += [self._marker(obj, row) for row in rows] or [self._marker(obj, None)]
        return markers

    def _is_selected_sensor(self, obj: Object) -> bool:
        return obj.select_get() and is_of_kind(kind_in(self.scene), obj, holder=obj)

    def _marker(self, obj: Object, row: int | None) -> Marker:
        matrix = np.array(obj.matrix_world)
        position = matrix[:3, 3]
        record = self.record
        if record and row is not None and record.schedule[row].name.startswith(f"{obj.name}/"):
            position = record.world_positions[row]  # it is a part of an instance
        if obj.name not in _cache.shapes:
            _cache.shapes[obj.name] = self._shape(obj, matrix, row)
        return Marker(
            object=obj.name,
            row=row,
            position=position,
            axes=matrix[:3, :3] / np.maximum(lengths(matrix[:3, :3].T), _LEAST_SCALE),
            shape=_cache.shapes[obj.name],
            style=self._style(obj),
        )

    def _style(self, obj: Object) -> Style:
        if obj.select_get():
            return Style.SELECTED
        return Style.INSTALLED if self._holder(obj).geomcover.existing else Style.NEW

    def _shape(self, obj: Object, matrix: Array, row: int | None) -> Shape:
        sensor = self._sensor(obj, matrix)
        kind = kind_in(self.scene)
        has_own_field = kind.takes_pictures or kind.is_light
        reach = 0.0 if has_own_field or row is None else self._reaches[row]
        return shape_of(sensor, self._body_size, reach)

    def _sensor(self, obj: Object, matrix: Array) -> Sensor | None:
        """None if it cannot be read as it stands. The sidebar's warnings say why."""
        holder = self._holder(obj)
        if not is_of_kind(kind_in(self.scene), obj, holder):
            return None
        try:
            return read_sensor(Placed.alone(obj, matrix, holder), self._reading)
        except GeomCoverError:
            return None

    def _holder(self, obj: Object) -> ID:
        if role_of(obj) is not Role.NONE:
            return obj
        return self._holders.get(obj) or obj

    @cached_property
    def _holders(self) -> dict[Object, ID | None]:
        return scene_members(self.scene).holders

    @cached_property
    def _reading(self) -> Reading:
        frame = Frame(np.zeros(3), metres_per_unit(self.scene))
        return Reading(self.scene, settings_from(self.scene.geomcover), frame)

    @cached_property
    def _body_size(self) -> float:
        record = self.record
        if record is None or not record.schedule:
            return _USUAL_BODY
        spread = np.ptp(record.world_positions, axis=0).max() * record.metres_per_unit
        area_of_a_storey = sum(target.area for target in record.targets) / len(record.by_storey())
        return _BODY_SHARE * max(spread, math.sqrt(area_of_a_storey))

    @cached_property
    def _reaches(self) -> list[float]:
        assert self.record is not None
        try:
            return _farthest_served(self.record, stored_heat(self.scene))
        except GeomCoverError:
            return [0.0] * len(self.record.schedule)


def _farthest_served(record: Record, heat: HeatMap) -> list[float]:
    """For each chosen sensor, the metres in plan to the farthest sample that it serves."""
    positions = heat.from_world(record.world_positions)
    return [
        float(lengths(heat.points[rows, :2] - position[:2]).max(initial=0))
        for position, rows in zip(positions, heat.served_rows, strict=True)
    ]
