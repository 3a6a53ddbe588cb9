"""The places that refining may use, and the probes that stand in for the samples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array, squared_distances
from ...common.jobs import Job, Progress
from ..aiming import in_sight
from ..space import Space

_LEAST_GAP = 0.15  # metres between two sensors, where the places lie further apart than that


class Viewpoints:
    """What a few evenly spread places see is known beforehand. They are called anchors."""

    def __init__(self, space: Space, places: Array, anchors: Array, need: Array) -> None:
        self.space, self.places, self.anchors, self._need = space, places, anchors, need
        self._columns = np.ascontiguousarray(places.T, np.float32)
        self.rows, self.weights, self.need = np.zeros(0, int), np.zeros(0), np.zeros(0)
        self.sights = np.zeros((len(anchors), 0), bool)  # (anchors, probes)
        self.sights_by_probe = np.zeros((0, len(anchors)), np.uint8)
        nearest = np.sort(squared_distances(anchors, anchors[-1]))
        self.gap = min(_LEAST_GAP, float(np.sqrt(nearest[:2].max())))

    def watch(self, rows: Array, weights: Array, progress: Progress) -> Job[None]:
        """Add probes."""
        sights = np.empty((len(self.anchors), len(rows)), bool)
        for anchor, origin in enumerate(self.anchors):
            sights[anchor] = in_sight(self.space, origin, rows)
            yield progress
        self.rows, self.weights = np.append(self.rows, rows), np.append(self.weights, weights)
        self.sights, self.need = np.hstack([self.sights, sights]), self._need[self.rows]
        self.sights_by_probe = np.ascontiguousarray(self.sights.T).view(np.uint8)

    def places_near(self, origin: Array, count: int) -> Array:
        offsets = self._columns - origin[:, None].astype(np.float32)
        return self.places[smallest(np.einsum("ij,ij->j", offsets, offsets), count)]

    def seen_near(self, origin: Array, count: int) -> Array:
        """(probes,) whether any of the nearest anchors sees each."""
        return self.sights[smallest(squared_distances(self.anchors, origin), count)].any(axis=0)

    def is_free(self, points: Array, taken: Array) -> Array:
        return (squared_distances(points[:, None], taken) >= self.gap**2).all(axis=1)


@dataclass(frozen=True)
class Gap:
    """The probes that the rest of a layout leaves unsatisfied."""

    probes: Array
    weights: Array
    need: Array
    totals: Array

    @staticmethod
    def left_by(viewpoints: Viewpoints, totals: Array, among: Array | bool = True) -> "Gap":
        probes = np.flatnonzero((totals < viewpoints.need) & among)
        return Gap(probes, viewpoints.weights[probes], viewpoints.need[probes], totals[probes])

    @cached_property
    def wanted(self) -> Array:
        return self.weights * (1 - self.totals / self.need)

    @cached_property
    def worth_of_one(self) -> Array:
        """What each probe gains from one more view."""
        gains = shortfall(self.totals, self.need) - shortfall(self.totals + 1, self.need)
        return (self.weights * gains).astype(np.float32)

    def worth(self, given: Array) -> float:
        gains = shortfall(self.totals, self.need) - shortfall(self.totals + given, self.need)
        return float(self.weights @ gains)


def shortfall(totals: Array, need: Array) -> Array:
    """Half for failing at all and half for by how much, so that progress shows early."""
    short = np.maximum(1 - totals / need, 0)
    return (short + (short > 0)) / 2


def smallest(values: Array, count: int) -> Array:
    if len(values) <= count:
        return np.arange(len(values))
    return np.argpartition(values, count)[:count]
