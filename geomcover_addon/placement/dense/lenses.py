"""Each way in which a template can be set up, with a table of what it then frames.

A camera with no roll frames a point by its elevation and by how far aside it lies. So for each tilt
and each elevation, one angle says which pans have the point in the picture: the half width.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array
from ...sensors.camera import Camera
from .. import preferences
from ..aiming import level_axes
from ..rules import Rules

PANS = 72
PAN_STEP = 2 * np.pi / PANS
NOT_FRAMED = -1.0  # as a half width

_TILTS_PER_PICTURE = 12  # steps in the picture's height
_TILT_STEPS = np.radians([2, 5])  # the finest and the coarsest
_STEEP_TILT = np.radians(60)  # beyond it, a few tilts are enough
_STEEP_TILTS = np.radians([70, 80, 90])
_SHALLOW_TILT = np.radians(45)  # up to here, tilts count for the first estimate of a place
_SHARPNESS_LEVELS = 6  # for a lens that is less sharp towards its rim
_HEADROOM_SHARE = 0.05  # of the picture's height
_ROLL = np.array([[0, -1, 0], [1, 0, 0], [0, 0, 1]])  # a quarter turn about the line of sight
_LEAST_ASPECT = 1.2  # a squarer picture gains nothing by that turn

# The tables have an entry for each whole degree.
_ELEVATIONS = np.radians(np.arange(-90, 91))
_ASIDES = np.radians(np.arange(181))


def elevation_bins(offsets: Array) -> Array:
    """(m,) the row of the tables for each of (m, 3) offsets from a camera."""
    x, y, z = offsets.T
    degrees = np.degrees(np.arctan2(z, np.hypot(x, y)))
    return np.clip(np.floor(degrees) + 90, 0, len(_ELEVATIONS) - 2).astype(np.uint8)


@dataclass(frozen=True, kw_only=True, eq=False)
class Lens:
    template: int
    camera: Camera
    tilts: Array  # (t,) none for a camera that is not aimed
    is_rolled: bool = False
    drawback: float = 0.0
    wider: "Lens | None" = None  # the same product at its next wider zoom

    @property
    def cost(self) -> float:
        return self.camera.identity.cost

    @property
    def is_aimed(self) -> bool:
        return len(self.tilts) > 0

    @property
    def is_shallow(self) -> Array:
        """(t,) which of the tilts are, and at least the first."""
        return self.tilts <= max(_SHALLOW_TILT, self.tilts.min())

    def axes(self, pan: Array, tilt: Array) -> Array:
        """(..., 3, 3) the headings with these pans and tilts."""
        axes = level_axes(pan, tilt)
        return axes @ _ROLL if self.is_rolled else axes

    @cached_property
    def picture_height(self) -> float:
        """In radians, as it is mounted."""
        across, up = self.camera.angles
        return across if self.is_rolled else up

    @cached_property
    def picture_width(self) -> float:
        across, up = self.camera.angles
        return up if self.is_rolled else across

    @cached_property
    def headroom(self) -> int:
        """The degrees that stay in the picture over every head, for an installer's tolerance."""
        return round(_HEADROOM_SHARE * np.degrees(self.picture_height))

    def levels_for(self, needed_sharpness: Array) -> Array:
        """(m,) the level of `half_widths` for points that need so many pixels per radian."""
        shares = needed_sharpness / self.camera.sharpness
        return np.minimum(np.searchsorted(self._levels, shares), len(self._levels) - 1)

    @cached_property
    def half_widths(self) -> Array:
        """(levels, elevations, t) in steps of pan, within which a point is framed and sharp enough.

        It errs on the narrow side.
        """
        tables = []
        for level in self._levels:
            is_fit = (self._sharpness_shares >= level).all(axis=0)  # to the left and to the right
            degrees = np.logical_and.accumulate(is_fit, axis=-1).sum(axis=-1) - 1
            tables.append(_in_pan_steps(np.minimum(degrees[:-1], degrees[1:])))
        return np.array(tables)

    @cached_property
    def widest_half_widths(self) -> Array:
        """(levels, elevations, 1) the most that any shallow tilt gives."""
        return self.half_widths[..., self.is_shallow].max(axis=-1, keepdims=True)

    @cached_property
    def outer_half_widths(self) -> Array:
        """(elevations, t) beyond which a point is surely out of the picture."""
        is_framed = (self._sharpness_shares > 0).any(axis=0)
        degrees = np.where(is_framed, np.arange(len(_ASIDES)) + 1, -1).max(axis=-1)
        return _in_pan_steps(np.maximum(degrees[:-1], degrees[1:]))

    @cached_property
    def _levels(self) -> Array:
        """Ascending shares of the sharpness in the middle. All of the picture has the first."""
        shares = self._sharpness_shares
        least = shares[shares > 0].min(initial=1)
        return np.unique(np.linspace(least, 1, _SHARPNESS_LEVELS + 1)[:-1].astype(np.float32))

    @cached_property
    def _sharpness_shares(self) -> Array:
        """(sides, elevations, t, asides) of the sharpness in the middle, or 0 if not framed."""
        # In corridor format too, a picture is the same to both sides unless its lens is shifted.
        left, right, bottom, top = self.camera.window
        is_centred = np.isclose(left, -right) and np.isclose(bottom, -top)
        sides = [_ASIDES] if is_centred else [-_ASIDES, _ASIDES]
        asides = np.array(sides, np.float32)[:, None]
        elevations = _ELEVATIONS.astype(np.float32)[:, None]
        level = np.cos(elevations)
        towards = np.stack(
            np.broadcast_arrays(level * np.cos(asides), level * np.sin(asides), np.sin(elevations)),
            axis=-1,
        )
        least_cosine = np.cos(self.camera.eyes[0].cone) - 1e-6
        shares = np.zeros((len(self.tilts), *towards.shape[:-1]), np.float32)
        for tilt_shares, axes in zip(shares, self.axes(np.zeros(1), self.tilts), strict=True):
            x, y, z = np.moveaxis(towards @ axes.astype(np.float32), -1, 0)
            is_near = -z >= least_cosine
            tilt_shares[is_near] = self.camera.sharpness_shares(x[is_near], y[is_near], -z[is_near])
        return shares.transpose(1, 2, 0, 3)


