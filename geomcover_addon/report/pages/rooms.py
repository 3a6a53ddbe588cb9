"""A half page for the light in each room, and the luminaires."""

from html import escape

from ...common.jobs import Job, Progress
from ...sensors.lamp import Lamp
from ..drawings.floors import Floor
from ..drawings.lux_maps import lux_map, polar_curve
from ..drawings.plans import lit_rows
from ..handover import Article, Handover
from ..tables import Table, figure_column, light_figures, text_column
from .markup import legend_of, table_of

_MOST_LUMINAIRES = 2  # beside a room's map


def room_pages(handover: Handover, floors: list[Floor]) -> Job[str]:
    pages, schedule = [], handover.record.schedule
    curves = {id(article): luminaire(article) for article in handover.articles}
    for floor in floors:
        for number in (number for number in floor.outlines if len(lit_rows(floor, number))):
            entry = handover.record.targets[number]
            lamps = [n for n in floor.sensors if schedule[n].room in ("", entry.name)]
            lamps = [n for n, lamp in enumerate(schedule) if lamp.room == entry.name] or lamps
            plan, legend = lux_map(floor, number, lamps)
            kinds = dict.fromkeys(id(handover.article_of[place]) for place in lamps)
            word, where = entry.outcome.value, f"{floor.name}: " * (len(floors) > 1)
            figures = table_of(_figures(handover, number))
            pages.append(
                f'<section class="room"><h3>{escape(where + entry.name)} '
                f'<span class="{"pass" if entry.passes else "fail"}">{word}</span></h3>'
                f'<div class="pair"><div>{plan}{legend_of(legend)}</div><div>'
                f"{figures}<p>{escape(_facts(handover, number, lamps))}</p>"
                f"{''.join(curves[kind] for kind in list(kinds)[:_MOST_LUMINAIRES])}"
                "</div></div></section>"
            )
            yield Progress("Drawing the rooms", len(pages) / len(handover.targets))
    return "".join(pages)


def luminaire(article: Article) -> str:
    curve = polar_curve(article.sensor) if isinstance(article.sensor, Lamp) else ""
    watts = f", {article.watts:.4g}\xa0W" * bool(article.watts)
    words = f"<b>{escape(article.name)}</b><br>{escape(article.description)}{watts}"
    return f'<figure class="luminaire"><figcaption>{words}</figcaption>{curve}</figure>'


def _figures(handover: Handover, number: int) -> Table:
    light, target = handover.record.targets[number].light, handover.targets[number]
    assert light is not None
    figures = light_figures(light)
    minimum, maximum = (0.0, 0.0) if light.lux is None else (light.lux.minimum, light.lux.maximum)
    varies = target.reference or target.pattern
    rows = [
        ("Average (lx)", _asked("≥", target.limits.average), figures.average),
        ("Minimum (lx)", "" if varies else _asked("≥", target.required), f"{minimum:,.0f}"),
        ("Maximum (lx)", _asked("≤", target.limits.most), f"{maximum:,.0f}"),
        ("U0", _asked("≥", target.limits.uniformity), figures.uniformity),
        ("UGR", _asked("≤", target.max_glare), figures.glare),
        ("W/m²", "", figures.power_density),
    ]
    names, asked, achieved = zip(*(row for row in rows if row[-1]), strict=True)
    return [
        text_column("", names),
        figure_column("Asked", asked),
        figure_column("Achieved", achieved),
    ]


def _asked(sign: str, limit: float) -> str:
    return f"{sign} {limit:g}" if limit else ""


def _facts(handover: Handover, number: int, lamps: list[int]) -> str:
    entry, target = handover.record.targets[number], handover.targets[number]
    words = f"{entry.area:,.1f} m², working plane at {target.offset:.2f} m"
    words += f", margin {target.margin:.2f} m (dashed)" * bool(target.margin)
    if lamps:
        heights = sorted(f"{handover.heights[place]:.2f}" for place in lamps)
        span = heights[0] if heights[0] == heights[-1] else f"{heights[0]} to {heights[-1]}"
        words += f". {len(lamps)} lamp{'s' * (len(lamps) > 1)}, {span} m over the floor"
        if lamps[-1] - lamps[0] == len(lamps) - 1 > 0:
            words += f", numbers {lamps[0] + 1} to {lamps[-1] + 1}"
    return f"{words}. {entry.reason[:1].upper()}{entry.reason[1:]}{'.' * bool(entry.reason)}"
