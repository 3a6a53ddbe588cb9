"""One self-contained HTML page to hand a client."""

from datetime import date
from html import escape
from pathlib import Path

from ...building import dimensions
from ...common.jobs import Job
from ...common.notes import Audience
from ..handover import Handover
from ..record import Lighting, Record
from ..summary import failure_line, left_out_line, percent, summary
from ..tables import (
    bill_table,
    left_out_table,
    printed_schedule,
    requirement,
    settings_table,
    target_table,
)
from .charts import curve_svg
from .figures import figures_of
from .markup import list_of, table_of
from .network import network_section
from .privacy import privacy_section

_MOST_REQUIREMENTS = 6  # that the first page lists
_MOST_LEFT_OUT = 6  # that the first page lists
_MOST_NAMES = 3  # with one requirement. More are only counted
# The page loads nothing and runs nothing, whatever a name in the model holds.
_CONTENT_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_LIMITS_OF_EVERY_KIND = (
    "The model is tested at sample points. A gap smaller than their spacing can go unseen.",
    "A proof holds for the candidates that were considered, not for every possible place.",
    "Open area that no candidate reaches counts as not covered.",
    "Only what is in the model blocks. People, doors that move and later furniture do not.",
)


def document(handover: Handover) -> Job[str]:
    record = handover.record
    plural = record.kind.plural
    noun = record.target_noun
    title = escape(handover.project)
    client = f"For {escape(handover.client)}. " if handover.client else ""
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    figures = yield from figures_of(handover)
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_CONTENT_POLICY}">
<title>{title}: {plural}</title><style>{style}</style></head><body>
<h1>{title}</h1>
<div class="quiet">{client}Layout of {plural}, {date.today():%d %B %Y}.
Made with GeomCover {escape(str(record.geomcover_version))}.</div>
<p class="lead">{escape(summary(record))}</p>
{_headline(record)}{_not_planned(record)}
<h2>Bill of materials</h2>{table_of(bill_table(handover), "bill")}
<h2>What was asked</h2>{_asked(handover)}{_failures(record)}
{privacy_section(record)}{network_section(handover)}
{figures.overview}
<h2>{noun.title()}s</h2>{_target_tables(handover)}
<p class="quiet">Each {noun} passes if it meets the goal, and any limits, on its open area: all that has a
requirement and is not inside a solid, under a wall or under furniture.{_standing(record)}</p>
{_left_out_table(record)}{figures.details}
<h2 class="break">Schedule</h2>{table_of(printed_schedule(handover), "schedule")}
<p class="quiet">X and Y are the model's coordinates in metres, and the height is above the floor.
Heading is clockwise from +Y, and tilt is below the horizon.{_lens_words(record)}</p>
{_curve(record)}{_notes(record)}
<h2>Settings</h2>{table_of(settings_table(record))}
<h2>Limits of the method</h2>{_limits_of_method(record)}
</body></html>
"""  # noqa: E501


def _headline(record: Record) -> str:
    if record.is_met_only_within_reach:
        verdict = _headline_box("Requirement", "Only in reach", "fail")
    elif record.goal_met and record.is_of_part_of_the_building:
        verdict = _headline_box("Requirement", "Met where planned", "caution")
    elif record.goal_met:
        verdict = _headline_box("Requirement", "Met", "pass")
    else:
        verdict = _headline_box("Requirement", "Not met", "fail")
    judged = [target for target in record.targets if target.is_judged]
    passing = sum(target.passes for target in judged)
    boxes = [
        verdict,
        _headline_box(f"{record.target_noun.title()}s that pass", f"{passing} of {len(judged)}"),
        _headline_box(record.kind.plural.capitalize(), str(len(record.selected))),
    ]
    if record.lighting is not None and record.lighting.power.watts_per_m2:
        boxes.append(_headline_box("W/m²", f"{record.lighting.power.watts_per_m2:.1f}"))
    elif record.asks_only_for_people:
        boxes.append(_headline_box("Standing places seen", percent(record.achieved)))
    else:
        boxes.append(_headline_box("Open area covered", percent(record.achieved)))
    return f'<dl class="figures">{"".join(boxes)}</dl>'


def _headline_box(name: str, value: str, style: str = "") -> str:
    return f'<div><dt>{name}</dt><dd class="{style}">{value}</dd></div>'


def _not_planned(record: Record) -> str:
    """The largest floors that are left out, and what the model lacks. The rest follow later."""
    floors = sorted(record.left_out or (), key=lambda floor: -floor.area)
    lines = [f"{left_out_line(floor)}." for floor in floors[:_MOST_LEFT_OUT]]
    if len(floors) > _MOST_LEFT_OUT:
        lines.append(f"{len(floors) - _MOST_LEFT_OUT} more, which the table of floors gives.")
    lines += [note.text for note in record.doubts]
    return f"<h2>What is not planned</h2>{list_of(lines)}" if lines else ""


def _left_out_table(record: Record) -> str:
    if not record.left_out:
        return ""
    return f"<h3>Floors that are left out</h3>{table_of(left_out_table(record.left_out), 'rooms')}"


def _asked(handover: Handover) -> str:
    """Each distinct requirement with its targets, the commonest first. Nothing comes last."""
    record = handover.record
    names_by_requirement: dict[str, list[str]] = {}
    for target in handover.targets:
        words = requirement(target, record.kind)
        if target.required and record.judges_each_target:
            words += f", on {record.goal:g}% of the area"
        names_by_requirement.setdefault(words, []).append(target.name)
    lines = []
    judged = {target.name for target in record.targets if target.is_judged}
    for words, names in sorted(
        names_by_requirement.items(), key=lambda item: (judged.isdisjoint(item[1]), -len(item[1]))
    ):
        if len(names) <= _MOST_NAMES:
            lines.append(f"{words}: {', '.join(names)}")
        else:
            lines.append(f"{words}: {len(names)} {record.target_noun}s")
    left_out = len(lines) - _MOST_REQUIREMENTS
    if left_out > 1:
        lines[_MOST_REQUIREMENTS:] = [f"{left_out} more, which the tables give"]
    if not record.judges_each_target:
        lines.append(f"The goal is {record.goal:g}% of all that is in reach, taken together")
    return list_of(lines)


def _failures(record: Record) -> str:
    lines = [f"{failure_line(target)}." for target in record.targets if not target.passes]
    if not lines:
        return ""
    title = "Below the goal, taken alone" if record.goal_met else "What fails, and why"
    return f"<h2>{title}</h2>{list_of(lines)}"


def _target_tables(handover: Handover) -> str:
    pieces = []
    for storey, targets in handover.record.by_storey().items():
        if storey:
            pieces.append(f"<h3>{escape(storey)}</h3>")
        pieces.append(table_of(target_table(handover, targets), "rooms"))
    return "".join(pieces)


def _standing(record: Record) -> str:
    if record.people is None or not any(target.person for target in record.targets):
        return ""
    return (
        f" For a person it is where one can stand: with {dimensions.STANDING_HEADROOM:g} m of "
        f"headroom, and {dimensions.STANDING_CLEARANCE:g} m from walls and furniture. One camera "
        f"must have them in view from {record.people.person_from:g} to {record.people.person_to:g} "
        "m up."
    )


def _lens_words(record: Record) -> str:
    cameras = [entry.camera for entry in record.schedule if entry.camera is not None]
    words = ""
    if any(camera.varifocal for camera in cameras):
        words += " Zoom is the angle to set along the picture's long side."
    if any(camera.corridor_format for camera in cameras):
        words += " In corridor format the lens is rolled by 90°, so that the picture is upright."
    return words


def _curve(record: Record) -> str:
    if not record.curve:
        return ""
    return (
        f"<h2>Coverage against count</h2><figure>{curve_svg(record)}"
        "<figcaption>The line adds the best next sensor at each step. The dot is this layout, and "
        "the dashes are the goal.</figcaption></figure>"
    )


def _notes(record: Record) -> str:
    texts = [note.text for note in record.notes if note.audience is Audience.CLIENT]
    return f"<h2>Notes</h2>{list_of(texts)}" if texts else ""


def _limits_of_method(record: Record) -> str:
    limits = [record.kind.limits_of_method]
    if record.lighting is not None:
        limits.append(_limit_of_bounce(record.lighting))
    return list_of([*limits, *_LIMITS_OF_EVERY_KIND])


def _limit_of_bounce(lighting: Lighting) -> str:
    if lighting.direct_light_only:
        return "This is direct light only. Reflected light adds to it, so real figures are higher."
    return (
        f"Bounced light is an estimate, good to {lighting.bounce_error:g}% at 19 points in 20. "
        "The proof holds for that estimate, so a layout that misses by less might pass."
    )
