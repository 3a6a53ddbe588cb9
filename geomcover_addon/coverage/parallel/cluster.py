"""Measures on a Dask cluster. Workers need GeomCover, but no Blender and no .blend file."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...common import jobs
from ...common.arrays import spans
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress
from ...model.matrix import Column, Matrix
from ...model.sensor import Sensor
from ...version import __version__
from ..rays.engine import RayEngine

_SENSORS_PER_TASK = 4
_PATIENCE = 30  # seconds to wait for a scheduler, or for a first worker
_sites: dict[str, RayEngine] = {}  # on a worker


@dataclass(frozen=True)
class Cluster:
    address: str

    def matrix(
        self, rays: RayEngine, sensors: list[Sensor], engine: str, notes: list[str]
    ) -> Job[tuple[Matrix, str]]:
        if engine == "GPU":
            raise GeomCoverError("Workers have no GPU context. Set the engine to Auto or Rays.")
        try:
            import distributed
        except ImportError as error:
            raise GeomCoverError(
                "A scheduler needs Dask. Install GeomCover with pip and its extra `dask`."
            ) from error
        try:
            with distributed.Client(
                self.address, timeout=_PATIENCE, set_as_default=False
            ) as client:
                columns = yield from _gathered(client, distributed.WorkerPlugin, rays, sensors)
        except (OSError, ValueError, distributed.KilledWorker) as error:
            raise GeomCoverError(
                f'The cluster at "{self.address}" failed ({error}). Check the address, and that '
                "its workers run this version of GeomCover."
            ) from error
        if engine == "AUTO":
            notes.append("The Rays engine ran, because workers have no GPU context.")
        return Matrix.from_columns(len(rays.samples), columns), rays.name


def _gathered(
    client: Any, plugin: type, rays: RayEngine, sensors: list[Sensor]
) -> Job[list[Column]]:
    # The scheduler hands a plugin to each worker once, and again to any that joins or restarts.
    # Data that is only scattered would be lost with the worker that held it.
    site, name = rays.portable(), f"geomcover-{client.id}"

    class Site(plugin):
        def setup(self, worker: Any) -> None:
            _install(name, site, __version__)

        def teardown(self, worker: Any) -> None:
            _remove(name)

    client.register_plugin(Site(), name=name)
    try:
        parts = spans(len(sensors), _SENSORS_PER_TASK)
        tasks = [client.submit(_columns, name, sensors[part], pure=False) for part in parts]
        yield from _waited(lambda: sum(task.done() for task in tasks) / len(tasks), client)
        return [column for columns in client.gather(tasks) for column in columns]
    finally:
        client.unregister_worker_plugin(name)


def _waited(fraction: Callable[[], float], client: Any) -> Job[None]:
    last_had_workers = jobs.now()
    while (done := fraction()) < 1:
        last_had_workers = jobs.now() if client.nthreads() else last_had_workers
        if jobs.now() > last_had_workers + _PATIENCE:
            raise TimeoutError("it has no workers")
        time.sleep(0.05)
        yield Progress("Measuring", done, "on the cluster")


def _install(name: str, site: tuple[Any, ...], version: str) -> None:
    if version != __version__:
        raise ValueError(f"a worker runs GeomCover {__version__}")
    _sites[name] = RayEngine(*site)


def _remove(name: str) -> None:
    _sites.pop(name, None)


def _columns(name: str, sensors: list[Sensor]) -> list[Column]:
    return [jobs.run(_sites[name].column(sensor, Progress(""))) for sensor in sensors]
