"""What every kind of sensor has."""

from dataclasses import dataclass

from .eye import Eye


@dataclass(frozen=True)
class Sensor:
    name: str
    owner: str  # the scene object that stands for it: itself, or the one that instances it
    cost: float
    fixed: bool
    eye: Eye
