"""Chooses the report's drawings: plans or pictures, and the pages on each camera or room."""

from dataclasses import dataclass
from html import escape

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, Progress
from ..colours import PALETTES
from ..drawings.fields import Field, fields_on, zones_of
from ..drawings.floors import Floor, floors_of
from ..drawings.plans import storey_plan, surroundings_plan
from ..handover import Handover
from ..heat import View
from ..thinning import thinned
from .cameras import camera_cards
from .charts import picture_svg
from .markup import legend_of
from .pictures import pictures
from .rooms import luminaire_figure, room_pages

# A site has a roof if enough rays hit something, going up from so many of its samples.
_ROOF_PROBES = 500
_ABOVE_FURNITURE = 1.3  # metres
_ROOFED_SHARE = 0.7


@dataclass(frozen=True)
class Figures:
    """The drawn parts of the report, as HTML."""

    overview: str  # the plans or pictures
    details: str  # the pages on each camera or room


def figures_of(handover: Handover) -> Job[Figures]:
    floors = floors_of(handover)
    zones = zones_of(handover)
    fields_by_floor: list[dict[int, Field]] = []
    overview = []
    for floor in floors:
        fields = yield from fields_on(floor, zones)
        fields_by_floor.append(fields)
        plan, legend = storey_plan(floor, fields, zones)
        name = floor.name if len(floors) > 1 or handover.targets[0].storey else "Plan"
        overview.append(f"<figure><h3>{escape(name)}</h3>{plan}{legend_of(legend)}</figure>")
        if around := surroundings_plan(floor, fields, zones):
            overview.append(f"<figure><h3>{escape(name)}: the whole fields</h3>{around}</figure>")
        yield Progress("Drawing the plans", len(fields_by_floor) / len(floors))
    if _can_be_pictured(handover, floors):
        from_above, perspective = yield from _pictures(handover)
        if not floors:
            overview.append(from_above)
        overview.append(perspective)
    title = "Plans" if floors else "Views"

    details = ""
    if handover.record.kind.takes_pictures and handover.cameras:
        cards = yield from camera_cards(handover, floors, fields_by_floor, zones)
        details = f'<h2 class="break">What each camera sees</h2>{cards}'
    elif handover.record.kind.is_light:
        details = yield from _light_pages(handover, floors)
    return Figures(f'<h2 class="break">{title}</h2>{"".join(overview)}', details)


def _light_pages(handover: Handover, floors: list[Floor]) -> Job[str]:
    if not floors:
        curves = "".join(luminaire_figure(article) for article in handover.articles)
        return f'<h2>Luminaires</h2><div class="luminaires">{curves}</div>'
    pages = yield from room_pages(handover, floors)
    return f'<h2 class="break">The light in each {handover.record.target_noun}</h2>{pages}'


def _can_be_pictured(handover: Handover, floors: list[Floor]) -> bool:
    """A picture of a building would show only its roof."""
    if any(target.storey for target in handover.targets):
        return False
    if not floors:
        return True
    probes = thinned(handover.heat.points, _ROOF_PROBES) + np.array([0, 0, _ABOVE_FURNITURE])
    headroom = handover.tracer.distances(probes, np.broadcast_to((0, 0, 1), probes.shape))
    return np.isfinite(headroom).mean() <= _ROOFED_SHARE


def _pictures(handover: Handover) -> Job[list[str]]:
    """The HTML of the picture from above, and of the one in perspective."""
    heat, record = handover.heat, handover.record
    view = View.LEVEL if record.kind.is_binary else View.SHARE
    palette = PALETTES[handover.palette]
    aims = np.reshape([-sensor.identity.axes[:, 2] for sensor in handover.sensors], (-1, 3))
    colours = palette[heat.shades(view)]
    drawn = yield from pictures(handover.tracer, heat, colours, handover.positions, aims)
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
