"""Where sensors may go. Lengths are in metres and angles in radians."""

from dataclasses import dataclass

from ..common.arrays import Array, lengths
from ..model.sensor import Sensor
from ..settings.placement import Placement

BAN_RADIUS = 0.4  # mounts that are closer than this are one place to an installer


@dataclass(frozen=True)
class Rules(Placement):
    """The placement settings, with what they refer to in the scene."""

    path: Array | None = None  # (segments, 2, 3) for the layout CURVE
    banned: Array | None = None  # (b, 3) places that the user ruled out

    def without_banned(self, places: Array) -> Array:
        if self.banned is None:
            return places
        return places[(lengths(places[:, None] - self.banned) > BAN_RADIUS).all(axis=1)]


@dataclass(frozen=True)
class Pose:
    """A candidate before it is an object."""

    template: int
    mount: str
    sensor: Sensor
