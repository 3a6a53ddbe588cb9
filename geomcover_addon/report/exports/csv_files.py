"""The chosen sensors and the samples, as CSV for a spreadsheet."""

import csv
import io
from collections.abc import Iterable

import numpy as np

from ...common.arrays import spans
from ...common.jobs import Job, Progress
from ..handover import Handover
from ..heat import HeatMap
from ..record import Record
from ..tables import ScheduleColumns, by_number, figure_column, text_column

_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel takes UTF-8 for the local code page
_SAMPLES_PER_STEP = 40_000
_SAMPLE_ROW = "%s,%.4f,%.4f,%.4f,%.6g,%.7g,%.7g,%d,%d,%d\r\n"


def schedule_csv(handover: Handover) -> str:
    """The order of its columns is released, so new ones go at the end."""
    columns = ScheduleColumns(handover)
    schedule = handover.record.schedule
    name = text_column("Name", (entry.name for entry in schedule))  # by which scripts find it
    label = text_column("Label", map(handover.label_of, range(len(schedule))))
    installed = figure_column("Installed", (_yes_or_no(entry.existing) for entry in schedule))
    pinned = figure_column("Pinned", (_yes_or_no(entry.fixed) for entry in schedule))
    table = [columns.number, name, columns.x, columns.y, columns.z]
    table += [columns.heading, columns.tilt, columns.cost, columns.alone]
    if handover.record.lighting is not None:
        table += [columns.level, columns.lumens, columns.watts]
    table += [installed, columns.storey, columns.room, columns.product, columns.height]
    if handover.record.kind.takes_pictures:
        table += [columns.zoom, columns.format, columns.mask]
    table = by_number([*table, pinned, label], handover.record)
    cells = [
        [_as_text(str(cell)) for cell in column.cells] if column.is_text else column.cells
        for column in table
    ]
    header = [column.title for column in table]
    return _BYTE_ORDER_MARK + _csv([header, *zip(*cells, strict=True)])


def samples_csv(record: Record, heat: HeatMap) -> Job[str]:
    unit = record.kind.unit
    header = ["Target", "X", "Y", "Z", "Area (m²)", f"Required ({unit})", f"Reached ({unit})"]
    header += ["Coverable", "Met", "Open"]
    # Quoted once for each target, as the rows are too many to go through the csv module.
    quoted_names = [_csv([[_as_text(target.name)]]).rstrip("\r\n") for target in record.targets]
    names = np.array(quoted_names, object)
    figures = [heat.areas, heat.required, heat.levels, heat.coverable, heat.satisfied, heat.is_open]
    metres = heat.metres_per_unit
    pieces = [_BYTE_ORDER_MARK, _csv([header])]
    for part in spans(len(heat.points), _SAMPLES_PER_STEP):
        in_world = heat.points[part].astype(float) / metres + heat.origin
        columns = [names[heat.targets[part]], record.to_model(in_world) * metres]
        cells = np.column_stack([*columns, *(values[part] for values in figures)])
        pieces.append((_SAMPLE_ROW * len(cells)) % tuple(cells.ravel()))
        yield Progress("Writing samples", part.stop / len(heat.points))
    return "".join(pieces)


def _yes_or_no(is_so: bool) -> str:
    return "yes" if is_so else "no"


def _as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula. An apostrophe stops that."""
    if name.lstrip().startswith(("=", "+", "-", "@")) or name.startswith(("\t", "\r")):
        return f"'{name}"
    return name


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()
