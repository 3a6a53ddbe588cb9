"""Finds the places for each target, and groups the targets that one camera could share."""

from dataclasses import dataclass

import numpy as np

from ...building.privacy.intrusions import Privacy
from ...common.arrays import Array, components, grouped, lengths
from ...common.jobs import Job, Progress, shown_as
from ...model.snapshot import Target
from ...settings.placement import Layout
from ..mounts.layouts import find_mounts
from ..rules import Rules
from ..space import Space
from ..spreading import FINDING_MOUNTS
from .places import PlaceFinder, Places

# A place is tried on another target only if it sees one of so many of its samples, within so far.
_WITNESSES = 12
_FURTHEST_NEIGHBOUR = 40.0  # metres
_SCOUTS = 12


@dataclass(frozen=True, kw_only=True)
class Zone:
    """A target, with its open samples and the places that were found for it."""

    target: Target
    rows: Array
    finder: PlaceFinder
    places: Places


@dataclass(frozen=True, kw_only=True)
class Group:
    """Zones that some places see together."""

    zones: list[Zone]
    places: Places
    may_see: Array  # (places, zones)

    @property
    def rows(self) -> Array:
        return np.concatenate([zone.rows for zone in self.zones])


class GroupFinder:
    def __init__(self, space: Space, rules: Rules, privacy: Privacy) -> None:
        self._space = space
        self._rules = rules
        self._privacy = privacy

    def groups(self, is_wanted: Array) -> Job[list[Group]]:
        """The targets that have any of the samples that (n,) `is_wanted` marks, in groups."""
        zones = yield from self._zones(is_wanted)
        if not zones:
            return []
        may_see = []
        witnesses = np.array([self._witnesses(zone.rows, _WITNESSES) for zone in zones])
        for number, zone in enumerate(zones):
            may_see.append(self._zones_in_sight(zone.places.origins, number, witnesses))
            yield Progress("Finding what is in sight", number / len(zones))
        homes = np.repeat(np.arange(len(zones)), [len(zone.places) for zone in zones])
        all_may_see = np.concatenate(may_see)
        places, seen = np.nonzero(all_may_see)
        group_of_zone = components(len(zones), homes[places], seen)
        return [
            Group(
                zones=[zones[number] for number in members],
                places=Places.joined([zones[number].places for number in members]),
                may_see=all_may_see[np.ix_(np.isin(homes, members), members)],
            )
            for members in grouped(group_of_zone, group_of_zone.max() + 1)
        ]

    def around_gaps(self, group: Group, numbers: Array, gaps: list[Array]) -> Job[Group]:
        """The group's zones with these numbers, with more places that see their gaps."""
        sees_any = group.may_see[:, numbers].any(axis=1)
        places = [group.places.only(sees_any)]
        may_see = [group.may_see[np.ix_(sees_any, numbers)]]
        if self._rules.layout is Layout.SURFACES:
            for number in numbers:
                found = yield from group.zones[number].finder.in_sight_of(gaps[number])
                places.append(self._public(found))
                may_see.append(np.tile(numbers == number, (len(places[-1]), 1)))
        return Group(
            zones=[group.zones[number] for number in numbers],
            places=Places.joined(places),
            may_see=np.concatenate(may_see),
        )

    def witness_counts(self, origins: Array, rows: Array) -> Array:
        """(m,) how many of a few dozen of these samples are seen from each of (m, 3) places."""
        return self._sees(origins, self._witnesses(rows, 4 * _WITNESSES)).sum(axis=1)

    def _zones(self, is_wanted: Array) -> Job[list[Zone]]:
        space, rules = self._space, self._rules
        targets = space.snapshot.targets
        shared_places = None
        if rules.layout is not Layout.SURFACES:  # its places belong to no one target
            shared_places = (yield from find_mounts(space, rules)).places
        zones = []
        for number, all_rows in enumerate(grouped(space.samples.target, len(targets))):
            rows = all_rows[is_wanted[all_rows]]
            if not len(rows):
                continue
            finder = PlaceFinder(space, rules, targets[number], rows)
            progress = Progress(FINDING_MOUNTS, number / len(targets), targets[number].name)
            if shared_places is None:
                places = yield from shown_as(finder.on_surfaces(), progress)
            else:
                sees_it = self.witness_counts(shared_places, rows) > 0
                places = finder.described(shared_places[sees_it])
            zones.append(
                Zone(target=targets[number], rows=rows, finder=finder, places=self._public(places))
            )
            yield progress
        return zones

    def _public(self, places: Places) -> Places:
        return places.only(self._privacy.spaces_holding(places.origins) < 0)

    def _witnesses(self, rows: Array, count: int) -> Array:
        """(count, 3) faces that are spread over these samples."""
        picks = ((np.arange(count) + 0.5) * len(rows) / count).astype(int)
        return self._space.samples.faces.ray_origins[rows[picks]]

    def _sees(self, origins: Array, points: Array) -> Array:
        """(origins, points) whether the line between each two is clear."""
        offsets = (origins[:, None] - points).reshape(-1, 3)
        starts = np.tile(points, (len(origins), 1))
        is_hidden = self._space.rays.blocked(starts, offsets, np.full(len(starts), 0.999))
        return ~is_hidden.reshape(len(origins), len(points))

    def _zones_in_sight(self, origins: Array, home: int, witnesses: Array) -> Array:
        """(places, zones) which zones each place may see. `witnesses` is (zones, k, 3)."""
        may_see = np.zeros((len(origins), len(witnesses)), bool)
        if len(origins):
            low, high = origins.min(axis=0), origins.max(axis=0)
            gaps = lengths(witnesses - witnesses.clip(low, high)).min(axis=1)
            near = np.flatnonzero(gaps < _FURTHEST_NEIGHBOUR)
            # A few of the places tell which zones are worth the rays from all.
            scouts = origins[:: len(origins) // _SCOUTS + 1]
            for places in (scouts, origins):
                sees = self._sees(places, witnesses[near].reshape(-1, 3))
                sees_near = sees.reshape(len(places), len(near), _WITNESSES).any(axis=2)
                is_seen = sees_near.any(axis=0)
                near = near[is_seen]
            may_see[:, near] = sees_near[:, is_seen]
        may_see[:, home] = True
        return may_see
