"""Works on a Dask cluster. Workers need GeomCover, but no Blender and no .blend file."""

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
_PATIENCE = 30  # seconds to wait for a scheduler, or for a first worker
_shared: dict[str, Any] = {}  # on a worker
Item = TypeVar("Item")
Shared = TypeVar("Shared")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Cluster:
    address: str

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
        """A result for each item. With no `per_task`, each thread of a worker gets one task."""
        try:
            import distributed
        except ImportError as error:
            raise GeomCoverError(
                "A scheduler needs Dask. Install GeomCover with pip and its extra `dask`."
            ) from error
        try:
            with (
                distributed.Client(self.address, timeout=_PATIENCE, set_as_default=False) as client,
                _sharing(client, distributed.WorkerPlugin, shared) as name,
            ):
                count = -(-len(items) // per_task) if per_task else sum(client.nthreads().values())
                count = min(max(count, 1), len(items))
                tasks = [
                    client.submit(_run, work, name, _Batch(items[first::count]), pure=False)
                    for first in range(count)
                ]
                yield from _waited(tasks, client, stage)
                results = client.gather(tasks)
        except (OSError, ValueError, distributed.KilledWorker) as error:
            raise GeomCoverError(
                f'The cluster at "{self.address}" failed ({error}). Check the address, and that '
                "its workers run this version of GeomCover."
            ) from error
        return [results[number % count][number // count] for number in range(len(items))]


class _Batch:
    """Dask would take lists and dataclasses apart, in search of its own tasks."""

    def __init__(self, items: list[Any]) -> None:
        self.items = items


@contextmanager
def _sharing(client: Any, plugin: type, shared: object) -> Iterator[str]:
    # The scheduler hands a plugin to each worker once, and again to any that joins or restarts.
    # Data that is only scattered would be lost with the worker that held it.
    packed, name, version = pickle.dumps(shared, 5), f"geomcover-{client.id}", __version__

    class Site(plugin):
        def setup(self, worker: Any) -> None:
            _install(name, packed, version)

        def teardown(self, worker: Any) -> None:
            _remove(name)

    client.register_plugin(Site(), name=name)
    try:
        yield name
    finally:
        client.unregister_worker_plugin(name)


def _waited(tasks: list[Any], client: Any, stage: str) -> Job[None]:
    yield Progress(stage, 0, "on the cluster")
    last_had_workers = jobs.now()
    while (done := sum(task.done() for task in tasks)) < len(tasks):
        last_had_workers = jobs.now() if client.nthreads() else last_had_workers
        if jobs.now() > last_had_workers + _PATIENCE:
            raise TimeoutError("it has no workers")
        time.sleep(0.05)
        yield Progress(stage, done / len(tasks), "on the cluster")


def _install(name: str, packed: bytes, version: str) -> None:
    if version != __version__:
        raise ValueError(f"a worker runs GeomCover {__version__}")
    _shared[name] = pickle.loads(packed)


def _remove(name: str) -> None:
    _shared.pop(name, None)


def _run(work: Callable[..., Job[list[Result]]], name: str, batch: _Batch) -> list[Result]:
    return jobs.run(work(batch.items, _shared[name]))


def _columns(sensors: list[Sensor], rays: RayEngine) -> Job[list[Column]]:
    columns = []
    for sensor in sensors:
        columns.append((yield from rays.column(sensor, Progress(""))))
    return columns
