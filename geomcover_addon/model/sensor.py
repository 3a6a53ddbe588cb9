"""What every kind of sensor has."""

from dataclasses import dataclass, field, replace
from typing import ClassVar, Protocol, Self

import numpy as np

from ..common.arrays import Array
from .eye import Eye
from .light import Bounced
from .samples import Samples


class Site(Protocol):
    """The scene, as a sensor may look at it before it is measured."""

    samples: Samples
    radius: float  # of a ball about the frame's origin that holds all geometry

    def distances(self, origins: Array, directions: Array) -> Array:
        """How far each ray goes before it hits anything."""

    def transmitted(self, origins: Array, directions: Array, reach: Array) -> Array:
        """The share of light that gets so far along each ray."""

    def wall_losses(self, rows: Array, origin: Array, most: Array) -> Array:
        """The dB lost in walls between each sample and a point. Counting stops past `most`."""


class FieldOfView(Protocol):
    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        """Whether offsets in the sensor's own space lie in its field."""


@dataclass(frozen=True)
class Identity:
    name: str
    owner: str  # the scene object that stands for it: itself, or the one that instances it
    cost: float
    fixed: bool
    mount: str  # of the sensors that name the same mount, at most one is chosen
    origin: Array  # (3,) in the snapshot's frame
    axes: Array  # (3, 3) its X, Y and Z as unit columns
    product: str = ""  # the name of the product or template that it is a copy of
    watts: float = 0.0  # as tagged
    array: str = ""  # lamps that name the same array are chosen together


@dataclass(frozen=True)
class Shading:
    """Lets pass II compute `Sensor.response`: a file in coverage/shaders, and its inputs."""

    shader: str
    values: Array  # (up to 8, 4)
    table: Array | None = None  # (height, width)


@dataclass(frozen=True)
class Sensor:
    """A sample gets the sum of `response` over the eyes that frame it and see it."""

    identity: Identity
    eyes: tuple[Eye, ...]
    # Both hold for its pose only. Walls hide all of `Samples.pieces` but these, if any are named.
    pieces: Array | None = field(default=None, kw_only=True)
    bounced: Bounced | None = field(default=None, kw_only=True)
    counts: ClassVar[bool] = True  # it gives 0 or 1
    stays_level: ClassVar[bool] = False  # it may be turned, but not tilted
    passes_walls: ClassVar[bool] = False  # then `through_walls` alone says what it gives

    @property
    def name(self) -> str:
        return self.identity.name

    def fitted(self, site: Site, notes: dict[str, list[str]]) -> Self:
        """The sensor with its final eyes. `notes` maps a message to the names that it is for."""
        return self

    def posed(self, identity: Identity) -> Self:
        """The same sensor elsewhere. It must be fitted again."""
        return replace(self, identity=identity, pieces=None, bounced=None)

    def field_of_view(self) -> FieldOfView | None:
        """The field to aim, or None if it serves alike whichever way it is turned."""
        return None

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        """(m,) whether the samples are within its reach, were it turned to them."""
        return np.ones(len(rows), bool)

    def through_walls(self, site: Site, rows: Array) -> Array:
        raise NotImplementedError

    def is_plain(self, samples: Samples) -> bool:
        """Whether seeing a sample is all that it takes to count."""
        return False

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        """(m,) what one eye gives the samples with these numbers if nothing is in the way."""
        raise NotImplementedError

    def shading(self, eye: int) -> Shading | None:
        """The same for the GPU, where speed calls for it. It must never come out lower."""
        return None
