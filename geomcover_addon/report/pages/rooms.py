"""A half page for the light in each room, and the luminaires."""

from html import escape

from ...common.jobs import Job, Progress
from ...sensors.lamp import Lamp
from ..drawings.floors import Floor
from ..drawings.lux_maps import lux_map, polar_curve
from ..drawings.plans import lit_rows
from ..handover import Article, Handover
from ..summary import verdict_word
from ..tables import Table, light_figures
from .markup import legend_of, table_of

_MOST_LUMINAIRES = 2  # beside a room's map


def room_pages(whole: Handover, floors: list[Floor]) -> Job[str]:
    pages, schedule = [], whole.record["schedule"]
    curves = {id(article): luminaire(article) for article in whole.articles}
    for floor in floors:
        for number in (number for number in floor.outlines if len(lit_rows(floor, number))):
            entry = whole.record["targets"][number]
            lamps = [n for n in floor.sensors if schedule[n]["room"] in ("", entry["name"])]
            lamps = [n for n, lamp in enumerate(schedule) if lamp["room"] == entry["name"]] or lamps
            plan, legend = lux_map(floor, number, lamps)
            kinds = dict.fromkeys(id(whole.article_of[place]) for place in lamps)
            word, where = verdict_word(entry), f"{floor.name}: " * (len(floors) > 1)
            pages.append(
                f'<section class="room"><h3>{escape(where + entry["name"])} '
                f'<span class="{"pass" if entry["passes"] else "fail"}">{word}</span></h3>'
                f'<div class="pair"><div>{plan}{legend_of(legend)}</div><div>'
                f"{table_of(_figures(whole, number))}<p>{escape(_facts(whole, number, lamps))}</p>"
                f"{''.join(curves[kind] for kind in list(kinds)[:_MOST_LUMINAIRES])}"
                "</div></div></section>"
            )
            yield Progress("Drawing the rooms", len(pages) / len(whole.targets))
    return "".join(pages)


def luminaire(article: Article) -> str:
    curve = polar_curve(article.sensor) if isinstance(article.sensor, Lamp) else ""
    watts = f", {article.watts:.4g}\xa0W" * bool(article.watts)
    words = f"<b>{escape(article.name)}</b><br>{escape(article.description)}{watts}"
    return f'<figure class="luminaire"><figcaption>{words}</figcaption>{curve}</figure>'


def _figures(whole: Handover, number: int) -> Table:
    entry, target = whole.record["targets"][number], whole.targets[number]
    limits, lux = target.limits, entry["lux"] or {"minimum": 0, "maximum": 0}
    average, uniformity, glare, power = light_figures(entry)
    least = 0 if target.reference or target.pattern else target.required
    rows = [
        ("Average (lx)", "≥", limits.average, average),
        ("Minimum (lx)", "≥", least, f"{lux['minimum']:,.0f}"),
        ("Maximum (lx)", "≤", limits.most, f"{lux['maximum']:,.0f}"),
        ("U0", "≥", limits.uniformity, uniformity),
        ("UGR", "≤", target.max_glare, glare),
        ("W/m²", "", 0, power),
    ]
    cells: list[list[object]] = [
        [name, f"{sign} {asked:g}" * bool(asked), found]
        for name, sign, asked, found in rows
        if found
    ]
    return Table(["", "Asked", "Achieved"], cells, (0,))


def _facts(whole: Handover, number: int, lamps: list[int]) -> str:
    entry, target = whole.record["targets"][number], whole.targets[number]
    words = f"{entry['area']:,.1f} m², working plane at {target.offset:.2f} m"
    words += f", margin {target.margin:.2f} m (dashed)" * bool(target.margin)
    if lamps:
        heights = sorted(f"{whole.heights[place]:.2f}" for place in lamps)
        span = heights[0] if heights[0] == heights[-1] else f"{heights[0]} to {heights[-1]}"
        words += f". {len(lamps)} lamp{'s' * (len(lamps) > 1)}, {span} m over the floor"
        if lamps[-1] - lamps[0] == len(lamps) - 1 > 0:
            words += f", numbers {lamps[0] + 1} to {lamps[-1] + 1}"
    return (
        f"{words}. {entry['reason'][:1].upper()}{entry['reason'][1:]}{'.' * bool(entry['reason'])}"
    )
