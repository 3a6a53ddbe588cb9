"""Chooses the report's drawings: plans or pictures, and the pages on each camera or room."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from html import escape

import numpy as np

from ...common.arrays import Array, thinned
from ...common.jobs import Job
from ..colours import PALETTES
from ..drawings.fields import Field
from ..drawings.floors import Floor
from ..drawings.key_plans import key_plan
from ..drawings.sheet import INK, Legend, Symbol
from ..handover import Handover
from ..heat import View
from ..pictures.overviews import pictures
from .charts import picture_svg
from .markup import legend_of
from .studio import Studio

# A site has a roof if enough rays hit something, going up from so many of its samples.
_ROOF_PROBES = 500
_ABOVE_FURNITURE = 1.3  # metres
_ROOFED_SHARE = 0.7

_BADGES = [
    (Symbol(f'<circle r="1.1" fill="{INK}"/>'), "New"),
    (Symbol(f'<circle r="1" fill="#fff" stroke="{INK}" stroke-width=".25"/>'), "Installed already"),
]


@dataclass(frozen=True)
class Figures:
    """The drawn parts of the report, as HTML."""

    key: Callable[[tuple[float, float]], str]  # for a width and a height in millimetres
    overview: str  # the plans or pictures
    details: str  # the pages on each camera or room


@dataclass(frozen=True)
class _Drawn:
    """A picture with its sensors."""

    title: str
    svg: str
    legend: Legend

    @property
    def figure(self) -> str:
        heading = f"<h3>{escape(self.title)}</h3>"
        return f'<figure class="picture">{heading}{self.svg}{legend_of(self.legend)}</figure>'

    def as_key(self, _space: tuple[float, float]) -> str:
        heading = f'<p class="small">{escape(self.title)}</p>'
        return f'{heading}<div class="key">{self.svg}</div>{legend_of(self.legend)}'


def figures_of(handover: Handover) -> Job[Figures]:
    studio = yield from Studio.of(handover)
    floors = studio.floors
    details = ""
    fields_by_floor: list[dict[int, Field]] = [{} for _ in floors]
    if handover.record.kind.takes_pictures and handover.cameras:
        cards, fields_by_floor = yield from studio.camera_cards()
        details = f"<h2>What each camera sees</h2>{cards}"
    elif handover.record.kind.is_light:
        details = yield from _light_pages(studio)
    overview = yield from studio.plans(fields_by_floor)

    key: Callable[[tuple[float, float]], str] = partial(_key_plan, floors)
    if _can_be_pictured(handover, floors):
        from_above, perspective = yield from _pictures(handover)
        if floors:
            overview.append(perspective.figure)
        else:
            key = perspective.as_key
            overview.append(from_above.figure)
    title = "Plans" if floors else "View"
    return Figures(key, f"<h2>{title}</h2>{''.join(overview)}", details)


def _key_plan(floors: list[Floor], space: tuple[float, float]) -> str:
    plan = key_plan(floors, space)
    html = f'<div class="key">{plan.svg}</div>{legend_of(plan.legend)}'
    if len(plan.floors) < len(floors):
        shown = f"This shows {len(plan.floors)} of the {len(floors)} storeys."
        html += f'<p class="small">{shown} The plans of all follow.</p>'
    return html


def _light_pages(studio: Studio) -> Job[str]:
    handover = studio.handover
    if not studio.floors:
        curves = "".join(dict.fromkeys(studio.luminaires.values()))
        return f'<h2>Luminaires</h2><div class="luminaires whole">{curves}</div>'
    pages = yield from studio.room_pages()
    return (
        f'<h2>The light in each {handover.record.target_noun}</h2><p class="small before">A '
        "room's figures are from a grid of the places where one can work. A map also shows places "
        f"that do not count, such as under a low roof.</p>{pages}"
    )


def _can_be_pictured(handover: Handover, floors: list[Floor]) -> bool:
    """A picture of a building would show only its roof."""
    if not floors:
        return True
    if any(target.storey for target in handover.targets):
        return False
    probes = thinned(handover.heat.points, _ROOF_PROBES) + np.array([0, 0, _ABOVE_FURNITURE])
    headroom = handover.tracer.distances(probes, np.broadcast_to((0, 0, 1), probes.shape))
    return np.isfinite(headroom).mean() <= _ROOFED_SHARE


def _pictures(handover: Handover) -> Job[list[_Drawn]]:
    """The picture from above, and the one in perspective."""
    heat, record = handover.heat, handover.record
    view = View.LEVEL if record.kind.is_binary else View.SHARE
    palette = PALETTES[handover.palette]
    aims = np.reshape([-sensor.identity.axes[:, 2] for sensor in handover.sensors], (-1, 3))
    colours = palette[heat.shades(view)]
    drawn = yield from pictures(handover.tracer, heat, colours, handover.positions, aims)
    name, entries = heat.legend(view, record.kind.unit)
    legend: Legend = [(_css_colour(palette[shade]), label) for shade, label in entries]
    if record.has_installed:
        legend += _BADGES
    return [
        _Drawn(
            title=f"{picture.title}: {name[0].lower()}{name[1:]}",
            svg=picture_svg(picture, record.schedule, handover.north),
            legend=legend,
        )
        for picture in drawn
    ]


def _css_colour(colour: Array) -> str:
    return "#" + (255 * colour[:3]).astype(np.uint8).tobytes().hex()
