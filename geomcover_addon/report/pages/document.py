"""One self-contained HTML page to hand a client."""

from datetime import date
from html import escape
from pathlib import Path

import numpy as np

from ...common.jobs import Job, Progress
from ...kinds import kind_of
from ..colours import PALETTES
from ..drawings.fields import fields_on, zones_of
from ..drawings.floors import Floor, floors_of
from ..drawings.plans import storey_plan
from ..handover import Handover
from ..record import Record, by_storey
from ..summary import failure_line, is_met_by_default, percent, summary, target_noun
from ..tables import bill_table, printed_schedule, requirement, settings_table, target_table
from .cameras import camera_cards
from .charts import curve_svg, picture_svg
from .markup import legend_of, list_of, table_of
from .pictures import pictures
from .rooms import luminaire, room_pages

_MOST_REQUIREMENTS = 6
_LIMITS = {
    "": (
        "The model is tested at sample points. A gap smaller than their spacing can go unseen.",
        "A proof holds for the candidates that were considered, not for every possible place.",
        "Open area that no candidate reaches counts as not covered.",
        "Only what is in the model blocks. People, doors that move and later furniture do not.",
    ),
    "CAMERAS": ("A clear line of sight says nothing of focus, glare, darkness or distortion.",),
    "LAMPS": ("Lux is maintained and leaves out daylight. Glare is rated with new lamps.",),
    "ANTENNAS": ("Reflection, diffraction, interference and antenna patterns are left out.",),
    "SPRINKLERS": ("Water is taken to fly straight. Wind and pressure loss are left out.",),
}


