"""One self-contained HTML page to hand a client."""

from collections.abc import Iterable
from datetime import date
from html import escape
from pathlib import Path

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job
from ..model.modes import MODES
from .charts import curve_svg, picture_svg
from .colours import PALETTES
from .heat import HeatMap
from .pictures import Storey, pictures
from .record import Record, by_storey, floor_of
from .summary import failure_line, is_met_by_default, percent, summary, target_noun
from .tables import Table, schedule_table, settings_table, target_table

_LIMITS = {
    "": (
        "The model is tested at sample points. A gap smaller than their spacing can go unseen.",
        "A proof holds for the candidates that were considered, not for every possible place.",
        "Open area that no candidate reaches counts as not covered.",
        "Only what is in the model blocks. People, doors that move and later furniture do not.",
    ),
    "CAMERAS": ("A clear line of sight says nothing of focus, glare, darkness or distortion.",),
    "LAMPS": (
        "This is direct light only. Reflected light adds to it, so real minima and maxima are "
        "both higher.",
    ),
    "ANTENNAS": ("Reflection, diffraction, interference and antenna patterns are left out.",),
    "SPRINKLERS": ("Water is taken to fly straight. Wind and pressure loss are left out.",),
}


def page(title: str, record: Record, heat: HeatMap, triangles: Array, palette: str) -> Job[str]:
    """`triangles` are in the heat map's frame."""
    mode, schedule = MODES[record["mode"]], record["schedule"]
    view, colours = "LEVEL" if mode.counts else "SHARE", PALETTES[palette]
    places, aims = (
        np.reshape([s[key] for s in schedule], (-1, 3)) for key in ("position", "direction")
    )
    places = (places - record["shift"] - heat.origin) * heat.metres_per_unit
    painted, storeys = colours[heat.shades(view)], _storeys(record, heat)
    drawn = yield from pictures(triangles, heat, painted, places, aims, storeys)
    name, entries = heat.legend(view, mode.unit)
    fills = (
        "#" + (255 * colours[shade, :3]).astype(np.uint8).tobytes().hex() for shade, _ in entries
    )
    keys = "".join(
        f'<span><i style="background:{fill}"></i>{escape(label)}</span>'
        for fill, (_, label) in zip(fills, entries, strict=True)
    )
    aimed = [sensor["aimed"] for sensor in schedule]
    figures = "".join(
        f'<figure>{picture_svg(picture, aimed)}<figcaption class="legend">'
        f"<b>{escape(picture.title)}</b><span>{escape(name)}:</span>{keys}</figcaption></figure>"
        for picture in drawn
    )
    curve = ""
    if record["curve"]:
        curve = (
            f"<h2>Coverage against count</h2><figure>{curve_svg(record, mode.plural)}<figcaption>"
            "The line adds the best next sensor at each step. The dot is this layout, and the "
            "dashes are the goal.</figcaption></figure>"
        )
    notes = f"<h2>Notes</h2>{_list(record['notes'])}" if record["notes"] else ""
    noun = target_noun(record)
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{escape(title)}: {mode.plural}</title><style>{style}</style></head><body>
<h1>{escape(title)}</h1>
<div class="quiet">Layout of {mode.plural}, {date.today():%d %B %Y}.
Made with GeomCover {escape(str(record["geomcover_version"]))}.</div>
<p class="lead">{escape("; ".join(summary(record)))}.</p>
{_headline(record, mode.plural)}
{_failures(record)}{figures}
<h2>{noun.title()}s</h2>{_target_tables(record)}
<p class="quiet">A {noun} passes if it meets the goal, and any limits, on its open area: all that has a
requirement and is not inside a solid, under a wall or under furniture.</p>
<h2>Schedule</h2>{_table(schedule_table(record))}
<p class="quiet">Positions are the model's coordinates in metres. Heading is clockwise from +Y, and
tilt is below the horizon.</p>
{curve}{notes}
<h2>Settings</h2>{_table(settings_table(record))}
<h2>Limits of the method</h2>{_list((*_LIMITS[record["mode"]], *_LIMITS[""]))}
</body></html>
"""  # noqa: E501


def _headline(record: Record, noun: str) -> str:
    verdict = ("pass", "Met") if record["goal_met"] else ("fail", "Not met")
    if is_met_by_default(record):
        verdict = ("fail", "Only in reach")
    passing = sum(target["passes"] for target in record["targets"])
    cells = (
        ("Open area covered", "", percent(record["achieved"])),
        (noun.capitalize(), "", str(len(record["selected"]))),
        (f"{target_noun(record).title()}s that pass", "", f"{passing} of {len(record['targets'])}"),
        (f"Goal of {record['goal']:g}%", *verdict),
    )
    boxes = (
        f'<div><dt>{name}</dt><dd class="{kind}">{value}</dd></div>' for name, kind, value in cells
    )
    return f'<dl class="figures">{"".join(boxes)}</dl>'


def _failures(record: Record) -> str:
    lines = [f"{failure_line(target)}." for target in record["targets"] if not target["passes"]]
    return f"<h2>What fails, and why</h2>{_list(lines)}" if lines else ""


def _target_tables(record: Record) -> str:
    return "".join(
        f"<h3>{escape(name)}</h3>" * bool(name) + _table(target_table(record, targets))
        for name, targets in by_storey(record).items()
    )


def _storeys(record: Record, heat: HeatMap) -> list[Storey]:
    """None, unless every target is on one."""
    storeys, numbers = by_storey(record), {t["name"]: i for i, t in enumerate(record["targets"])}
    return [
        Storey(
            name,
            float((floor_of(rooms) - heat.origin[2]) * heat.metres_per_unit),
            {numbers[room["name"]]: room["name"] for room in rooms},
        )
        for name, rooms in storeys.items()
        if "" not in storeys
    ]


def _table(table: Table) -> str:
    def row(tag: str, values: Iterable[object]) -> str:
        cells = []
        for column, value in enumerate(values):
            kind = (
                "text"
                if column in table.text_columns
                else {"Pass": "pass", "Fail": "fail"}.get(str(value), "")
            )
            cells.append(f'<{tag} class="{kind}">{escape(str(value))}</{tag}>')
        return f"<tr>{''.join(cells)}</tr>"

    body = "".join(row("td", values) for values in table.rows)
    return f"<table><thead>{row('th', table.header)}</thead><tbody>{body}</tbody></table>"


def _list(items: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(item)}</li>' for item in items)}</ul>"
