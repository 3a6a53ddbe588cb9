"""Rules out what lies wholly behind one flat wall or slab, before any ray or pixel is spent on it.

It only rules out a box of samples if a single plane's faces stop every line from the sensor's own
box. So it never hides what can be seen, and the matrix stays never too low.

A box is (2, 3): its middle, and half its extent.
"""

from dataclasses import replace
from itertools import chain

import numpy as np

from ..common.arrays import Array, grouped, lengths, spans
from ..common.jobs import Job, Progress
from ..common.lasting import Lasting
from ..model.samples import Samples
from ..model.sensor import Sensor
from ..sampling.order import surface_order
from ..workers.crew import mapped_here
from .box_tree import BoxTree
from .occluders import Occluders

_PLANES_TRIED = 10  # along the line between two boxes
_WALL_THICKNESS = 0.3  # metres that the line skips after a plane that did not separate them
# A group of eyes is split before a group of samples that is up to this many times as large.
_EYE_SPLIT_BIAS = 3
# Culling is only done if it rules out enough of some random pairs.
_TRIAL_PAIRS = 1000
_LEAST_CULLED_SHARE = 0.6
_PAIRS_AT_ONCE = 1 << 13
_MOUNTS_AT_ONCE = 200
_STAGE = "Finding what walls hide"


class OcclusionCuller(Lasting):
    """Finds the pairs of boxes that a model's walls and slabs hide from each other."""

    def __init__(self, triangles: Array) -> None:
        self._occluders = Occluders.of(triangles)

    def separates(self, first: Array, second: Array) -> Array:
        """(m,) whether one plane stops every line between two boxes, given as (m, 2, 3) each.

        It tries the planes that the line between their middles meets, one after another.
        """
        is_separated = np.zeros(len(first), bool)
        occluders = self._occluders
        if occluders is None:
            return is_separated

        # The line starts from the smaller box, near which a small piece of wall will do.
        first_is_larger = (lengths(first[:, 1]) > lengths(second[:, 1]))[:, None, None]
        smaller = np.where(first_is_larger, second, first)
        larger = np.where(first_is_larger, first, second)
        box_pairs = np.concatenate([smaller, larger], axis=1)

        # These three have a row for each pair that is still undecided.
        pairs = np.arange(len(first))
        starts = smaller[:, 0]
        to_ends = larger[:, 0] - smaller[:, 0] + 1e-9  # never of length zero
        for _ in range(_PLANES_TRIED):
            shares, faces = occluders.tracer.first_hits(starts, to_ends)  # 1 is the line's end
            hit = np.flatnonzero(shares < 1)
            # Sorted by plane, for the processor's cache.
            hit = hit[np.argsort(occluders.plane_of_face[faces[hit]], kind="stable")]
            planes = occluders.plane_of_face[faces[hit]]
            is_stopped = occluders.separate(planes, box_pairs.take(pairs[hit], axis=0))
            is_separated[pairs[hit[is_stopped]]] = True

            undecided = hit[~is_stopped]
            if not len(undecided):
                break
            pairs = pairs[undecided]
            to_ends = to_ends.take(undecided, axis=0)
            past_the_wall = shares[undecided] + _WALL_THICKNESS / lengths(to_ends)
            steps = to_ends * np.minimum(past_the_wall, 0.999)[:, None]  # short of the end
            starts = starts.take(undecided, axis=0) + steps
            to_ends = to_ends - steps
        return is_separated


def with_occlusion_culled(
    culler: OcclusionCuller, samples: Samples, sensors: list[Sensor]
) -> Job[list[Sensor]]:
    """The sensors with `Sensor.pieces` set, if walls hide enough for that to pay."""
    cullable = _cullable(sensors)
    if not cullable:
        return sensors
    eye_boxes = np.array([_box_around_eyes(sensors[number], samples.lift) for number in cullable])
    # The headings and products on one mount are decided together.
    mount_boxes, mounts = _merged_by_middle(eye_boxes)
    piece_boxes = samples.pieces.boxes
    if not _is_worth_culling(culler, mount_boxes, piece_boxes):
        return sensors

    order = surface_order(mount_boxes[:, 0], np.zeros(len(mount_boxes), int))
    neighbours = [mount_boxes[order[part]] for part in spans(len(mount_boxes), _MOUNTS_AT_ONCE)]
    found = yield from mapped_here(
        _pieces_in_sight, (culler, BoxTree.of(piece_boxes)), neighbours, _STAGE
    )
    pieces_by_mount = dict(zip(order, chain.from_iterable(found), strict=True))
    culled = list(sensors)
    for number, mount in zip(cullable, mounts, strict=True):
        culled[number] = replace(sensors[number], pieces=pieces_by_mount[mount])
    return culled


def _pieces_in_sight(shared: tuple[OcclusionCuller, BoxTree], mounts: Array) -> Job[list[Array]]:
    """For each mount's box, the ascending numbers of the pieces that it may see."""
    culler, piece_tree = shared
    pair_mounts, pair_pieces = yield from unseparated_leaves(culler, BoxTree.of(mounts), piece_tree)
    return [np.sort(pair_pieces[pairs]) for pairs in grouped(pair_mounts, len(mounts))]


