"""Finds which columns of the last measurement an edit has left as they were.

A sight line only changes if it reaches something that changed. So a sensor that walls part from
all of that keeps its column.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job
from ...coverage.occlusion_culling import may_see
from ...model.matrix import Column
from ...model.results import CoverageData
from ...model.samples import Samples
from ...model.snapshot import Snapshot
from .cache import KeptMeasurement
from .changes import changed_boxes, objects_of
from .site import PreparedSite


@dataclass(frozen=True)
class KnownColumn:
    column: Column
    is_drawn: bool  # by the render passes
    is_exact: bool  # rays made it, or have confirmed it


def unchanged_columns(
    last: KeptMeasurement, site: PreparedSite, snapshot: Snapshot, keys: list[bytes]
) -> Job[dict[bytes, KnownColumn]]:
    """The last measurement's columns that still hold, by their sensors' keys.

    `keys` has the key of each of the snapshot's sensors. The columns' rows are the site's samples.
    """
    before, samples = last.coverage, site.samples
    old_numbers = {key: number for number, key in enumerate(last.sensor_keys)}
    unmoved = {
        key: sensor
        for key, sensor in zip(keys, snapshot.sensors, strict=True)
        if key in old_numbers
    }
    known = {key: _known_column(before, old_numbers[key]) for key in unmoved}
    if before.samples is samples or not known:
        return known
    if before.rays.interpolation is not site.rays.interpolation:
        bounces = site.lit.bounces
        carried = (
            frozenset() if bounces is None else bounces.carried_from(before.rays.interpolation)
        )
        unmoved = {key: sensor for key, sensor in unmoved.items() if key in carried}
    # A mask depends on all that lies behind a sample, and not only on the way to it.
    if before.rays.masks is not None or site.rays.masks is not None:
        return {}
    if before.samples.lift != samples.lift or snapshot.sensors[0].passes_walls:
        return {}

    new_rows = _new_rows(before.samples, samples)
    changed = [
        _boxes_with_new_samples(samples, new_rows),
        changed_boxes(objects_of(before.snapshot), objects_of(snapshot)),
    ]
    is_stale = yield from may_see(
        site.culler, list(unmoved.values()), np.concatenate(changed), samples.lift
    )
    known = {key: known[key] for key, stale in zip(unmoved, is_stale, strict=True) if not stale}
    if np.array_equal(new_rows, np.arange(len(samples))):
        return known
    return {key: replace(old, column=old.column.moved(new_rows)) for key, old in known.items()}


def _known_column(coverage: CoverageData, sensor: int) -> KnownColumn:
    column = coverage.matrix.column(sensor)
    return KnownColumn(column, is_drawn=coverage.drawn[sensor], is_exact=coverage.exact[sensor])


def _new_rows(old: Samples, new: Samples) -> Array:
    """For each old sample, the row of the new one that is just like it, or -1 if none is."""
    old_traits = _traits(old)
    new_traits = _traits(new)
    if old.thresholds.keys() != new.thresholds.keys():
        return np.full(len(old), -1)
    if old_traits.shape == new_traits.shape and (old.points == new.points).all():
        return np.where((old_traits == new_traits).all(axis=1), np.arange(len(old)), -1)
    # Hashes sort far quicker than rows. A clash only has a sample measured again.
    factors = np.random.default_rng(0).integers(1 << 63, size=old_traits.shape[1], dtype=np.uint64)
    old_hashes = old_traits.view(np.uint32) @ factors
    new_hashes = new_traits.view(np.uint32) @ factors
    order = np.argsort(new_hashes)
    rows = order.take(np.searchsorted(new_hashes[order], old_hashes), mode="clip")
    is_found = (old_traits == new_traits[rows]).all(axis=1)
    match_counts = np.bincount(rows[is_found], minlength=len(new))
    return np.where(is_found & (match_counts[rows] == 1), rows, -1)


def _traits(samples: Samples) -> Array:
    """(n, k) all of a sample that a sensor's level there depends on."""
    thresholds = [samples.thresholds[name][samples.target] for name in sorted(samples.thresholds)]
    return np.column_stack([samples.points, samples.normals, *thresholds]).astype(np.float32)


def _boxes_with_new_samples(samples: Samples, new_rows: Array) -> Array:
    """(m, 2, 3) the boxes of the pieces that hold any sample that is not among `new_rows`."""
    is_new = np.ones(len(samples), bool)
    is_new[new_rows[new_rows >= 0]] = False
    pieces = samples.pieces
    has_new_sample = np.logical_or.reduceat(is_new[pieces.order], pieces.starts[:-1])
    return pieces.boxes[has_new_sample]
