"""A layer of samples as the passes draw it.

The passes decide points on a surface, which has a front. So each layer of people is drawn as a
level sheet that faces up, and exact rays take what an eye sees of it from below.
"""

from dataclasses import replace

import numpy as np

from ...common.arrays import Array
from ...model.eye import Eye
from ...model.matrix import BLOCK, Column, rows_of
from ...model.samples import Samples
from ..rays.engine import RayEngine
from .domain_pass import DomainPass
from .id_pass import IdPass
from .transfer import Traffic

_UP = np.array([0, 0, 1], np.float32)
_LEAST_RISE = 1e-4  # of a unit sight line. A flatter one is cast, whichever side it is on


class DrawnLayer:
    def __init__(
        self, rays: RayEngine, points: Samples, ids: IdPass, page_blocks: int, traffic: Traffic
    ) -> None:
        """`points` is one of the layers of `rays.samples`."""
        self._rays = rays
        self._points = points
        self._traffic = traffic
        self.sheet = points
        if rays.samples.has_people:
            normals = np.where(rays.samples.is_person[:, None], _UP, points.normals)
            self.sheet = replace(points, normals=normals)
        self.domain = DomainPass(self.sheet, ids, page_blocks, traffic)

    def cast(self, eye: Eye, rows: Array) -> Array:
        """(m,) whether the eye sees these of its points, by exact rays."""
        self._traffic.rays += len(rows)
        return self._rays.sees_layer(self._points, eye, rows)

    def with_views_from_below(self, eye: Eye, blocks: Array, seen: Column) -> Column:
        """The column that was drawn for these blocks, with the people who are not under the eye."""
        samples = self._rays.samples
        if not samples.has_people:
            return seen
        rows = rows_of(blocks)
        rows = rows[rows < len(samples)]
        rows = rows[samples.is_person[rows]]
        is_framed, towards_eye, _ = eye.sight_lines(self.sheet.ray_origins[rows])
        rows = rows[is_framed & (towards_eye[:, 2] < _LEAST_RISE)]
        if not len(rows):
            return seen
        flags = np.zeros((len(blocks), BLOCK), bool)
        flags[np.searchsorted(blocks, seen.blocks)] = seen.levels().view(bool)
        flags[np.searchsorted(blocks, rows // BLOCK), rows % BLOCK] = self.cast(eye, rows)
        return Column.of(blocks, flags)
