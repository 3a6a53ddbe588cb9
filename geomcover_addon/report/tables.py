"""The tables of the report, and the CSV files."""

import csv
import io
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..common.arrays import spans
from ..common.jobs import Job, Progress
from ..model.modes import MODES
from .heat import HeatMap
from .record import Record
from .summary import floored, out_of_reach, percent, target_noun, verdict_word


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[object]]
    text_columns: tuple[int, ...]


def target_table(record: Record, targets: list[Record]) -> Table:
    lamps = record["mode"] == "LAMPS"
    header = [target_noun(record).title(), "Open area (m²)", "Achieved", "Out of reach"]
    header += ["Min (lx)", "Average (lx)", "Max (lx)", "U0"] * lamps
    rows: list[list[object]] = []
    for target in targets:
        shares = [percent(target["achieved"]), out_of_reach(target)]
        row = [
            target["name"],
            f"{target['open_area']:,.2f}",
            *(shares if target["open_area"] else ["", ""]),
        ]
        if lamps and (lux := target["lux"]):
            row += [f"{lux[key]:,.0f}" for key in ("minimum", "average", "maximum")]
            row.append(f"{floored(lux['u0']):.2f}")
        rows.append([*row, *[""] * (len(header) - len(row)), verdict_word(target)])
    return Table([*header, "Result"], rows, (0,))


def schedule_table(record: Record) -> Table:
    lamps = record["mode"] == "LAMPS"
    header = ["No.", "Name", "X", "Y", "Z", "Heading (°)", "Tilt (°)", "Cost", "Only it covers (%)"]
    header += ["Level (%)", "Lumens", "Watts"] * lamps
    rows: list[list[object]] = []
    for number, sensor in enumerate(record["schedule"], 1):
        x, y, z = sensor["direction"]
        # Looking straight down, the top of the picture is what points somewhere.
        x, y = (x, y) if abs(z) < 0.9999 else sensor["up"][:2]
        angles = round(math.degrees(math.atan2(x, y))) % 360, round(math.degrees(-math.asin(z)))
        position = (
            f"{round(v * record['metres_per_unit'], 2) + 0:.2f}" for v in sensor["position"]
        )
        row = [
            number,
            sensor["name"],
            *position,
            *angles,
            f"{sensor['cost']:g}",
            f"{sensor['alone']:.1f}",
        ]
        if lamps:
            watts = "" if sensor["watts"] is None else f"{sensor['watts']:.1f}"
            row += [math.ceil(100 * sensor["level"] - 1e-6), round(sensor["lumens"]), watts]
        rows.append([*row, "yes" if sensor["fixed"] else "no"])
    return Table([*header, "Installed"], rows, (1,))


def settings_table(record: Record) -> Table:
    area = sum(target["area"] for target in record["targets"])
    spacing = 100 * math.sqrt(area / record["samples"])
    rows: list[list[object]] = [
        ["Method", "Scored as given" if record["given"] else record["method"].title()],
        ["Goal", f"{record['goal']:g}% of {_scope_words(record)}"],
        ["Candidates", f"{record['candidates']:,}"],
        ["Most sensors allowed", record["max_sensors"] or "No limit"],
        [
            "Samples",
            f"{record['samples']:,}, about {spacing:.1f} cm apart",
        ],
        ["Engine", {"GPU": "GPU, checked with exact rays", "RAYS": "Exact rays"}[record["engine"]]],
    ]
    passes = {"CAMERAS": record["see_through_glass"], "LAMPS": record["glazing"]}
    if record["mode"] in passes:
        rows.append(["Glass", "Taken as fully clear" if passes[record["mode"]] else "Blocks"])
    if record["mode"] == "LAMPS":
        rows.append(["Maintenance factor", f"{record['maintenance_factor']:g}"])
    return Table(["Setting", "Value"], rows, (0, 1))


def _scope_words(record: Record) -> str:
    if record["scope"] == "EACH":
        return f"the open area of each {target_noun(record)}"
    return "the open area" if record["given"] else "the area that the candidates can cover"


def schedule_csv(record: Record) -> str:
    table = schedule_table(record)
    return _csv([table.header, *([row[0], _as_text(str(row[1])), *row[2:]] for row in table.rows)])


def samples_csv(record: Record, heat: HeatMap) -> Job[str]:
    unit = MODES[record["mode"]].unit
    header = ["Target", "X", "Y", "Z", "Area (m²)", f"Required ({unit})", f"Reached ({unit})"]
    names = np.array(
        [_csv([[_as_text(t["name"])]]).rstrip("\r\n") for t in record["targets"]], object
    )
    text = [_csv([[*header, "Coverable", "Met", "Open"]])]
    is_open = heat.is_open
    for part in spans(len(heat.points), 40_000):
        numbers = [heat.areas, heat.required, heat.levels, heat.coverable, heat.satisfied, is_open]
        places = heat.points[part] + (heat.origin + record["shift"]) * heat.metres_per_unit
        cells = np.column_stack([names[heat.targets[part]], places, *(n[part] for n in numbers)])
        text.append(
            "%s,%.4f,%.4f,%.4f,%.6g,%.7g,%.7g,%d,%d,%d\r\n" * len(cells) % tuple(cells.ravel())
        )
        yield Progress("Writing samples", part.stop / len(heat.points))
    return "".join(text)


def _as_text(name: str) -> str:
    """A spreadsheet would run a name that starts like a formula. An apostrophe stops that."""
    return (
        f"'{name}"
        if name.lstrip().startswith(tuple("=+-@")) or name.startswith(("\t", "\r"))
        else name
    )


def _csv(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue()
