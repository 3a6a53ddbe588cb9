"""A half page for the light in each room, and the luminaires."""

from dataclasses import dataclass
from html import escape

from ...common.jobs import Job, Progress
from ...common.words import capitalised
from ...sensors.lamp import Lamp
from ..drawings.coverage import lit_rows
from ..drawings.floors import Floor
from ..drawings.lux_maps import lux_map
from ..drawings.polar_curves import polar_curve
from ..handover import Article, Handover
from ..tables import Table, figure_column, light_figures, text_column
from .markup import legend_of, table_of
from .notes import numbered

_MOST_LUMINAIRES = 2  # beside a room's map


@dataclass(frozen=True)
class _Row:
    """Of the table beside a room's map."""

    name: str
    asked: str
    achieved: str


def room_pages(handover: Handover, floors: list[Floor]) -> Job[str]:
    """The HTML for each target on each floor, but for those that are wholly built over."""
    luminaires = luminaire_figures(handover)
    pages = []
    for floor in floors:
        prefix = f"{floor.name}: " if len(floors) > 1 else ""
        for target in floor.outlines:
            if len(lit_rows(floor, target)):
                pages.append(_room_page(floor, target, prefix, luminaires))
                yield Progress("Drawing the rooms", len(pages) / len(handover.targets))
    return "".join(pages)


def luminaire_figures(handover: Handover) -> dict[Article, str]:
    """The HTML for each line of the bill. Lines that differ only in price or status share one."""
    alike: dict[tuple[str, str, float, str], list[Article]] = {}
    for article in handover.articles:
        sensor = article.sensor
        curve = polar_curve(sensor) if isinstance(sensor, Lamp) else ""  # a sun has none
        key = (sensor.identity.product, article.description, article.watts, curve)
        alike.setdefault(key, []).append(article)
    return {
        article: _luminaire_figure(articles, curve)
        for (*_, curve), articles in alike.items()
        for article in articles
    }


def _luminaire_figure(articles: list[Article], curve: str) -> str:
    article = articles[0]
    names = ", ".join(dict.fromkeys(each.name for each in articles))
    caption = f"<b>{escape(names)}</b><br>{escape(article.description)}"
    if article.watts:
        caption += f", {article.watts:.4g}\N{NO-BREAK SPACE}W"
    return f'<figure class="luminaire"><figcaption>{caption}</figcaption>{curve}</figure>'


def _room_page(floor: Floor, target: int, prefix: str, luminaires: dict[Article, str]) -> str:
    """Its map beside its figures. `prefix` goes before its name, and `luminaires` are HTML."""
    handover = floor.handover
    entry = handover.record.targets[target]
    lamps = _lamps_of(floor, entry.name)
    plan, legend = lux_map(floor, target, lamps)
    distinct = list(dict.fromkeys(luminaires[handover.article_of[lamp]] for lamp in lamps))
    curves = "".join(distinct[:_MOST_LUMINAIRES])
    figures = table_of(_asked_and_achieved(handover, target))
    facts = _facts(handover, target, lamps)
    style = "pass" if entry.passes else "fail"
    return (
        f'<section class="room"><h3>{escape(prefix + entry.name)} '
        f'<span class="{style}">{entry.outcome.value}</span></h3>'
        f'<div class="pair"><div>{plan}{legend_of(legend)}</div>'
        f"<div>{figures}<p>{escape(facts)}</p>{curves}</div></div></section>"
    )


def _lamps_of(floor: Floor, room: str) -> list[int]:
    """The indices of a room's own lamps, or else of those on its floor that are in no room."""
    schedule = floor.handover.record.schedule
    in_room = [index for index, entry in enumerate(schedule) if entry.room == room]
    return in_room or [index for index in floor.sensors if not schedule[index].room]


def _asked_and_achieved(handover: Handover, index: int) -> Table:
    target = handover.targets[index]
    light = handover.record.targets[index].light
    assert light is not None
    figures = light_figures(light)
    minimum = 0.0 if light.lux is None else light.lux.minimum
    maximum = 0.0 if light.lux is None else light.lux.maximum
    requirement_varies = target.reference or target.pattern
    asked_minimum = "" if requirement_varies else _limit("≥", target.required)
    rows = [
        _Row("Average (lx)", _limit("≥", target.limits.average), figures.average),
        _Row("Minimum (lx)", asked_minimum, f"{minimum:,.0f}"),
        _Row("Maximum (lx)", _limit("≤", target.limits.most), f"{maximum:,.0f}"),
        _Row("U0", _limit("≥", target.limits.uniformity), figures.uniformity),
        _Row("UGR", _limit("≤", target.max_glare), figures.glare),
        _Row("W/m²", "", figures.power_density),
    ]
    known = [row for row in rows if row.achieved]
    return [
        text_column("", (row.name for row in known)),
        figure_column("Asked", (row.asked for row in known)),
        figure_column("Achieved", (row.achieved for row in known)),
    ]


def _limit(sign: str, limit: float) -> str:
    return f"{sign} {limit:g}" if limit else ""


def _facts(handover: Handover, index: int, lamps: list[int]) -> str:
    """A few sentences on a target: its size, its lamps, and why it fails if it does."""
    entry = handover.record.targets[index]
    target = handover.targets[index]
    words = f"{entry.area:,.1f} m², working plane at {target.offset:.2f} m"
    if target.margin:
        words += f", margin {target.margin:.2f} m (dashed)"
    words += ". "
    if lamps:
        words += f"{_lamp_facts(handover, lamps)}. "
    if entry.reason:
        words += f"{capitalised(entry.reason)}."
    return words


def _lamp_facts(handover: Handover, lamps: list[int]) -> str:
    """Such as: Lamps 5 to 8, 2.70 m over the floor."""
    heights = [handover.mounting_heights[lamp] for lamp in lamps]
    lowest = f"{min(heights):.2f}"
    highest = f"{max(heights):.2f}"
    height_range = lowest if lowest == highest else f"{lowest} to {highest}"
    numbers = numbered(handover, [handover.number_of(lamp) for lamp in lamps])
    return f"{capitalised(numbers)}, {height_range} m over the floor"
