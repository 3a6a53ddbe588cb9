"""Turns a sensor towards what it can really see from its mount.

A heading is a (3, 3) matrix whose columns are the sensor's own X, Y and Z. It looks along its -Z.
Its pan is its angle about the vertical, and its tilt is its angle below the horizon.
"""

from dataclasses import replace

import numpy as np

from ..common.arrays import Array, lengths
from ..common.jobs import Job, Progress
from ..model.eye import Eye
from ..model.sensor import Sensor
from ..settings.placement import AROUND_AN_OBJECT
from .rules import Pose, Rules
from .space import Space

_PROBES = 3000  # over all the targets. Each costs a ray from every mount
# Headings are picked from a grid of pans and tilts, and each is tested on so many points.
_PANS = 24
_TILT_STEP = np.radians(12)
_MOST_POINTS = 250
# A narrow lens could miss everything on that grid, so this many more look right at a point.
_DIRECT_HEADINGS = 12
# A point counts up to this much more in the middle of the picture, which only breaks ties.
_CENTRING_BONUS = np.float32(0.01)
# A further heading must add this share of what the mount sees.
_LEAST_GAIN = 0.03
_STRAIGHT_DOWN = np.pi / 2  # as a tilt


def level_axes(pan: Array, tilt: Array) -> Array:
    """(..., 3, 3) headings with these pans and tilts, and no roll."""
    pan, tilt = np.broadcast_arrays(pan, tilt)
    cos_pan = np.cos(pan)
    sin_pan = np.sin(pan)
    cos_tilt = np.cos(tilt)
    sin_tilt = np.sin(tilt)
    rows = [
        [sin_pan, cos_pan * sin_tilt, -cos_pan * cos_tilt],
        [-cos_pan, sin_pan * sin_tilt, -sin_pan * cos_tilt],
        [np.zeros_like(sin_pan), cos_tilt, sin_tilt],
    ]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def in_sight(space: Space, origin: Array, rows: Array) -> Array:
    """(m,) whether each of the samples can be seen from a place, looking any way."""
    return space.rays.sees(Eye(origin, np.eye(3), near=0.0, far=np.inf), rows)


def mount_name(space: Space, origin: Array) -> str:
    """A mount is named by its place, so that a pinned candidate from an earlier run holds it."""
    x, y, z = space.snapshot.frame.to_world(origin)
    return f"{x:.3f}, {y:.3f}, {z:.3f}"


