"""Chooses the report's drawings: plans or pictures, and the pages on each camera or room."""

from dataclasses import dataclass
from html import escape

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, Progress
from ..colours import PALETTES
from ..drawings.fields import fields_on, zones_of
from ..drawings.floors import Floor, floors_of
from ..drawings.plans import storey_plan
from ..handover import Handover
from ..heat import View
from .cameras import camera_cards
from .charts import picture_svg
from .markup import legend_of
from .pictures import pictures
from .rooms import luminaire, room_pages

_ROOF_PROBES = 500
_ABOVE_FURNITURE = 1.3  # metres
_ROOFED_SHARE = 0.7


@dataclass(frozen=True)
class Figures:
    """As HTML."""

    overview: str
    details: str


def figures_of(handover: Handover) -> Job[Figures]:
    floors = floors_of(handover)
    zones = zones_of(handover)
    fields, overview = [], []
    for floor in floors:
        fields.append((yield from fields_on(floor, zones)))
        plan, legend = storey_plan(floor, fields[-1], zones)
        name = floor.name if len(floors) > 1 or handover.targets[0].storey else "Plan"
        overview.append(f"<figure><h3>{escape(name)}</h3>{plan}{legend_of(legend)}</figure>")
        yield Progress("Drawing the plans", len(overview) / len(floors))
    if _can_be_pictured(handover, floors):
        from_above, perspective = yield from _pictures(handover)
        overview += [perspective] if floors else [from_above, perspective]
    title = "Plans" if floors else "Views"

    details = ""
    if handover.record.kind.takes_pictures and handover.sensors:
        cards = yield from camera_cards(handover, floors, fields, zones)
        details = f'<h2 class="break">What each camera sees</h2>{cards}'
    elif handover.record.kind.is_light:
        details = yield from _light_pages(handover, floors)
    return Figures(f'<h2 class="break">{title}</h2>{"".join(overview)}', details)


def _light_pages(handover: Handover, floors: list[Floor]) -> Job[str]:
    if not floors:
        curves = "".join(luminaire(article) for article in handover.articles)
        return f'<h2>Luminaires</h2><div class="luminaires">{curves}</div>'
    pages = yield from room_pages(handover, floors)
    return f'<h2 class="break">The light in each {handover.record.target_noun}</h2>{pages}'


def _can_be_pictured(handover: Handover, floors: list[Floor]) -> bool:
    """A picture of a building would show only its roof."""
    if any(target.storey for target in handover.targets):
        return False
    if not floors:
        return True
    points = handover.heat.points
    probes = points[:: len(points) // _ROOF_PROBES + 1] + np.array([0, 0, _ABOVE_FURNITURE])
    headroom = handover.tracer.distances(probes, np.broadcast_to((0, 0, 1), probes.shape))
    return np.isfinite(headroom).mean() <= _ROOFED_SHARE


def _pictures(handover: Handover) -> Job[list[str]]:
    heat, record = handover.heat, handover.record
    view = View.LEVEL if record.kind.counts else View.SHARE
    palette = PALETTES[handover.palette]
    aims = np.reshape([entry.direction for entry in record.schedule], (-1, 3))
    colours = palette[heat.shades(view)]
    drawn = yield from pictures(handover.tracer, heat, colours, handover.places, aims)
    name, entries = heat.legend(view, record.kind.unit)
    legend = legend_of((_css_colour(palette[shade]), label) for shade, label in entries)
    aimed = [entry.aimed for entry in record.schedule]
    return [
        f'<figure class="picture"><h3>{picture.title}: {escape(name.lower())}</h3>'
        f"{picture_svg(picture, aimed, handover.north)}{legend}</figure>"
        for picture in drawn
    ]


def _css_colour(colour: Array) -> str:
    return "#" + (255 * colour[:3]).astype(np.uint8).tobytes().hex()
