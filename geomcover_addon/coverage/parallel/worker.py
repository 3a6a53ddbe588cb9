"""A process of the `WorkerPool`. Each task is a sensor's whole column, or some rows of it."""

import pickle
from collections.abc import Hashable
from dataclasses import dataclass

from ...common import jobs
from ...common.arrays import Array
from ...workers.parent import Parent


@dataclass(frozen=True)
class Task:
    key: Hashable  # comes back with the result
    sensor: int  # its number among the pool's sensors
    rows: Array | None = None  # None asks for the whole column


def serve(parent: Parent) -> None:
    """The first message is the path of the pickled scene, and all others are tasks.

    Each reply is a key and a result.
    """
    messages = parent.messages()
    scene_path = next(messages)
    with scene_path.open("rb") as file:
        rays, sensors = pickle.load(file)
    parent.reply(("ready", None))
    for task in messages:
        sensor = sensors[task.sensor]
        if task.rows is None:
            job = rays.column(sensor, jobs.Progress(""))
            result = jobs.run(job, lambda _: parent.exit_if_gone())
        else:
            result = rays.levels(sensor, task.rows)
        parent.reply((task.key, result))
