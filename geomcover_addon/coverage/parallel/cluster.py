"""Works on a Dask cluster. Workers need GeomCover, but no Blender and no .blend file."""

import math
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

from ...common import jobs
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress
from ...common.notes import Code, Note
from ...model.engine import Engine
from ...model.matrix import Column, Matrix
from ...model.sensor import Sensor
from ...version import __version__
from ..rays.engine import RayEngine
from ..sources import Measured

SENSORS_PER_TASK = 4
_TIMEOUT_SECONDS = 30  # to wait for a scheduler, or for a first worker
_POLL_SECONDS = 0.05

_shared: dict[str, Any] = {}  # on a worker: what all tasks of a run use, by that run's name

Item = TypeVar("Item")
Shared = TypeVar("Shared")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Cluster:
    """A Dask cluster, which can be the source of a matrix or run other work."""

    address: str  # of its scheduler

    def matrix(self, rays: RayEngine, sensors: list[Sensor], engine: Engine) -> Job[Measured]:
        self.check_engine(engine)
        columns = yield from self.mapped(_columns, sensors, rays, "Measuring", SENSORS_PER_TASK)
        matrix = Matrix.from_columns(len(rays.samples), columns)
        if engine is Engine.RAYS:
            return Measured(matrix, Engine.RAYS)
        text = "The Rays engine ran, because workers have no GPU context."
        return Measured(matrix, Engine.RAYS, (Note(Code.OTHER_ENGINE_RAN, text),))

    @staticmethod
    def check_engine(engine: Engine) -> None:
        if engine is Engine.GPU:
            raise GeomCoverError("Workers have no GPU context. Set the engine to Auto or Rays.")

    def mapped(
        self,
        work: Callable[[list[Item], Shared], Job[list[Result]]],
        items: list[Item],
        shared: Shared,
        stage: str,
        per_task: int = 0,
    ) -> Job[list[Result]]:
        """A result for each item, from `work(some items, shared)` on the workers.

        A task takes up to `per_task` items. With 0, each thread of a worker gets one task.
        """
        try:
            import distributed
        except ImportError as error:
            raise GeomCoverError(
                "A scheduler needs Dask. Install GeomCover with pip and its extra `dask`."
            ) from error
        try:
            client = distributed.Client(
                self.address, timeout=_TIMEOUT_SECONDS, set_as_default=False
            )
            with client, _sharing(client, distributed.WorkerPlugin, shared) as name:
                task_count = _task_count(client, len(items), per_task)
                # The items are dealt out to the tasks in turn.
                batches = [_Batch(items[first::task_count]) for first in range(task_count)]
                tasks = [client.submit(_run, work, name, batch, pure=False) for batch in batches]
                yield from _wait_for(tasks, client, stage)
                results = client.gather(tasks)
        except (OSError, ValueError, distributed.KilledWorker) as error:
            raise GeomCoverError(
                f'The cluster at "{self.address}" failed ({error}). Check the address, and that '
                "its workers run this version of GeomCover."
            ) from error
        return [results[number % task_count][number // task_count] for number in range(len(items))]


class _Batch:
    """A task's items. Dask would take a list or a dataclass apart, in search of its tasks."""

    def __init__(self, items: list[Any]) -> None:
        self.items = items


def _task_count(client: Any, item_count: int, per_task: int) -> int:
    """Enough for `per_task` items each, or with 0 one for each thread of the cluster."""
    wanted = math.ceil(item_count / per_task) if per_task else sum(client.nthreads().values())
    return min(max(wanted, 1), item_count)


@contextmanager
def _sharing(client: Any, plugin_base: type, shared: object) -> Iterator[str]:
    """Within the block, each worker holds `shared` in `_shared`, under the name that this gives."""
    # The scheduler hands a plugin to each worker once, and again to any that joins or restarts.
    # Data that is only scattered would be lost with the worker that held it.
    pickled = pickle.dumps(shared, protocol=5)
    name = f"geomcover-{client.id}"
    client_version = __version__

    class SharingPlugin(plugin_base):
        def setup(self, worker: Any) -> None:
            _install(name, pickled, client_version)

        def teardown(self, worker: Any) -> None:
            _remove(name)

    client.register_plugin(SharingPlugin(), name=name)
    try:
        yield name
    finally:
        client.unregister_worker_plugin(name)


def _wait_for(tasks: list[Any], client: Any, stage: str) -> Job[None]:
    """Runs until all tasks are done, or fails once the cluster has long had no workers."""
    yield Progress(stage, 0, "on the cluster")
    last_had_workers = jobs.now()
    while (done := sum(task.done() for task in tasks)) < len(tasks):
        if client.nthreads():
            last_had_workers = jobs.now()
        if jobs.now() > last_had_workers + _TIMEOUT_SECONDS:
            raise TimeoutError("it has no workers")
        time.sleep(_POLL_SECONDS)
        yield Progress(stage, done / len(tasks), "on the cluster")


# The functions below run on the workers.


def _install(name: str, pickled: bytes, client_version: str) -> None:
    if client_version != __version__:
        raise ValueError(f"a worker runs GeomCover {__version__}")
    _shared[name] = pickle.loads(pickled)


def _remove(name: str) -> None:
    _shared.pop(name, None)


def _run(work: Callable[..., Job[list[Result]]], name: str, batch: _Batch) -> list[Result]:
    return jobs.run(work(batch.items, _shared[name]))


def _columns(sensors: list[Sensor], rays: RayEngine) -> Job[list[Column]]:
    columns = []
    for sensor in sensors:
        column = yield from rays.column(sensor, Progress(""))
        columns.append(column)
    return columns
