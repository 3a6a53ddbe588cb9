"""What every sensor has, and how the stages ask it what it gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import ClassVar, Protocol, Self

import numpy as np

from ..common.arrays import Array
from ..common.notes import Remark
from .eye import Eye
from .lighting.light import Bounced
from .samples import Samples
from .thresholds import Cause

DEFAULT_COST = 1  # of a sensor that no one gave a price


class Site(Protocol):
    """The scene, as a sensor may look at it before it is measured."""

    samples: Samples
    radius: float  # of a ball about the frame's origin that holds all geometry

    def distances(self, origins: Array, directions: Array) -> Array:
        """How far each ray goes before it hits anything."""

    def transmitted(self, origins: Array, directions: Array, reach: Array) -> Array:
        """The share of light that gets so far along each ray."""

    def wall_losses(self, rows: Array, origin: Array, most: Array, megahertz: float) -> Array:
        """The dB lost in walls between each sample and a point. Counting stops past `most`."""


class FieldOfView(Protocol):
    """The directions that a sensor serves, for aiming it."""

    def frames(self, x: Array, y: Array, ahead: Array) -> Array:
        """Whether offsets in the sensor's own space lie in its field."""


@dataclass(frozen=True, kw_only=True)
class Identity:
    """Which sensor it is, where it is, and what it costs."""

    name: str
    owner: str  # the scene object that stands for it: itself, or the one that instances it
    cost: float
    fixed: bool  # pinned or installed, so always chosen
    mount: str  # of the sensors that name the same mount, at most one is chosen
    origin: Array  # (3,) in the snapshot's frame
    axes: Array  # (3, 3) its X, Y and Z as unit columns
    product: str = ""  # the name of the product or template that it is a copy of
    watts: float = 0.0  # as tagged
    array: str = ""  # lamps that name the same array are chosen together
    currency: str = ""  # of its cost, if a product list named one
    listed_colour: str = ""  # of its light in words, if a product list gave it
    applied_level: float = 1.0  # that its object is turned down to. It is still read as rated
    existing: bool = False  # already installed, so it costs nothing
    number: int = 0  # that it had in an earlier result; 0 for none
    stem: str = ""  # its name without the serial number, if GeomCover named it


@dataclass(frozen=True)
class Shading:
    """Lets pass II compute `Sensor.response`: a file in coverage/gpu/shaders, and its inputs."""

    shader: str
    values: Array  # (up to 8, 4)
    table: Array | None = None  # (height, width)


@dataclass(frozen=True)
class Footprint:
    """The shape that a sensor is drawn with. One with no size gets a symbol."""

    size: tuple[float, float] = (0.0, 0.0)  # metres along its X and Y
    is_round: bool = False

    @property
    def has_area(self) -> bool:
        return all(self.size)

    @property
    def corners(self) -> Array:
        """(4, 2) the corners of its rectangle, in metres from its middle."""
        return np.array([(1, 1), (1, -1), (-1, -1), (-1, 1)]) / 2 * self.size


@dataclass(frozen=True)
class Sensor:
    """A sample gets the sum of `response` over the eyes that frame it and see it."""

    identity: Identity
    eyes: tuple[Eye, ...]
    # The next two hold for its present pose only. `pieces` are those of `Samples.pieces` that walls
    # may not hide from it, or None if that was not worked out.
    pieces: Array | None = field(default=None, kw_only=True)
    bounced: Bounced | None = field(default=None, kw_only=True)

    is_binary: ClassVar[bool] = True  # it gives 0 or 1, and not a level
    stays_level: ClassVar[bool] = False  # it may be turned, but not tilted
    passes_walls: ClassVar[bool] = False  # then `through_walls` alone says what it gives
    has_clip_start: ClassVar[bool] = False  # in Blender it sees through what is very near
    fitting_changes_levels: ClassVar[bool] = True  # if not, `fitted` only saves work

    @property
    def name(self) -> str:
        return self.identity.name

    # Measuring

    def fitted(self, site: Site) -> Self:
        """The sensor with its final eyes, which may depend on what is around it."""
        return self

    def remarks(self, site: Site) -> list[Remark]:
        """What the user should know about how it sits there, once it is fitted."""
        return []

    def response(self, eye: int, samples: Samples, rows: Array) -> Array:
        """(m,) what one eye gives the samples with these numbers if nothing is in the way."""
        raise NotImplementedError

    def responses(self, samples: Samples, rows: Array) -> Iterator[Array]:
        """The `response` of each eye in turn."""
        return (self.response(eye, samples, rows) for eye in range(len(self.eyes)))

    def shading(self, eye: int) -> Shading | None:
        """How the GPU works out `response`, where speed calls for it. It must never be lower."""
        return None

    def through_walls(self, site: Site, rows: Array) -> Array:
        """(m,) what it gives the samples, if it `passes_walls`."""
        raise NotImplementedError

    def is_plain(self, samples: Samples) -> bool:
        """Whether seeing a sample is all that it takes to count."""
        return False

    # Placing

    def posed(self, identity: Identity) -> Self:
        """The same sensor elsewhere. It must be fitted again."""
        return replace(self, identity=identity, pieces=None, bounced=None)

    def field_of_view(self) -> FieldOfView | None:
        """The field to aim, or None if it serves alike whichever way it is turned."""
        return None

    def turns_its_back_on(self, middles: Array, half_extents: Array) -> Array:
        """(m,) whether it surely gives nothing within each box. This only saves work."""
        return np.zeros(len(middles), bool)

    def could_serve(self, samples: Samples, rows: Array) -> Array:
        """(m,) whether the samples are within its reach, were it turned to them."""
        return np.ones(len(rows), bool)

    @property
    def mounts_flat(self) -> bool:
        """Whether it looks straight out of its surface, as a fisheye does."""
        return False

    @property
    def belongs_on_ceiling(self) -> bool:
        """Whether an installer puts it on open ceiling, well clear of the walls."""
        return False

    @property
    def turning_only_reframes(self) -> bool:
        """Whether it counts for all that it frames and could serve, so headings can share rays."""
        return False

    def has_in_picture(self, points: Array) -> Array:
        """(m,) whether it would record each point with nothing in the way, however far off."""
        return np.zeros(len(points), bool)

    # Explaining

    def shortcomings(self, samples: Samples, rows: Array, cosines: Array) -> dict[Cause, Array]:
        """For each cause of its own, the (m,) samples that it keeps from being served.

        `cosines` are those of the angles of incidence. A later cause outranks an earlier one.
        """
        return {}

    def range_at(self, density: float) -> float:
        """The metres up to which it gives so many pixels per metre."""
        return np.inf

    def density_advice(self, density: float) -> str:
        """What it takes to give so many pixels per metre, if it has any."""
        return ""

    # Drawing

    @property
    def ahead(self) -> Array:
        """(3,) the direction that it is aimed in."""
        return -self.identity.axes[:, 2]

    @property
    def footprint(self) -> Footprint:
        return Footprint()

    @property
    def rated_watts(self) -> float:
        """Its electrical power at full level; 0 if unknown."""
        return self.identity.watts


def origins_of(sensors: Sequence[Sensor]) -> Array:
    """(m, 3) where each is, also for none."""
    return np.reshape([sensor.identity.origin for sensor in sensors], (-1, 3))
