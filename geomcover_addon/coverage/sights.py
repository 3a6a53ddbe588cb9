"""Works out what each eye sees, with the GPU one view ahead of the processor."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..matrix import BLOCK, Column
from ..sampling.samples import CELL
from ..sensors.eye import Eye
from .domain_pass import CELLS_PER_BLOCK, SEEN, DomainPass
from .gpu_data import Traffic
from .id_pass import IdPass
from .rays import RayEngine
from .views import View

_NO_VIEW: Sequence[View | None] = [None]


class Sight:
    """What one eye sees of some blocks. A cell's sixteen samples are the bits of one word."""

    def __init__(self, eye: Eye, blocks: Array, views: list[View], sees_all: bool) -> None:
        self.eye, self.blocks, self.views = eye, blocks, views
        self.seen, self.doubtful = np.zeros((2, len(blocks), CELLS_PER_BLOCK), "<u2")
        if sees_all:
            self.seen[:] = 0xFFFF

    def record(self, view: View, cells: Array, open_cells: Array, samples: Array) -> None:
        """From the verdicts on a view's cells, and on the samples of those that were open."""
        seen = (cells == SEEN) * np.uint16(0xFFFF)
        doubtful = np.zeros_like(seen)
        seen.reshape(-1)[open_cells] = words = _words(samples == SEEN)
        doubtful.reshape(-1)[open_cells] = _words(samples != 0) & ~words
        slots = np.searchsorted(self.blocks, view.blocks)
        self.seen[slots] |= seen
        self.doubtful[slots] |= doubtful

    def settled(self, rays: RayEngine, traffic: Traffic) -> Column:
        blocks, seen, doubtful = self.blocks, self.seen, self.doubtful
        if len(blocks) and blocks[-1] == len(rays.samples.blocks) - 1:
            real = _words(blocks[-1] * BLOCK + np.arange(BLOCK) < len(rays.samples))
            seen[-1] &= real
            doubtful[-1] &= real
        cells = np.flatnonzero(doubtful != 0)
        asked = np.unpackbits(doubtful.reshape(-1)[cells].view(np.uint8), bitorder="little")
        places = np.flatnonzero(asked.view(bool))
        firsts = blocks[cells // CELLS_PER_BLOCK] * BLOCK + cells % CELLS_PER_BLOCK * CELL
        asked[places] = rays.sees(self.eye, firsts[places // CELL] + places % CELL)
        traffic.rays += len(places)
        seen &= ~doubtful
        seen.reshape(-1)[cells] |= _words(asked)
        return Column.of(blocks, seen.view(np.uint8))


class _Step:
    """One view on its way through both passes. An eye that needs no picture has one without."""

    def __init__(self, sight: Sight, view: View | None, domain: DomainPass) -> None:
        self._sight, self._view, self._domain = sight, view, domain
        self._verdicts: list[Array] = []
        self._read: Callable[[], Array] | None = None

    def draw(self, ids: IdPass) -> None:
        if self._view is not None:
            ids.draw(self._view)

    def ask_cells(self) -> None:
        if self._view is not None:
            self._read = self._domain.decide_cells(self._view)

    def ask_samples(self) -> None:
        if self._view is not None:
            block, cell = np.divmod(self._open_cells, CELLS_PER_BLOCK)
            cells = self._view.blocks[block] * CELLS_PER_BLOCK + cell
            self._read = self._domain.decide_samples(self._view, cells)

    def read(self) -> None:
        if self._read is not None:
            self._verdicts.append(self._read())

    def finish(self) -> Sight | None:
        """The sight, if this was its last view."""
        if self._view is None:
            return self._sight
        cells, samples = self._verdicts
        self._sight.record(self._view, cells, self._open_cells, samples)
        return self._sight if self._view is self._sight.views[-1] else None

    @cached_property
    def _open_cells(self) -> Array:
        return np.flatnonzero((self._verdicts[0] != SEEN) & (self._verdicts[0] != 0))


def rendered(sights: Iterable[Sight], ids: IdPass, domain: DomainPass) -> Iterator[Sight | None]:
    """Each sight once all its views are recorded, and None between steps.

    A read-back waits for all work that was given out. So each round first gives out the samples
    of one view and pass I of the next, and the caller's own work runs while those are drawn.
    """
    steps = (_Step(sight, view, domain) for sight in sights for view in sight.views or _NO_VIEW)
    done, drawn, fresh = None, None, next(steps, None)
    while done or drawn or fresh:
        if drawn:
            drawn.ask_samples()
        if fresh:
            fresh.draw(ids)
        yield done.finish() if done else None
        upcoming = next(steps, None)
        if fresh:
            fresh.ask_cells()
        for step in filter(None, (drawn, fresh)):
            step.read()
        done, drawn, fresh = drawn, fresh, upcoming


def _words(flags: Array) -> Array:
    return np.packbits(flags.reshape(-1), bitorder="little").view("<u2")
