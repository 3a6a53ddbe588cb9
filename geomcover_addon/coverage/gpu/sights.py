"""Works out what each eye sees, with the GPU one view ahead of the processor.

A cell has sixteen samples, so one flag for each of them makes a mask of 16 bits.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from ...common.arrays import Array
from ...model.eye import Eye
from ...model.matrix import BLOCK, Column
from ...model.samples import CELL
from ...model.sensor import Shading
from ..views import View
from .domain_pass import SEEN, UNSEEN, Reader
from .id_pass import IdPass
from .layers import DrawnLayer
from .programs import CELLS_PER_BLOCK

_NO_SAMPLE = np.uint16(0)
_ALL_SAMPLES = np.uint16(0xFFFF)


class Sight:
    """What one eye sees of some blocks of one layer of samples, put together from its views."""

    seen: Column  # set by `close`
    unshadowed_levels: Array  # (blocks of `seen`, BLOCK), set by `read` if it has a shading

    def __init__(
        self,
        layer: DrawnLayer,
        eye: Eye,
        shading: Shading | None,
        blocks: Array,
        views: list[View],
        sees_all: bool,
    ) -> None:
        """With `sees_all`, nothing is in the way and it needs no views."""
        self.layer = layer
        self.eye = eye
        self.shading = shading
        self.blocks = blocks
        self.views = views
        self._levels_reader: Reader | None = None
        at_first = _ALL_SAMPLES if sees_all else _NO_SAMPLE
        self._seen_masks = np.full((len(blocks), CELLS_PER_BLOCK), at_first, "<u2")
        # What rays found hidden. Where views overlap, that outranks another view's verdict.
        self._blocked_masks = np.zeros_like(self._seen_masks)

    def record_cells(self, view: View, verdicts: Array) -> None:
        """Takes in the (view's blocks, CELLS_PER_BLOCK) verdicts on whole cells."""
        slots = np.searchsorted(self.blocks, view.blocks)
        self._seen_masks[slots] |= np.where(verdicts == SEEN, _ALL_SAMPLES, _NO_SAMPLE)

    def record_samples(self, view: View, places: Array, seen: Array, blocked: Array) -> None:
        """Takes in the masks of the cells at these places among the view's own."""
        slots = np.searchsorted(self.blocks, view.blocks)
        cells = _cells_at(places, slots)
        self._seen_masks.reshape(-1)[cells] |= seen
        self._blocked_masks.reshape(-1)[cells] |= blocked

    def close(self) -> None:
        """Sets `seen` after the last view, and has the GPU start on the levels."""
        masks = self._seen_masks & ~self._blocked_masks
        if len(masks):
            # The last block of all is padded.
            is_sample = self.blocks[-1] * BLOCK + np.arange(BLOCK) < len(self.layer.sheet)
            masks[-1] &= _as_masks(is_sample)
        drawn = Column.of(self.blocks, masks.view(np.uint8))
        self.seen = self.layer.with_views_from_below(self.eye, self.blocks, drawn)
        if self.shading is not None:
            self._levels_reader = self.layer.domain.shade(self.shading, self.seen.blocks)

    def read(self) -> None:
        """Waits for the levels that `close` asked for, if any."""
        if self._levels_reader is not None:
            self.unshadowed_levels = self._levels_reader()


class _ViewInFlight:
    """One view on its way through both passes. The methods are in the order of its stages.

    A sight that needs no picture takes its turn with a view of None, for which they do nothing.
    """

    _cells_reader: Reader
    _cell_verdicts: Array  # (view's blocks, CELLS_PER_BLOCK)
    _samples_reader: Reader
    _sample_verdicts: Array  # (doubtful cells, 4) as `DomainPass.decide_samples` gives them

    def __init__(self, sight: Sight, view: View | None) -> None:
        self._sight = sight
        self._view = view
        self._domain = sight.layer.domain
        self._values = np.zeros(0) if view is None else sight.layer.domain.values_of(view)

    def draw(self, ids: IdPass) -> None:
        if self._view is not None:
            ids.draw(self._view)

    def ask_cells(self) -> None:
        if self._view is not None:
            self._cells_reader = self._domain.decide_cells(self._values, self._view.blocks)

    def read_cells(self) -> None:
        if self._view is not None:
            self._cell_verdicts = self._cells_reader()

    def ask_samples(self) -> None:
        if self._view is not None:
            self._samples_reader = self._domain.decide_samples(self._values, self._doubtful_cells)

    def read_samples(self) -> None:
        if self._view is not None:
            self._sample_verdicts = self._samples_reader()

    def finish(self) -> Sight | None:
        """Settles the doubtful samples with rays. Returns the sight, if this was its last view."""
        sight, view = self._sight, self._view
        if view is None:
            return sight
        four_bytes = self._sample_verdicts.view("<u4")[:, 0]
        seen = _low_nibbles(four_bytes)
        doubtful = _low_nibbles(four_bytes >> 4)
        unsettled = np.flatnonzero(doubtful != 0)
        seen[unsettled] |= self._seen_by_rays(self._doubtful_cells[unsettled], doubtful[unsettled])
        sight.record_cells(view, self._cell_verdicts)
        sight.record_samples(view, self._doubtful_places, seen, blocked=doubtful & ~seen)
        return sight if view is sight.views[-1] else None

    def _seen_by_rays(self, cells: Array, masks: Array) -> Array:
        """The masks of these cells, with only those samples left that an exact ray finds seen."""
        flags = np.unpackbits(masks.view(np.uint8), bitorder="little")
        flagged = np.flatnonzero(flags.view(bool))
        rows = cells[flagged // CELL] * CELL + flagged % CELL
        rows = np.minimum(rows, len(self._sight.layer.sheet) - 1)  # `Sight.close` drops the padding
        flags[flagged] = self._sight.layer.cast(self._sight.eye, rows)
        return _as_masks(flags)

    @cached_property
    def _doubtful_places(self) -> Array:
        """The cells that were not decided whole, by their places among the view's own."""
        return np.flatnonzero((self._cell_verdicts != SEEN) & (self._cell_verdicts != UNSEEN))

    @cached_property
    def _doubtful_cells(self) -> Array:
        """The cells that were not decided whole, by their numbers in the domain."""
        assert self._view is not None
        return _cells_at(self._doubtful_places, self._view.blocks)


def rendered(sights: Iterable[Sight], ids: IdPass) -> Iterator[Sight | None]:
    """The sights in order, each closed and with its levels, and None between steps.

    A read-back waits for all work that was given out, and in software so does a draw of pass II.
    So the processor always has something to do meanwhile: rays beside the samples and pass I, the
    caller's work beside the levels, and planning beside the cells.
    """
    upcoming = _views_in_flight(sights)
    # Each round moves up to three views on by one stage.
    to_draw = next(upcoming, None)
    to_sample: _ViewInFlight | None = None  # its cells are decided
    to_finish: _ViewInFlight | None = None  # its samples are decided
    complete: Sight | None = None  # held back until the GPU has the next one's levels to work on
    while to_draw or to_sample or to_finish:
        if to_sample:
            to_sample.ask_samples()  # before the next picture replaces its own
        if to_draw:
            to_draw.draw(ids)
        closing = to_finish.finish() if to_finish else None
        if closing:
            closing.close()
            yield complete
        else:
            yield None
        if to_draw:
            to_draw.ask_cells()
        planned = next(upcoming, None)

        if to_sample:
            to_sample.read_samples()
        if closing:
            closing.read()
            complete = closing
        if to_draw:
            to_draw.read_cells()
        to_finish = to_sample
        to_sample = to_draw
        to_draw = planned
    yield complete


def _views_in_flight(sights: Iterable[Sight]) -> Iterator[_ViewInFlight]:
    for sight in sights:
        if not sight.views:
            yield _ViewInFlight(sight, None)
        for view in sight.views:
            yield _ViewInFlight(sight, view)


def _cells_at(places: Array, blocks: Array) -> Array:
    """The numbers of the cells at these places, when only the cells of `blocks` are counted."""
    return blocks[places // CELLS_PER_BLOCK] * CELLS_PER_BLOCK + places % CELLS_PER_BLOCK


def _low_nibbles(four_bytes: Array) -> Array:
    """From each uint32, the low four bits of its four bytes as one mask."""
    nibbles = four_bytes & 0x0F0F0F0F
    two_bytes = (nibbles | (nibbles >> 4)) & 0x00FF00FF
    return (two_bytes | (two_bytes >> 8)).astype(np.uint16)


def _as_masks(flags: Array) -> Array:
    """One mask for every sixteen flags."""
    return np.packbits(flags.reshape(-1), bitorder="little").view("<u2")
