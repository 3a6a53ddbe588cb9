"""A model's air, found by casting rays down on a grid. Which way a face points plays no part."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....common.arrays import Array, spans
from ....common.jobs import Job, Progress
from ....coverage.rays.tracer import Tracer
from ....model.elements import Fabric
from ... import dimensions
from ...probing import hits_below
from ..building import Building
from .grid import Grid, Stacks

_MOST_LAYERS = 400  # surfaces that a ray passes on its way down. Any further ones are not seen
_CELLS_PER_STEP = 1 << 16


@dataclass(frozen=True, kw_only=True)
class Air:
    """Each stretch of a cell's column from one surface up to the next is a gap. Most are air.

    The arrays are (gaps,), cell by cell, and each cell from the bottom up.
    """

    building: Building
    tracer: Tracer  # holds the building's triangles
    grid: Grid
    cells: Array
    bottoms: Array
    tops: Array  # infinite under the open sky
    triangles: Array  # the one at the bottom
    flatness: Array  # the Z of that triangle's unit normal, without its sign

    @cached_property
    def heights(self) -> Array:
        return self.tops - self.bottoms

    @cached_property
    def fabrics(self) -> Array:
        """The `Fabric` at the bottom of each."""
        return self.building.fabric_at(self.triangles)

    @cached_property
    def is_roofed(self) -> Array:
        """Whether more than a beam is over each."""
        roofs_so_far = np.cumsum(self.fabrics != Fabric.BEAM)
        topmost = np.flatnonzero(np.isinf(self.tops))
        topmost_of_cell = np.repeat(topmost, np.diff(topmost, prepend=-1))
        return roofs_so_far[topmost_of_cell] > roofs_so_far

    def above(self, gaps: Array) -> Array:
        """The next gap over each, whose bottom is its ceiling. Under the sky it is the same one."""
        return gaps + np.isfinite(self.tops[gaps])

    @cached_property
    def stacks(self) -> Stacks:
        return Stacks(self.cells, self.bottoms)

    def gaps_at(self, cells: Array, heights: Array | float) -> Array:
        """The gap that holds each of these points, or -1 if nothing is under it."""
        return self.stacks.below(cells, heights)

    def clearance(self, cells: Array, heights: Array | float, direction: Array) -> Array:
        """(m,) how far a level ray goes from the middle of each cell, at these values of Z."""
        starts = self.grid.points(cells, heights)
        return self.tracer.distances(starts, np.broadcast_to(direction, starts.shape))

    def passes(self, cells: Array, heights: Array | float, direction: Array) -> Array:
        """(m,) whether such a ray gets to the next cell."""
        starts = self.grid.points(cells, heights)
        reaches = np.full(len(cells), self.grid.step)
        return ~self.tracer.blocked(starts, np.broadcast_to(direction, starts.shape), reaches)


def find_air(building: Building, tracer: Tracer, grid: Grid, cells: Array) -> Job[Air]:
    """Follows a ray down through each of these cells, from above the whole building."""
    over_all = float(building.triangles[..., 2].max()) + 1
    layers = [(cells[:0], np.zeros(0), np.zeros(0), cells[:0], np.zeros(0, np.float32))]
    for span in spans(len(cells), _CELLS_PER_STEP):
        going = cells[span]
        starts = grid.points(going, over_all)
        ceilings = np.full(len(going), np.inf)
        for _ in range(_MOST_LAYERS):
            drops, triangles, normals = hits_below(tracer, starts)
            lands = np.isfinite(drops)
            if not lands.any():
                break
            going = going[lands]
            starts = starts[lands]
            floors = starts[:, 2] - drops[lands]
            flatness = np.abs(normals[lands, 2]).astype(np.float32)
            layers.append((going, floors, ceilings[lands], triangles[lands], flatness))
            starts[:, 2] = floors - dimensions.SURFACE_SKIN
            ceilings = floors
            yield Progress("Finding floors", span.stop / len(cells))

    gap_cells, bottoms, tops, triangles, flatness = map(np.concatenate, zip(*layers, strict=True))
    order = np.lexsort((bottoms, gap_cells))
    return Air(
        building=building,
        tracer=tracer,
        grid=grid,
        cells=gap_cells[order],
        bottoms=bottoms[order],
        tops=tops[order],
        triangles=triangles[order],
        flatness=flatness[order],
    )
