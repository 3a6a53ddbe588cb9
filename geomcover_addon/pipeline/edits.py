"""Finds which columns of the last measurement an edit has left as they were.

A sight line only changes if it reaches something that changed. So a sensor that walls part from
all of that keeps its column.
"""

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job
from ..coverage.occlusion_culling import may_see
from ..model.matrix import Column
from ..model.samples import Samples
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot
from .cache import CacheEntry, Measurement

Known = dict[bytes, tuple[Column, bool]]  # by a sensor's key: its column, and whether that is exact


def unchanged_columns(
    last: Measurement, site: CacheEntry, snapshot: Snapshot, keys: list[bytes]
) -> Job[Known]:
    before, samples = last.coverage, site.rays.samples
    numbers = {key: number for number, key in enumerate(last.sensor_keys)}
    sensors: dict[bytes, Sensor] = {
        key: sensor for key, sensor in zip(keys, snapshot.sensors, strict=True) if key in numbers
    }
    columns = {
        key: (before.matrix.column(numbers[key]), before.exact[numbers[key]]) for key in sensors
    }
    if before.samples is samples or not columns:
        return columns
    # Bounced light is laid out over the whole scene, so a part of it would not repeat a whole run.
    if before.rays.spread is not site.rays.spread or before.samples.lift != samples.lift:
        return {}
    if next(iter(sensors.values())).passes_walls:
        return {}
    places = _new_places(before.samples, samples)
    is_new = np.ones(len(samples), bool)
    is_new[places[places >= 0]] = False
    pieces = samples.pieces
    touched = pieces.boxes[np.logical_or.reduceat(is_new[pieces.order], pieces.starts[:-1])]
    boxes = np.concatenate([touched, _changed_boxes(before.snapshot, snapshot)])
    stale = yield from may_see(site.culler, list(sensors.values()), boxes, samples.lift)
    is_same = np.array_equal(places, np.arange(len(samples)))
    return {
        key: (column if is_same else column.moved(places), exact)
        for (key, (column, exact)), is_stale in zip(columns.items(), stale, strict=True)
        if not is_stale
    }


def _new_places(old: Samples, new: Samples) -> Array:
    """(old,) each one's row among the new, or -1 if none lies there and asks the same of a view."""
    first, second = _traits(old), _traits(new)
    if first.shape == second.shape and (old.points == new.points).all():
        return np.where((first == second).all(axis=1), np.arange(len(old)), -1)
    # Hashes sort far quicker than rows. A clash only has a sample measured again.
    mix = np.random.default_rng(0).integers(1 << 63, size=first.shape[1], dtype=np.uint64)
    wanted, there = (traits.view(np.uint32) @ mix for traits in (first, second))
    order = np.argsort(there)
    places = order.take(np.searchsorted(there[order], wanted), mode="clip")
    is_found = (first == second[places]).all(axis=1)
    is_found[is_found] = np.bincount(places[is_found])[places[is_found]] == 1
    return np.where(is_found, places, -1)


def _traits(samples: Samples) -> Array:
    thresholds = [values[samples.target] for values in samples.thresholds.values()]
    return np.column_stack([samples.points, samples.normals, *thresholds]).astype(np.float32)


def _changed_boxes(old: Snapshot, new: Snapshot) -> Array:
    """(m, 2, 3) the middle and half the extent of each object that only one of the two has."""
    first, second = _objects(old), _objects(new)
    both = first | second
    changed = [both[key] for key in first.keys() ^ second.keys()]
    ends = np.reshape([(c.min(axis=(0, 1)), c.max(axis=(0, 1))) for c in changed], (-1, 2, 3))
    low, high = ends.astype(float).swapaxes(0, 1)
    return np.stack([low + high, high - low], axis=1) / 2


def _objects(snapshot: Snapshot) -> dict[tuple[object, ...], Array]:
    """The triangles of each, by all that they do to a sight line."""
    passed = snapshot.optics.transmittances if snapshot.optics else snapshot.is_clear
    starts, matter = snapshot.parts.starts.tolist(), snapshot.matter
    return {
        (name, matter[start:stop].tobytes(), passed[start:stop].tobytes()): matter[start:stop]
        for name, start, stop in zip(snapshot.parts.names, starts, starts[1:], strict=False)
        if stop > start
    }
