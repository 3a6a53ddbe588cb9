"""The places that refining may use, and the probes that stand in for the samples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...building import dimensions
from ...common.arrays import Array, squared_distances
from ...common.jobs import Job, Progress
from ..aiming import in_sight
from ..space import Space


class Viewpoints:
    """The places where a sensor may go, and which probes are seen from a few of them.

    Those few are evenly spread, and are called anchors.
    """

    def __init__(self, space: Space, places: Array, anchors: Array, need: Array) -> None:
        """`places` and `anchors` are (m, 3) each, and `need` has a value for every sample."""
        self.space = space
        self.places = places
        self.anchors = anchors
        self._need_of_samples = need
        self._coordinates = np.ascontiguousarray(places.T, np.float32)  # (3, m), which is quicker
        # Where the anchors lie closer than sensors usually may, so may the sensors.
        self._spacing = min(dimensions.LEAST_SENSOR_SPACING, _spacing_of(anchors))

        # These have a value for each probe. There are none until `add_probes`.
        self.rows = np.zeros(0, int)  # its sample
        self.weights = np.zeros(0)  # the area that it stands for
        self.need = np.zeros(0)
        # Whether an anchor sees a probe, stored both ways round so that either is quick to read.
        self.sights = np.zeros((len(anchors), 0), bool)
        self.sights_by_probe = np.zeros((0, len(anchors)), np.uint8)

    def add_probes(self, rows: Array, weights: Array, progress: Progress) -> Job[None]:
        """Makes these samples probes too, which stand for the areas in `weights`."""
        sights = np.empty((len(self.anchors), len(rows)), bool)
        for anchor, origin in enumerate(self.anchors):
            sights[anchor] = in_sight(self.space, origin, rows)
            yield progress
        self.rows = np.append(self.rows, rows)
        self.weights = np.append(self.weights, weights)
        self.need = self._need_of_samples[self.rows]
        self.sights = np.hstack([self.sights, sights])
        self.sights_by_probe = np.ascontiguousarray(self.sights.T).view(np.uint8)

    def places_near(self, origin: Array, count: int) -> Array:
        """(count, 3) the places that are nearest to a point, in no order."""
        offsets = self._coordinates - origin[:, None].astype(np.float32)
        squared_lengths = np.einsum("ij,ij->j", offsets, offsets)
        return self.places[smallest(squared_lengths, count)]

    def seen_near(self, origin: Array, count: int) -> Array:
        """(probes,) whether each is seen from any of the `count` anchors nearest to a point."""
        nearest = smallest(squared_distances(self.anchors, origin), count)
        return self.sights[nearest].any(axis=0)

    def is_free(self, points: Array, taken: Array) -> Array:
        """(m,) whether each point keeps its distance from all the (k, 3) places that are taken."""
        return (squared_distances(points[:, None], taken) >= self._spacing**2).all(axis=1)


@dataclass(frozen=True, kw_only=True)
class Gap:
    """The probes that the rest of a layout leaves unsatisfied. The arrays have a value for each."""

    probes: Array  # its number among all the probes
    weights: Array
    need: Array
    totals: Array  # what it gets from the rest of the layout

    @staticmethod
    def left_by(viewpoints: Viewpoints, totals: Array, among: Array | None = None) -> "Gap":
        """The gap when all the probes get these totals; or its part that the mask `among` marks."""
        is_short = totals < viewpoints.need
        if among is not None:
            is_short &= among
        probes = np.flatnonzero(is_short)
        return Gap(
            probes=probes,
            weights=viewpoints.weights[probes],
            need=viewpoints.need[probes],
            totals=totals[probes],
        )

    @cached_property
    def wanted(self) -> Array:
        """Each probe's weight, times the share of its need that it lacks."""
        return self.weights * (1 - self.totals / self.need)

    @cached_property
    def worth_of_one_view(self) -> Array:
        """What each probe gains from one more view."""
        gains = shortfall(self.totals, self.need) - shortfall(self.totals + 1, self.need)
        return (self.weights * gains).astype(np.float32)

    def worth(self, levels: Array) -> float:
        """What all the probes together gain from a sensor that gives them these levels."""
        gains = shortfall(self.totals, self.need) - shortfall(self.totals + levels, self.need)
        return float(self.weights @ gains)


def shortfall(totals: Array, need: Array) -> Array:
    """How badly each probe fails, from 0 to 1.

    Half is for failing at all, and half for by how much, so that progress shows early.
    """
    lacking = 1 - totals / need
    return np.where(lacking > 0, (lacking + 1) / 2, 0)


def smallest(values: Array, count: int) -> Array:
    """The indices of the `count` smallest values, in no order."""
    if len(values) <= count:
        return np.arange(len(values))
    return np.argpartition(values, count)[:count]


def _spacing_of(anchors: Array) -> float:
    """From the last anchor, which was spread into the smallest gap, to its nearest neighbour."""
    itself_and_nearest = np.sort(squared_distances(anchors, anchors[-1]))[:2]
    return float(np.sqrt(itself_and_nearest.max()))
