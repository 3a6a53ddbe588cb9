"""Times both engines on a few places, to tell which is quicker on this machine."""

import math
from dataclasses import dataclass, field

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, Progress, now
from ...coverage.costs import seconds_to_cast
from ...coverage.gpu.engine import GpuEngine
from ...coverage.rays.engine import RayEngine
from ...model.matrix import Column
from ...model.sensor import Sensor

_PLACES_IN_A_ROUND = 4  # so that the GPU can work on one view while the processor has another
_MOST_ROUNDS = 4
_CLEAR_LEAD = 1.5  # an engine that is so many times as quick needs no further round
_COMPARING = Progress("Comparing the engines")


@dataclass(frozen=True)
class Trial:
    """It decides for all the places at once, so a run can come to only one of two matrices."""

    engine: GpuEngine
    rays: RayEngine
    sensors: list[Sensor]
    speed_up: float  # of casting, by the crew
    casts_all_drawn: bool  # then those rays count against drawing
    columns: dict[int, Column] = field(
        default_factory=dict
    )  # that it drew, by the sensors' numbers

    def drawing_wins(self, places: list[Array]) -> Job[bool]:
        """`places` has the numbers of each one's sensors, the costliest first."""
        # A driver finishes compiling its shaders at their first use, so that is not timed.
        *others, cheapest = places
        yield from self._seconds_to_draw(cheapest)
        drawing = casting = 0.0
        for numbers in _rounds(others or places):
            drawing += yield from self._seconds_to_draw(numbers)
            for number in numbers:
                sensor = self.sensors[number]
                casting += self._seconds_to_cast(sensor, self.rays.rows_in_reach(sensor))
                if self.casts_all_drawn:
                    drawing += self._seconds_to_cast(sensor, self.columns[number].rows())
                yield _COMPARING
            if max(drawing, casting) > _CLEAR_LEAD * min(drawing, casting):
                break
        return drawing < casting

    def _seconds_to_cast(self, sensor: Sensor, rows: Array) -> float:
        return seconds_to_cast(self.rays, sensor, rows) / self.speed_up

    def _seconds_to_draw(self, numbers: Array) -> Job[float]:
        """Keeps the columns. What the interface does in the pauses is not counted."""
        columns = []
        seconds = 0.0
        resumed = now()
        for step in self.engine.columns([self.sensors[number] for number in numbers]):
            if step is not None:
                columns.append(step)
            seconds += now() - resumed
            yield _COMPARING
            resumed = now()
        self.columns.update(zip(numbers.tolist(), columns, strict=True))
        return seconds


def _rounds(places: list[Array]) -> list[Array]:
    """The sensors of each round, whose places are spread evenly from the costly to the cheap."""
    count = min(len(places), _MOST_ROUNDS * _PLACES_IN_A_ROUND)
    picked = ((np.arange(count) + 0.5) * len(places) / count).astype(int)
    round_count = math.ceil(count / _PLACES_IN_A_ROUND)
    middle_first = np.roll(np.arange(round_count), -(round_count // 2))
    return [
        np.concatenate([places[number] for number in picked[first::round_count]])
        for first in middle_first
    ]
