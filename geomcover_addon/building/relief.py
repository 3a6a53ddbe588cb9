"""How high a floor lies at each place, where it has falls, ramps or steps."""

from functools import cached_property

import numpy as np
import shapely

from ..common.arrays import Array, area_vectors
from ..coverage.rays.tracer import Tracer
from . import dimensions
from .probing import distances_down


class Relief:
    """The heights of one floor."""

    def __init__(self, triangles: Array) -> None:
        self._triangles = triangles  # (t, 3, 3)
        self.lowest = float(triangles[..., 2].min())
        self.highest = float(triangles[..., 2].max())

    @staticmethod
    def level_at(level: float) -> "Relief":
        return Relief(np.full((1, 3, 3), level))

    @property
    def is_level(self) -> bool:
        return self.highest - self.lowest <= dimensions.SURFACE_SKIN

    def levels_under(self, points: Array) -> Array:
        """(m,) the Z of the floor under each of (m, 3) points, or else of its nearest part."""
        if self.is_level:
            return np.full(len(points), self.lowest)
        levels = points[:, 2] - distances_down(self._tracer, points).astype(float)
        is_beside = np.isinf(levels)
        levels[is_beside] = self._nearest_levels(points[is_beside, :2])
        return levels

    def levels_at(self, in_plan: Array) -> Array:
        """(m,) the same for (m, 2) points of the plan. Of two layers, the upper one counts."""
        return self.levels_under(
            np.column_stack([in_plan, np.full(len(in_plan), self.highest + 1)])
        )

    @cached_property
    def _tracer(self) -> Tracer:
        return Tracer(self._triangles)

    @cached_property
    def _faces(self) -> Array:
        """The triangles that show in plan."""
        return self._triangles[np.abs(area_vectors(self._triangles)[:, 2]) > 0].astype(float)

    @cached_property
    def _faces_in_plan(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.polygons(self._faces[..., :2]))

    def _nearest_levels(self, in_plan: Array) -> Array:
        tree = self._faces_in_plan
        if not len(in_plan) or not len(self._faces):
            return np.full(len(in_plan), self.lowest)
        points = shapely.points(in_plan)
        nearest = tree.nearest(points)
        feet = shapely.get_coordinates(shapely.shortest_line(tree.geometries[nearest], points))[::2]
        faces = self._faces[nearest]
        normals = area_vectors(faces)
        along = ((feet - faces[:, 0, :2]) * normals[:, :2]).sum(axis=1)
        return np.clip(faces[:, 0, 2] - along / normals[:, 2], self.lowest, self.highest)
