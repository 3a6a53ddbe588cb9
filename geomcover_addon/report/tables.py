"""The tables of the report, and the CSV files."""

import csv
import io
import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..common.arrays import spans
from ..common.jobs import Job, Progress
from ..kinds import kind_of
from ..model.snapshot import Target
from .handover import Handover, heading_and_tilt
from .heat import HeatMap
from .record import Record
from .summary import floored, glare_text, out_of_reach, percent, target_noun, verdict_word


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[object]]
    text_columns: tuple[int, ...]

    def only(self, columns: list[int]) -> "Table":
        texts = tuple(place for place, column in enumerate(columns) if column in self.text_columns)
        rows = [[row[column] for column in columns] for row in self.rows]
        return Table([self.header[column] for column in columns], rows, texts)

    def without_empty_columns(self) -> "Table":
        columns = range(len(self.header))
        return self.only([n for n in columns if any(row[n] != "" for row in self.rows)] or [0])


def bill_table(whole: Handover) -> Table:
    """A cost of 1 for everything is no price."""
    has_prices = any(article.price != 1 for article in whole.articles)
    has_watts = all(article.watts for article in whole.articles)
    rows: list[list[object]] = []
    totals = np.zeros(3)
    for article in whole.articles:
        count = len(article.members)
        totals += (count, count * article.price, count * article.watts)
        prices = [f"{n * article.price:,.2f}" if has_prices else "" for n in (1, count)]
        watts = [
            f"{n * article.watts:,.4g}" if n == 1 else f"{n * article.watts:,.0f}"
            for n in (1, count)
        ]
        rows.append(
            [
                article.name,
                article.description,
                count,
                *prices,
                *(w * bool(article.watts) for w in watts),
            ]
        )
    price, power = f"{totals[1]:,.2f}" * has_prices, f"{totals[2]:,.0f}" * has_watts
    rows.append(["Total", "", round(totals[0]), "", price, "", power])
    header = ["Product", "Description", "Quantity", "Unit price", "Price", "Unit W", "Power (W)"]
    return Table(header, rows, (0, 1)).without_empty_columns()


def requirement(target: Target, mode: str) -> str:
    """In a few words."""
    words = kind_of(mode).requirement_words(target)
    if target.pattern:
        words.append("as painted")
    return ", ".join(words) or "nothing"


def target_table(whole: Handover, targets: list[Record]) -> Table:
    record = whole.record
    asked = {target.name: requirement(target, record["mode"]) for target in whole.targets}
    header = [target_noun(record).title(), "Asked", "Open area (m²)"]
    lamps = record["mode"] == "LAMPS"
    by_share = not lamps or any(target.required for target in whole.targets)
    header += ["Achieved", "Out of reach"] * by_share + [
        "Average (lx)",
        "U0",
        "UGR",
        "W/m²",
    ] * lamps
    rows: list[list[object]] = []
    for target in targets:
        row = [target["name"], asked[target["name"]], f"{target['open_area']:,.2f}"]
        shares = [percent(target["achieved"]), out_of_reach(target)]
        row += (shares if target["open_area"] else ["", ""]) * by_share
        rows.append([*row, *(light_figures(target) if lamps else ()), verdict_word(target)])
    return Table([*header, "Result"], rows, (0, 1))


def light_figures(target: Record) -> list[str]:
    """Its average, U0, UGR and W/m². One that is unknown is empty."""
    lux, glare, power = target["lux"], target.get("glare"), target.get("watts_per_m2")
    figures = [f"{math.floor(lux['average']):,}", f"{floored(lux['u0']):.2f}"] if lux else ["", ""]
    return [*figures, "" if glare is None else glare_text(glare), f"{power:.1f}" if power else ""]


def schedule_table(whole: Handover) -> Table:
    """The order of the columns is that of the CSV file, where later ones were added at the end."""
    record = whole.record
    lamps = record["mode"] == "LAMPS"
    header = ["No.", "Name", "X", "Y", "Z", "Heading (°)", "Tilt (°)", "Cost", "Only it covers (%)"]
    header += ["Level (%)", "Lumens", "Watts"] * lamps
    header += ["Installed", "Storey", "Room", "Product", "Height (m)"]
    rows: list[list[object]] = []
    for place, sensor in enumerate(record["schedule"]):
        position = (
            f"{round(v * record['metres_per_unit'], 2) + 0:.2f}" for v in sensor["position"]
        )
        row = [place + 1, sensor["name"], *position, *heading_and_tilt(sensor)]
        row += [f"{sensor['cost']:g}", f"{sensor['alone']:.1f}"]
        if lamps:
            watts = "" if sensor["watts"] is None else f"{sensor['watts']:.1f}"
            row += [math.ceil(100 * sensor["level"] - 1e-6), round(sensor["lumens"]), watts]
        row += ["yes" if sensor["fixed"] else "no", sensor["storey"], sensor["room"]]
        rows.append([*row, whole.article_of[place].name, f"{whole.heights[place]:.2f}"])
    texts = tuple(map(header.index, ("Name", "Storey", "Room", "Product")))
    return Table(header, rows, texts)


def printed_schedule(whole: Handover) -> Table:
    """What an installer needs, within the width of a page."""
    schedule = whole.record["schedule"]
    place = ("Storey", "Room") if all(entry["room"] for entry in schedule) else ("Name", "Storey")
    wanted = ["No.", *place, "Product", "X", "Y", "Height (m)", "Heading (°)", "Tilt (°)"]
    wanted += ["Level (%)"] * any(entry.get("level", 1) < 1 for entry in schedule)
    wanted += ["Installed"] * any(entry["fixed"] for entry in schedule)
    table = schedule_table(whole)
    return table.only(list(map(table.header.index, wanted))).without_empty_columns()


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
        clear = "Passes light by its angle" if "bounce_error" in record else "Taken as fully clear"
        rows.append(["Glass", clear if passes[record["mode"]] else "Blocks"])
    if record["mode"] == "LAMPS":
        rows.append(["Maintenance factor", f"{record['maintenance_factor']:g}"])
    if record.get("direct_light_only") is False:
        standard = "Ceilings 0.7, walls and furniture 0.5, floors 0.2"
        words = standard if record["reflectances"] == "STANDARD" else "From the materials"
        rows.append(["Reflectances", f"{words}, unless tagged"])
    return Table(["Setting", "Value"], rows, (0, 1))


def _scope_words(record: Record) -> str:
    if record["scope"] == "EACH":
        return f"the open area of each {target_noun(record)}"
    return "the open area" if record["given"] else "the area that the candidates can cover"


def schedule_csv(whole: Handover) -> str:
    table = schedule_table(whole)
    rows = (
        [_as_text(str(cell)) if n in table.text_columns else cell for n, cell in enumerate(row)]
        for row in table.rows
    )
    return _csv([table.header, *rows])


def samples_csv(record: Record, heat: HeatMap) -> Job[str]:
    unit = kind_of(record["mode"]).unit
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
