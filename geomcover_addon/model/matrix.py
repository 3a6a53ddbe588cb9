"""The coverage matrix: what each sensor gives each row, stored only where it gives something."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..common.arrays import Array, padded, spans
from ..common.jobs import Job, Progress

BLOCK = 1024
_CELLS_AT_ONCE = 1 << 24
# A 16-bit code is the middle of a float32: six bits of exponent, for 2 ** -32 to 2 ** 32, and ten
# of mantissa, for steps of at most 0.1%. The code 0 is zero.
CODE_SHIFT, CODE_BIAS = 13, 95 << 23
_CODED = ((np.array([0, 1, 0xFFFF], np.uint32) << CODE_SHIFT) + CODE_BIAS).view(np.float32)


def block_count(rows: int) -> int:
    return -(-rows // BLOCK)


def rows_of(blocks: Array) -> Array:
    """The row numbers in the given blocks, padding included."""
    return (blocks[:, None].astype(np.int64) * BLOCK + np.arange(BLOCK)).ravel()


def summed_blocks(blocks: Array, levels: Array, others: Array, more: Array) -> tuple[Array, Array]:
    """Two sets of ascending blocks with their (m, BLOCK) levels, as one. `levels` is spent."""
    if not len(blocks):
        return others, more
    both = np.union1d(blocks, others)
    if len(both) > len(blocks):
        levels, earlier = np.zeros((len(both), BLOCK), levels.dtype), levels
        levels[np.searchsorted(both, blocks)] = earlier
    levels[slice(None) if len(both) == len(more) else np.searchsorted(both, others)] += more
    return both, levels


@dataclass(frozen=True)
class Column:
    """One sensor's levels, in the blocks of rows where any is above zero."""

    blocks: Array  # (m,) ascending
    data: Array  # (m, BLOCK // 8) packed bits, or (m, BLOCK) 16-bit codes or reals

    @staticmethod
    def of(blocks: Array, levels: Array) -> "Column":
        """From (m, BLOCK) booleans, which take one bit each, or from data as it is stored."""
        data = np.packbits(levels, axis=1, bitorder="little") if levels.dtype == bool else levels
        used = data.max(axis=1, initial=0) > 0
        return Column(blocks[used].astype(np.int32), data if used.all() else data[used])

    @staticmethod
    def rounded_up(blocks: Array, levels: Array, factor: float = 1) -> "Column":
        """From booleans, or from float32 levels, which are spent and take two bytes each."""
        if levels.dtype == bool:
            return Column.of(blocks, levels)
        positive = levels > 0
        levels *= np.float32(factor)
        bits = np.clip(levels, _CODED[1], _CODED[-1], out=levels).view(np.uint32)
        bits -= np.uint32(CODE_BIAS - (1 << CODE_SHIFT) + 1)
        bits >>= np.uint32(CODE_SHIFT)
        return Column.of(blocks, bits.astype(np.uint16) * positive)

    def levels(self) -> Array:
        """(m, BLOCK) levels: 0 or 1 as bytes, or reals."""
        return _decoded(self.data)

    def rounded_down(self) -> "Column":
        """One code lower, so that no level is above the one that was measured."""
        if self.data.dtype != np.uint16:
            return self
        return Column(self.blocks, self.data - (self.data > 0))

    def within(self, wanted: Array) -> "Column":
        """Only the blocks that are marked in `wanted`."""
        kept = wanted[self.blocks]
        return self if kept.all() else Column(self.blocks[kept], self.data[kept])

    def rows(self) -> Array:
        """The rows above zero."""
        flags = self.levels().view(bool) if self.data.dtype == np.uint8 else self.data > 0
        cells = np.flatnonzero(flags)
        shifts = (self.blocks - np.arange(len(self.blocks))) * BLOCK
        return cells + shifts[cells // BLOCK]

    def at(self, rows: Array) -> Array:
        """(m,) levels of a few rows."""
        if not len(self.blocks):
            return np.zeros(len(rows))
        slots = np.minimum(np.searchsorted(self.blocks, rows // BLOCK), len(self.blocks) - 1)
        if self.data.dtype == np.uint8:
            levels = self.data[slots, rows % BLOCK >> 3] >> (rows & 7) & 1
        else:
            levels = _decoded(self.data[slots, rows % BLOCK])
        return levels * (self.blocks[slots] == rows // BLOCK)

    def moved(self, places: Array) -> "Column":
        """With each row at its new place. One whose place is -1 is left out."""
        is_binary, new = self.data.dtype == np.uint8, places[self.rows()]
        held, slots = np.flatnonzero(np.bincount(new[new >= 0] // BLOCK)), new[new >= 0]
        data = np.zeros((len(held), BLOCK), bool if is_binary else self.data.dtype)
        cells = np.searchsorted(held, slots // BLOCK) * BLOCK + slots % BLOCK
        data.reshape(-1)[cells] = True if is_binary else self.data[self.data > 0][new >= 0]
        return Column.of(held, data)

    def dense(self, row_count: int) -> Array:
        levels = np.zeros((block_count(row_count), BLOCK), np.float32)
        levels[self.blocks] = self.levels()
        return levels.reshape(-1)[:row_count]


Columns: TypeAlias = Iterator[Column | None]  # in order, with None for a pause between steps


def _decoded(data: Array) -> Array:
    if data.dtype == np.uint16:
        bits = np.left_shift(data, CODE_SHIFT, dtype=np.uint32)
        bits += np.uint32(CODE_BIAS)
        bits *= data > 0
        return bits.view(np.float32)
    return np.unpackbits(data, axis=-1, bitorder="little") if data.dtype == np.uint8 else data


@dataclass(frozen=True)
class Matrix:
    """All columns end to end. Column j owns the slots `starts[j]:starts[j + 1]`."""

    row_count: int
    starts: Array  # (sensors + 1,)
    blocks: Array  # (slots,) the block of rows that each slot holds
    data: Array  # (slots, ...) as in `Column`

    @staticmethod
    def from_columns(row_count: int, columns: Iterable[Column]) -> "Matrix":
        builder = MatrixBuilder(row_count)
        for column in columns:
            builder.add(column)
        return builder.finish()

    @staticmethod
    def from_dense(levels: Array) -> "Matrix":
        """From (rows, sensors) levels."""
        rows, sensors = levels.shape
        blocks = block_count(rows)
        width, kind = (BLOCK // 8, np.uint8) if levels.dtype == bool else (BLOCK, levels.dtype)
        data = np.zeros((sensors, blocks, width), kind)
        for part in spans(blocks, max(1, _CELLS_AT_ONCE // 16 // (BLOCK * sensors))):
            cells = padded(levels[part.start * BLOCK : part.stop * BLOCK], BLOCK)
            if levels.dtype == bool:
                cells = np.packbits(np.ascontiguousarray(cells.T), axis=1, bitorder="little").T
            data[:, part] = cells.T.reshape(sensors, -1, width)
        used = data.any(axis=2)
        starts = np.concatenate([[0], np.cumsum(used.sum(axis=1))])
        kept = data.reshape(-1, width) if used.all() else data[used]
        return Matrix(rows, starts, np.nonzero(used)[1].astype(np.int32), kept)

    @property
    def sensor_count(self) -> int:
        return len(self.starts) - 1

    @property
    def binary(self) -> bool:
        return self.data.dtype == np.uint8

    @cached_property
    def slots(self) -> Array:
        """(blocks, sensors): where each block of each column is kept, or -1."""
        table = np.full((block_count(self.row_count), self.sensor_count), -1, np.int32)
        table[self.blocks, self.slot_sensors] = np.arange(len(self.blocks))
        return table

    @cached_property
    def slot_sensors(self) -> Array:
        return np.repeat(np.arange(self.sensor_count), np.diff(self.starts))

    def column(self, sensor: int) -> Column:
        part = slice(self.starts[sensor], self.starts[sensor + 1])
        return Column(self.blocks[part], self.data[part])

    def levels(self, slots: Array | slice) -> Array:
        """(m, BLOCK) levels in the given slots."""
        return _decoded(self.data[slots])

    def totals(self, sensors: Iterable[int]) -> Array:
        """(rows,) what the given sensors give together."""
        sums = np.zeros((block_count(self.row_count), BLOCK), np.int32 if self.binary else float)
        for sensor in sensors:
            column = self.column(sensor)
            if len(column.blocks) == len(sums):
                sums += column.levels()
            else:
                sums[column.blocks] += column.levels()
        return sums.ravel()[: self.row_count]

    def rows(self, indices: Array) -> Array:
        """(m, sensors) levels of the given rows."""
        found = np.zeros((len(indices), self.sensor_count), _decoded(self.data[:0]).dtype)
        for part in spans(len(indices), max(1, _CELLS_AT_ONCE // 64 // self.sensor_count)):
            sensors, cells = self._cells(indices[part])
            found[part, sensors] = cells if self.binary else _decoded(cells)
        return found

    def take(self, indices: Array) -> Job["Matrix"]:
        """A matrix of the given rows. It is quickest when they ascend."""
        sensors, blocks, data = [np.zeros(0, int)], [np.zeros(0, int)], [self.data[:0]]
        for block, part in enumerate(spans(len(indices), BLOCK)):
            reaching, cells = self._cells(indices[part])
            cells = np.ascontiguousarray(padded(cells, BLOCK).T)
            column = Column.of(reaching, cells.view(bool) if self.binary else cells)
            sensors.append(column.blocks)
            blocks.append(np.full(len(column.blocks), block))
            data.append(column.data)
            yield Progress("Merging equal rows", part.stop / len(indices))
        owners = np.concatenate(sensors)
        order = np.argsort(owners, kind="stable")
        starts = np.searchsorted(owners[order], np.arange(self.sensor_count + 1))
        held = np.concatenate(blocks).astype(np.int32)[order]
        return Matrix(len(indices), starts, held, np.concatenate(data)[order])

    def _cells(self, indices: Array) -> tuple[Array, Array]:
        """The sensors that reach the rows' blocks, and (rows, those) entries as stored."""
        blocks, block_of = np.unique(indices // BLOCK, return_inverse=True)
        slots = self.slots[blocks]
        sensors = np.flatnonzero((slots >= 0).any(axis=0))
        slots = slots[:, sensors].astype(np.int64)
        within = (indices % BLOCK)[:, None]
        places = (slots * self.data.shape[1])[block_of]
        places += within >> 3 if self.binary else within
        cells = self.data.reshape(-1).take(places, mode="clip")
        if self.binary:
            cells >>= (within & 7).astype(np.uint8)
            cells &= 1
        return sensors, cells * (slots >= 0)[block_of]


class MatrixBuilder:
    """Takes columns one at a time, without ever holding the data twice."""

    def __init__(self, row_count: int) -> None:
        self._row_count = row_count
        self._starts = [0]
        self._blocks: list[Array] = []
        self._data: Array | None = None

    def add(self, column: Column) -> None:
        start, stop = self._starts[-1], self._starts[-1] + len(column.blocks)
        if self._data is None:
            self._data = np.empty((0, column.data.shape[1]), column.data.dtype)
        if stop > len(self._data):
            self._data.resize((stop + stop // 8, self._data.shape[1]), refcheck=False)
        self._data[start:stop] = column.data
        self._starts.append(stop)
        self._blocks.append(column.blocks)

    def finish(self) -> Matrix:
        if self._data is None:
            self._data, self._blocks = np.empty((0, BLOCK // 8), np.uint8), [np.zeros(0, np.int32)]
        self._data.resize((self._starts[-1], self._data.shape[1]), refcheck=False)
        starts = np.array(self._starts)
        return Matrix(self._row_count, starts, np.concatenate(self._blocks), self._data)
