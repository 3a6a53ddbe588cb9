"""What is seen from each place, in a form that any lens and heading can be tested against."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array, lengths, runs, spans
from ...common.jobs import Job, Progress
from ...model.samples import Samples
from ...model.thresholds import PIXEL_DENSITY
from ...sensors.camera import Camera, has_good_angle
from ..preferences import middles_of
from ..space import Space
from .lenses import PAN_STEP, PANS, elevation_bins
from .places import Places

STEP = Progress("")  # the caller shows its own
_PAIRS_AT_ONCE = 1 << 15
_PAIRS_PER_SCOUT = 6


@dataclass(frozen=True, kw_only=True)
class Probes:
    """Samples that stand for the open area of some zones. Each array has an entry for each."""

    rows: Array
    zones: Array  # numbered from 0, ascending
    areas: Array
    need: Array  # views

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def zone_count(self) -> int:
        return int(self.zones[-1]) + 1

    def area_by_zone(self, among: Array | bool = True) -> Array:
        return np.bincount(self.zones, np.where(among, self.areas, 0))


@dataclass(frozen=True, kw_only=True)
class Bearings:
    """Points as they lie from places, place by place. Each array but `starts` is for each pair."""

    starts: Array  # (places + 1,)
    azimuths: Array  # in steps of pan, from the place's first pan
    top_bins: Array  # of elevation
    bottom_bins: Array

    @cached_property
    def places(self) -> Array:
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))

    def pairs_of(self, places: Array) -> Array:
        return runs(self.starts[places], self.starts[places + 1] - self.starts[places])


@dataclass(frozen=True, kw_only=True)
class Sightings:
    """The pairs of a place and a probe that it sees at an angle that counts."""

    places: Places
    probes: Probes
    middles: Array  # (probes, 3) where to aim for each
    bearings: Bearings
    # For each pair:
    probe_of: Array
    distances: Array  # to the furthest end of the person
    needed_sharpness: Array  # pixels per radian
    # What must stay out of every picture: (m, 3) for each place, and the same as bearings.
    private_points: list[Array]
    private: Bearings

    def is_in_range_of(self, camera: Camera) -> Array:
        """(pairs,) whether the camera reaches so far, and is sharp enough in its middle."""
        is_sharp = self.needed_sharpness <= camera.sharpness
        return is_sharp & (self.distances <= camera.eyes[0].far)

    @cached_property
    def sees_zone(self) -> Array:
        """(places, zones)"""
        sees = np.zeros((len(self.places), self.probes.zone_count), bool)
        sees[self.bearings.places, self.probes.zones[self.probe_of]] = True
        return sees


def sightings_from(
    space: Space,
    places: Places,
    probes: Probes,
    may_see: Array,
    private_points: list[Array],
) -> Job[Sightings]:
    """`may_see` is (places, zones). `private_points` has the (m, 3) that are in sight of each."""
    samples = space.samples
    seen_probes = []
    counts = np.zeros(len(places), int)
    for part in spans(len(places), max(_PAIRS_AT_ONCE // len(probes), 1)):
        place_of, probe_of = np.nonzero(may_see[part][:, probes.zones])
        origins = places.origins[part].astype(np.float32).take(place_of, axis=0)
        seen = _seen_well(space, origins, place_of, probes.rows[probe_of])
        counts[part] = np.bincount(place_of[seen], minlength=len(counts[part]))
        seen_probes.append(probe_of[seen].astype(np.int32))
        yield STEP

    probe_of = np.concatenate(seen_probes)
    rows = probes.rows[probe_of]
    origins = np.repeat(places.origins.astype(np.float32), counts, axis=0)
    faces = tops = bottoms = samples.faces
    if samples.has_people:
        faces, tops, bottoms, *_ = samples.layers
    to_tops = tops.points[rows] - origins
    to_bottoms = bottoms.points[rows] - origins
    densities = samples.threshold(PIXEL_DENSITY)[samples.target[rows]]
    yield STEP

    private_counts = [len(points) for points in private_points]
    to_private = np.concatenate(private_points) - np.repeat(places.origins, private_counts, axis=0)
    return Sightings(
        places=places,
        probes=probes,
        middles=middles_of(samples, probes.rows),
        bearings=_bearings(places, counts.tolist(), to_tops, to_bottoms),
        probe_of=probe_of,
        distances=np.maximum(lengths(to_tops), lengths(to_bottoms)),
        needed_sharpness=(densities * lengths(faces.points[rows] - origins)).astype(np.float32),
        private_points=private_points,
        private=_bearings(places, private_counts, to_private, to_private),
    )


def _seen_well(space: Space, origins: Array, place_of: Array, rows: Array) -> Array:
    """The numbers of the pairs of a place and a sample that is in its sight, at a good angle.

    Only a rail or a table top hides the middle of a person alone. So a place tests those heights
    on all its pairs only if some of them show that it must. Exact rays check each layout later.
    """
    samples = space.samples
    ends, between = samples.layers[:3], samples.layers[3:]

    def are_seen(pairs: Array, layers: Sequence[Samples]) -> Array:
        return space.rays.sees_from(origins.take(pairs, axis=0), rows[pairs], layers)

    towards = origins - samples.faces.ray_origins.take(rows, axis=0)
    pairs = np.flatnonzero(has_good_angle(samples, rows, towards))
    pairs = pairs[are_seen(pairs, ends)]
    scouts = pairs[::_PAIRS_PER_SCOUT]
    is_doubtful = np.isin(place_of[pairs], place_of[scouts[~are_seen(scouts, between)]])
    is_seen = np.ones(len(pairs), bool)
    is_seen[is_doubtful] = are_seen(pairs[is_doubtful], between)
    return pairs[is_seen]


def _bearings(places: Places, counts: list[int], to_tops: Array, to_bottoms: Array) -> Bearings:
    angles = np.arctan2(to_tops[:, 1], to_tops[:, 0]) - np.repeat(places.first_pans, counts)
    return Bearings(
        starts=np.cumsum([0, *counts]),
        azimuths=(angles / PAN_STEP % PANS).astype(np.float32),
        top_bins=elevation_bins(to_tops),
        bottom_bins=elevation_bins(to_bottoms),
    )
