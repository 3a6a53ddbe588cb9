"""The coverage matrix: what each sensor gives each row, stored only where it gives something.

A row is a sample, and a column is a sensor. Rows are grouped in blocks of `BLOCK`, and a column
stores only the blocks in which it is above zero somewhere. The stored data's type tells its form:

    uint8     one bit for each row, for sensors that give 0 or 1
    uint16    one code for each row, for measured levels such as lux
    a float   the levels themselves: as a script passed them, or as rays found them for arrays
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..common.arrays import Array, padded, spans
from ..common.jobs import Job, Progress

BLOCK = 1024  # rows
_BYTES_PER_PACKED_BLOCK = BLOCK // 8
# How many entries are handled in one step. More would need larger temporary arrays.
_CELLS_TO_PACK_AT_ONCE = 1 << 20
_CELLS_TO_GATHER_AT_ONCE = 1 << 18

# A 16-bit code is the middle of a float32: six bits of exponent, for 2 ** -32 to 2 ** 32, and ten
# of mantissa, for steps of at most 0.1%. The code 0 is zero.
CODE_SHIFT = 13  # the low bits of the mantissa, which a code drops
CODE_BIAS = 95 << 23  # the bits of the float32 2 ** -32


def _decoded(data: Array) -> Array:
    """The levels that stored data stands for: 0 or 1 as bytes, or reals."""
    if data.dtype == np.uint8:
        return np.unpackbits(data, axis=-1, bitorder="little")
    if data.dtype == np.uint16:
        bits = np.left_shift(data, CODE_SHIFT, dtype=np.uint32)
        bits += np.uint32(CODE_BIAS)
        _zero_unless(data > 0, bits)
        return bits.view(np.float32)
    return data


def _zero_unless(mask: Array, values: Array) -> None:
    """Sets `values` to zero outside the mask. Multiplying is quicker than indexing by it."""
    values *= mask


_LEAST_CODED_LEVEL, _MOST_CODED_LEVEL = _decoded(np.array([1, 0xFFFF], np.uint16))


def block_count(rows: int) -> int:
    """How many blocks hold so many rows. The last one may be padded."""
    return (rows + BLOCK - 1) // BLOCK


def rows_of(blocks: Array) -> Array:
    """The row numbers in the given blocks, padding included."""
    first_rows = blocks[:, None].astype(np.int64) * BLOCK
    return (first_rows + np.arange(BLOCK)).ravel()


def summed_blocks(
    blocks: Array, levels: Array, added_blocks: Array, added_levels: Array
) -> tuple[Array, Array]:
    """Adds two sparse columns, each given as ascending blocks and their (m, BLOCK) levels.

    Returns the sum in the same form. `levels` may be overwritten.
    """
    if not len(blocks):
        return added_blocks, added_levels
    all_blocks = np.union1d(blocks, added_blocks)
    sums = levels
    if len(all_blocks) > len(blocks):
        sums = np.zeros((len(all_blocks), BLOCK), levels.dtype)
        sums[np.searchsorted(all_blocks, blocks)] = levels
    if len(all_blocks) == len(added_levels):
        sums += added_levels
    else:
        sums[np.searchsorted(all_blocks, added_blocks)] += added_levels
    return all_blocks, sums


@dataclass(frozen=True)
class Column:
    """One sensor's levels, in the blocks of rows where any is above zero."""

    blocks: Array  # (m,) ascending
    data: Array  # (m, BLOCK // 8) packed bits, or (m, BLOCK) 16-bit codes or reals

    @staticmethod
    def of(blocks: Array, levels: Array) -> "Column":
        """A column of the given blocks, without those that are all zero.

        `levels` is (m, BLOCK) booleans, which take one bit each, or data as it is stored.
        """
        data = np.packbits(levels, axis=1, bitorder="little") if levels.dtype == bool else levels
        is_used = data.max(axis=1, initial=0) > 0
        if not is_used.all():
            data = data[is_used]
        return Column(blocks[is_used].astype(np.int32), data)

    @staticmethod
    def rounded_up(blocks: Array, levels: Array, factor: float = 1) -> "Column":
        """A column of float32 levels times `factor`, each rounded up to a 16-bit code.

        `levels` is (m, BLOCK), and is overwritten. Booleans are stored as they are.
        """
        if levels.dtype == bool:
            return Column.of(blocks, levels)
        is_positive = levels > 0
        levels *= np.float32(factor)
        np.clip(levels, _LEAST_CODED_LEVEL, _MOST_CODED_LEVEL, out=levels)
        bits = levels.view(np.uint32)
        almost_one_step = (1 << CODE_SHIFT) - 1  # adding this makes the shift round up
        bits -= np.uint32(CODE_BIAS - almost_one_step)
        bits >>= np.uint32(CODE_SHIFT)
        codes = bits.astype(np.uint16)
        _zero_unless(is_positive, codes)
        return Column.of(blocks, codes)

    @property
    def _is_binary(self) -> bool:
        return self.data.dtype == np.uint8

    @property
    def is_rounded(self) -> bool:
        return self.data.dtype == np.uint16

    def levels(self) -> Array:
        """(m, BLOCK) levels: 0 or 1 as bytes, or reals."""
        return _decoded(self.data)

    def rounded_down(self) -> "Column":
        """The column with each code one lower, so that no level is above the measured one."""
        if not self.is_rounded:
            return self
        one = np.uint16(1)
        return Column(self.blocks, np.maximum(self.data, one) - one)

    def within(self, wanted: Array) -> "Column":
        """The column cut down to the blocks that are marked in `wanted`, a mask of all blocks."""
        is_kept = wanted[self.blocks]
        if is_kept.all():
            return self
        return Column(self.blocks[is_kept], self.data[is_kept])

    def rows(self) -> Array:
        """The ascending numbers of the rows whose level is above zero."""
        is_positive = self.levels().view(bool) if self._is_binary else self.data > 0
        cells = np.flatnonzero(is_positive)
        rows_left_out_before = (self.blocks - np.arange(len(self.blocks))) * BLOCK  # (m,)
        return cells + rows_left_out_before[cells // BLOCK]

    def at(self, rows: Array) -> Array:
        """The level at each of the given rows. It suits a few, as each is searched for."""
        if not len(self.blocks):
            return np.zeros(len(rows))
        wanted_blocks = rows // BLOCK
        row_in_block = rows % BLOCK
        slots = np.minimum(np.searchsorted(self.blocks, wanted_blocks), len(self.blocks) - 1)
        if self._is_binary:
            packed = self.data[slots, row_in_block >> 3]
            levels = (packed >> (rows & 7)) & 1
        else:
            levels = _decoded(self.data[slots, row_in_block])
        _zero_unless(self.blocks[slots] == wanted_blocks, levels)
        return levels

    def moved(self, places: Array) -> "Column":
        """The column with its rows renumbered. `places` has each new number, or -1 to drop it."""
        new_rows = places[self.rows()]
        is_kept = new_rows >= 0
        new_rows = new_rows[is_kept]
        blocks = np.flatnonzero(np.bincount(new_rows // BLOCK))
        cells = np.searchsorted(blocks, new_rows // BLOCK) * BLOCK + new_rows % BLOCK
        if self._is_binary:
            data = np.zeros((len(blocks), BLOCK), bool)
            data.reshape(-1)[cells] = True
        else:
            data = np.zeros((len(blocks), BLOCK), self.data.dtype)
            data.reshape(-1)[cells] = self.data[self.data > 0][is_kept]
        return Column.of(blocks, data)

    def dense(self, row_count: int) -> Array:
        """(row_count,) float32: the level at every row."""
        levels = np.zeros((block_count(row_count), BLOCK), np.float32)
        levels[self.blocks] = self.levels()
        return levels.reshape(-1)[:row_count]


Columns: TypeAlias = Iterator[Column | None]  # in order, with None for a pause between steps


@dataclass(frozen=True)
class Matrix:
    """All columns end to end. A slot holds one block of one column.

    Column j owns the slots `starts[j]:starts[j + 1]`.
    """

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
        """A matrix of (rows, sensors) levels. Booleans take one bit each."""
        data = _in_blocks(levels)
        is_used = data.any(axis=2)  # (sensors, blocks)
        return Matrix(
            row_count=len(levels),
            starts=np.concatenate([[0], np.cumsum(is_used.sum(axis=1))]),
            blocks=np.nonzero(is_used)[1].astype(np.int32),
            data=data.reshape(-1, data.shape[2]) if is_used.all() else data[is_used],
        )

    @property
    def sensor_count(self) -> int:
        return len(self.starts) - 1

    @property
    def binary(self) -> bool:
        """Whether every level is 0 or 1, and is stored as a bit."""
        return self.data.dtype == np.uint8

    @cached_property
    def slots(self) -> Array:
        """(blocks, sensors): the slot that holds each block of each column, or -1."""
        table = np.full((block_count(self.row_count), self.sensor_count), -1, np.int32)
        table[self.blocks, self.slot_sensors] = np.arange(len(self.blocks))
        return table

    @cached_property
    def slot_sensors(self) -> Array:
        """(slots,) the sensor that each slot belongs to."""
        return np.repeat(np.arange(self.sensor_count), np.diff(self.starts))

    def column(self, sensor: int) -> Column:
        slots = slice(self.starts[sensor], self.starts[sensor + 1])
        return Column(self.blocks[slots], self.data[slots])

    def levels(self, slots: Array | slice) -> Array:
        """(m, BLOCK) levels in the given slots."""
        return _decoded(self.data[slots])

    def in_codes(self) -> "Matrix":
        """With any reals rounded up to codes."""
        if self.data.dtype.kind != "f":
            return self
        columns = map(self.column, range(self.sensor_count))
        coded = (Column.rounded_up(each.blocks, each.data.astype(np.float32)) for each in columns)
        return Matrix.from_columns(self.row_count, coded)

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
        level_type = _decoded(self.data[:0]).dtype
        levels = np.zeros((len(indices), self.sensor_count), level_type)
        rows_at_once = max(1, _CELLS_TO_GATHER_AT_ONCE // self.sensor_count)
        for part in spans(len(indices), rows_at_once):
            sensors, cells = self._gathered(indices[part])
            levels[part, sensors] = cells if self.binary else _decoded(cells)
        return levels

    def take(self, indices: Array) -> Job["Matrix"]:
        """A matrix of the given rows. It is quickest when they ascend."""
        # The new slots are made block by block, and then sorted by their sensors.
        slot_sensors = [np.zeros(0, int)]
        slot_blocks = [np.zeros(0, int)]
        slot_data = [self.data[:0]]
        for block, part in enumerate(spans(len(indices), BLOCK)):
            sensors, cells = self._gathered(indices[part])
            cells = np.ascontiguousarray(padded(cells, BLOCK).T)  # (sensors, BLOCK)
            # This packs the bits and drops the empty slots. Its `blocks` are here the sensors.
            stored = Column.of(sensors, cells.view(bool) if self.binary else cells)
            slot_sensors.append(stored.blocks)
            slot_blocks.append(np.full(len(stored.blocks), block))
            slot_data.append(stored.data)
            yield Progress("Merging equal rows", part.stop / len(indices))
        owners = np.concatenate(slot_sensors)
        order = np.argsort(owners, kind="stable")
        return Matrix(
            row_count=len(indices),
            starts=np.searchsorted(owners[order], np.arange(self.sensor_count + 1)),
            blocks=np.concatenate(slot_blocks).astype(np.int32)[order],
            data=np.concatenate(slot_data)[order],
        )

    def _gathered(self, rows: Array) -> tuple[Array, Array]:
        """The k sensors that reach the rows' blocks, and their (rows, k) entries.

        A bit comes as a byte of 0 or 1. Other entries come as they are stored.
        """
        blocks, block_of_row = np.unique(rows // BLOCK, return_inverse=True)
        slots = self.slots[blocks]
        sensors = np.flatnonzero((slots >= 0).any(axis=0))
        slots = slots[:, sensors].astype(np.int64)  # (blocks, k)
        row_in_block = (rows % BLOCK)[:, None]
        positions = (slots * self.data.shape[1])[block_of_row]  # in the flattened data
        positions += (row_in_block >> 3) if self.binary else row_in_block
        # Where there is no slot, any entry is read, and is then set to zero.
        cells = self.data.reshape(-1).take(positions, mode="clip")
        if self.binary:
            cells >>= (row_in_block & 7).astype(np.uint8)
            cells &= 1
        _zero_unless((slots >= 0)[block_of_row], cells)
        return sensors, cells


def _in_blocks(levels: Array) -> Array:
    """Turns (rows, sensors) levels into (sensors, blocks, ...) data, empty blocks included."""
    row_count, sensor_count = levels.shape
    blocks = block_count(row_count)
    is_binary = levels.dtype == bool
    if is_binary:
        data = np.zeros((sensor_count, blocks, _BYTES_PER_PACKED_BLOCK), np.uint8)
    else:
        data = np.zeros((sensor_count, blocks, BLOCK), levels.dtype)
    blocks_at_once = max(1, _CELLS_TO_PACK_AT_ONCE // (BLOCK * sensor_count))
    for part in spans(blocks, blocks_at_once):
        by_sensor = padded(levels[part.start * BLOCK : part.stop * BLOCK], BLOCK).T
        if is_binary:
            by_sensor = np.packbits(np.ascontiguousarray(by_sensor), axis=1, bitorder="little")
        data[:, part] = by_sensor.reshape(sensor_count, -1, data.shape[2])
    return data


class MatrixBuilder:
    """Builds a matrix from one column at a time, without ever holding the data twice."""

    def __init__(self, row_count: int) -> None:
        self._row_count = row_count
        self._starts = [0]
        self._blocks: list[Array] = []
        self._data: Array | None = None  # the first column tells its type and its width

    def add(self, column: Column) -> None:
        start = self._starts[-1]
        stop = start + len(column.blocks)
        if self._data is None:
            self._data = np.empty((0, column.data.shape[1]), column.data.dtype)
        if column.data.dtype != self._data.dtype:  # codes beside reals, so all become reals
            self._data = np.require(_decoded(self._data), requirements="O")
            column = Column(column.blocks, column.levels())
        if stop > len(self._data):
            capacity = stop + stop // 8  # some room to spare, so that it seldom has to grow
            self._data.resize((capacity, self._data.shape[1]), refcheck=False)
        self._data[start:stop] = column.data
        self._starts.append(stop)
        self._blocks.append(column.blocks)

    def finish(self) -> Matrix:
        if self._data is None:
            self._data = np.empty((0, _BYTES_PER_PACKED_BLOCK), np.uint8)
            self._blocks = [np.zeros(0, np.int32)]
        self._data.resize((self._starts[-1], self._data.shape[1]), refcheck=False)
        return Matrix(
            row_count=self._row_count,
            starts=np.array(self._starts),
            blocks=np.concatenate(self._blocks),
            data=self._data,
        )
