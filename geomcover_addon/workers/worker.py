"""A process on another core. It takes items from each batch that is posted, while any are left."""

import importlib
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from ..common import jobs
from ..common.errors import GeomCoverError
from ..common.process import collect_garbage_seldom
from .batch import Batch, Claims, Finished, Posting
from .parcels import drop_the_outdated, loaded
from .parent import Parent


class _BatchOver(Exception):
    """The main process has all that it wants of the batch."""


class _Worker:
    def __init__(self, parent: Parent) -> None:
        self._parent = parent
        self._shared_path: Path | None = None
        self._shared: Any = None

    def work_on(self, posting: Posting) -> None:
        try:
            claims = Claims(posting.claims)
            batch = self._batch_of(posting)
        except FileNotFoundError:  # it was over before this process came to it
            return

        def check(_progress: jobs.Progress) -> None:
            self._parent.exit_if_gone()
            if claims.is_over:
                raise _BatchOver

        # The main process takes up what is not delivered, and so comes to the user's error itself.
        with closing(claims), suppress(_BatchOver, GeomCoverError):
            while (number := claims.take()) is not None:
                result = jobs.run(batch.job(number), check)
                self._parent.reply((posting, Finished(number, result)))
                self._parent.exit_if_gone()

    def _batch_of(self, posting: Posting) -> Batch[Any, Any, Any]:
        if posting.shared != self._shared_path:
            self._shared = self._shared_path = None  # to make room
            drop_the_outdated()
            self._shared = loaded(posting.shared)
            self._shared_path = posting.shared
        work, items = loaded(posting.work_and_items)
        return Batch(work, self._shared, items)


def serve(parent: Parent) -> None:
    """The first message names modules to load ahead, and all others are postings.

    A reply is a posting with an item that is finished, or with None once it is through with that.
    """
    collect_garbage_seldom()
    messages = parent.messages()
    package = str(__package__).rpartition(".")[0]
    for module in next(messages):
        importlib.import_module(f"{package}.{module}")
    parent.reply((None, None))
    worker = _Worker(parent)
    for posting in messages:
        worker.work_on(posting)
        parent.reply((posting, None))