class Aimer:
    """Finds headings for copies of one template, within the tilts that the rules allow."""

    def __init__(self, template: Sensor, rules: Rules, random: np.random.Generator) -> None:
        self.template = template
        self._field = template.field_of_view()
        self._random = random
        self._is_around_an_object = rules.layout in AROUND_AN_OBJECT
        if template.stays_level or (template.mounts_flat and not self._is_around_an_object):
            tilts = [_STRAIGHT_DOWN, _STRAIGHT_DOWN]
        elif self._is_around_an_object:  # the tilt must follow the place, upwards from below
            tilts = [-_STRAIGHT_DOWN, _STRAIGHT_DOWN]
        else:
            tilts = sorted([rules.tilt_min, rules.tilt_max])
        self._least_tilt, self._most_tilt = tilts

    @property
    def is_aimed(self) -> bool:
        """Whether it matters which way the template is turned."""
        return self._field is not None

    def posed(self, origin: Array, axes: Array) -> Sensor:
        """A copy of the template at this place, with this heading."""
        return self.template.posed(replace(self.template.identity, origin=origin, axes=axes))

    def unturned(self, origin: Array) -> Sensor:
        """A copy of the template at this place, looking straight down."""
        return self.posed(origin, np.eye(3))

    def nudged(self, axes: Array, angle: float, count: int) -> Array:
        """(k, 3, 3) the heading itself, and then `count` that are turned by about `angle` from it.

        A template that is not aimed gets only the heading itself.
        """
        if self._field is None:
            return axes[None]
        pan = np.arctan2(axes[0, 0], -axes[1, 0])
        tilt = np.arctan2(axes[2, 2], axes[2, 1])
        pan_steps, tilt_steps = self._random.normal(0, angle, (2, count))
        turned = level_axes(pan + pan_steps, self._allowed(tilt + tilt_steps))
        return np.concatenate([axes[None], turned])

    def framed(self, axes: Array, offsets: Array) -> Array:
        """(k, m) whether each of (k, 3, 3) headings has each of (m, 3) offsets in its field."""
        if self._field is None:
            return np.ones((len(axes), len(offsets)), bool)
        x, y, z = _in_sensor_space(axes, offsets)
        return self._field.frames(x, y, -z)

    def headings(self, offsets: Array, weights: Array, count: int) -> list[Array]:
        """Up to `count` headings, each of which frames the most that those before it left out.

        The (m, 3) `offsets` lead from the mount to points, which count by their (m,) `weights`.
        """
        if len(offsets) > _MOST_POINTS:
            drawn = self._random.choice(len(offsets), _MOST_POINTS, p=weights / weights.sum())
            offsets = offsets[drawn]
            weights = np.ones(_MOST_POINTS)
        if self._field is None:
            if self._is_around_an_object:
                return [level_axes(*_pan_and_tilt_towards(weights @ offsets))]
            return [np.eye(3)]

        axes = self._headings_to_try(offsets)
        x, y, z = _in_sensor_space(axes, offsets)
        is_framed = self._field.frames(x, y, -z)  # (headings, m)
        worth_if_framed = 1 - _CENTRING_BONUS * z / lengths(offsets).astype(np.float32)
        # This runs for every move of refining, and `np.where` takes several times as long.
        worth_or_zero = is_framed * worth_if_framed

        shares_left = weights.astype(np.float32) / weights.sum()
        chosen: list[Array] = []
        while len(chosen) < count:
            gains = worth_or_zero @ shares_left
            best = gains.argmax()
            if gains[best] <= (_LEAST_GAIN if chosen else 0):
                break
            chosen.append(axes[best])
            shares_left[is_framed[best]] = 0
        return chosen

    def _headings_to_try(self, offsets: Array) -> Array:
        """(k, 3, 3) a grid of headings that is shifted at random, and a few right at the points."""
        tilt_count = int((self._most_tilt - self._least_tilt) / _TILT_STEP) + 2
        tilts = np.linspace(self._least_tilt, self._most_tilt, tilt_count)
        tilts = self._allowed(tilts + self._random.uniform(-0.5, 0.5) * _TILT_STEP)
        pans = (np.arange(_PANS) + self._random.random()) * 2 * np.pi / _PANS
        on_grid = level_axes(pans[:, None], tilts).reshape(-1, 3, 3)

        looked_at = offsets[self._random.integers(len(offsets), size=_DIRECT_HEADINGS)]
        direct_pans, direct_tilts = _pan_and_tilt_towards(looked_at)
        direct = level_axes(direct_pans, self._allowed(direct_tilts))
        return np.concatenate([on_grid, direct])

    def _allowed(self, tilts: Array) -> Array:
        return np.clip(tilts, self._least_tilt, self._most_tilt)


def candidates(
    space: Space, rules: Rules, templates: list[Sensor], mounts: Array
) -> Job[list[Pose]]:
    """Every template at each of the (m, 3) mounts from which it could serve any of the targets."""
    rows, areas = space.probes(_PROBES)
    points = space.samples.points[rows]
    aimers = [Aimer(template, rules, space.random) for template in templates]
    poses = []
    for done, origin in enumerate(mounts):
        is_seen = in_sight(space, origin, rows)
        mount = mount_name(space, origin)
        for template, aimer in enumerate(aimers):
            is_served = is_seen & aimer.unturned(origin).could_serve(space.samples, rows)
            if not is_served.any():
                continue
            offsets = points[is_served] - origin
            for axes in aimer.headings(offsets, areas[is_served], rules.headings):
                poses.append(Pose(template, mount, aimer.posed(origin, axes)))
        yield Progress("Aiming", done / len(mounts))
    return poses


def _pan_and_tilt_towards(offsets: Array) -> tuple[Array, Array]:
    """The angles that look along one (3,) offset, or along each of (m, 3)."""
    x, y, z = offsets.T
    return np.arctan2(y, x), np.arctan2(-z, np.hypot(x, y))


def _in_sensor_space(axes: Array, offsets: Array) -> Array:
    """(3, k, m) the coordinates of (m, 3) offsets along the axes of each of (k, 3, 3) headings."""
    return axes.transpose(2, 0, 1).astype(np.float32) @ offsets.T.astype(np.float32)
