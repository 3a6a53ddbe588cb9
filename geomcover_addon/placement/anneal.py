"""Simulated annealing of a layout: drop a sensor, then move and turn the rest to close the gap."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, lengths, spans
from ..coverage.rays import rows_per_step
from ..jobs import Job, Progress, now
from ..sensors.base import Sensor
from ..sensors.camera import Camera
from .aiming import Aimer, in_sight
from .rules import Pose, Rules
from .space import Space

_PROBES, _NEW_PROBES = 5000, 150
_MOVES_PER_SENSOR, _LEAST_MOVES = 500, 4000
_HOTTEST = 0.06  # of the loss
_MOST_MISSES, _MOST_STALLS = 12, 6
_NUDGE_SHARE = 0.6


@dataclass(frozen=True)
class Member:
    """One sensor of a layout. It is a scene's own candidate until it is first moved."""

    sensor: Sensor
    template: int | None  # None for one placed by hand, which never moves
    index: int | None = None  # among the scene's candidates
    mount: int | None = None  # among the annealer's mounts


@dataclass(frozen=True)
class Goal:
    need: Array  # (n,) 0 where a sample does not count
    slack: float  # the area that may go unsatisfied
    deadline: float


class Annealer:
    def __init__(
        self, space: Space, rules: Rules, templates: list[Sensor], mounts: Array, goal: Goal
    ) -> None:
        self._space, self._mounts, self._goal, self._random = space, mounts, goal, space.random
        self._aimers = [Aimer(template, rules, space.random) for template in templates]
        self._rows, self._weights = np.zeros(0, int), np.zeros(0)
        self._sights = np.zeros((0, len(mounts)), np.uint8)
        self._started = now()

    def improved(self, layout: list[Member]) -> Job[list[Member]]:
        """A layout that is cheaper or covers more, by exact rays on every sample; or the same."""
        yield from self._watch(*self._space.probes(_PROBES, self._goal.need > 0))
        best, (loss, _) = layout, (yield from self._true_loss(layout))
        while now() < self._goal.deadline and loss <= self._goal.slack:
            fewer = yield from self._meet_goal(self._without_weakest(best))
            if fewer is None:
                break
            best, loss = fewer
        # What time is left goes into covering more with the same sensors.
        polished, _ = yield from self._anneal(best, 0.0, 0.3)
        return polished if (yield from self._true_loss(polished))[0] < loss else best

    def poses(self, layout: list[Member]) -> list[Pose]:
        moved = [member for member in layout if member.index is None]
        return [Pose(m.template or 0, f"Refined {m.mount}", m.sensor) for m in moved]

    def _meet_goal(self, layout: list[Member] | None) -> Job[tuple[list[Member], float] | None]:
        slack, stalls = self._goal.slack, 0
        for _ in range(_MOST_MISSES + _MOST_STALLS if layout else 0):
            assert layout is not None
            layout, estimate = yield from self._anneal(layout, slack, 1.0)
            loss, failing = yield from self._true_loss(layout)
            if loss <= slack:
                return layout, loss
            if estimate > slack:
                # A near miss is worth heating up again.
                stalls += 1 if estimate < 1.5 * slack else 3
                if stalls >= _MOST_STALLS or now() >= self._goal.deadline:
                    return None
                continue
            # The probes missed these gaps. They now carry the area that was missed, and a bit.
            rows, areas = self._space.probes(_NEW_PROBES, failing)
            yield from self._watch(rows, areas * 1.5 * (loss - estimate) / areas.sum())
        return None

    def _anneal(
        self, layout: list[Member], enough: float, heat: float
    ) -> Job[tuple[list[Member], float]]:
        layout, random, need = list(layout), self._random, self._goal.need[self._rows]
        levels = [self._levels(member) for member in layout]
        totals = np.sum(levels, axis=0)
        energy = self._energy(totals, need)
        best, least = list(layout), float(self._weights @ (totals < need))
        movable = [i for i, member in enumerate(layout) if member.template is not None]
        moves = int(max(_LEAST_MOVES, _MOVES_PER_SENSOR * len(movable)) * heat) if movable else 0
        for move in range(moves):
            if least <= enough or now() >= self._goal.deadline:
                break
            place = movable[random.integers(len(movable))]
            rest = totals - levels[place]
            member = layout[place]
            if member.mount is not None and random.random() < _NUDGE_SHARE:
                moved = self._nudged(layout, member)
            else:
                moved = self._moved(
                    layout, place, np.maximum(need - rest, 0) / need * self._weights
                )
            if moved is not None:
                member, given = moved, self._levels(moved)
                tried = self._energy(rest + given, need)
                allowance = _HOTTEST * heat * (1 - move / moves) * 4 / (len(layout) + 3)
                if tried <= energy * (1 + allowance * random.exponential()):
                    layout[place], levels[place], totals, energy = (
                        member,
                        given,
                        rest + given,
                        tried,
                    )
                    if (loss := float(self._weights @ (totals < need))) < least:
                        best, least = list(layout), loss
            yield self._progress(f"trying {len(layout)}")
        return best, least

    def _energy(self, totals: Array, need: Array) -> float:
        """Half for failing at all and half for by how much, so that progress shows early."""
        short = np.maximum(1 - totals / need, 0)
        return float(self._weights @ (short + (short > 0)))

    def _moved(self, layout: list[Member], place: int, wanted: Array) -> Member | None:
        """The member at a mount nearby, or at one that sees much of what is wanted."""
        random, member, rows = self._random, layout[place], np.flatnonzero(wanted)
        if not len(rows) or member.template is None:
            return None
        few = rows[
            np.searchsorted(
                np.cumsum(wanted[rows]), random.random(96) * wanted[rows].sum() * 0.999999
            )
        ]
        scores = self._sights[few].sum(axis=0, dtype=np.uint8) * random.uniform(
            0.75, 1, len(self._mounts)
        )
        scores[[m.mount for m in layout if m.mount is not None and m is not member]] = 0
        if random.random() < 0.6:
            distances = lengths(self._mounts - member.sensor.about.origin)
            rank = min(int(random.choice((0, 0, 5, 25))), len(scores) - 1)
            scores *= distances <= np.partition(distances, rank)[rank]
        mount = int(scores.argmax())
        cheap = [
            i
            for i, a in enumerate(self._aimers)
            if a.template.about.cost <= member.sensor.about.cost
        ]
        if not scores[mount] or not cheap:
            return None
        template = (
            member.template
            if member.template in cheap and random.random() < 0.8
            else int(random.choice(cheap))
        )
        aimer, origin, samples = self._aimers[template], self._mounts[mount], self._space.samples
        rows = rows[self._sights[rows, mount] > 0]
        rows = rows[aimer.posed(origin, np.eye(3)).could_serve(samples, self._rows[rows])]
        headings = (
            aimer.headings(samples.points[self._rows[rows]] - origin, wanted[rows], 1)
            if len(rows)
            else []
        )
        if not headings:
            return None
        return Member(
            aimer.posed(origin, headings[0]).fitted(self._space.rays, {}), template, None, mount
        )

    def _without_weakest(self, layout: list[Member]) -> list[Member] | None:
        need = self._goal.need[self._rows]
        levels = [self._levels(member) for member in layout]
        totals = np.sum(levels, axis=0)
        harms = {
            place: (self._energy(totals - given, need) - self._energy(totals, need)) / about.cost
            for place, given in enumerate(levels)
            if not (about := layout[place].sensor.about).fixed and about.cost > 0
        }
        weakest = min(harms, key=harms.__getitem__, default=None)
        return None if weakest is None else layout[:weakest] + layout[weakest + 1 :]

    def _nudged(self, layout: list[Member], member: Member) -> Member | None:
        """The member turned a little, at its own mount or at one of the next."""
        assert member.template is not None
        mount, aimer = member.mount, self._aimers[member.template]
        if self._random.random() < 0.5:
            distances = lengths(self._mounts - member.sensor.about.origin)
            rank = min(int(self._random.integers(1, 10)), len(distances) - 1)
            mount = int(np.argpartition(distances, rank)[rank])
        if any(other.mount == mount and other is not member for other in layout):
            return None
        sensor = aimer.posed(self._mounts[mount], aimer.nudged(member.sensor.about.axes))
        return Member(sensor.fitted(self._space.rays, {}), member.template, None, mount)

    def _levels(self, member: Member) -> Array:
        sensor, samples = member.sensor, self._space.samples
        if member.mount is None or not isinstance(sensor, Camera) or sensor.eyes[0].parallel:
            return self._space.rays.levels(sensor, self._rows).astype(float)
        # What a mount sees is known, which leaves only the framing to work out.
        levels, seen = (
            np.zeros(len(self._rows)),
            np.flatnonzero(self._sights_by_mount[member.mount]),
        )
        rows = self._rows[seen]
        levels[seen] = sensor.eyes[0].sight_lines(np.take(samples.points, rows, axis=0))[0]
        if not sensor.is_plain(samples):
            levels[seen] *= sensor.response(0, samples, rows)
        return levels

    def _watch(self, rows: Array, weights: Array) -> Job[None]:
        """Add probes, with which mounts see each."""
        sights = np.empty((len(self._mounts), len(rows)), np.uint8)
        for mount, origin in enumerate(self._mounts):
            sights[mount] = in_sight(self._space, origin, rows)
            yield self._progress("")
        self._rows, self._weights = np.append(self._rows, rows), np.append(self._weights, weights)
        self._sights = np.concatenate([self._sights, sights.T])
        self._sights_by_mount = np.ascontiguousarray(self._sights.T).view(bool)

    def _true_loss(self, layout: list[Member]) -> Job[tuple[float, Array]]:
        missing = self._goal.need.copy()
        for member in layout:
            rows = np.flatnonzero(missing > 0)
            for part in spans(len(rows), rows_per_step(member.sensor)):
                missing[rows[part]] -= self._space.rays.levels(member.sensor, rows[part])
                yield self._progress("checking")
        return float(self._space.samples.areas[missing > 0].sum()), missing > 0

    def _progress(self, detail: str) -> Progress:
        fraction = (now() - self._started) / max(self._goal.deadline - self._started, 1e-9)
        return Progress("Refining", min(fraction, 1), detail)
