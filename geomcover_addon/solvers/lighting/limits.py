"""Limits that more light can break: an upper limit, an average and a uniformity, per group."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job
from ...model.question import Limit, Violation
from ..search import Verifier

_ROWS_PER_ROUND = 24
_TOLERANCE = 1e-9


@dataclass(frozen=True)
class Group:
    """A limit of 0 is off."""

    name: str
    samples: Array
    grid: Array  # those of them that an average and a uniformity go by
    most: float
    average: float
    uniformity: float


class Limits:
    """Judges lamp levels with exact rays, and words each violation as linear constraints."""

    def __init__(
        self, groups: list[Group], areas: Array, coverable: Array, verifier: Verifier
    ) -> None:
        self.groups = {group.name: group for group in groups}
        self._areas, self._verifier = areas, verifier
        # What no choice can light is left out of averages and minima, as it is out of the goal.
        self._counted = {g.name: g.grid[coverable[g.grid]] for g in groups}
        self._means: dict[str, Array] = {}
        self.held: Array = np.zeros(len(areas))  # what each sample must keep when lamps are dimmed

    def prepare(self, sensors: int, among: Iterable[int] | None = None) -> Job[None]:
        """Each lamp's part in each average. The matrix errs high, which no proof can use here."""
        groups = [g for g in self.groups.values() if g.average or g.uniformity]
        owner, shares = np.full(len(self._areas), len(groups)), np.zeros(len(self._areas))
        for index, group in enumerate(groups):
            counted = self._counted[group.name]
            owner[counted], shares[counted] = (
                index,
                self._areas[counted] / self._areas[counted].sum(),
            )
        means = np.zeros((sensors, len(groups) + 1))
        for sensor in (among or range(sensors)) if groups else ():
            rows, levels = yield from self._verifier.column(sensor)
            means[sensor] = np.bincount(owner[rows], shares[rows] * levels, len(groups) + 1)
        self._means = {group.name: means[:, index] for index, group in enumerate(groups)}

    def totals(self, levels: Array) -> Job[Array]:
        return self._verifier.dimmed_totals(levels)

    def hold_all(self, need: Array) -> bool:
        """Whether the averages and uniformities alone give every sample its need."""
        implied = np.zeros(len(need))
        for group in self.groups.values():
            implied[group.grid] = group.average * group.uniformity * (1 + 1e-6)
        return bool((implied >= need).all())

    def violations(self, levels: Array) -> Job[list[Violation]]:
        """What these (sensors,) levels from 0 to 1 break."""
        totals = yield from self.totals(levels)
        held = np.flatnonzero(self.held)
        found = [_worst("", Limit.LEAST, held, totals[held] / self.held[held], 1.0, -1)]
        for name, group in self.groups.items():
            counted = self._counted[name]
            if group.most:
                found.append(
                    _worst(name, Limit.MOST, group.samples, totals[group.samples], group.most, 1)
                )
            if name in self._means:
                mean = float(self._means[name] @ levels)
                if mean < group.average * (1 - _TOLERANCE):
                    found.append(Violation(name, Limit.AVERAGE, counted[:0], mean, group.average))
                if mean > 0:
                    ratios = totals[counted] / mean
                    found.append(
                        _worst(name, Limit.UNIFORMITY, counted, ratios, group.uniformity, -1)
                    )
        return [violation for violation in found if violation is not None]

    def constraints(self, violation: Violation) -> Job[tuple[Array, float]]:
        """(m, sensors) rows and a bound: every layout within the limits has rows @ levels >= it.

        Rows are scaled so that a shortfall of 0.01 is about 1% of the limit.
        """
        if violation.kind is Limit.AVERAGE:
            return self._means[violation.group][None] / violation.limit, 1.0
        rows = (yield from self._verifier.rows(violation.samples)).astype(float)
        if violation.kind is Limit.LEAST:
            return rows / self.held[violation.samples, None], 1.0
        if violation.kind is Limit.MOST:
            return -rows / violation.limit, -1.0
        means = self._means[violation.group]
        typical = self.groups[violation.group].average or means.sum() / 2
        return (rows / violation.limit - means) / typical, 0.0


def _worst(
    group: str, kind: Limit, samples: Array, values: Array, limit: float, sign: int
) -> Violation | None:
    """The worst sample of each stretch, so that one round mends many places."""
    excess = sign * (values - limit)
    wrong = np.flatnonzero(excess > _TOLERANCE * limit)
    if not len(wrong):
        return None
    stretches = np.array_split(wrong, min(len(wrong), _ROWS_PER_ROUND))
    worst = np.array([stretch[excess[stretch].argmax()] for stretch in stretches])
    worst = worst[np.argsort(-excess[worst], kind="stable")]
    return Violation(group, kind, samples[worst], float(values[worst[0]]), limit)
