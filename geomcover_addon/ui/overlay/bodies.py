"""Draws the chosen sensors as small bodies with their fields."""

import math
from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Context

from ...common.arrays import Array, turn_about_z
from ...scene.units import metres_per_unit
from .markers import Marker, Style, floors_around_the_cut, shown_markers
from .solids import Solids, coloured, in_front_of_surfaces

_LUMINOUS = (1.0, 0.98, 0.85, 1.0)
_OUTLINE = (1.0, 1.0, 1.0, 1.0)
_FIELD_OPACITY = 0.22
_FIELD_LINE_OPACITY = 0.8
_PLUMB_LINE_OPACITY = 0.45
_SELECTED_FIELD_LENGTH = 3  # times the usual one, to show where a camera is aimed


@dataclass(frozen=True)
class _Group:
    """Markers that are drawn in one go."""

    key: list[object]  # all that it was made from
    bodies: Solids
    fields: Solids


# By whether they are selected, so that a drag remakes only the few that move.
_groups: dict[bool, _Group] = {}


def forget() -> None:
    _groups.clear()


def draw_bodies() -> None:
    context = bpy.context
    markers = shown_markers(context)
    selected = [marker for marker in markers if marker.style is Style.SELECTED]
    others = [marker for marker in markers if marker.style is not Style.SELECTED]
    groups = [_group_of(context, members) for members in (others, selected) if members]
    with in_front_of_surfaces():
        for group in groups:
            group.fields.draw(context)
        for group in groups:
            group.bodies.draw(context)


def _group_of(context: Context, markers: list[Marker]) -> _Group:
    floor, _ = floors_around_the_cut(context)
    key: list[object] = [floor, *map(_looks_of, markers)]
    is_selected = markers[0].style is Style.SELECTED
    if is_selected not in _groups or _groups[is_selected].key != key:
        unit = 1 / metres_per_unit(context.scene)
        _groups[is_selected] = _Group(key, _bodies(markers, unit), _fields(markers, unit, floor))
    return _groups[is_selected]


def _looks_of(marker: Marker) -> object:
    return marker.shape, marker.style, marker.position.tobytes(), marker.axes.tobytes()


def _bodies(markers: list[Marker], unit: float) -> Solids:
    faces = []
    lines = []
    for marker in markers:
        shape = marker.shape
        colour = (*marker.style.value, 1.0)
        fill, outline = (_LUMINOUS, colour) if shape.is_luminous else (colour, _OUTLINE)
        faces.append(coloured(_placed(marker, shape.body, unit), fill))
        lines.append(coloured(_placed(marker, shape.outline, unit), outline))
    line_width = 2 if markers[0].shape.is_luminous else 1
    return Solids(np.concatenate(faces), np.concatenate(lines), line_width)


def _fields(markers: list[Marker], unit: float, floor: float) -> Solids:
    faces = []
    lines = []
    for marker in markers:
        shape = marker.shape
        is_selected = marker.style is Style.SELECTED
        faces.append(_faded(marker, shape.field_faces, unit, _FIELD_OPACITY))
        lines.append(_faded(marker, shape.field_lines, unit, _FIELD_LINE_OPACITY))
        # What holds the sensor is cut away, so it would seem to float. Lamps are too many for it.
        if math.isfinite(floor) and (is_selected or not shape.is_luminous):
            plumb_line = np.array([marker.position, (*marker.position[:2], floor)])
            lines.append(coloured(plumb_line, (*marker.style.value, _PLUMB_LINE_OPACITY)))
    return Solids(np.concatenate(faces), np.concatenate(lines))


def _faded(marker: Marker, corners: Array, unit: float, opacity: float) -> Array:
    """(n, 7) a part of a field, from corners that each have a strength."""
    points = corners[..., :3].copy()
    strengths = corners[..., 3]
    if marker.style is Style.SELECTED:
        points *= np.where(marker.shape.open_axes, _SELECTED_FIELD_LENGTH, 1)
    vertices = coloured(_placed(marker, points, unit), (*marker.style.value, opacity))
    vertices[:, -1] *= strengths.ravel()
    return vertices


def _placed(marker: Marker, corners: Array, unit: float) -> Array:
    """(n, 3) the corners in world space, in which a metre is `unit` long."""
    axes = marker.axes
    if marker.shape.is_level:
        axes = turn_about_z(math.atan2(axes[1, 0], axes[0, 0]))[:3, :3]
    return marker.position + unit * corners.reshape(-1, 3) @ axes.T
