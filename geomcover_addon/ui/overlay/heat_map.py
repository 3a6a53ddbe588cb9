"""Draws the stored result on the model, as one coloured square for each sample.

The squares are worked out once for each result, and their colours once for each way to show it.
"""

from dataclasses import dataclass

import bpy
import gpu
import numpy as np
from bpy.types import Context
from gpu_extras.batch import batch_for_shader
from mathutils import Matrix

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...report.colours import PALETTES, Palette
from ...report.heat import HeatMap, View
from ...report.record import Record
from ...scene.write.stored import stored_heat, stored_record
from .. import cutaway
from ..objects import instancer_name

_CORNERS_PER_SQUARE = 4
_TRIANGLES_OF_A_SQUARE = np.array([[0, 1, 2], [0, 2, 3]], np.int32)
_NORMAL_SCALE = 127  # a heat map stores its normals as bytes
# How far the squares are pulled towards the eye, so that they win over the surface under them.
# With more, they would show through thin walls.
_PERSPECTIVE_BIAS = 0.0004  # a share of the distance
_ORTHOGRAPHIC_BIAS = 2e-6  # in clip space, where the whole depth is 2


@dataclass(frozen=True)
class _Squares:
    """The geometry of one result."""

    result: str  # as the scene stores it, to tell when another takes its place
    heat: HeatMap
    corners: Array  # (4 * squares, 3) in metres from the heat map's origin
    sample_of_square: Array  # (squares,)


@dataclass(frozen=True, kw_only=True)
class _Display:
    """All besides the result that decides which squares are drawn, and in which colours."""

    cut_height: float  # in world space
    is_target_visible: list[bool]
    view: View
    palette: Palette
    sensor: int  # the place among the chosen ones that `View.SENSOR` shows


@dataclass(frozen=True, kw_only=True)
class ShownMap:
    """A result as a viewport shows it, ready to draw."""

    record: Record
    heat: HeatMap
    display: _Display
    batch: gpu.types.GPUBatch
    legend_title: str
    legend_entries: list[tuple[int, str]]  # each shade with its label
    is_sensor_hidden: list[bool]  # for each chosen one: most of what it serves is hidden


@dataclass
class _Cache:
    squares: _Squares | None = None
    shown: ShownMap | None = None  # made of those squares


_cache = _Cache()


def forget() -> None:
    """Drops all that was worked out for the last result."""
    _cache.squares = None
    _cache.shown = None


def draw_heat_map() -> None:
    shown = shown_map(bpy.context)
    if shown is None:
        return
    projection = _pulled_towards_the_eye(gpu.matrix.get_projection_matrix())
    with gpu.matrix.push_pop(), gpu.matrix.push_pop_projection():
        gpu.matrix.load_projection_matrix(projection)
        gpu.matrix.translate(shown.heat.origin.tolist())
        gpu.matrix.scale_uniform(1 / float(shown.heat.metres_per_unit))
        gpu.state.depth_test_set("LESS_EQUAL")
        gpu.state.depth_mask_set(True)
        gpu.state.face_culling_set("BACK")
        shown.batch.draw(_shader())
        gpu.state.face_culling_set("NONE")
        gpu.state.depth_mask_set(False)
        gpu.state.depth_test_set("NONE")


def shown_map(context: Context) -> ShownMap | None:
    """What the viewport that is being drawn shows of the result, or None if it shows nothing."""
    settings = context.scene.geomcover
    record = stored_record(context.scene)
    if record is None or not settings.display.show or not context.space_data.overlay.show_overlays:
        return None
    if _cache.squares is None or _cache.squares.result != settings.result:
        try:
            heat = stored_heat(context.scene)
        except GeomCoverError:
            return None
        _cache.squares = _squares_of(settings.result, heat)
        _cache.shown = None
    display = _display_in(context, record)
    if _cache.shown is None or _cache.shown.display != display:
        _cache.shown = _prepared(record, _cache.squares, display)
    return _cache.shown


