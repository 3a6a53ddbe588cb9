"""Works on a batch with a Dask cluster. Its workers need GeomCover, but no .blend file."""

import itertools
import pickle
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from typing import Any

from ..common import jobs
from ..common.errors import GeomCoverError
from ..common.jobs import Progress
from ..version import __version__
from .batch import Batch, Finished, Steps

_TASKS_PER_THREAD = 8  # so that the threads end at about the same time
_TIMEOUT_SECONDS = 30  # to wait for a scheduler, or for a first worker
_POLL_SECONDS = 0.02
_WAITING = Progress("", 0, "on the cluster")

_batches: dict[str, Batch[Any, Any, Any]] = {}  # on a worker: those under way, by their names


class Cluster(ExitStack):
    """It connects when it is first needed, and disconnects when it is closed."""

    def __init__(self, address: str) -> None:
        super().__init__()
        self._address = address  # of its scheduler
        self._batch_numbers = itertools.count()

    @property
    def thread_count(self) -> int:
        with self._explaining_failures():
            return max(sum(self._client.nthreads().values()), 1)

    def finished(self, batch: Batch[Any, Any, Any]) -> Steps:
        """Each item's result once, as it comes, with pauses between."""
        count = len(batch.items)
        task_count = min(_TASKS_PER_THREAD * self.thread_count, count)
        with self._explaining_failures(), self._sharing(batch) as name:
            yield _WAITING
            # The items are dealt out to the tasks in turn.
            tasks = [
                self._client.submit(_run, name, first, task_count, pure=False)
                for first in range(task_count)
            ]
            last_had_workers = jobs.now()
            while tasks:
                for task in [task for task in tasks if task.done()]:
                    tasks.remove(task)
                    yield from task.result()
                    yield _WAITING
                if self._client.nthreads():
                    last_had_workers = jobs.now()
                if jobs.now() > last_had_workers + _TIMEOUT_SECONDS:
                    raise TimeoutError("it has no workers")
                time.sleep(_POLL_SECONDS)
                yield _WAITING

    @cached_property
    def _client(self) -> Any:
        client = _dask().Client(self._address, timeout=_TIMEOUT_SECONDS, set_as_default=False)
        return self.enter_context(client)

    @contextmanager
    def _explaining_failures(self) -> Iterator[None]:
        killed_worker = _dask().KilledWorker
        try:
            yield
        except (OSError, ValueError, ImportError, killed_worker) as error:
            raise GeomCoverError(
                f'The cluster at "{self._address}" failed ({error}). Check the address, and that '
                "its workers run this version of GeomCover."
            ) from error

    @contextmanager
    def _sharing(self, batch: Batch[Any, Any, Any]) -> Iterator[str]:
        """Within the block, each worker holds the batch under the name that this gives."""
        # The scheduler hands a plugin to each worker once, and again to any that joins or restarts.
        # Data that is only scattered would be lost with the worker that held it.
        pickled = pickle.dumps(batch, protocol=5)
        name = f"geomcover-{self._client.id}-{next(self._batch_numbers)}"
        client_version = __version__
        plugin_base: Any = _dask().WorkerPlugin

        class SharingPlugin(plugin_base):
            def setup(self, worker: Any) -> None:
                _install(name, pickled, client_version)

            def teardown(self, worker: Any) -> None:
                _remove(name)

        self._client.register_plugin(SharingPlugin(), name=name)
        try:
            yield name
        finally:
            self._client.unregister_worker_plugin(name)


def _dask() -> Any:
    try:
        import distributed
    except ImportError as error:
        raise GeomCoverError(
            "A scheduler needs Dask. Install GeomCover with pip and its extra `dask`."
        ) from error
    return distributed


# The functions below run on the workers.


def _install(name: str, pickled: bytes, client_version: str) -> None:
    if client_version != __version__:
        raise ValueError(f"a worker runs GeomCover {__version__}")
    _batches[name] = pickle.loads(pickled)


def _remove(name: str) -> None:
    _batches.pop(name, None)


def _run(name: str, first: int, stride: int) -> list[Finished]:
    batch = _batches[name]
    numbers = range(first, len(batch.items), stride)
    return [Finished(number, jobs.run(batch.job(number))) for number in numbers]