def may_see(
    culler: OcclusionCuller, sensors: list[Sensor], boxes: Array, lift: float
) -> Job[Array]:
    """(sensors,) whether each may see any of the (m, 2, 3) boxes. `lift` is `Samples.lift`."""
    if not len(boxes):
        return np.zeros(len(sensors), bool)
    sees_any = np.ones(len(sensors), bool)
    cullable = _cullable(sensors)
    if cullable:
        eye_boxes = np.array([_box_around_eyes(sensors[number], lift) for number in cullable])
        pair_eyes, _ = yield from unseparated_pairs(culler, eye_boxes, boxes)
        sees_any[cullable] = np.isin(np.arange(len(cullable)), pair_eyes)
    return sees_any


def _cullable(sensors: list[Sensor]) -> list[int]:
    """The numbers of the sensors that look from one place and that walls stop."""
    return [
        number
        for number, sensor in enumerate(sensors)
        if sensor.eyes and not sensor.passes_walls and not sensor.eyes[0].parallel
    ]


def _box_around_eyes(sensor: Sensor, lift: float) -> Array:
    """A box that holds the sensor's eyes and their near clip, within which nothing blocks."""
    first_eye = sensor.eyes[0]
    widest_tangent = 0 if first_eye.window is None else np.abs(first_eye.window).max()
    to_clip_corner = first_eye.near * np.sqrt(1 + 2 * widest_tangent**2)
    margin = to_clip_corner + 2 * lift
    origins = np.array([eye.origin for eye in sensor.eyes])
    low = origins.min(axis=0)
    high = origins.max(axis=0)
    return np.array([(low + high) / 2, (high - low) / 2 + margin])


def _merged_by_middle(boxes: Array) -> tuple[Array, Array]:
    """One box around all that share a middle, and for each given box the number of that one."""
    _, firsts, numbers = np.unique(boxes[:, 0], axis=0, return_index=True, return_inverse=True)
    numbers = numbers.reshape(-1)
    merged = boxes[firsts]
    np.maximum.at(merged[:, 1], numbers, boxes[:, 1])
    return merged, numbers


def _is_worth_culling(culler: OcclusionCuller, eye_boxes: Array, piece_boxes: Array) -> bool:
    random = np.random.default_rng(0)
    trial_eyes = random.choice(eye_boxes, _TRIAL_PAIRS)
    trial_pieces = random.choice(piece_boxes, _TRIAL_PAIRS)
    return culler.separates(trial_eyes, trial_pieces).mean() >= _LEAST_CULLED_SHARE


def unseparated_pairs(
    culler: OcclusionCuller, eye_boxes: Array, piece_boxes: Array
) -> Job[tuple[Array, Array]]:
    """The pairs of boxes that may see each other: the number of each one's eye, and of its piece.

    It descends an octree of each. Groups of neighbours go first, so far pairs cost next to nothing.
    """
    return unseparated_leaves(culler, BoxTree.of(eye_boxes), BoxTree.of(piece_boxes))


def unseparated_leaves(
    culler: OcclusionCuller, eye_tree: BoxTree, piece_tree: BoxTree
) -> Job[tuple[Array, Array]]:
    """As `unseparated_pairs`, for octrees that are at hand."""
    eye_radii = eye_tree.group_radii
    piece_radii = piece_tree.group_radii
    leaf_eyes = []
    leaf_pieces = []

    # The pairs of nodes that are to be tested next.
    eyes = np.array([eye_tree.root])
    pieces = np.array([piece_tree.root])
    while len(eyes):
        is_kept = np.ones(len(eyes), bool)
        for part in spans(len(eyes), _PAIRS_AT_ONCE):
            is_kept[part] = ~culler.separates(
                eye_tree.boxes.take(eyes[part], axis=0), piece_tree.boxes.take(pieces[part], axis=0)
            )
            yield Progress(_STAGE)
        eyes = eyes[is_kept]
        pieces = pieces[is_kept]

        are_leaves = (eye_radii[eyes] < 0) & (piece_radii[pieces] < 0)
        leaf_eyes.append(eyes[are_leaves])
        leaf_pieces.append(pieces[are_leaves])

        # In each other pair, the larger group is replaced by its children.
        eye_is_larger = _EYE_SPLIT_BIAS * eye_radii[eyes] >= piece_radii[pieces]
        splits_eye = ~are_leaves & eye_is_larger
        splits_piece = ~are_leaves & ~eye_is_larger
        child_eyes, eye_parents = eye_tree.children_of(eyes[splits_eye])
        child_pieces, piece_parents = piece_tree.children_of(pieces[splits_piece])
        eyes = np.concatenate([child_eyes, eyes[splits_piece][piece_parents]])
        pieces = np.concatenate([pieces[splits_eye][eye_parents], child_pieces])
    return np.concatenate(leaf_eyes), np.concatenate(leaf_pieces)
