"""Worker processes that cast rays on the other cores. The results are those of one process.

The main process never waits long for a worker: what is not delivered in time, it computes itself.
"""

import os
import pickle
import time
from collections import deque
from collections.abc import Hashable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.jobs import now
from ...common.notes import Code, Note
from ...model.matrix import Columns
from ...model.results import ExactRays
from ...model.sensor import Sensor
from ...workers.child import Child, ChildFailed
from ..rays.engine import RayEngine
from .worker import Task

_MOST_WORKERS = 15
# One worker's memory, from the peaks that the benchmarks measure.
_BASE_BYTES = 6e7
_BYTES_PER_SAMPLE = 75
_BYTES_PER_TRIANGLE = 150

_SETTLING_SECONDS = 0.2  # the first sensors say little about the pace
_WORTHWHILE_SECONDS = 1.5  # with less work left, a worker would not repay its start
_QUEUED_COLUMNS = 3  # for each worker, so that it has work while the main process is busy
_LEAST_RAYS = 4000  # for each process; fewer take no longer than to hand them over
_WAIT_FACTOR = 2  # a worker's rays may take this many times as long as the main process's own
_POLL_SECONDS = 0.0001


def affordable_workers(rays: RayEngine, spare_bytes: float) -> int:
    """How many workers have both a core of their own and room in memory."""
    bytes_each = _BASE_BYTES + _BYTES_PER_SAMPLE * len(rays.samples)
    bytes_each += _BYTES_PER_TRIANGLE * len(rays.triangles)
    return int(min(_usable_cores() - 1, _MOST_WORKERS, spare_bytes / bytes_each))


def _usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)  # Windows and macOS have none
    if affinity is not None:
        return len(affinity(0))
    return os.cpu_count() or 1


@dataclass
class _Worker:
    child: Child
    pending: int = 1  # replies that it owes. The first says that it is ready
    is_ready: bool = False

    def send(self, task: Task) -> None:
        self.pending += 1
        with suppress(ChildFailed):  # collecting its replies reports that
            self.child.send(task)


class WorkerPool(ExitStack):
    """The workers of one measurement, which all hold the same samples and sensors."""

    def __init__(self) -> None:
        super().__init__()
        self.notes: list[Note] = []
        self._workers: list[_Worker] = []
        self._sensors: Sequence[Sensor] = ()  # kept, so that no other sensor gets one of their ids
        self._sensor_numbers: dict[int, int] = {}  # by the sensor's `id`
        self._results: dict[Hashable, Any] = {}  # by the task's key
        self._batch = 0  # in the keys of `levels`, so that a late reply fits no later call

    def start(self, count: int, rays: RayEngine, sensors: Sequence[Sensor]) -> None:
        """Starts so many workers, without waiting for them. A failure only leaves a note."""
        assert not self._workers, "those at work would answer for other sensors"
        self._sensors = sensors
        self._sensor_numbers = {id(sensor): number for number, sensor in enumerate(sensors)}
        scene_path: Path | None = None
        try:
            for _ in range(count):
                child = self.enter_context(Child("coverage.parallel.worker"))
                if scene_path is None:  # the scene is too large to send to each of them
                    scene_path = child.folder / "scene"
                    with scene_path.open("wb") as file:
                        pickle.dump((rays, sensors), file, protocol=5)
                child.send(scene_path)
                self._workers.append(_Worker(child))
        except (ChildFailed, OSError) as error:
            text = f"The run took longer, as a worker process did not start ({error})."
            self.notes.append(Note(Code.WORKER_FAILED, text))

    def columns(self, rays: RayEngine, sensors: Sequence[Sensor], worker_count: int) -> Columns:
        """Each sensor's column in order, with None for a pause between steps.

        It starts so many workers once the work that is left looks long enough.
        """
        unassigned = deque(range(len(sensors)))
        may_start_workers = worker_count > 0
        started = now()
        for number in range(len(sensors)):
            spent = now() - started
            seconds_left = spent / max(number, 1) * len(unassigned)
            is_long = spent > _SETTLING_SECONDS and seconds_left > _WORTHWHILE_SECONDS
            if may_start_workers and is_long:
                self.start(worker_count, rays, sensors)
                may_start_workers = False
            while number not in self._results:
                cast_here = self._next_to_cast_here(unassigned, len(sensors))
                for column in rays.columns([sensors[cast_here]]):
                    if column is not None:
                        self._results[cast_here] = column
                    self._assign_columns(unassigned)
                    yield None
            yield self._results.pop(number)

    def levels(self, rays: ExactRays, sensor: Sensor, rows: Array) -> Array:
        """(m,) what the sensor gives the samples in `rows`. Idle workers cast a share each."""
        useful_workers = len(rows) * len(sensor.eyes) // _LEAST_RAYS - 1
        if useful_workers < 1 or id(sensor) not in self._sensor_numbers:
            return rays.levels(sensor, rows)
        self._collect_replies()
        self._results.clear()
        self._batch += 1

        idle = [worker for worker in self._workers if not worker.pending][:useful_workers]
        rows_here, *shares = np.array_split(rows, len(idle) + 1)
        sensor_number = self._sensor_numbers[id(sensor)]
        for place, (worker, share) in enumerate(zip(idle, shares, strict=True)):
            worker.child.discard_replies()
            worker.send(Task(key=(self._batch, place), sensor=sensor_number, rows=share))

        started = now()
        levels = [rays.levels(sensor, rows_here)]
        deadline = now() + _WAIT_FACTOR * (now() - started)
        for place, share in enumerate(shares):
            delivered = self._awaited((self._batch, place), deadline)
            levels.append(rays.levels(sensor, share) if delivered is None else delivered)
        return np.concatenate(levels)

    def _next_to_cast_here(self, unassigned: deque[int], sensor_count: int) -> int:
        """The number of the sensor that the main process takes on."""
        if unassigned:
            return unassigned.popleft()
        # At the end it takes over what the workers still owe, from the last backwards.
        backwards = reversed(range(sensor_count))
        return next(number for number in backwards if number not in self._results)

    def _assign_columns(self, unassigned: deque[int]) -> None:
        """Fills the workers' queues from the front of `unassigned`."""
        self._collect_replies()
        for worker in self._workers:
            while unassigned and worker.is_ready and worker.pending < _QUEUED_COLUMNS:
                number = unassigned.popleft()
                worker.send(Task(key=number, sensor=number))

    def _awaited(self, key: Hashable, deadline: float) -> Array | None:
        """A task's result, or None if it is not there by the deadline."""
        self._collect_replies()
        while key not in self._results and now() < deadline:
            time.sleep(_POLL_SECONDS)
            self._collect_replies()
        return self._results.pop(key, None)

    def _collect_replies(self) -> None:
        """Files the results that have come in, and drops any worker that has died."""
        for worker in self._workers.copy():
            try:
                for key, result in worker.child.replies():
                    self._results[key] = result
                    worker.pending -= 1
                    worker.is_ready = True
            except ChildFailed as error:
                self._workers.remove(worker)
                text = f"A worker process stopped ({error}), so others did its share."
                self.notes.append(Note(Code.WORKER_FAILED, text))
