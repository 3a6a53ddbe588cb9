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

_MOST_WORKERS = 15
# One worker's memory, from the peaks that the benchmarks measure.
_BASE_BYTES, _BYTES_PER_SAMPLE, _BYTES_PER_TRIANGLE = 6e7, 75, 150
_SETTLING_SECONDS = 0.2  # the first sensors say little about the pace
_WORTHWHILE_SECONDS = 1.5  # with less work left, a worker would not repay its start
_QUEUED_COLUMNS = 3  # for each worker, so that it has work while the main process is busy
_LEAST_RAYS = 4000  # for each process; fewer take no longer than to hand them over
_WAIT_FACTOR = 2  # a worker's rays may take this many times as long as the main process's own


def affordable_workers(rays: RayEngine, spare_bytes: float) -> int:
    each = _BASE_BYTES + _BYTES_PER_SAMPLE * len(rays.samples)
    each += _BYTES_PER_TRIANGLE * len(rays.triangles)
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count() or 1
    return int(min(cores - 1, _MOST_WORKERS, spare_bytes / each))


@dataclass
class _Worker:
    child: Child
    pending: int = 1  # replies that it owes. The first says that it is ready
    is_ready: bool = False


class WorkerPool(ExitStack):
    """The workers of one measurement, which all hold the same samples and sensors."""

    def __init__(self) -> None:
        super().__init__()
        self.notes: list[Note] = []
        self._workers: list[_Worker] = []
        self._sensors: Sequence[Sensor] = ()  # kept, so that no other sensor gets one of their ids
        self._numbers: dict[int, int] = {}
        self._results: dict[Hashable, Any] = {}
        self._batch = 0

    def start(self, count: int, rays: RayEngine, sensors: Sequence[Sensor]) -> None:
        assert not self._workers, "those at work would answer for other sensors"
        self._sensors, self._numbers = sensors, {id(s): n for n, s in enumerate(sensors)}
        scene: Path | None = None
        try:
            for _ in range(count):
                child = self.enter_context(Child("coverage.parallel.worker"))
                if scene is None:  # too large to send to each of them
                    with (scene := child.folder / "scene").open("wb") as file:
                        pickle.dump((rays, sensors), file, protocol=5)
                child.send(scene)
                self._workers.append(_Worker(child))
        except (ChildFailed, OSError) as error:
            text = f"The run took longer, as a worker process did not start ({error})."
            self.notes.append(Note(Code.WORKER_FAILED, text))

    def columns(self, rays: RayEngine, sensors: Sequence[Sensor], workers: int) -> Columns:
        """As `RayEngine.columns`. It starts that many workers once the work looks long enough."""
        unassigned, started = deque(range(len(sensors))), now()
        for index in range(len(sensors)):
            spent = now() - started
            left = spent / max(index, 1) * len(unassigned)
            if workers > 0 and spent > _SETTLING_SECONDS and left > _WORTHWHILE_SECONDS:
                self.start(workers, rays, sensors)
                workers = 0
            while index not in self._results:
                # At the end it takes over what the workers still owe, from the last backwards.
                owed = (i for i in reversed(range(len(sensors))) if i not in self._results)
                own = unassigned.popleft() if unassigned else next(owed)
                for column in rays.columns([sensors[own]]):
                    if column is not None:
                        self._results[own] = column
                    self._assign(unassigned)
                    yield None
            yield self._results.pop(index)

    def levels(self, rays: ExactRays, sensor: Sensor, rows: Array) -> Array:
        """As `RayEngine.levels`, shared with the workers that are idle."""
        room = len(rows) * len(sensor.eyes) // _LEAST_RAYS - 1
        if room < 1 or id(sensor) not in self._numbers:
            return rays.levels(sensor, rows)
        self._collect()
        self._results.clear()
        self._batch += 1
        idle = [worker for worker in self._workers if not worker.pending][:room]
        own, *others = np.array_split(rows, len(idle) + 1)
        for place, (worker, part) in enumerate(zip(idle, others, strict=True)):
            worker.child.discard_replies()
            self._send(worker, (self._batch, place), self._numbers[id(sensor)], part)
        started = now()
        levels = [rays.levels(sensor, own)]
        deadline = now() + _WAIT_FACTOR * (now() - started)
        for place, part in enumerate(others):
            delivered = self._awaited((self._batch, place), deadline)
            levels.append(rays.levels(sensor, part) if delivered is None else delivered)
        return np.concatenate(levels)

    def _assign(self, unassigned: deque[int]) -> None:
        self._collect()
        for worker in self._workers:
            while unassigned and worker.is_ready and worker.pending < _QUEUED_COLUMNS:
                index = unassigned.popleft()
                self._send(worker, index, index, None)

    def _send(self, worker: _Worker, task: Hashable, sensor: int, rows: Array | None) -> None:
        worker.pending += 1
        with suppress(ChildFailed):  # collecting reports it
            worker.child.send((task, sensor, rows))

    def _awaited(self, task: Hashable, deadline: float) -> Array | None:
        self._collect()
        while task not in self._results and now() < deadline:
            time.sleep(0.0001)
            self._collect()
        return self._results.pop(task, None)

    def _collect(self) -> None:
        for worker in self._workers[:]:
            try:
                for task, result in worker.child.replies():
                    self._results[task] = result
                    worker.pending, worker.is_ready = worker.pending - 1, True
            except ChildFailed as error:
                self._workers.remove(worker)
                text = f"A worker process stopped ({error}), so others did its share."
                self.notes.append(Note(Code.WORKER_FAILED, text))
