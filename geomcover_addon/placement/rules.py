"""Where sensors may go. Lengths are in metres and angles in radians."""

from dataclasses import dataclass

from ..arrays import Array
from ..sensors.base import Sensor


@dataclass(frozen=True)
class Rules:
    layout: str
    mounts: int
    headings: int
    walls: bool
    ceilings: bool
    height_min: float
    height_max: float
    standoff: float
    tilt_min: float  # below the horizon
    tilt_max: float
    radius: float  # of a sphere or dome; 0 to fit the targets
    flight_height: float
    seed: int
    path: Array | None = None  # (segments, 2, 3) for the layout CURVE


@dataclass(frozen=True)
class Pose:
    """A candidate before it is an object."""

    template: int
    mount: str
    sensor: Sensor
