"""Finds the best place, lens and heading for some weights on the probes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...common.arrays import Array, runs
from ...sensors.camera import Camera
from .. import preferences
from ..aiming import level_axes
from ..space import Space
from .lenses import PAN_STEP, PANS, Lens
from .sightings import Sightings

_PLACES_AIMED = 14  # those with the best estimates get every tilt
_LEAST_COST = 1e-9  # so that a camera that costs nothing can be divided by


@dataclass(frozen=True, kw_only=True, eq=False)
class Shot:
    """One lens at one place, with one heading."""

    place: int
    lens: Lens
    camera: Camera  # so posed
    probes: Array  # those that it serves
    gain: float  # the weight of those, less its drawbacks


@dataclass(frozen=True, kw_only=True)
class Wish:
    """What the next shot is for."""

    weights: Array  # (probes,)
    places: Array  # the numbers of those that it may take
    most_cost: float = np.inf
    by_price: bool = False  # the most gain for the money, and not the most gain
    taste: float = 1.0  # the share of the drawbacks that counts


class ShotFinder:
    def __init__(self, space: Space, sightings: Sightings, lenses: list[Lens]) -> None:
        self.sightings = sightings
        self.lenses = lenses
        self._space = space
        self._height_drawbacks = preferences.of_height(sightings.places.heights)
        self._pans = sightings.places.first_pans[:, None] + PAN_STEP * np.arange(PANS)
        self._near_walls = preferences.near_walls(space.rays, sightings.places.origins, self._pans)
        self._known_drawbacks: dict[Lens, Array] = {}
        self._known_rows: dict[Lens, Array] = {}
        self._in_reach = {lens: self._pairs_in_reach(lens) for lens in lenses}
        self._barred: dict[tuple[Lens, int], Array] = {}

    @cached_property
    def reachable(self) -> Array:
        """(probes,) whether enough places could serve each, with some lens and heading."""
        sightings = self.sightings
        by_any = np.logical_or.reduce(list(self._in_reach.values()))
        counts = np.bincount(sightings.probe_of[by_any], minlength=len(sightings.probes))
        return counts >= sightings.probes.need

    def best(self, wish: Wish) -> Shot | None:
        """None if no shot gains anything."""
        sightings = self.sightings
        pairs = sightings.bearings.pairs_of(wish.places)
        pairs = pairs[wish.weights[sightings.probe_of[pairs]] > 0]
        best = None
        best_merit = 0.0
        reached: dict[Lens | None, int] = {None: 0}  # how many of the pairs each lens reaches
        for lens in self.lenses:
            if lens.cost > wish.most_cost:
                break
            own_pairs = pairs[self._in_reach[lens][pairs]]
            reached[lens] = len(own_pairs)
            if len(own_pairs) <= reached[lens.wider]:  # zooming in then only loses
                continue
            price = max(lens.cost, _LEAST_COST) if wish.by_price else 1
            find = self._aimed_shot if lens.is_aimed else self._flat_shot
            shot = find(lens, own_pairs, wish, least_gain=best_merit * price)
            if shot is not None:
                best = shot
                best_merit = shot.gain / price
        return best

    def _aimed_shot(self, lens: Lens, pairs: Array, wish: Wish, least_gain: float) -> Shot | None:
        bearings = self.sightings.bearings
        weights = wish.weights[self.sightings.probe_of[pairs]]
        worths = 1 - wish.taste * self._drawbacks_by_pan(lens)  # (places, PANS)

        # The places are first ranked as if a camera could have all shallow tilts at once.
        places, slots = _numbered(bearings.places[pairs])
        half_widths = self._half_widths(lens, lens.widest_half_widths, pairs)
        sums = _sums_by_heading(len(places), slots, bearings.azimuths[pairs], half_widths, weights)
        sums[self._is_barred_at_every_tilt(lens, places)] = 0
        estimates = (sums[:, 0] * worths[places]).max(axis=1)
        ranked = np.argsort(-estimates, kind="stable")[:_PLACES_AIMED]
        if least_gain:
            ranked = ranked[estimates[ranked] > least_gain]
        if not len(ranked):
            return None
        firsts = np.searchsorted(slots, np.sort(ranked))
        kept = runs(firsts, np.searchsorted(slots, np.sort(ranked), side="right") - firsts)
        pairs, weights = pairs[kept], weights[kept]

        places, slots = _numbered(bearings.places[pairs])
        azimuths = bearings.azimuths[pairs]
        half_widths = self._half_widths(lens, lens.half_widths, pairs)
        gains = _sums_by_heading(len(places), slots, azimuths, half_widths, weights)
        for place_gains, place in zip(gains, places, strict=True):
            place_gains[self._barred_at(lens, place)] = 0

        # The heading that frames the most tells where the middle of a place's work lies.
        tilts, pans = np.divmod(gains.reshape(len(places), -1).argmax(axis=1), PANS)
        own_half_widths = half_widths[np.arange(len(pairs)), tilts[slots]]
        framed_weights = np.where(_is_within(azimuths, pans[slots], own_half_widths), weights, 0)
        to_middles = self._to_middles(pairs, slots, framed_weights)
        all_pans = self._pans[places]
        aim_drawbacks = preferences.of_aim(
            all_pans[:, None], lens.tilts[:, None], to_middles[:, None, None], lens.picture_height
        )
        gains *= worths[places, None] - wish.taste * aim_drawbacks

        slot, tilt, pan = np.unravel_index(gains.argmax(), gains.shape)
        gain = float(gains[slot, tilt, pan])
        if gain <= max(least_gain, weights.min() / 2):  # less is only rounding
            return None
        place = int(places[slot])
        all_pairs = self._own_pairs(lens, place)
        half_widths = self._half_widths(lens, lens.half_widths, all_pairs)[:, tilt]
        served = all_pairs[_is_within(bearings.azimuths[all_pairs], pan, half_widths)]
        axes = lens.axes(all_pans[slot, pan], lens.tilts[tilt])
        return self._shot(lens, place, axes, served, gain)

    def _drawbacks_by_pan(self, lens: Lens) -> Array:
        """(places, PANS) all that do not depend on what the lens serves."""
        if lens not in self._known_drawbacks:
            of_walls = preferences.of_near_walls(self._near_walls, lens.picture_width)
            self._known_drawbacks[lens] = of_walls + self._height_drawbacks[:, None] + lens.drawback
        return self._known_drawbacks[lens]

    def _flat_shot(self, lens: Lens, pairs: Array, wish: Wish, least_gain: float) -> Shot | None:
        sightings = self.sightings
        gains = np.bincount(
            sightings.bearings.places[pairs],
            wish.weights[sightings.probe_of[pairs]],
            minlength=len(sightings.places),
        )
        gains *= 1 - wish.taste * self._height_drawbacks
        place = int(gains.argmax())
        if gains[place] <= least_gain:
            return None
        served = self._own_pairs(lens, place)
        return self._shot(lens, place, self._flat_axes(lens, place), served, float(gains[place]))

    def _shot(self, lens: Lens, place: int, axes: Array, pairs: Array, gain: float) -> Shot:
        return Shot(
            place=place,
            lens=lens,
            camera=self._posed(lens, place, axes),
            probes=self.sightings.probe_of[pairs],
            gain=gain,
        )

    def _posed(self, lens: Lens, place: int, axes: Array) -> Camera:
        origin = self.sightings.places.origins[place]
        return lens.camera.posed(replace(lens.camera.identity, origin=origin, axes=axes))

    def _flat_axes(self, lens: Lens, place: int) -> Array:
        """It looks straight out of its surface, or else straight down."""
        places = self.sightings.places
        x, y, z = places.normals[place]
        if not lens.camera.mounts_flat or np.hypot(x, y) < 1e-3:
            return level_axes(places.first_pans[place], np.array(np.pi / 2))
        return level_axes(np.arctan2(y, x), np.arcsin(-z))

    def _own_pairs(self, lens: Lens, place: int) -> Array:
        pairs = np.arange(*self.sightings.bearings.starts[place : place + 2])
        return pairs[self._in_reach[lens][pairs]]

    def _pairs_in_reach(self, lens: Lens) -> Array:
        """(pairs,) whether the lens may go to the place, and could serve the probe from there."""
        sightings, camera = self.sightings, lens.camera
        suits = sightings.places.suit(camera.datasheet)
        is_in_reach = suits[sightings.bearings.places] & sightings.is_in_range_of(camera)
        if lens.is_aimed:
            return is_in_reach
        # With only one heading, what it serves is known at once.
        for place in np.unique(sightings.bearings.places[is_in_reach]):
            pairs = slice(*sightings.bearings.starts[place : place + 2])
            posed = self._posed(lens, place, self._flat_axes(lens, place))
            rows = sightings.probes.rows[sightings.probe_of[pairs]]
            is_in_reach[pairs] &= posed.response(0, self._space.samples, rows)
            if posed.has_in_picture(sightings.private_points[place]).any():
                is_in_reach[pairs] = False
        return is_in_reach

    def _half_widths(self, lens: Lens, table: Array, pairs: Array) -> Array:
        """(m, t) from one of the lens's tables, within which both ends of a person are framed."""
        by_row = table.reshape(-1, table.shape[2])
        for_heads = by_row.take(self._rows_for_heads(lens).take(pairs), axis=0)
        for_bottoms = by_row.take(self.sightings.bearings.bottom_bins.take(pairs), axis=0)
        return np.minimum(for_heads, for_bottoms, out=for_heads)

    def _rows_for_heads(self, lens: Lens) -> Array:
        """(pairs,) the level and the elevation over each head, as one row of the lens's tables."""
        if lens not in self._known_rows:
            elevation_count = lens.half_widths.shape[1]
            levels = lens.levels_for(self.sightings.needed_sharpness)
            over_heads = self.sightings.bearings.top_bins + lens.headroom
            over_heads = np.minimum(over_heads, elevation_count - 1)
            self._known_rows[lens] = (levels * elevation_count + over_heads).astype(np.int32)
        return self._known_rows[lens]

    def _to_middles(self, pairs: Array, slots: Array, weights: Array) -> Array:
        """(slots, 3) from each place towards the middle of its pairs, by their weights."""
        sightings = self.sightings
        origins = sightings.places.origins.take(sightings.bearings.places[pairs], axis=0)
        offsets = sightings.middles.take(sightings.probe_of[pairs], axis=0) - origins
        return np.column_stack([np.bincount(slots, weights * along) for along in offsets.T])

    def _barred_at(self, lens: Lens, place: int) -> Array:
        """(t, PANS) the headings that would show something private."""
        if (lens, place) not in self._barred:
            private = self.sightings.private
            pairs = slice(*private.starts[place : place + 2])
            azimuths = private.azimuths[pairs]
            half_widths = lens.outer_half_widths[private.top_bins[pairs]]
            slots = np.zeros(len(azimuths), int)
            counts = _sums_by_heading(1, slots, azimuths, half_widths, np.ones(len(azimuths)))
            self._barred[lens, place] = counts[0] > 0
        return self._barred[lens, place]

    def _is_barred_at_every_tilt(self, lens: Lens, places: Array) -> Array:
        """(places, 1, PANS) the pans that would show something private at every shallow tilt."""
        is_barred = np.zeros((len(places), 1, PANS), bool)
        for slot in np.flatnonzero(np.diff(self.sightings.private.starts)[places]):
            is_barred[slot, 0] = self._barred_at(lens, places[slot])[lens.is_shallow].all(axis=0)
        return is_barred


