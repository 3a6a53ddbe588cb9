"""Turns a snapshot's targets into samples."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..common.errors import GeomCoverError, quoted
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note
from ..model.samples import Samples
from ..model.snapshot import Snapshot, Target
from ..model.thresholds import Threshold
from .atlas import is_one_to_one, private_charts, uv_charts
from .order import facing_classes, surface_order
from .raster import interpolate
from .requirement import required_at
from .scatter import Scatter, along_edges, scatter
from .surface import Surface, surface_of

# For a budget that grows with the building.
_AREA_PER_COUNT = 2000  # the budget's count is for each so many square metres
_MOST_GROWTH = 10  # times that count
_LEAST_ROOM_SHARE = 1 / 400  # of that count, for each target

# For samples that are only there to be drawn.
_DRAWN_PER_SQUARE_METRE = 100
_LEAST_DRAWN = 5000

_REQUIREMENT_BANDS = 8  # small faces share a sample only within one of this many bands


@dataclass(frozen=True)
class SampleBudget:
    """How many samples the targets get. They share them by area."""

    count: int
    grows_with_building: bool = False  # a large one gets more, and each room enough for a verdict
    only_to_draw: bool = False  # for what is as smooth as the light of an array

    def count_for(self, area: float) -> int:
        """The samples for all targets together, which have so many square metres."""
        count = self.count
        if self.grows_with_building:
            count = round(count * np.clip(area / _AREA_PER_COUNT, 1, _MOST_GROWTH))
        if self.only_to_draw:
            enough_to_draw = max(round(area * _DRAWN_PER_SQUARE_METRE), _LEAST_DRAWN)
            count = min(count, enough_to_draw)
        return count

    @property
    def least_per_target(self) -> float:
        if self.grows_with_building:
            return max(1.0, self.count * _LEAST_ROOM_SHARE)
        return 1.0


@dataclass(frozen=True)
class Sampled:
    samples: Samples
    required: Array  # (n,) as the tags and any painted pattern have it
    notes: list[Note]


def sample_targets(snapshot: Snapshot, budget: SampleBudget) -> Job[Sampled]:
    """The samples of all targets, in an order that keeps neighbours together."""
    surfaces = [surface_of(snapshot, target) for target in snapshot.targets]
    notes = _check_areas(snapshot.targets, surfaces)
    area = sum(surface.areas.sum() for surface in surfaces)
    count = budget.count_for(area)
    density = count / area

    builder = _SamplesBuilder(snapshot)
    for target_index, surface in enumerate(surfaces):
        if surface.is_empty:
            continue
        yield Progress("Sampling", min(builder.count / count, 1))
        wanted = max(budget.least_per_target, density * surface.areas.sum())
        builder.add(target_index, surface, wanted)
    yield Progress("Sampling", 1)
    samples, required = builder.finish()
    return Sampled(samples, required, notes)


class _SamplesBuilder:
    """Samples one target after another, and at the end sorts all their samples together."""

    def __init__(self, snapshot: Snapshot) -> None:
        self.count = 0  # of the samples so far
        self._snapshot = snapshot
        self._on_uv_map = [False] * len(snapshot.targets)
        self._representatives = np.full((len(snapshot.triangles), 2), -1, np.int64)
        # An array for each target in each list. `finish` frees one list before it joins the next.
        self._points: list[Array] = []
        self._normals: list[Array] = []
        self._areas: list[Array] = []
        self._required: list[Array] = []
        self._targets: list[Array] = []
        self._triangles: list[Array] = []
        self._corners: list[Array] = []
        self._facings: list[Array] = []

    def add(self, target_index: int, surface: Surface, count: float) -> None:
        """Spreads about `count` samples over the surface of that target."""
        target = self._snapshot.targets[target_index]
        corners = self._snapshot.triangles[target.triangles][surface.triangle]
        on_uv_map = _has_usable_uv_map(target, surface, count)
        scattered = _scattered(target, surface, corners, count, on_uv_map)

        normals = np.take(surface.normals.astype(np.float32), scattered.triangle, axis=0)
        points = interpolate(corners, scattered.triangle, scattered.weights)
        if target.offset:
            points += np.float32(target.offset) * normals
        if target.is_curve and target.is_count:
            normals[:] = 0  # a camera may see it from any side
        triangle = surface.triangle[scattered.triangle]
        side = surface.side[scattered.triangle]

        self._points.append(points)
        self._normals.append(normals)
        self._areas.append(scattered.areas)
        self._required.append(required_at(target, triangle, scattered.weights))
        self._targets.append(np.full(len(points), target_index, np.int32))
        self._triangles.append(triangle + np.int32(target.triangles.start))
        self._corners.append(_nearest_corners(scattered.weights) + 3 * side)
        self._facings.append(facing_classes(surface.normals)[scattered.triangle])
        self._on_uv_map[target_index] = on_uv_map
        representatives = self._representatives[target.triangles]  # a view
        representatives[surface.triangle, surface.side] = self.count + scattered.representatives
        self.count += len(points)

    def finish(self) -> tuple[Samples, Array]:
        """The samples, and (n,) what each requires."""
        order = surface_order(np.concatenate(self._points), _drained(self._facings))

        def in_order(arrays: list[Array]) -> Array:
            return np.take(_drained(arrays), order, axis=0)

        samples = Samples(
            points=in_order(self._points),
            normals=in_order(self._normals),
            areas=in_order(self._areas),
            target=in_order(self._targets),
            triangle=in_order(self._triangles),
            corner=in_order(self._corners),
            representatives=_renumbered(self._representatives, order),
            thresholds=_thresholds_of(self._snapshot.targets),
            on_uv_map=tuple(self._on_uv_map),
        )
        return samples, in_order(self._required)


def _drained(arrays: list[Array]) -> Array:
    """The arrays end to end. It empties the list, which frees their memory."""
    joined = np.concatenate(arrays)
    arrays.clear()
    return joined


def _renumbered(sample_numbers: Array, order: Array) -> Array:
    """The numbers that these samples have once all are put in that order. -1 stays -1."""
    new_numbers = np.empty(len(order), np.int32)
    new_numbers[order] = np.arange(len(order), dtype=np.int32)
    return np.where(sample_numbers < 0, -1, new_numbers[sample_numbers])


def _thresholds_of(targets: tuple[Target, ...]) -> dict[Threshold, Array]:
    """For each threshold that any target sets, its value for every target."""
    names = dict.fromkeys(name for target in targets for name in target.thresholds)
    return {name: np.array([target.threshold(name) for target in targets], float) for name in names}


def _scattered(
    target: Target, surface: Surface, corners: Array, count: float, on_uv_map: bool
) -> Scatter:
    """About `count` samples on the surface, whose triangles have these (m, 3, 3) corners."""
    if target.is_curve:
        return along_edges(surface.areas, count)
    if target.uvs is not None and on_uv_map:
        charts = uv_charts(target.uvs[surface.triangle].astype(np.float64), corners)
    else:
        charts = private_charts(corners.astype(np.float64), surface.normals)
    bands = _requirement_bands(target, surface)
    return scatter(corners, surface.normals, surface.areas, charts, bands, count)


def _requirement_bands(target: Target, surface: Surface) -> Array:
    """(m,) a number that is the same for triangles which need about the same at their middles."""
    middles = np.full((len(surface.triangle), 2), 1 / 3, np.float32)
    required = required_at(target, surface.triangle, middles)
    if target.is_count:
        return required
    return np.ceil(_REQUIREMENT_BANDS * required / (required.max() or 1))


def _has_usable_uv_map(target: Target, surface: Surface, texel_count: float) -> bool:
    if target.uvs is None:
        return False
    # The two sides of a triangle share their UVs, which is no overlap.
    distinct, firsts = np.unique(surface.triangle, return_index=True)
    uvs = target.uvs[distinct].astype(np.float64)
    return is_one_to_one(uvs, surface.areas[firsts], texel_count)


def _nearest_corners(weights: Array) -> Array:
    """(n,) 0, 1 or 2: the corner with the most weight, given the weights of the last two."""
    second, third = weights.T
    first_is_nearest = 1 - second - third >= np.maximum(second, third)
    nearer_of_the_rest = np.where(third > second, np.int8(2), np.int8(1))
    return np.where(first_is_nearest, np.int8(0), nearer_of_the_rest)


def _check_areas(targets: tuple[Target, ...], surfaces: list[Surface]) -> list[Note]:
    """A note on the targets that have no area. It is an error if that is all of them."""
    names_with_area = {
        target.name
        for target, surface in zip(targets, surfaces, strict=True)
        if not surface.is_empty
    }
    empty = [target for target in targets if target.name not in names_with_area]
    if not empty:
        return []
    if any(target.floors_only for target in empty):
        remedy = "No face points up: set Faces to All"
    elif any(len(target.counted) and not target.counted.any() for target in empty):
        remedy = "Mark faces in Edit Mode, or set Faces to All"
    else:
        remedy = "Give it faces and a scale above zero, or clear its role"
    message = f"Target {quoted(target.name for target in empty)} has no area to cover. {remedy}."
    if not names_with_area:
        raise GeomCoverError(message)
    return [Note(Code.TARGET_WITHOUT_AREA, message, tuple(target.name for target in empty))]
