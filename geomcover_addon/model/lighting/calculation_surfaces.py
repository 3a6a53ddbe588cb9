"""The surfaces beside a target's own on which EN 12464-1 asks for light."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

import numpy as np

from ...common.arrays import Array, lengths
from .light import Bounced

# The standard's steps from a task's average to that of its surround. Below them the two are equal.
_TASK_LUX = (150, 200, 300, 500, 750)
_SURROUND_LUX = (150, 150, 200, 300, 500)
_BACKGROUND_SHARE = 1 / 3  # of the surround's average


class SurfaceType(StrEnum):
    """A room has the first three, and a task area the last two. Files store these names."""

    WALLS = "wall"
    CEILING = "ceiling"
    CYLINDER = "cylindrical"  # upright and at eye height, where it stands for a face
    SURROUND = "surround"  # the band around a task area
    BACKGROUND = "background"  # the floor beyond that band

    @property
    def tag(self) -> str:
        """The name of its average, as a tag and in the JSON."""
        return f"{self.value}_lux"

    @property
    def label(self) -> str:
        return _LABELS[self]

    @property
    def light_name(self) -> str:
        """What a sentence about its target calls the light on it."""
        if self is SurfaceType.CYLINDER:
            return "its cylindrical illuminance"
        return f"the light on its {self.label.lower()}"

    @property
    def least_uniformity(self) -> float:
        """The U0 that the standard asks for along with the average."""
        return 0.4 if self is SurfaceType.SURROUND else 0.1

    @property
    def darkest_left_out(self) -> float:
        """The share of it that its minimum leaves out.

        The standard leaves out a band along the edges. This also takes in niches and reveals.
        """
        return 0.05 if self in (SurfaceType.WALLS, SurfaceType.CEILING) else 0.0


ROOM_SURFACES = (SurfaceType.WALLS, SurfaceType.CEILING, SurfaceType.CYLINDER)

_LABELS = {
    SurfaceType.WALLS: "Walls",
    SurfaceType.CEILING: "Ceiling",
    SurfaceType.CYLINDER: "Cylindrical",
    SurfaceType.SURROUND: "Surround",
    SurfaceType.BACKGROUND: "Background",
}


def minimum_of(levels: Array, darkest_left_out: float) -> float:
    """The least of some levels, after a share of them."""
    left_out = int(darkest_left_out * len(levels))
    return float(np.partition(levels, left_out)[left_out])


def lux_around_task(task_lux: float) -> dict[SurfaceType, float]:
    """The averages that go with a task area's own."""
    if not task_lux:
        return {}
    surround = min(float(np.interp(task_lux, _TASK_LUX, _SURROUND_LUX)), task_lux)
    return {
        SurfaceType.SURROUND: round(surround),
        SurfaceType.BACKGROUND: round(_BACKGROUND_SHARE * surround),
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class CalculationSurface:
    """One such surface, cut into m flat cells. Its light is worked out apart from the samples'."""

    type: SurfaceType
    points: Array  # (m, 3) the cells' middles, just off the surface
    normals: Array  # (m, 3) zero for a cylinder
    sides: Array  # (m, 2, 3) each cell's two edges
    nodes: Array  # (m, k) whose mean is each cell's bounced light. They are numbered in one run
    main_walls: Array | None = None  # (k, m) which cells belong to each

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def areas(self) -> Array:
        return lengths(np.cross(self.sides[:, 0], self.sides[:, 1]))

    @cached_property
    def node_range(self) -> tuple[int, int]:
        """The number of its first node, and that after its last."""
        return int(self.nodes.min()), int(self.nodes.max()) + 1

    def shares(self, *, each_wall: bool) -> Array:
        """(k, m) weights that give the averages which count: the whole's, then each main wall's."""
        members = np.ones((1, len(self)), bool)
        if each_wall and self.main_walls is not None:
            members = np.concatenate([members, self.main_walls])
        weights = members * self.areas
        return weights / weights.sum(axis=1, keepdims=True)

    def darkest_wall(self, levels: Array) -> float | None:
        """The least average on a main wall, from the lux on each cell. None if it has none."""
        averages = self.shares(each_wall=True)[1:] @ levels
        return float(averages.min()) if len(averages) else None

    def bounced_lux(self, bounced: Bounced | None) -> Array:
        """(m,) what the bounced light of some lamps gives it."""
        if bounced is None or bounced.on_surfaces is None:
            return np.zeros(len(self))
        bounced = bounced.on_surfaces
        first, end = self.node_range
        entries = slice(*np.searchsorted(bounced.nodes, self.node_range))
        if entries.start == entries.stop:
            return np.zeros(len(self))
        lux_of_node = np.zeros(end - first)
        lux_of_node[bounced.nodes[entries] - first] = bounced.lux[entries]
        return lux_of_node.take(self._own_nodes).sum(axis=0) / len(self._own_nodes)

    @cached_property
    def _own_nodes(self) -> Array:
        """(k, m) counted from its first."""
        return np.ascontiguousarray(self.nodes.T - self.node_range[0])
