"""Cameras at one place look along the same lines, so one eye that sees all round can serve them."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ..common.arrays import Array, lengths
from ..model.eye import Eye
from ..model.matrix import BLOCK, Column, rows_of
from ..model.samples import Samples
from ..model.sensor import Sensor
from .rays.engine import RayEngine

# Half the width of a picture at depth 1, for about 40°. A longer lens needs pixels of its own.
_NARROWEST_SHARED = 0.35
_MOST_DETAIL = 2.0  # times the usual, for the longest lens among those that share
_FAN_SIDE = 5  # rays across a picture, and as many up, that look for matter at its near clip
_CLIP_SLACK = 1.001  # so that rounding loses no sample on a clip plane
_BOX_CORNERS = np.array(list(product((-1.0, 1.0), repeat=3)))


def places_of(sensors: Sequence[Sensor]) -> list[list[int]]:
    """The sensors' numbers in groups, by the first of each. Only cameras have company."""
    places: dict[bytes | int, list[int]] = {}
    for number, sensor in enumerate(sensors):
        key = sensor.eyes[0].origin.tobytes() if sensor.turning_only_reframes else number
        places.setdefault(key, []).append(number)
    return list(places.values())


def eye_for_all(eyes: Sequence[Eye]) -> Eye:
    """An eye that sees whatever these eyes of one place see, except within its own near clip."""
    narrowest = min(_half_width(eye) for eye in eyes)
    return Eye(
        origin=eyes[0].origin,
        axes=np.eye(3),
        near=max(eye.near * _to_corner(eye) for eye in eyes) * _CLIP_SLACK,
        far=max(eye.far * _to_corner(eye) for eye in eyes) * _CLIP_SLACK,
        detail=float(np.clip(1 / narrowest, 1, _MOST_DETAIL)),
    )


def is_wide(eye: Eye) -> bool:
    """Whether a picture of all round has enough pixels for its lens."""
    return _half_width(eye) >= _NARROWEST_SHARED


def has_room_ahead(rays: RayEngine, eye: Eye, shared: Eye) -> bool:
    """Whether the eye frames no matter within the near clip of the shared one, which skips it."""
    if eye.window is None:
        return shared.near <= eye.near * _CLIP_SLACK or _is_clear(rays, shared, _BOX_CORNERS)
    left, right, bottom, top = eye.window
    across, up = np.meshgrid(
        np.linspace(left, right, _FAN_SIDE), np.linspace(bottom, top, _FAN_SIDE)
    )
    in_own_space = np.column_stack([across.ravel(), up.ravel(), np.full(across.size, -1)])
    return _is_clear(rays, shared, in_own_space @ eye.axes.T)


def seen_by_one(rays: RayEngine, eye: Eye, blocks: Array, shared: Eye, seen: Column) -> Column:
    """What the eye sees in the blocks that it may frame, from what the shared eye has `seen`."""
    flags = np.zeros((len(blocks), BLOCK), bool)
    _, own_slots, shared_slots = np.intersect1d(blocks, seen.blocks, return_indices=True)
    flags[own_slots] = Column(blocks[own_slots], seen.data[shared_slots]).levels().view(bool)
    for layer in rays.samples.layers:
        on_the_rim = np.flatnonzero(~_frames_whole(eye, layer, blocks))
        rim_flags = flags[on_the_rim]
        rows = rows_of(blocks[on_the_rim])[rim_flags.reshape(-1)]
        rim_flags[rim_flags.copy()] = eye.sight_lines(layer.ray_origins[rows]).is_framed
        flags[on_the_rim] = rim_flags
    for layer in rays.samples.layers:
        rows = _rows_in_near_clip(shared, layer, blocks)
        flags[np.searchsorted(blocks, rows // BLOCK), rows % BLOCK] = rays.sees(eye, rows)
    return Column.of(blocks, flags)


def _half_width(eye: Eye) -> float:
    """Of its picture at depth 1. All round counts as the face of a cube."""
    if eye.window is None:
        return 1.0
    left, right, bottom, top = eye.window
    return max(right - left, top - bottom) / 2


def _to_corner(eye: Eye) -> float:
    """How many times further than its middle the corner of a clip plane lies."""
    if eye.window is None:
        return 1.0
    left, right, bottom, top = np.abs(eye.window)
    return float(np.linalg.norm([max(left, right), max(bottom, top), 1]))


def _is_clear(rays: RayEngine, shared: Eye, directions: Array) -> bool:
    origins = np.broadcast_to(shared.origin, directions.shape)
    return not rays.blocked(origins, directions, shared.near / lengths(directions)).any()


def _frames_whole(eye: Eye, layer: Samples, blocks: Array) -> Array:
    """(m,) whether the eye surely frames all of each block."""
    if eye.window is None:  # its field is no convex shape, so corners do not tell
        distances = lengths(layer.blocks.centres[blocks] - eye.origin)
        radii = layer.blocks.radii[blocks]
        return (distances - radii > eye.near) & (distances + radii < eye.far)
    half_extents = layer.blocks.half_extents[blocks, None]
    corners = layer.blocks.centres[blocks, None] + half_extents * _BOX_CORNERS
    is_framed = eye.sight_lines(corners.reshape(-1, 3)).is_framed
    return is_framed.reshape(-1, len(_BOX_CORNERS)).all(axis=1)


def _rows_in_near_clip(eye: Eye, layer: Samples, blocks: Array) -> Array:
    """The samples of these blocks that are too near for an eye that sees all round."""
    radius = eye.near * _CLIP_SLACK + layer.lift
    distances = lengths(layer.blocks.centres[blocks] - eye.origin)
    rows = rows_of(blocks[distances <= layer.blocks.radii[blocks] + radius])
    rows = rows[rows < len(layer)]
    return rows[lengths(layer.ray_origins[rows] - eye.origin) <= radius]