def _squares_of(result: str, heat: HeatMap) -> _Squares:
    corners, sample_of_square = heat.squares()
    return _Squares(result, heat, corners.astype(np.float32).reshape(-1, 3), sample_of_square)


def _display_in(context: Context, record: Record) -> _Display:
    settings = context.scene.geomcover
    view = View(settings.display.view)
    return _Display(
        cut_height=cutaway.cut_height(context.region_data),
        is_target_visible=[_is_visible(context, target.name) for target in record.targets],
        view=view,
        palette=Palette(settings.display.palette),
        # In the other views, a click on another sensor need not colour the map again.
        sensor=settings.chosen_index if view is View.SENSOR else 0,
    )


def _is_visible(context: Context, target_name: str) -> bool:
    """Whether the viewport shows a target. One that was renamed or deleted stays drawn."""
    obj = bpy.data.objects.get(target_name) or bpy.data.objects.get(instancer_name(target_name))
    return obj is None or obj.visible_get(viewport=context.space_data)


def _prepared(record: Record, squares: _Squares, display: _Display) -> ShownMap:
    heat = squares.heat
    is_sample_visible = np.take(display.is_target_visible, heat.targets)  # (n,)
    cut_height = (display.cut_height - heat.origin[2]) * heat.metres_per_unit
    is_under_the_cut = heat.points[squares.sample_of_square, 2] <= cut_height
    is_drawn = is_under_the_cut & is_sample_visible[squares.sample_of_square]  # (squares,)

    corner_colours = np.repeat(_colours(squares, display), _CORNERS_PER_SQUARE, axis=0)
    vertices = {"pos": squares.corners, "color": corner_colours}
    legend_title, legend_entries = heat.legend(display.view, record.kind.unit)
    return ShownMap(
        record=record,
        heat=heat,
        display=display,
        batch=batch_for_shader(_shader(), "TRIS", vertices, indices=_triangles(is_drawn)),
        legend_title=legend_title,
        legend_entries=legend_entries,
        is_sensor_hidden=[
            is_sample_visible[rows].sum() < len(rows) / 2 for rows in heat.served_rows
        ],
    )


def _colours(squares: _Squares, display: _Display) -> Array:
    """(squares, 4) RGBA, with enough shading to show the form."""
    shades = squares.heat.shades(display.view, display.sensor)[squares.sample_of_square]
    colours = PALETTES[display.palette][shades]
    normals = squares.heat.normals[squares.sample_of_square]
    x, y, z = normals.T / _NORMAL_SCALE
    # As if lit from above, and a little from one side. It is 1 on floors, which so keep the
    # legend's very colours. So do curves, which have no normal.
    brightness = 0.74 + 0.26 * z + 0.1 * x - 0.08 * y
    colours[:, :3] *= np.where(normals.any(axis=1), brightness, 1)[:, None]
    return colours


def _triangles(is_drawn: Array) -> Array:
    """(t, 3) the corners of the triangles of the squares that are marked in `is_drawn`."""
    first_corners = _CORNERS_PER_SQUARE * np.flatnonzero(is_drawn).astype(np.int32)
    triangles = first_corners[:, None, None] + _TRIANGLES_OF_A_SQUARE
    # A batch cannot be empty, so it always starts with a square that has no area.
    placeholder = np.zeros((1, *_TRIANGLES_OF_A_SQUARE.shape), np.int32)
    return np.concatenate([placeholder, triangles]).reshape(-1, 3)


def _pulled_towards_the_eye(projection: Matrix) -> Matrix:
    """Changes a projection so that all gets a slightly smaller depth, and stays where it is."""
    is_perspective = projection[3][3] == 0
    if is_perspective:
        projection[2][3] += _PERSPECTIVE_BIAS * projection[2][3]
    else:
        projection[2][3] -= _ORTHOGRAPHIC_BIAS
    return projection


def _shader() -> gpu.types.GPUShader:
    return gpu.shader.from_builtin("FLAT_COLOR")
