"""Turns a snapshot's targets into samples."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, area_vectors, lengths
from ..common.errors import GeomCoverError, quoted
from ..common.jobs import Job, Progress
from ..common.notes import Code, Note
from ..model.samples import FLOOR_COSINE, Samples
from ..model.snapshot import Snapshot, Target
from .atlas import is_one_to_one, private_charts, uv_charts
from .order import facing_classes, surface_order
from .raster import interpolate
from .requirement import required_at
from .scatter import Scatter, along_edges, scatter

# By room, the count is for each so many square metres, and each room gets at least a share of it.
_BUILDING_AREA, _MOST_GROWTH, _ROOM_SHARE = 2000, 10, 1 / 400
_SMOOTH_DENSITY, _LEAST_SMOOTH = 100, 5000
_LEVEL_KINDS = 8  # small faces share a sample only within one of this many bands of requirement


@dataclass(frozen=True)
class _Surface:
    """The triangles of a target that count, once for each side that counts."""

    triangle: Array  # index into the target's triangles
    back: Array  # 1 on the back, else 0
    normals: Array
    areas: Array


@dataclass(frozen=True)
class SampleBudget:
    """How many samples the targets get. They share them by area."""

    count: int
    grows_with_building: bool = False  # a large one gets more, and each room enough for a verdict
    only_to_draw: bool = False  # for what is as smooth as the light of an array


@dataclass(frozen=True)
class Sampled:
    samples: Samples
    required: Array  # (n,) as the tags and any painted pattern have it
    notes: list[Note]


def sample_targets(snapshot: Snapshot, budget: SampleBudget) -> Job[Sampled]:
    surfaces = [_surface(snapshot, target) for target in snapshot.targets]
    notes = _check_areas(snapshot.targets, surfaces)
    area = sum(surface.areas.sum() for surface in surfaces)
    count, least = budget.count, 1.0
    if budget.grows_with_building:
        least = max(least, count * _ROOM_SHARE)
        count = round(count * np.clip(area / _BUILDING_AREA, 1, _MOST_GROWTH))
    if budget.only_to_draw:
        count = min(count, max(round(area * _SMOOTH_DENSITY), _LEAST_SMOOTH))
    density = count / area

    fields: dict[str, list[Array]] = {}
    representatives = np.full((len(snapshot.triangles), 2), -1, np.int64)
    on_uv_map = [False] * len(surfaces)
    done = 0
    for index, (target, surface) in enumerate(zip(snapshot.targets, surfaces, strict=True)):
        if not len(surface.triangle):
            continue
        yield Progress("Sampling", min(done / count, 1))
        corners = snapshot.triangles[target.triangles][surface.triangle]
        share = max(least, density * surface.areas.sum())
        on_uv_map[index] = _has_atlas(target, surface, share)
        spread = _scattered(target, surface, corners, share, on_uv_map[index])
        normals = np.take(surface.normals.astype(np.float32), spread.triangle, axis=0)
        points = interpolate(corners, spread.triangle, spread.weights)
        if target.offset:
            points += np.float32(target.offset) * normals
        if target.is_curve and target.whole:
            normals[:] = 0
        triangle = surface.triangle[spread.triangle]
        for name, values in {
            "points": points,
            "normals": normals,
            "areas": spread.areas,
            "required": required_at(target, triangle, spread.weights),
            "target": np.full(len(points), index, np.int32),
            "triangle": triangle + np.int32(target.triangles.start),
            "corner": _nearest_corners(spread.weights) + 3 * surface.back[spread.triangle],
            "facing": facing_classes(surface.normals)[spread.triangle],
        }.items():
            fields.setdefault(name, []).append(values)
        representatives[target.triangles][surface.triangle, surface.back] = (
            done + spread.representatives
        )
        done += len(points)

    yield Progress("Sampling", 1)
    order = surface_order(np.concatenate(fields["points"]), np.concatenate(fields.pop("facing")))
    ordered = {
        name: np.take(np.concatenate(fields.pop(name)), order, axis=0) for name in list(fields)
    }
    places = np.empty(len(order), np.int32)
    places[order] = np.arange(len(order), dtype=np.int32)
    representatives = np.where(representatives < 0, -1, places[representatives])
    names = dict.fromkeys(name for target in snapshot.targets for name in target.thresholds)
    thresholds = {
        name: np.array([target.threshold(name) for target in snapshot.targets], float)
        for name in names
    }
    required = ordered.pop("required")
    samples = Samples(
        **ordered,
        representatives=representatives,
        thresholds=thresholds,
        on_uv_map=tuple(on_uv_map),
    )
    return Sampled(samples, required, notes)


def _scattered(
    target: Target, surface: _Surface, corners: Array, count: float, on_uvs: bool
) -> Scatter:
    if target.is_curve:
        return along_edges(surface.areas, count)
    if target.uvs is not None and on_uvs:
        charts = uv_charts(target.uvs[surface.triangle].astype(np.float64), corners)
    else:
        charts = private_charts(corners.astype(np.float64), surface.normals)
    kinds = required_at(target, surface.triangle, np.full((len(corners), 2), 1 / 3, np.float32))
    kinds = kinds if target.whole else np.ceil(_LEVEL_KINDS * kinds / (kinds.max() or 1))
    return scatter(corners, surface.normals, surface.areas, charts, kinds, count)


def _surface(snapshot: Snapshot, target: Target) -> _Surface:
    corners = snapshot.triangles[target.triangles]
    if target.is_curve:
        # It faces up, for light and for the offset, and weighs as a strip one metre wide.
        sizes = lengths(corners[:, 1].astype(np.float64) - corners[:, 0])
        edges = np.flatnonzero(sizes > 0).astype(np.int32)
        return _Surface(
            edges, np.zeros(len(edges), "i1"), np.tile([0, 0, 1.0], (len(edges), 1)), sizes[edges]
        )
    vectors = area_vectors(corners)
    areas = lengths(vectors)
    usable = np.flatnonzero(target.counted & (areas > 0)).astype(np.int32)
    fronts = vectors[usable] / areas[usable, None]
    triangle = np.tile(usable, len(target.sides))
    normals = np.concatenate([side * fronts for side in target.sides])
    back = np.repeat(np.array(target.sides) < 0, len(usable)).astype(np.int8)
    if target.flipped is not None:
        back[target.flipped[triangle]] = 1
        normals[target.flipped[triangle]] *= -1
    kept = normals[:, 2] >= FLOOR_COSINE if target.floors_only else slice(None)
    return _Surface(triangle[kept], back[kept], normals[kept], areas[triangle[kept]])


def _has_atlas(target: Target, surface: _Surface, texels: float) -> bool:
    if target.uvs is None:
        return False
    distinct, first = np.unique(surface.triangle, return_index=True)
    return is_one_to_one(target.uvs[distinct].astype(np.float64), surface.areas[first], texels)


def _nearest_corners(weights: Array) -> Array:
    second, third = weights.T
    first_is_nearest = 1 - second - third >= np.maximum(second, third)
    return (~first_is_nearest * (1 + (third > second))).astype(np.int8)


def _check_areas(targets: tuple[Target, ...], surfaces: list[_Surface]) -> list[Note]:
    with_area = {t.name for t, s in zip(targets, surfaces, strict=True) if len(s.triangle)}
    empty = [target for target in targets if target.name not in with_area]
    if not empty:
        return []
    if any(target.floors_only for target in empty):
        remedy = "No face points up: set Faces to All"
    elif any(len(target.counted) and not target.counted.any() for target in empty):
        remedy = "Mark faces in Edit Mode, or set Faces to All"
    else:
        remedy = "Give it faces and a scale above zero, or clear its role"
    message = f"Target {quoted(target.name for target in empty)} has no area to cover. {remedy}."
    if not with_area:
        raise GeomCoverError(message)
    return [Note(Code.TARGET_WITHOUT_AREA, message, tuple(target.name for target in empty))]
