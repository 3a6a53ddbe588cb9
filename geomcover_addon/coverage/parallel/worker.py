"""A process of the `WorkerPool`. Each task is a sensor's whole column, or some rows of it."""

import pickle

from ...common import jobs
from ...workers.parent import Parent


def serve(parent: Parent) -> None:
    messages = parent.messages()
    with next(messages).open("rb") as file:
        rays, sensors = pickle.load(file)
    parent.reply(("ready", None))
    for task, number, rows in messages:
        if rows is None:
            column = rays.column(sensors[number], jobs.Progress(""))
            parent.reply((task, jobs.run(column, lambda _: parent.exit_if_gone())))
        else:
            parent.reply((task, rays.levels(sensors[number], rows)))
