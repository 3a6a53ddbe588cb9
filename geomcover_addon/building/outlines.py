"""A room's outline on the plan, as shapely has it, and the flat triangles that fill it."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ..common.arrays import Array, area_vectors
from .air import Grid

_SNAP = 1e-4  # metres
_KINK = 0.005
# A slanted or curved wall leaves many steps in the grid, which are no deeper than this.
_STEP_DEPTH, _MOST_CORNERS_PER_METRE = 0.075, 2
_SMALL_HOLE = 1.5  # square metres. What stands in it is built over, and needs no cutting out


@dataclass(frozen=True)
class Room:
    outline: Geometry  # one polygon or several
    level: float  # of the floor
    name: str = ""
    storey: str = ""
    key: str = ""  # of the space that it is made from, by which finding again knows it

    def triangles(self) -> Array:
        """(t, 3, 3), facing up."""
        pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(self.outline))
        flat = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]
        corners = np.dstack([flat, np.full(flat.shape[:2], self.level)])
        return np.where(area_vectors(corners)[:, 2, None, None] < 0, corners[:, ::-1], corners)

    def probes(self, count: int) -> Array:
        """About `count` (m, 3) points on the floor, evenly spread."""
        left, bottom, right, top = self.outline.bounds
        step = np.sqrt(self.outline.area / count)
        axes = np.arange(left + step / 2, right, step), np.arange(bottom + step / 2, top, step)
        flat = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        flat = np.vstack([flat[shapely.contains_xy(self.outline, flat)], self.middle[:2]])
        return np.column_stack([flat, np.full(len(flat), self.level)])

    @property
    def middle(self) -> Array:
        """A point on the floor that is inside the room, whatever its shape."""
        return np.append(shapely.get_coordinates(self.outline.point_on_surface())[0], self.level)


def footprint(triangles: Array) -> Geometry:
    """What (t, 3, 3) triangles cover, seen from above."""
    seen = triangles[np.abs(area_vectors(triangles)[:, 2]) > _SNAP**2]
    whole = shapely.union_all(shapely.polygons(seen[..., :2]), grid_size=_SNAP)
    return _polygons(whole.simplify(2 * _SNAP), 0)


def outline_of_cells(grid: Grid, cells: Array, reaches: Array) -> Geometry:
    """`cells` ascend. Each reaches (m, 4) metres from its middle, in the order of `Grid.sides`."""
    middles, half = grid.flat(cells), grid.step / 2
    lows, highs = middles - reaches[:, 2:], middles + reaches[:, :2]
    # One box for each run of cells that are equally tall, which makes the union quick.
    alike = (np.abs(np.diff(reaches[:, 1::2], axis=0)) < 10 * _SNAP).all(axis=1)
    joined = (np.diff(cells) == 1) & alike & (reaches[:-1, 0] >= half) & (reaches[1:, 2] >= half)
    firsts, lasts = np.append(True, ~joined), np.append(~joined, True)
    boxes = shapely.box(lows[firsts, 0], lows[firsts, 1], highs[lasts, 0], highs[firsts, 1])
    whole = _polygons(shapely.union_all(boxes, grid_size=_SNAP), _SMALL_HOLE)
    # Closing and opening it with square corners removes skirting, handles and slivers.
    for distance in (half, -grid.step, half):
        whole = whole.buffer(distance, join_style="mitre")
    straight = whole.simplify(_KINK)
    if shapely.get_num_coordinates(straight) > straight.length * _MOST_CORNERS_PER_METRE:
        straight = whole.simplify(_STEP_DEPTH)
    return shapely.transform(
        _polygons(straight, _SMALL_HOLE), lambda flat: grid.corner + flat @ grid.axes
    )


def _polygons(shape: Geometry, least_hole: float) -> Geometry:
    """Without the lines and points that a union can leave, and with small holes filled."""
    kept = [
        shapely.Polygon(
            part.exterior, [r for r in part.interiors if shapely.Polygon(r).area > least_hole]
        )
        for part in shapely.get_parts(shape)
        if part.geom_type == "Polygon" and not part.is_empty
    ]
    return shapely.union_all(kept) if kept else shapely.Polygon()
