"""A card for each camera."""

import base64
from html import escape

import numpy as np

from ...common.arrays import lengths
from ...common.jobs import Job, Progress
from ...model.thresholds import PIXEL_DENSITY
from ...sensors.camera import Camera
from ..drawings.camera_views import camera_view
from ..drawings.fields import Field, Zone, far_limit
from ..drawings.floors import Floor
from ..drawings.plans import field_plan
from ..handover import Handover, heading_and_tilt

_SMALLEST_SITE = 3.0  # metres. Beside a smaller object a person is no scale


def camera_cards(
    handover: Handover, floors: list[Floor], fields: list[dict[int, Field]], zones: list[Zone]
) -> Job[str]:
    homes = {place: number for number, floor in enumerate(floors) for place in floor.sensors}
    needs, cards = {target.name: target for target in handover.targets}, []
    seen = handover.heat.served_rows
    for place, (entry, camera) in enumerate(
        zip(handover.record.schedule, handover.sensors, strict=True)
    ):
        assert isinstance(camera, Camera)
        target = needs.get(entry.room) or min(
            handover.targets, key=lambda own: own.threshold(PIXEL_DENSITY)
        )
        field = (
            fields[homes[place]][place]
            if place in homes
            else _walkable(handover, camera, seen[place])
        )
        drop = target.offset * (place in homes)
        field = Field(field.zones, field.points - (0, 0, drop), field.densities)
        person, density = far_limit(handover, camera, field, target.threshold(PIXEL_DENSITY)) or (
            None,
            0.0,
        )
        plan = (
            field_plan(floors[homes[place]], place, field, zones, person) if place in homes else ""
        )
        picture = base64.b64encode(camera_view(handover, camera, person)).decode()
        article, (heading, tilt) = handover.article_of[place], heading_and_tilt(entry)
        facts = f"{article.name}: {article.description}. "
        facts += f"{handover.heights[place]:.2f} m up, heading {heading}°, tilt {tilt}°."
        if person is not None:
            reached = [zone.name for zone in zones[1:] if density >= zone.density][-1:]
            facts += f" The person is {lengths(person - camera.identity.origin):.1f} m away"
            facts += f", at {density:.0f} px/m"
            facts += f" ({reached[0]})." if reached else "."
        cards.append(
            f'<section class="card"><h3>{place + 1}. {escape(entry.name)}</h3>'
            f'<p class="quiet">{escape(facts)}</p><div class="pair"><svg class="view" role="img" '
            f'aria-label="Its view"><image width="100%" height="100%" '
            f'href="data:image/png;base64,{picture}"/></svg>'
            f"{plan}</div></section>"
        )
        yield Progress("Drawing the views", place / len(handover.sensors))
    return "".join(cards)


def _walkable(handover: Handover, camera: Camera, rows: np.ndarray) -> Field:
    """Level ground in its picture, no further off than the samples that it serves."""
    points, (left, right, bottom, top) = handover.heat.points, camera.window
    across, up = np.meshgrid(np.linspace(left, right, 40)[2:-2], np.linspace(bottom, top, 60))
    starts, ways = camera.rays(across.ravel(), up.ravel())
    gaps, _, normals = handover.tracer.hits(starts, np.nan_to_num(ways, nan=1.0))
    reach = lengths(points[rows] - camera.identity.origin).max(initial=0)
    is_ground = (gaps < reach) & (np.abs(normals[:, 2]) > 0.95) & (ways[:, 2] < 0)
    is_ground &= np.ptp(points, axis=0).max() > _SMALLEST_SITE
    grounds = starts[is_ground] + gaps[is_ground, None] * ways[is_ground]
    grounds = grounds[grounds[:, 2] < grounds[:, 2].min(initial=np.inf) + 1]  # and not a roof
    return Field([], grounds, camera.densities(grounds))