def document(whole: Handover) -> Job[str]:
    record, floors = whole.record, floors_of(whole)
    mode, noun, title = kind_of(record["mode"]), target_noun(record), escape(whole.project)
    plans, details = yield from _drawings(whole, floors)
    tables = "".join(
        f"<h3>{escape(name)}</h3>" * bool(name) + table_of(target_table(whole, targets), "rooms")
        for name, targets in by_storey(record).items()
    )
    notes = f"<h2>Notes</h2>{list_of(record['notes'])}" if record["notes"] else ""
    limits = (*_LIMITS[record["mode"]], *_bounce_limits(record), *_LIMITS[""])
    client = f"For {escape(whole.client)}. " * bool(whole.client)
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}: {mode.plural}</title><style>{style}</style></head><body>
<h1>{title}</h1>
<div class="quiet">{client}Layout of {mode.plural}, {date.today():%d %B %Y}.
Made with GeomCover {escape(str(record["geomcover_version"]))}.</div>
<p class="lead">{escape("; ".join(summary(record)))}.</p>
{_headline(record, mode.plural)}
<h2>Bill of materials</h2>{table_of(bill_table(whole), "bill")}
<h2>What was asked</h2>{_asked(whole)}{_failures(record)}
{plans}
<h2>{noun.title()}s</h2>{tables}
<p class="quiet">A {noun} passes if it meets the goal, and any limits, on its open area: all that has a
requirement and is not inside a solid, under a wall or under furniture.</p>
{details}
<h2 class="break">Schedule</h2>{table_of(printed_schedule(whole), "schedule")}
<p class="quiet">X and Y are the model's coordinates in metres, and the height is above the floor.
Heading is clockwise from +Y, and tilt is below the horizon.</p>
{_curve(record)}{notes}
<h2>Settings</h2>{table_of(settings_table(record))}
<h2>Limits of the method</h2>{list_of(limits)}
</body></html>
"""  # noqa: E501


def _drawings(whole: Handover, floors: list[Floor]) -> Job[tuple[str, str]]:
    """The plans or pictures, and the pages on each camera or room."""
    mode, zones, fields, plans = whole.record["mode"], zones_of(whole), [], []
    for floor in floors:
        fields.append((yield from fields_on(floor, zones)))
        plan, legend = storey_plan(floor, fields[-1], zones)
        name = floor.name if len(floors) > 1 or whole.targets[0].storey else "Plan"
        plans.append(f"<figure><h3>{escape(name)}</h3>{plan}{legend_of(legend)}</figure>")
        yield Progress("Drawing the plans", len(plans) / len(floors))
    if not any(target.storey for target in whole.targets) and not (floors and _is_roofed(whole)):
        plans += (yield from _pictures(whole))[bool(floors) :]
    details = ""
    if mode == "CAMERAS" and whole.sensors:
        cards = yield from camera_cards(whole, floors, fields, zones)
        details = f'<h2 class="break">What each camera sees</h2>{cards}'
    elif mode == "LAMPS" and floors:
        details = f'<h2 class="break">The light in each {target_noun(whole.record)}</h2>'
        details += yield from room_pages(whole, floors)
    elif mode == "LAMPS":
        curves = "".join(map(luminaire, whole.articles))
        details = f'<h2>Luminaires</h2><div class="luminaires">{curves}</div>'
    return f'<h2 class="break">{"Plans" if floors else "Views"}</h2>{"".join(plans)}', details


def _is_roofed(whole: Handover) -> bool:
    probes = whole.heat.points[:: len(whole.heat.points) // 500 + 1] + np.array([0, 0, 1.3])
    return np.isfinite(whole.tracer.distances(probes, 0 * probes + (0, 0, 1))).mean() > 0.7


def _pictures(whole: Handover) -> Job[list[str]]:
    heat, schedule, mode = whole.heat, whole.record["schedule"], kind_of(whole.record["mode"])
    view, colours = "LEVEL" if mode.counts else "SHARE", PALETTES[whole.palette]
    aims = np.reshape([entry["direction"] for entry in schedule], (-1, 3))
    drawn = yield from pictures(whole.tracer, heat, colours[heat.shades(view)], whole.places, aims)
    name, entries = heat.legend(view, mode.unit)
    fills = ("#" + (255 * colours[n, :3]).astype(np.uint8).tobytes().hex() for n, _ in entries)
    legend = legend_of(zip(fills, (label for _, label in entries), strict=True))
    aimed = [entry["aimed"] for entry in schedule]
    return [
        f'<figure class="picture"><h3>{picture.title}: {escape(name.lower())}</h3>'
        f"{picture_svg(picture, aimed, whole.north)}{legend}</figure>"
        for picture in drawn
    ]


def _headline(record: Record, noun: str) -> str:
    verdict = ("pass", "Met") if record["goal_met"] else ("fail", "Not met")
    if is_met_by_default(record):
        verdict = ("fail", "Only in reach")
    passing = sum(target["passes"] for target in record["targets"])
    first = ("Open area covered", "", percent(record["achieved"]))
    if record.get("watts_per_m2"):
        first = ("W/m²", "", f"{record['watts_per_m2']:.1f}")
    cells = (
        ("Requirement", *verdict),
        (f"{target_noun(record).title()}s that pass", "", f"{passing} of {len(record['targets'])}"),
        (noun.capitalize(), "", str(len(record["selected"]))),
        first,
    )
    boxes = (
        f'<div><dt>{name}</dt><dd class="{kind}">{value}</dd></div>' for name, kind, value in cells
    )
    return f'<dl class="figures">{"".join(boxes)}</dl>'


def _asked(whole: Handover) -> str:
    record, names = whole.record, dict[str, list[str]]()
    is_each = record["scope"] == "EACH" or record.get("arrays")
    for target in whole.targets:
        words = requirement(target, record["mode"])
        share = f", on {record['goal']:g}% of the area" * bool(target.required and is_each)
        names.setdefault(words + share, []).append(target.name)
    lines = [
        f"{words}: {', '.join(own) if len(own) < 4 else f'{len(own)} {target_noun(record)}s'}"
        for words, own in sorted(names.items(), key=lambda item: -len(item[1]))
    ]
    goal = f"The goal is {record['goal']:g}% of all that is in reach, taken together"
    return list_of(_first(lines, _MOST_REQUIREMENTS) + [goal] * (not is_each))


def _failures(record: Record) -> str:
    lines = [f"{failure_line(target)}." for target in record["targets"] if not target["passes"]]
    title = "Below the goal, taken alone" if record["goal_met"] else "What fails, and why"
    return f"<h2>{title}</h2>{list_of(lines)}" if lines else ""


def _first(lines: list[str], most: int) -> list[str]:
    rest = f"{len(lines) - most} more, which the tables give"
    return lines if len(lines) <= most + 1 else [*lines[:most], rest]


def _curve(record: Record) -> str:
    if not record["curve"]:
        return ""
    chart = curve_svg(record, kind_of(record["mode"]).plural)
    return (
        f"<h2>Coverage against count</h2><figure>{chart}"
        "<figcaption>The line adds the best next sensor at each step. The dot is this layout, and "
        "the dashes are the goal.</figcaption></figure>"
    )


def _bounce_limits(record: Record) -> list[str]:
    if record["mode"] != "LAMPS":
        return []
    if record["direct_light_only"]:
        return [
            "This is direct light only. Reflected light adds to it, so real figures are higher."
        ]
    return [
        f"Bounced light is an estimate, good to {record['bounce_error']:g}% at 19 points in 20. "
        "The proof holds for that estimate, so a layout that misses by less might pass."
    ]