def _in_pan_steps(degrees: Array) -> Array:
    most_steps = PANS / 2 - 0.01  # so that no pan counts twice
    steps = np.minimum(np.radians(degrees) / PAN_STEP, most_steps)
    return np.where(degrees < 0, NOT_FRAMED, steps).astype(np.float32)


def lenses_of(cameras: list[Camera], rules: Rules) -> list[Lens]:
    """The cheapest first. The zooms of one product follow each other in `cameras`, widest first."""
    lenses: list[Lens] = []
    for is_rolled in (False, True):
        previous = None
        zoom_step = 0
        for template, camera in enumerate(cameras):
            is_aimed = camera.field_of_view() is not None and not camera.mounts_flat
            across, up = camera.angles
            if is_rolled and not (
                is_aimed and rules.corridor_format and across > _LEAST_ASPECT * up
            ):
                continue
            is_zoomed_in = (
                previous is not None
                and camera.datasheet.is_varifocal
                and previous.camera.identity.product == camera.identity.product
            )
            zoom_step = zoom_step + 1 if is_zoomed_in else 0
            drawback = preferences.PER_ZOOM_STEP * zoom_step
            tilts = np.zeros(0)
            if is_rolled:
                drawback += preferences.ROLLED
                tilts = _tilts(across, rules.tilt_min, min(rules.tilt_max, _STEEP_TILT))
            elif is_aimed:
                tilts = _tilts(up, rules.tilt_min, rules.tilt_max)
            previous = Lens(
                template=template,
                camera=camera,
                tilts=tilts,
                is_rolled=is_rolled,
                drawback=drawback,
                wider=previous if is_zoomed_in else None,
            )
            lenses.append(previous)
    return sorted(lenses, key=lambda lens: lens.cost)


def _tilts(picture_height: float, one_limit: float, other_limit: float) -> Array:
    """The tilts to try within two limits, for a picture of so many radians from top to bottom."""
    least, most = sorted((one_limit, other_limit))
    step = np.clip(picture_height / _TILTS_PER_PICTURE, *_TILT_STEPS)
    step = np.radians(np.round(np.degrees(step)))  # so that the schedule's whole degrees are exact
    tilts = np.concatenate([np.arange(least, _STEEP_TILT + 1e-6, step), _STEEP_TILTS])
    return np.unique(np.clip(tilts, least, most))
