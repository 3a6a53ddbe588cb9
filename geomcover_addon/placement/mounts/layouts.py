"""The places where a sensor can go, for each layout."""

from dataclasses import dataclass, field

import numpy as np

from ...building import dimensions
from ...building.probing import UP, distances_up
from ...common.arrays import Array, lengths
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress
from ...common.notes import Code, Note
from ...settings.placement import WITHIN_HEIGHTS, Layout
from ..rules import Rules
from ..space import Space, golden_angles, sphere_points
from ..spreading import FINDING_MOUNTS, SHARE_BEFORE_SPREADING, spread
from .surfaces import MountsOnAnything, SurfaceMounts

# Most rays end on something that takes no mount, and spreading needs many places to pick from.
_TRIES_PER_MOUNT = 12
_LEAST_TRIES = 4000
_PLACES_PER_STEP = 8000
_FEW_PLACES = 20  # of so many tries. One real wall in sight gives far more
# A node of the layout Grid exists only where a probe of the floor lies near it, so it takes many.
_GRID_PROBES_PER_MOUNT = 40
_LEAST_GRID_PROBES = 20_000
_NEAR_A_NODE = 0.25  # of the grid's spacing
_HEIGHT_TOLERANCE = 0.01  # metres by which a node may be under the lowest mounting height
_FITTED_RADIUS = 1.25  # of a sphere or a dome, in diagonals of the box around the targets
# Metres, so that a flat site or a segment of no length can be divided by.
_LEAST_EXTENT = 1e-6
_LEAST_LENGTH = 1e-30
_NO_WALLS = Note(
    Code.NO_WALLS_TO_MOUNT_ON,
    "Hardly any wall or ceiling is within the mounting heights, so the candidates are on whatever "
    "else is there. Check their places, or tag what may carry them as Mountable.",
)


@dataclass(frozen=True)
class Mounts:
    places: Array  # (m, 3)
    notes: list[Note] = field(default_factory=list)


def find_mounts(space: Space, rules: Rules) -> Job[Mounts]:
    """About `rules.mounts` places in open space, evenly spread."""
    mounts = yield from open_places(space, rules)
    if rules.layout is not Layout.SURFACES:  # the others are even as they come
        return mounts
    places = yield from spread(mounts.places, rules.mounts)
    return Mounts(places, mounts.notes)


def check_heights(rules: Rules) -> None:
    if rules.layout in WITHIN_HEIGHTS and rules.height_min > rules.height_max:
        raise GeomCoverError("The lowest mounting height is above the highest. Swap them.")


def open_places(space: Space, rules: Rules) -> Job[Mounts]:
    """The layout's places that are in open space and not banned.

    There are about `rules.mounts`. On surfaces there are many times as many, which lie at random.
    """
    check_heights(rules)
    yield Progress(FINDING_MOUNTS)
    match rules.layout:
        case Layout.SURFACES:
            return (yield from _on_surfaces(space, rules))
        case Layout.GRID:
            places = _on_grid(space, rules)
        case Layout.CURVE:
            places = _along_path(rules)
        case Layout.SPHERE | Layout.DOME:
            places = _around_targets(space, rules)
        case Layout.AIR:
            places = _in_the_air(space, rules)
        case _:  # an array has no place for a sensor on its own
            return Mounts(np.zeros((0, 3)))
    places = yield from _in_open_space(space, rules, places)
    return Mounts(places)


