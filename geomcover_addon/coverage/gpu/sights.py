"""Works out what each eye sees, with the GPU one view ahead of the processor."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import numpy as np

from ...common.arrays import Array
from ...model.eye import Eye
from ...model.matrix import BLOCK, Column
from ...model.samples import CELL
from ...model.sensor import Shading
from ..rays.engine import RayEngine
from ..views import View
from .domain_pass import CELLS_PER_BLOCK, SEEN, DomainPass, Reader
from .id_pass import IdPass
from .transfer import Traffic

_NO_VIEW: Sequence[View | None] = [None]


class Sight:
    """What one eye sees of some blocks. A cell's sixteen samples are the bits of one word."""

    seen: Column  # once it is closed
    levels: Array  # in the blocks of `seen` if nothing were in the way, once they are read

    def __init__(
        self, eye: Eye, shading: Shading | None, blocks: Array, views: list[View], sees_all: bool
    ) -> None:
        self.eye, self.shading, self.blocks, self.views = eye, shading, blocks, views
        self._read: Reader | None = None
        self._seen = np.full((len(blocks), CELLS_PER_BLOCK), 0xFFFF * sees_all, "<u2")
        # Where views overlap, a ray that one asked for outranks the other's word.
        self._blocked = np.zeros_like(self._seen)

    def record(self, view: View, cells: Array, asked: Array, words: Array, blocked: Array) -> None:
        """From the verdicts on a view's cells, and the words of those that were asked about."""
        slots = np.searchsorted(self.blocks, view.blocks)
        self._seen[slots] |= (cells == SEEN) * np.uint16(0xFFFF)
        places = slots[asked // CELLS_PER_BLOCK] * CELLS_PER_BLOCK + asked % CELLS_PER_BLOCK
        self._seen.reshape(-1)[places] |= words
        self._blocked.reshape(-1)[places] |= blocked

    def close(self, sample_count: int, domain: DomainPass) -> None:
        """After its last view. It starts on the levels."""
        seen = self._seen & ~self._blocked
        if len(seen):
            seen[-1] &= _words(self.blocks[-1] * BLOCK + np.arange(BLOCK) < sample_count)
        self.seen = Column.of(self.blocks, seen.view(np.uint8))
        if self.shading is not None:
            self._read = domain.shade(self.shading, self.seen.blocks)

    def read(self) -> None:
        if self._read is not None:
            self.levels = self._read()


class _Step:
    """One view on its way through both passes. An eye that needs no picture has one without."""

    def __init__(self, sight: Sight, view: View | None, domain: DomainPass) -> None:
        self._sight, self._view, self._domain = sight, view, domain
        self._values = np.zeros(0) if view is None else domain.values_of(view)
        self._verdicts: list[Array] = []
        self._read: Reader | None = None

    def draw(self, ids: IdPass) -> None:
        if self._view is not None:
            ids.draw(self._view)

    def ask_cells(self) -> None:
        if self._view is not None:
            self._read = self._domain.decide_cells(self._values, self._view.blocks)

    def ask_samples(self) -> None:
        if self._view is not None:
            self._read = self._domain.decide_samples(self._values, self._open_cells[1])

    def read(self) -> None:
        if self._read is not None:
            self._verdicts.append(self._read())

    def finish(self, rays: RayEngine, traffic: Traffic) -> Sight | None:
        """Settles the doubtful samples. Returns the sight, if this was its last view."""
        if self._view is None:
            return self._sight
        (asked, cells), quads = self._open_cells, self._verdicts[1].view("<u4")[:, 0]
        seen, doubtful = _low_halves(quads), _low_halves(quads >> 4)
        busy = np.flatnonzero(doubtful != 0)
        bits = np.unpackbits(doubtful[busy].view(np.uint8), bitorder="little")
        places = np.flatnonzero(bits.view(bool))
        rows = cells[busy][places // CELL] * CELL + places % CELL
        bits[places] = rays.sees(self._sight.eye, np.minimum(rows, len(rays.samples) - 1))
        traffic.rays += len(rows)
        seen[busy] |= _words(bits)
        self._sight.record(self._view, self._verdicts[0], asked, seen, doubtful & ~seen)
        return self._sight if self._view is self._sight.views[-1] else None

    @cached_property
    def _open_cells(self) -> tuple[Array, Array]:
        """Those that were not decided whole: their places in the view, and in the domain."""
        assert self._view is not None
        asked = np.flatnonzero((self._verdicts[0] != SEEN) & (self._verdicts[0] != 0))
        firsts = self._view.blocks * CELLS_PER_BLOCK
        return asked, firsts[asked // CELLS_PER_BLOCK] + asked % CELLS_PER_BLOCK


def rendered(
    sights: Iterable[Sight], ids: IdPass, domain: DomainPass, rays: RayEngine, traffic: Traffic
) -> Iterator[Sight | None]:
    """The sights in order, each closed and with its levels, and None between steps.

    A read-back waits for all work that was given out, and in software so does a draw of pass II.
    So the processor always has something to do meanwhile: rays beside the samples and pass I, the
    caller's work beside the levels, and planning beside the cells.
    """
    steps = (_Step(sight, view, domain) for sight in sights for view in sight.views or _NO_VIEW)
    ready, decided, drawn, fresh = None, None, None, next(steps, None)
    while decided or drawn or fresh:
        if drawn:
            drawn.ask_samples()
        if fresh:
            fresh.draw(ids)
        ended = decided.finish(rays, traffic) if decided else None
        if ended:
            ended.close(len(rays.samples), domain)
        yield ready if ended else None
        if fresh:
            fresh.ask_cells()
        upcoming = next(steps, None)
        for asker in (drawn, ended, fresh):
            if asker:
                asker.read()
        ready, decided, drawn, fresh = ended or ready, drawn, fresh, upcoming
    yield ready


def _low_halves(quads: Array) -> Array:
    """The low four bits of each of four bytes, as one word."""
    halves = quads & 0x0F0F0F0F
    pairs = (halves | halves >> 4) & 0x00FF00FF
    return (pairs | pairs >> 8).astype(np.uint16)


def _words(flags: Array) -> Array:
    return np.packbits(flags.reshape(-1), bitorder="little").view("<u2")
