"""Gives each room and each task area its calculation surfaces, with nodes for bounced light."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...common.arrays import GOLDEN_RATIO, Array, squared_distances
from ...common.jobs import Job, Progress
from ...coverage.bounce.nodes import Nodes
from ...coverage.rays.tracer import Tracer
from ...model.lighting.calculation_surfaces import CalculationSurface, SurfaceType
from ...model.samples import Samples
from ...model.snapshot import Snapshot
from ...workers.crew import mapped_here
from ..probing import level_ring
from ..task_areas import TaskArea
from . import planes
from .cells import SurfaceCells
from .enclosure import Enclosures
from .interior import Interior
from .main_walls import main_walls

# Bounced light is smooth, so few of a surface's cells gather it, and the others take the nearest's.
_MOST_GATHERING = {
    SurfaceType.WALLS: 96,
    SurfaceType.CEILING: 48,
    SurfaceType.CYLINDER: 16,
    SurfaceType.SURROUND: 8,
    SurfaceType.BACKGROUND: 8,
}
_SIDES_OF_A_CYLINDER = 4  # upright planes, whose mean stands for it
_METRES_PER_TURN = 3.0  # a cell that faces a unit another way is as unlike as one so far off


@dataclass(frozen=True)
class LaidSurfaces:
    by_target: dict[str, list[CalculationSurface]]  # those that the model has, by the target's name
    nodes: Nodes  # to which their node numbers refer


def lay_surfaces(
    snapshot: Snapshot, samples: Samples, areas: list[TaskArea], tracer: Tracer
) -> Job[LaidSurfaces]:
    """`tracer` holds the snapshot's matter."""
    site = _Site(snapshot, samples, areas, tracer, Enclosures(snapshot))
    rooms = [area for area in areas if area.room is None]
    found = yield from mapped_here(_Site.cells_in, site, rooms, "Finding walls and ceilings")
    return _with_nodes(
        {snapshot.targets[index].name: cells for own in found for index, cells in own.items()}
    )


@dataclass(frozen=True)
class _Site:
    snapshot: Snapshot
    samples: Samples
    areas: list[TaskArea]
    tracer: Tracer
    enclosures: Enclosures

    def cells_in(self, area: TaskArea) -> Job[dict[int, dict[SurfaceType, SurfaceCells]]]:
        """Of a room and of its task areas, by their targets' indices."""
        yield Progress("")
        room = Interior(area, self.samples, self.tracer)
        walls, ceiling = self.enclosures.of(room)
        walls = replace(walls, main_walls=main_walls(walls, area.axes))
        cells_by_target = {
            area.target: {
                SurfaceType.WALLS: walls,
                SurfaceType.CEILING: ceiling,
                SurfaceType.CYLINDER: planes.cylinders(room),
            }
        }
        tasks = [task for task in self.areas if task.room == area.target]
        all_tasks = shapely.union_all([task.outline for task in tasks])
        margin = self.snapshot.targets[area.target].margin
        for task in tasks:
            cells_by_target[task.target] = {
                SurfaceType.SURROUND: planes.surround(task, room, all_tasks),
                SurfaceType.BACKGROUND: planes.background(task, room, margin),
            }
        return cells_by_target


def _with_nodes(cells_by_name: dict[str, dict[SurfaceType, SurfaceCells]]) -> LaidSurfaces:
    by_target: dict[str, list[CalculationSurface]] = {}
    points = [np.zeros((0, 3))]
    normals = [np.zeros((0, 3))]
    node_count = 0
    for name, cells_by_type in cells_by_name.items():
        by_target[name] = []
        for surface_type, cells in cells_by_type.items():
            if not len(cells):
                continue
            gathering, nearest = _gathering_cells(cells, _MOST_GATHERING[surface_type])
            facings = cells.normals[gathering, None]  # (g, k, 3)
            if surface_type is SurfaceType.CYLINDER:
                facings = np.tile(level_ring(_SIDES_OF_A_CYLINDER), (len(gathering), 1, 1))
            numbers = node_count + np.arange(facings[..., 0].size).reshape(facings.shape[:2])
            node_count += numbers.size
            points.append(np.repeat(cells.points[gathering], facings.shape[1], axis=0))
            normals.append(facings.reshape(-1, 3))
            surface = CalculationSurface(
                type=surface_type,
                points=cells.points,
                normals=cells.normals,
                sides=cells.sides,
                nodes=numbers[nearest],
                main_walls=cells.main_walls,
            )
            by_target[name].append(surface)
    nodes = Nodes(
        np.concatenate(points, dtype=np.float32), np.concatenate(normals, dtype=np.float32)
    )
    return LaidSurfaces(by_target, nodes)


def _gathering_cells(cells: SurfaceCells, most: int) -> tuple[Array, Array]:
    """(g,) some cells from all over the surface, and (m,) which of those is most like each cell."""
    # Steps of the golden ratio fall in with no row or column.
    shares = np.arange(most) * GOLDEN_RATIO % 1
    gathering = np.unique((shares * len(cells)).astype(int))
    traits = np.hstack([cells.points, _METRES_PER_TURN * cells.normals])
    return gathering, squared_distances(traits[:, None], traits[gathering]).argmin(axis=1)
