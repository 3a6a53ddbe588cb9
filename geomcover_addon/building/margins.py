"""The band along a target's walls that its `margin` leaves out."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, spans
from ..common.jobs import Job, Progress
from ..coverage.rays.tracer import Tracer
from ..model.elements import Use
from ..model.samples import FLOOR_COSINE, Samples
from ..model.snapshot import Parts, Snapshot, Target
from ..workers.crew import mapped_here
from . import dimensions
from .probing import UP, distances_up, ring

_DIRECTIONS = 24  # with these, the band is at most 0.9% narrower than asked
_FIRST_DIRECTIONS = 4
_SAMPLES_PER_STEP = 1 << 12


def find_margins(snapshot: Snapshot, samples: Samples, tracer: Tracer) -> Job[Array]:
    """(n,) which samples are near a wall, or near an edge beyond which no target goes on.

    So a room has no band where it opens into the next. `tracer` holds `snapshot.matter`.
    """
    targets = snapshot.targets
    margins = np.array([0 if target.is_curve else target.margin for target in targets], np.float32)
    in_margin = np.zeros(len(samples), bool)
    if not margins.any():
        return in_margin
    sampled_triangles = np.flatnonzero((samples.representatives >= 0).any(axis=1))
    target_surfaces = Tracer(snapshot.triangles[sampled_triangles])
    offsets = np.array([target.offset for target in targets], np.float32)
    step_heights = np.array([_highest_step(snapshot, target) for target in targets], np.float32)
    rows_with_margin = np.flatnonzero(margins[samples.target])
    targets_of_rows = samples.target[rows_with_margin]
    normals = samples.normals[rows_with_margin]
    widths = margins[targets_of_rows]
    # On the surface itself, and not on the working plane over it.
    feet = samples.ray_origins[rows_with_margin] - offsets[targets_of_rows, None] * normals
    rises = step_heights[targets_of_rows] + dimensions.RISE_PER_METRE_OF_MARGIN * widths
    steps = [
        (feet[span], normals[span], widths[span], rises[span])
        for span in spans(len(feet), _SAMPLES_PER_STEP)
    ]
    borders = _Borders(target_surfaces, tracer, snapshot.parts)
    if steps:
        found = yield from mapped_here(_Borders.are_near, borders, steps, "Finding the margins")
        in_margin[rows_with_margin] = np.concatenate(found)
    return in_margin


@dataclass(frozen=True)
class _Borders:
    target_surfaces: Tracer
    matter: Tracer
    parts: Parts

    def are_near(self, places: tuple[Array, Array, Array, Array]) -> Job[Array]:
        """(m,) for some feet, with their normals, their margins and how far the floor may rise."""
        yield Progress("")
        feet, normals, widths, _ = places
        is_near = _is_near_an_edge(self.target_surfaces, *places)
        inner = ~is_near & (normals[:, 2] >= FLOOR_COSINE)
        is_near[inner] = _is_near_a_wall(self.parts, self.matter, feet[inner], widths[inner])
        return is_near


def _highest_step(snapshot: Snapshot, target: Target) -> float:
    """By how much a target may step and still go on. A room's own steps are no edge of it."""
    heights = snapshot.triangles[target.triangles][..., 2]
    is_room = target.area_type.is_indoors and len(heights)
    if is_room and np.ptp(heights) > dimensions.HIGHEST_THRESHOLD:
        return dimensions.HIGHEST_TIER
    return dimensions.HIGHEST_THRESHOLD


def _is_near_an_edge(
    surfaces: Tracer, feet: Array, normals: Array, widths: Array, rises: Array
) -> Array:
    """(m,) whether the surfaces are missing anywhere on a circle of its width around each foot.

    They may rise or fall by so much on the way.
    """
    centres = feet + rises[:, None] * normals
    around = ring(normals, _DIRECTIONS)
    inner = np.arange(len(feet))
    # A few directions find most of the band, and only the rest needs the others.
    is_first = np.arange(_DIRECTIONS) % (_DIRECTIONS // _FIRST_DIRECTIONS) == 0
    for is_tried in (is_first, ~is_first):
        count = int(is_tried.sum())
        circles = centres[inner, None] + widths[inner, None, None] * around[inner][:, is_tried]
        # From as far above the surface as it may rise, to as far below as it may fall.
        directions = np.repeat(-normals[inner], count, axis=0)
        reaches = np.repeat(2 * rises[inner], count)
        goes_on = surfaces.blocked(circles.reshape(-1, 3), directions, reaches)
        inner = inner[goes_on.reshape(-1, count).all(axis=1)]
    is_near = np.ones(len(feet), bool)
    is_near[inner] = False
    return is_near


def _is_near_a_wall(parts: Parts, tracer: Tracer, feet: Array, widths: Array) -> Array:
    """(m,) whether something tall and upright, and not furniture, is within each foot's width."""
    ups = np.broadcast_to(UP.astype(np.float32), feet.shape)
    over_counters = feet + dimensions.OVER_COUNTER_HEIGHT * ups
    ceilings = dimensions.OVER_COUNTER_HEIGHT + distances_up(tracer, over_counters)
    heights = np.minimum(ceilings - dimensions.WALL_SHORT_OF_CEILING, dimensions.LOWEST_WALL)

    starts = np.repeat(feet + heights[:, None] * ups, _DIRECTIONS, axis=0)
    directions = np.tile(ring(ups[:1], _DIRECTIONS).reshape(-1, 3), (len(feet), 1))
    is_blocked = tracer.blocked(starts, directions, np.repeat(widths, _DIRECTIONS))
    _, triangles, normals = tracer.hits(starts[is_blocked], directions[is_blocked])
    is_furniture = parts.uses[parts.of(triangles)] == Use.FURNITURE
    is_upright = np.abs(normals[:, 2]) < dimensions.MARGIN_WALL_NORMAL_Z

    meets_a_wall = np.zeros(len(starts), bool)
    meets_a_wall[is_blocked] = is_upright & ~is_furniture
    return meets_a_wall.reshape(-1, _DIRECTIONS).any(axis=1)