def _numbered(ascending: Array) -> tuple[Array, Array]:
    """The distinct values, and for each given one its number among them."""
    counts = np.bincount(ascending)
    distinct = np.flatnonzero(counts)
    return distinct, np.repeat(np.arange(len(distinct)), counts[distinct])


def _is_within(azimuths: Array, pans: Array | np.integer, half_widths: Array) -> Array:
    return np.abs((azimuths - pans + PANS / 2) % PANS - PANS / 2) <= half_widths


def _sums_by_heading(
    place_count: int, slots: Array, azimuths: Array, half_widths: Array, weights: Array
) -> Array:
    """(places, t, PANS) the weight of the pairs that each heading frames.

    `half_widths` is (pairs, t). A pair counts for a run of pans, so it is added where that run
    starts and taken off after its end. A running sum then gives all pans at once.
    """
    tilt_count = half_widths.shape[1]
    width = 3 * PANS  # a run can reach into the turn before, and into the one after
    middles = azimuths[:, None] + np.float32(PANS)
    firsts = np.ceil(middles - half_widths).astype(np.intp)
    stops = np.maximum((middles + half_widths).astype(np.intp) + 1, firsts)
    row_starts = (slots[:, None] * tilt_count + np.arange(tilt_count)) * width
    firsts += row_starts
    stops += row_starts
    all_weights = np.repeat(weights, tilt_count)
    size = place_count * tilt_count * width
    steps = np.bincount(firsts.ravel(), all_weights, size)
    steps -= np.bincount(stops.ravel(), all_weights, size)
    sums = np.cumsum(steps.reshape(place_count, tilt_count, width), axis=-1)
    return sums.reshape(place_count, tilt_count, 3, PANS).sum(axis=2)
