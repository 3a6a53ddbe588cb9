"""A card for each camera."""

from html import escape

import numpy as np

from ...common.arrays import Array, lengths
from ...kinds.people import walking_of
from ...model.snapshot import Target
from ...model.thresholds import PIXEL_DENSITY
from ...sensors.camera import Camera
from ..drawings.fields import Field, Viewer, Zone
from ..drawings.floors import Floor
from ..drawings.plans import field_plan
from ..handover import Handover, heading_and_tilt
from ..pictures.camera_views import camera_view, close_up
from ..pictures.person import Person, furthest_person
from .markup import data_address

# Where there is no plan, rays through the picture look for ground that a person could stand on.
_RAYS_ACROSS = 40
_RAYS_UP = 60
_RAYS_LEFT_OUT = 2  # at each side, where the person would be cut off
_LEVEL_GROUND = 0.95  # the least Z of its normal
_GROUND_DEPTH = 1  # metres above the lowest. What is higher is taken for a roof
_LEAST_VISIBLE_MASK = 0.002  # of a picture
_SMALLEST_SITE = 6.0  # metres. A smaller one is an object, such as a car, where no one stands


def camera_card(
    handover: Handover, index: int, home: Floor | None, field: Field | None, zones: list[Zone]
) -> str:
    """The HTML for the camera with this index, which has that field on the floor that it is on."""
    viewer = Viewer(handover, index)
    ground, target = _ground_to_stand_on(handover, index, field, handover.heat.served_rows[index])
    person = furthest_person(viewer, ground, walking_of(target))

    facts = [_mounting_facts(handover, index)]
    face = b""
    if person is not None:
        facts.append(_person_facts(person, zones))
        if person.density:
            face = close_up(handover, viewer.camera, person)
        if target.has_people:
            facts += _limit_facts(viewer, ground, person, zones)
    picture = camera_view(handover, viewer, person)
    facts += _privacy_facts(handover, index, picture.masked_share)
    plan = ""
    if home is not None and field is not None:
        feet = None if person is None else person.figure.feet
        plan = field_plan(home, index, field, zones, feet)
    return _card(_title(handover, index), " ".join(facts), picture.png, face, plan)


def _title(handover: Handover, camera: int) -> str:
    """As HTML."""
    is_installed = handover.record.schedule[camera].existing
    remark = "<small>installed already</small>" if is_installed else ""
    return f"<b>{handover.number_of(camera)}</b> {escape(handover.label_of(camera))}{remark}"


def _card(title: str, facts: str, picture: bytes, face: bytes, plan: str) -> str:
    """`title` and `plan` are HTML. Without a plan, two cards go side by side."""
    style = "card" if plan else "card narrow"
    close_up_image = _svg_of(face, "face", "The face") if face else ""
    return (
        f'<section class="{style}"><header><div><h3>{title}</h3>'
        f'<p class="quiet">{escape(facts)}</p></div>{close_up_image}</header>'
        f'<div class="pair">{_svg_of(picture, "view", "Its view")}'
        f"{plan}</div></section>"
    )


def _svg_of(png: bytes, style: str, label: str) -> str:
    return (
        f'<svg class="{style}" role="img" aria-label="{label}">'
        f'<image width="100%" height="100%" href="{data_address(png)}"/></svg>'
    )


def _ground_to_stand_on(
    handover: Handover, index: int, field: Field | None, served_rows: Array
) -> tuple[Array, Target]:
    """(m, 3) places that the camera serves, and the target that they are judged by.

    With people, that is the strictest target for which it does much, such as a door.
    """
    heat = handover.heat
    has_people = np.array([target.has_people for target in handover.targets])
    rows = served_rows[heat.is_open[served_rows] & has_people[heat.targets[served_rows]]]
    if len(rows):
        count = len(handover.targets)
        open_counts = np.bincount(heat.targets[heat.is_open], minlength=count)
        shares = np.bincount(heat.targets[rows], minlength=count) / np.maximum(open_counts, 1)

        def rank(number: int) -> tuple[float, ...]:
            target = handover.targets[number]
            has_direction = bool(walking_of(target).any())
            return has_direction, target.threshold(PIXEL_DENSITY), shares[number]

        number = max(np.flatnonzero(shares >= shares.max() / 2), key=rank)
        return heat.points[rows[heat.targets[rows] == number]], handover.targets[number]

    camera = handover.cameras[index]
    target = _target_of(handover, index)
    if field is None:
        ground = _ground_in_view(handover, camera, served_rows)
        densities = camera.densities(ground)
    else:
        ground = field.points - (0, 0, target.offset)
        densities = field.densities
    return ground[densities >= target.threshold(PIXEL_DENSITY)], target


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
    entry = handover.record.schedule[camera]
    words = [
        f"{handover.mounting_heights[camera]:.2f} m up",
        f"heading {heading}°",
        f"tilt {tilt}°",
    ]
    if entry.camera is not None and entry.camera.varifocal:
        words.append(f"zoom {entry.camera.hfov:.0f}°")
    if entry.camera is not None and entry.camera.corridor_format:
        words.append("corridor format")
    return f"{article.name}: {article.description}. {', '.join(words)}."


def _person_facts(person: Person, zones: list[Zone]) -> str:
    words = f"The person is {person.distance:.1f} m away"
    if not person.density:
        return f"{words}, and their face is not in the picture."
    degrees = np.degrees(np.arccos(min(person.face_cosine, 1)))
    grade = _grade(person.density, person.face_cosine, zones)
    return f"{words}, with the face {degrees:.0f}° off level at {int(person.density)} px/m{grade}."


def _limit_facts(viewer: Viewer, ground: Array, person: Person, zones: list[Zone]) -> list[str]:
    """A sentence on the least sharp of the places that it serves, if that is of a lower zone."""
    faces = viewer.faces_at(ground, np.ones(len(ground), bool))
    distances = lengths(faces - viewer.camera.identity.origin)
    furthest = faces[[distances.argmax()]]
    density = float(viewer.camera.densities(furthest)[0])
    grade = _grade(density, float(viewer.face_cosines(furthest)[0]), zones)
    if not density or grade == _grade(person.density, person.face_cosine, zones):
        return []
    return [f"It serves as far as {distances.max():.1f} m, at {int(density)} px/m{grade}."]


def _grade(density: float, face_cosine: float, zones: list[Zone]) -> str:
    """The best zone that a view is of, in brackets."""
    reached = [zone for zone in zones[1:] if zone.holds(np.array(density), np.array(face_cosine))]
    return f" ({reached[-1].name})" if reached else ""


def _privacy_facts(handover: Handover, index: int, masked_share: float) -> list[str]:
    camera = handover.record.schedule[index].camera
    if camera is None or not camera.looks_into:
        return []
    names = ", ".join(camera.looks_into)
    if handover.masks_of(index) is None:
        return [f"It looks into {names}, which is private."]
    if masked_share < _LEAST_VISIBLE_MASK:
        return [f"A sliver of {names} shows, which is hard to see here. Mask it on site."]
    return [f"The dark part must be masked, as it shows {names}."]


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
