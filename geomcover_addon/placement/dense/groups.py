"""Finds the places for each target, and groups the targets that one camera could share."""

from dataclasses import dataclass

import numpy as np

from ...building.privacy.intrusions import Privacy
from ...common.arrays import Array, components, grouped, lengths
from ...common.jobs import Job, Progress
from ...model.snapshot import Target
from ...settings.placement import Layout
from ..rules import Rules
from ..space import Space
from .places import PlaceFinder, Places

# A place is tried on another target only if it sees one of so many of its samples, within so far.
_WITNESSES = 12
_FURTHEST_NEIGHBOUR = 40.0  # metres
_SCOUTS = 12


@dataclass(frozen=True, kw_only=True)
class Zone:
    """A target, with its open samples and the places that were found for it."""

    number: int  # of the target
    target: Target
    rows: Array
    places: Places
    is_too_low: bool  # for the lowest mount that the rules allow


@dataclass(frozen=True, kw_only=True)
class Group:
    """Zones that some places see together."""

    zones: list[Zone]
    places: Places
    may_see: Array  # (places, zones)

    @property
    def effort(self) -> int:
        """It grows with the work of searching it."""
        return len(self.places) * len(self.zones)

    @property
    def rows(self) -> Array:
        return np.concatenate([zone.rows for zone in self.zones])


class GroupFinder:
    def __init__(self, space: Space, rules: Rules, privacy: Privacy) -> None:
        self.space = space
        self.rules = rules
        self._privacy = privacy

    def zone(self, number: int, rows: Array, shared_places: Array | None) -> Job[Zone]:
        """With `shared_places`, the target gets those that see it, and none of its own."""
        target = self.space.snapshot.targets[number]
        finder = PlaceFinder(self.space, self.rules, target, rows)
        if shared_places is None:
            places = yield from finder.on_surfaces()
        else:
            sees_it = self.witness_counts(shared_places, rows) > 0
            places = finder.described(shared_places[sees_it])
        return Zone(
            number=number,
            target=target,
            rows=rows,
            places=self._public(places),
            is_too_low=finder.mounts.is_too_low,
        )

    def groups(self, zones: list[Zone]) -> Job[list[Group]]:
        if not zones:
            return []
        witnesses = np.array([self._witnesses(zone.rows, _WITNESSES) for zone in zones])
        in_sight = []  # for each zone: the numbers of the zones that its places may see, and which
        for number, zone in enumerate(zones):
            in_sight.append(self._zones_in_sight(zone.places.origins, number, witnesses))
            yield Progress("Finding what is in sight", number / len(zones))
        homes = np.repeat(np.arange(len(zones)), [len(seen) for seen, _ in in_sight])
        all_seen = np.concatenate([seen for seen, _ in in_sight])
        group_of_zone = components(len(zones), homes, all_seen)
        return [
            Group(
                zones=[zones[number] for number in members],
                places=Places.joined([zones[number].places for number in members]),
                may_see=np.concatenate([_among(members, *in_sight[number]) for number in members]),
            )
            for members in grouped(group_of_zone, group_of_zone.max() + 1)
        ]

    def around_gaps(self, group: Group, numbers: Array, gaps: list[Array]) -> Job[Group]:
        """The group's zones with these numbers, with more places that see their gaps."""
        sees_any = group.may_see[:, numbers].any(axis=1)
        places = [group.places.only(sees_any)]
        may_see = [group.may_see[np.ix_(sees_any, numbers)]]
        if self.rules.layout is Layout.SURFACES:
            for number in numbers:
                zone = group.zones[number]
                finder = PlaceFinder(self.space, self.rules, zone.target, zone.rows)
                places.append(self._public((yield from finder.in_sight_of(gaps[number]))))
                may_see.append(np.tile(numbers == number, (len(places[-1]), 1)))
        return Group(
            zones=[group.zones[number] for number in numbers],
            places=Places.joined(places),
            may_see=np.concatenate(may_see),
        )

    def witness_counts(self, origins: Array, rows: Array) -> Array:
        """(m,) how many of a few dozen of these samples are seen from each of (m, 3) places."""
        return self._sees(origins, self._witnesses(rows, 4 * _WITNESSES)).sum(axis=1)

    def _public(self, places: Places) -> Places:
        return places.only(self._privacy.spaces_holding(places.origins) < 0)

    def _witnesses(self, rows: Array, count: int) -> Array:
        """(count, 3) faces that are spread over these samples."""
        picks = ((np.arange(count) + 0.5) * len(rows) / count).astype(int)
        return self.space.samples.faces.ray_origins[rows[picks]]

    def _sees(self, origins: Array, points: Array) -> Array:
        """(origins, points) whether the line between each two is clear."""
        offsets = (origins[:, None] - points).reshape(-1, 3)
        starts = np.tile(points, (len(origins), 1))
        is_hidden = self.space.rays.blocked(starts, offsets, np.full(len(starts), 0.999))
        return ~is_hidden.reshape(len(origins), len(points))

    def _zones_in_sight(self, origins: Array, home: int, witnesses: Array) -> tuple[Array, Array]:
        """(k,) the zones that any place may see, and (places, k) which does.

        `witnesses` is (zones, w, 3).
        """
        near = np.zeros(0, int)
        may_see = np.zeros((0, 0), bool)
        if len(origins):
            low, high = origins.min(axis=0), origins.max(axis=0)
            gaps = lengths(witnesses - witnesses.clip(low, high)).min(axis=1)
            gaps[home] = np.inf  # which they see in any case
            near = np.flatnonzero(gaps < _FURTHEST_NEIGHBOUR)
            # A few of the places tell which zones are worth the rays from all.
            scouts = origins[:: len(origins) // _SCOUTS + 1]
            for places in (scouts, origins):
                sees = self._sees(places, witnesses[near].reshape(-1, 3))
                sees_near = sees.reshape(len(places), len(near), _WITNESSES).any(axis=2)
                is_seen = sees_near.any(axis=0)
                near, may_see = near[is_seen], sees_near[:, is_seen]
        return np.append(near, home), np.column_stack([may_see, np.ones(len(origins), bool)])


def _among(members: Array, seen: Array, may_see: Array) -> Array:
    """(places, members) from (places, seen). The members are ascending."""
    spread = np.zeros((len(may_see), len(members)), bool)
    spread[:, np.searchsorted(members, seen)] = may_see
    return spread