def _in_open_space(space: Space, rules: Rules, places: Array) -> Job[Array]:
    """Those of the (m, 3) places that are in no solid or cavity, and not banned."""
    kept = []
    for batch in np.array_split(places, len(places) // _PLACES_PER_STEP + 1):
        yield Progress(FINDING_MOUNTS, SHARE_BEFORE_SPREADING)
        kept.append(batch[space.is_open(batch, clearance=rules.standoff / 2)])
    return rules.without_banned(np.concatenate(kept))


def _on_surfaces(space: Space, rules: Rules) -> Job[Mounts]:
    """Places on walls and ceilings. With hardly any, on whatever is there, and with a note."""
    rows = np.flatnonzero(space.requirements.required > 0)
    tries = max(_LEAST_TRIES, _TRIES_PER_MOUNT * rules.mounts)
    places = SurfaceMounts(space, rules).around(rows, tries)
    on_structure = yield from _in_open_space(space, rules, places.all)
    if len(on_structure) >= _FEW_PLACES or space.snapshot.parts.mountable.any():
        return Mounts(on_structure)
    places = MountsOnAnything(space, rules).around(rows, tries)
    on_anything = yield from _in_open_space(space, rules, places.all)
    if len(on_anything) < _FEW_PLACES and len(on_structure):
        return Mounts(on_structure)
    return Mounts(on_anything, [_NO_WALLS])


def _on_grid(space: Space, rules: Rules) -> Array:
    """(m, 3) places on a grid over every storey, as high as the range and the ceiling allow."""
    starts = _grid_on_floors(space, rules.mounts)
    starts[:, 2] = starts[:, 2] + rules.height_min - _HEIGHT_TOLERANCE
    room_above = distances_up(space.tracer, starts) - rules.standoff
    rises = np.minimum(room_above, rules.height_max - rules.height_min + _HEIGHT_TOLERANCE)
    return (starts + UP * rises[:, None])[rises >= 0]


def _grid_on_floors(space: Space, count: int) -> Array:
    """About `count` (m, 3) nodes of one grid in plan, on each storey that has floor there."""
    grounds, _ = space.standing_places(max(_LEAST_GRID_PROBES, _GRID_PROBES_PER_MOUNT * count))
    in_plan = grounds[:, :2]
    levels = grounds[:, 2]
    area = space.samples.areas[space.requirements.required > 0].sum()
    low = in_plan.min(axis=0)
    extent = np.ptp(in_plan, axis=0) + _LEAST_EXTENT
    cell_counts = np.maximum(np.round(extent / np.sqrt(area / count)), 1)  # along X and Y
    spacings = extent / cell_counts
    cells = np.floor((in_plan - low) / spacings)
    nodes = low + (cells + 0.5) * spacings  # the nearest to each point on the ground

    # Of the points near a node, the lowest on each storey gives it a level.
    near = np.flatnonzero(lengths((in_plan - nodes) / spacings) < _NEAR_A_NODE)
    near = near[np.argsort(levels[near], kind="stable")]
    heights = levels[near] - levels.min() + dimensions.GRID_STOREY_BELOW_FLOOR
    storeys = np.floor(heights / dimensions.GRID_STOREY_HEIGHT)
    _, firsts = np.unique(np.column_stack([cells[near], storeys]), axis=0, return_index=True)
    lowest = near[firsts]
    return np.column_stack([nodes[lowest], levels[lowest]])


def _along_path(rules: Rules) -> Array:
    """(mounts, 3) places at even distances along the rules' path."""
    if rules.path is None or not len(rules.path):
        raise GeomCoverError("The layout needs a curve. Choose a curve, or a mesh of edges.")
    starts = rules.path[:, 0]
    vectors = rules.path[:, 1] - starts
    segment_lengths = np.maximum(lengths(vectors), _LEAST_LENGTH)
    segment_ends = np.cumsum(segment_lengths)  # as distances along the path
    distances = (np.arange(rules.mounts) + 0.5) * segment_ends[-1] / rules.mounts
    segments = np.searchsorted(segment_ends, distances)
    shares = 1 - (segment_ends[segments] - distances) / segment_lengths[segments]
    return starts[segments] + vectors[segments] * shares[:, None]


def _around_targets(space: Space, rules: Rules) -> Array:
    """(mounts, 3) places on a Fibonacci spiral over a sphere or a dome, turned at random."""
    low = space.samples.points.min(axis=0)
    high = space.samples.points.max(axis=0)
    radius = rules.radius or _FITTED_RADIUS * float(lengths(high - low))
    lowest_z = 0.0 if rules.layout is Layout.DOME else -1.0
    z = lowest_z + (1 - lowest_z) * (np.arange(rules.mounts) + 0.5) / rules.mounts
    azimuths = golden_angles(rules.mounts) + space.random.uniform(0, 2 * np.pi)
    return (low + high) / 2 + radius * sphere_points(azimuths, z)


def _in_the_air(space: Space, rules: Rules) -> Array:
    """About `rules.mounts` (m, 3) places at flight height, on a grid of nearly square cells."""
    low = space.samples.points.min(axis=0)
    width, depth, _ = np.ptp(space.samples.points, axis=0) + _LEAST_EXTENT
    column_count = round(np.sqrt(rules.mounts * width / depth))
    column_count = max(1, min(column_count, rules.mounts))
    row_count = max(1, round(rules.mounts / column_count))
    x, y = np.meshgrid(
        (np.arange(column_count) + 0.5) / column_count * width,
        (np.arange(row_count) + 0.5) / row_count * depth,
    )
    z = np.full_like(x, rules.flight_height)
    return low + np.stack([x, y, z], axis=-1).reshape(-1, 3)
