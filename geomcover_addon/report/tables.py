"""The tables of the report, and the CSV files."""

import csv
import io
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..arrays import spans
from ..jobs import Job, Progress
from ..modes import MODES
from .heat import HeatMap
from .record import Record
from .summary import floored, percent


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[object]]
    text_columns: tuple[int, ...]


def target_table(record: Record) -> Table:
    lamps = record["mode"] == "LAMPS"
    header = ["Target", "Area (m²)", "Covered", "Out of reach"]
    header += ["Min (lx)", "Average (lx)", "Max (lx)", "U0"] * lamps
    rows: list[list[object]] = []
    for target in record["targets"]:
        wanted = target["required_area"]
        out_of_reach = percent(100 * target["uncoverable_area"] / wanted) if wanted else ""
        row = [target["name"], f"{target['area']:,.2f}", percent(target["covered"]), out_of_reach]
        if lamps:
            lux = target["lux"]
            row += [f"{lux[key]:,.0f}" for key in ("minimum", "average", "maximum")]
            row.append(f"{floored(lux['u0']):.2f}")
        rows.append([*row, "Pass" if target["passes"] else "Fail"])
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
        ["Goal", f"{record['goal']:g}% of the coverable area"],
        ["Candidates", f"{record['candidates']:,}"],
        ["Most sensors allowed", record["max_sensors"] or "No limit"],
        [
            "Samples",
            f"{record['samples']:,}, about {spacing:.1f} cm apart",
        ],
        ["Engine", {"GPU": "GPU, checked with exact rays", "RAYS": "Exact rays"}[record["engine"]]],
    ]
    if record["mode"] == "LAMPS":
        rows.append(["Maintenance factor", f"{record['maintenance_factor']:g}"])
    return Table(["Setting", "Value"], rows, (0, 1))


def schedule_csv(record: Record) -> str:
    table = schedule_table(record)
    return _csv([table.header, *([row[0], _as_text(str(row[1])), *row[2:]] for row in table.rows)])


def samples_csv(record: Record, heat: HeatMap) -> Job[str]:
    unit = MODES[record["mode"]].unit
    header = ["Target", "X", "Y", "Z", "Area (m²)", f"Required ({unit})", f"Reached ({unit})"]
    names = np.array(
        [_csv([[_as_text(t["name"])]]).rstrip("\r\n") for t in record["targets"]], object
    )
    text = [_csv([[*header, "Coverable", "Met"]])]
    for part in spans(len(heat.points), 40_000):
        numbers = [heat.areas, heat.required, heat.levels, heat.coverable, heat.satisfied]
        places = heat.points[part] + heat.origin * heat.metres_per_unit
        cells = np.column_stack([names[heat.targets[part]], places, *(n[part] for n in numbers)])
        text.append(
            "%s,%.4f,%.4f,%.4f,%.6g,%.7g,%.7g,%d,%d\r\n" * len(cells) % tuple(cells.ravel())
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
