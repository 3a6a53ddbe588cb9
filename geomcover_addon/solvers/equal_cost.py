"""Of the choices that cost the same and keep every zone's goal, looks for the best one.

A choice is the better, the more area it satisfies, less the drawbacks of its sensors. The search
exchanges one sensor or two at a time. The matrix must be bits, and exact.
"""

from itertools import combinations

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress
from ..model.question import Question
from .parts import ZonedTask
from .problem import need_of

_STEP = Progress("Choosing among equals")
_LEAST_GAIN = 1e-6  # square metres, so that rounding never makes it go round in circles


def best_of_equal_cost(
    task: ZonedTask, question: Question, selected: list[int], drawbacks: Array
) -> Job[list[int]]:
    """`drawbacks` has square metres for each sensor."""
    exchanger = _Exchanger(task, question, selected, drawbacks)
    is_improving = True
    while is_improving:
        is_improving = False
        for leaving in exchanger.groups():
            is_improving |= exchanger.exchange(leaving)
            yield _STEP
    return sorted(exchanger.chosen)


class _Exchanger:
    def __init__(
        self, task: ZonedTask, question: Question, selected: list[int], drawbacks: Array
    ) -> None:
        self.chosen = set(selected)
        self._fixed = question.fixed
        # A last sensor that gives nothing and costs nothing makes a pair of any single one.
        self._nobody = len(question.costs)
        mounts = np.arange(self._nobody) if question.mounts is None else question.mounts
        self._mounts = np.append(mounts, -1)
        self._costs = np.append(question.costs, 0)
        self._drawbacks = np.append(drawbacks, 0)

        self._sees, self._need, self._zones, self._areas = _distinct_rows(task)
        asked = np.bincount(self._zones, self._areas)
        self._wanted = np.minimum(asked * question.goal / 100, self._satisfied(self.chosen))

    def groups(self) -> list[tuple[int, ...]]:
        """Each chosen sensor that may leave, and each two of them that serve one zone."""
        free = sorted(sensor for sensor in self.chosen if not self._fixed[sensor])
        zones = {sensor: set(self._zones[self._sees[:, sensor]].tolist()) for sensor in free}
        pairs = [pair for pair in combinations(free, 2) if zones[pair[0]] & zones[pair[1]]]
        return [*((sensor,) for sensor in free), *pairs]

    def exchange(self, leaving: tuple[int, ...]) -> bool:
        """Puts the best sensors in the place of these. Returns whether those are others."""
        if not self.chosen.issuperset(leaving):
            return False
        staying = self.chosen.difference(leaving)
        lacking = self._need - self._sees[:, list(staying)].sum(axis=1)
        shortfalls = self._wanted - self._satisfied(staying)

        is_near = self._sees[self._sees[:, list(leaving)].any(axis=1)].any(axis=0)
        is_near[list(leaving)] = True
        firsts = np.flatnonzero(is_near & ~np.isin(self._mounts, self._mounts[list(staying)]))
        seconds = firsts if len(leaving) == 2 else np.array([self._nobody])

        # These are (firsts, seconds).
        merits = self._gains(firsts, seconds, lacking, np.ones(len(lacking), bool))
        merits -= self._drawbacks[firsts, None] + self._drawbacks[seconds]
        costs = self._costs[firsts, None] + self._costs[seconds]
        is_allowed = np.isclose(costs, self._costs[list(leaving)].sum(), rtol=1e-12, atol=0)
        is_allowed &= self._mounts[firsts, None] != self._mounts[seconds]
        for zone in np.flatnonzero(shortfalls > 0):
            gains = self._gains(firsts, seconds, lacking, self._zones == zone)
            is_allowed &= gains >= shortfalls[zone] * (1 - 1e-12)

        first, second = (*leaving, self._nobody)[:2]
        present = merits[np.searchsorted(firsts, first), np.searchsorted(seconds, second)]
        merits[~is_allowed] = -np.inf
        if merits.max() <= present + _LEAST_GAIN:
            return False
        row, column = np.unravel_index(merits.argmax(), merits.shape)
        self.chosen = (staying | {int(firsts[row]), int(seconds[column])}) - {self._nobody}
        return True

    def _satisfied(self, sensors: set[int]) -> Array:
        """(zones,) the area that these satisfy."""
        is_met = self._sees[:, list(sensors)].sum(axis=1) >= self._need
        return np.bincount(self._zones, np.where(is_met, self._areas, 0))

    def _gains(self, firsts: Array, seconds: Array, lacking: Array, among: Array) -> Array:
        """(firsts, seconds) the area that each two would satisfy, among the marked rows."""
        rows = np.flatnonzero(among & ((lacking == 1) | (lacking == 2)))
        first = self._sees[np.ix_(rows, firsts)].astype(float)
        second = self._sees[np.ix_(rows, seconds)].astype(float)
        by_either = np.where(lacking[rows] == 1, self._areas[rows], 0)
        # What both see counts twice where one view is lacking, and only then where two are.
        by_both = np.where(lacking[rows] == 1, -self._areas[rows], self._areas[rows])
        return (by_either @ first)[:, None] + by_either @ second + (first.T * by_both) @ second


def _distinct_rows(task: ZonedTask) -> tuple[Array, Array, Array, Array]:
    """The task with equal rows merged: (r, sensors + 1) who sees each, its need, zone and area."""
    matrix = task.matrix
    packed = np.zeros((matrix.row_count, matrix.sensor_count // 8 + 1), np.uint8)
    for sensor in range(matrix.sensor_count):
        packed[matrix.column(sensor).rows(), sensor // 8] |= np.uint8(1 << sensor % 8)
    need = need_of(task.required, binary=True)
    labels = np.column_stack([need, task.zone_of]).astype(np.int32)
    keys = np.hstack([packed, labels.view(np.uint8)])
    whole_rows = keys.view(f"V{keys.shape[1]}").ravel()
    _, firsts, merged = np.unique(whole_rows, return_index=True, return_inverse=True)
    sees = np.unpackbits(packed[firsts], axis=1, count=matrix.sensor_count + 1, bitorder="little")
    return sees.view(bool), need[firsts], task.zone_of[firsts], np.bincount(merged, task.areas)
