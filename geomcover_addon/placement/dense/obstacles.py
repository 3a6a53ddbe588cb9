"""Tells why the dense search found no camera for part of a target."""

from enum import IntEnum

import numpy as np

from ...common.arrays import Array
from ...common.notes import Code, Note, Remark
from ..rules import Rules
from .lenses import Lens
from .sightings import Sightings


class Obstacle(IntEnum):
    """The greater, the closer a camera comes to serving."""

    NO_VIEW = 0
    UNSUITED = 1
    TOO_FAR = 2
    NO_HEADING = 3
    PRIVACY = 4


_WORDINGS = {
    Obstacle.NO_VIEW: (
        "No place from {lowest:g} to {highest:g} m up has a clear view of enough of {names}, at "
        "the angles that it asks for{masks}. Change the heights or the angles, or model a pole "
        "and add a camera of your own."
    ),
    Obstacle.UNSUITED: (
        "No product is made for the places that see {names}. Add one for the walls or the ceiling "
        "there, indoors or outdoors."
    ),
    Obstacle.TOO_FAR: (
        "No product is sharp enough, or reaches far enough, for all of {names} from the places "
        "that see it. Add one with a longer lens or more pixels, or lower the pixel density."
    ),
    Obstacle.NO_HEADING: (
        "No camera gets a whole person into its picture on enough of {names}. Widen the tilt "
        "limits under Placement, or add a product with a wider lens."
    ),
    Obstacle.PRIVACY: (
        "A camera that saw the rest of {names} would look into a private area. Turn on Privacy "
        "Masks, model any fence between them, or ask for less."
    ),
}


def main_obstacles(sightings: Sightings, lenses: list[Lens]) -> list[Obstacle]:
    """For each zone, what keeps cameras from the largest part of its probes."""
    places = sightings.bearings.places
    sees_private = np.diff(sightings.private.starts)[places] > 0
    by_pair = np.full(len(places), Obstacle.UNSUITED, int)
    for lens in lenses:
        suits = sightings.places.suit(lens.camera.datasheet)[places]
        is_near = suits & sightings.is_in_range_of(lens.camera)
        by_pair[suits] = np.maximum(by_pair[suits], Obstacle.TOO_FAR)
        by_pair[is_near] = np.where(sees_private[is_near], Obstacle.PRIVACY, Obstacle.NO_HEADING)

    probes = sightings.probes
    by_probe: Array = np.full(len(probes), Obstacle.NO_VIEW, int)
    np.maximum.at(by_probe, sightings.probe_of, by_pair)
    areas = [probes.area_by_zone(by_probe == obstacle) for obstacle in Obstacle]
    return [Obstacle(number) for number in np.argmax(areas, axis=0)]


def obstacle_notes(obstacles: dict[str, Obstacle], rules: Rules, has_masks: bool) -> list[Note]:
    """`obstacles` has one for each target whose goal is out of reach, by its name."""
    notes = []
    for obstacle, wording in _WORDINGS.items():
        notes += Remark(Code.NO_CAMERA_SERVES, wording).on(
            (name for name, own in obstacles.items() if own is obstacle),
            lowest=rules.height_min,
            highest=rules.height_max,
            masks=" and clear of the privacy masks" if has_masks else "",
        )
    return notes
