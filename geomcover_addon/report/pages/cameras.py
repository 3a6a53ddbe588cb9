"""A card for each camera."""

from html import escape

import numpy as np

from ...common.arrays import Array, lengths
from ...common.jobs import Job, Progress
from ...model.snapshot import Target
from ...model.thresholds import PIXEL_DENSITY
from ...sensors.camera import Camera
from ..drawings.camera_views import camera_view
from ..drawings.fields import IN_VIEW, Field, Zone
from ..drawings.floors import Floor
from ..drawings.person import Person, furthest_person
from ..drawings.plans import field_plan
from ..handover import Handover, heading_and_tilt
from .markup import png_address

# Where there is no plan, rays through the picture look for ground that a person could stand on.
_RAYS_ACROSS = 40
_RAYS_UP = 60
_RAYS_LEFT_OUT = 2  # at each side, where the person would be cut off
_LEVEL_GROUND = 0.95  # the least Z of its normal
_GROUND_DEPTH = 1  # metres above the lowest. What is higher is taken for a roof
_SMALLEST_SITE = 3.0  # metres. Beside a smaller object a person is no scale


def camera_cards(
    handover: Handover, floors: list[Floor], fields: list[dict[int, Field]], zones: list[Zone]
) -> Job[str]:
    """The HTML for all of them. `fields` holds what `fields_on` gave for each floor."""
    homes = {sensor: index for index, floor in enumerate(floors) for sensor in floor.sensors}
    served_rows = handover.heat.served_rows
    cards = []
    for index, camera in handover.cameras.items():
        target = _target_of(handover, index)
        needed = target.threshold(PIXEL_DENSITY)
        if index in homes:
            field = fields[homes[index]][index]
            ground = field.points - (0, 0, target.offset)
            person = furthest_person(camera, handover.tracer, ground, field.densities, needed)
            plan = field_plan(floors[homes[index]], camera, field, zones, person)
        else:
            ground = _ground_in_view(handover, camera, served_rows[index])
            densities = camera.densities(ground)
            person = furthest_person(camera, handover.tracer, ground, densities, needed)
            plan = ""
        facts = _mounting_facts(handover, index)
        if person is not None:
            facts += f" {_person_facts(camera, person, zones)}"
        picture = camera_view(handover, camera, person)
        cards.append(_card(f"{index + 1}. {camera.name}", facts, picture, plan))
        yield Progress("Drawing the views", index / len(handover.sensors))
    return "".join(cards)


def _card(title: str, facts: str, picture: bytes, plan: str) -> str:
    return (
        f'<section class="card"><h3>{escape(title)}</h3><p class="quiet">{escape(facts)}</p>'
        '<div class="pair"><svg class="view" role="img" aria-label="Its view">'
        f'<image width="100%" height="100%" href="{png_address(picture)}"/></svg>'
        f"{plan}</div></section>"
    )


def _target_of(handover: Handover, camera: int) -> Target:
    """The room of the camera with this index, or else the target that asks for the least."""
    room = handover.record.schedule[camera].room
    for target in handover.targets:
        if target.name == room:
            return target
    return min(handover.targets, key=lambda target: target.threshold(PIXEL_DENSITY))


def _mounting_facts(handover: Handover, camera: int) -> str:
    article = handover.article_of[camera]
    heading, tilt = heading_and_tilt(handover.record.schedule[camera])
    return (
        f"{article.name}: {article.description}. "
        f"{handover.mounting_heights[camera]:.2f} m up, heading {heading}°, tilt {tilt}°."
    )


def _person_facts(camera: Camera, person: Person, zones: list[Zone]) -> str:
    distance = lengths(person.feet - camera.identity.origin)
    words = f"The person is {distance:.1f} m away, at {person.density:.0f} px/m"
    reached = [zone for zone in zones if zone is not IN_VIEW and person.density >= zone.density]
    if reached:
        words += f" ({reached[-1].name})"
    return f"{words}."


def _ground_in_view(handover: Handover, camera: Camera, served_rows: Array) -> Array:
    """(m, 3) level ground in its picture, no further off than the samples that it serves."""
    samples = handover.heat.points
    if np.ptp(samples, axis=0).max() <= _SMALLEST_SITE:
        return np.zeros((0, 3))
    left, right, bottom, top = camera.window
    across, up = np.meshgrid(
        np.linspace(left, right, _RAYS_ACROSS)[_RAYS_LEFT_OUT:-_RAYS_LEFT_OUT],
        np.linspace(bottom, top, _RAYS_UP),
    )
    origins, directions = camera.rays(across.ravel(), up.ravel())
    distances, _, normals = handover.tracer.hits(origins, np.nan_to_num(directions, nan=1.0))

    reach = lengths(samples[served_rows] - camera.identity.origin).max(initial=0)
    looks_down = directions[:, 2] < 0  # which is false outside a fisheye's circle
    is_ground = looks_down & (distances < reach) & (np.abs(normals[:, 2]) > _LEVEL_GROUND)
    points = origins[is_ground] + distances[is_ground, None] * directions[is_ground]
    return points[points[:, 2] < points[:, 2].min(initial=np.inf) + _GROUND_DEPTH]
