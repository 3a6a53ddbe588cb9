"""Turns a sensor towards what it can really see from its mount."""

from dataclasses import replace

import numpy as np

from ..common.arrays import Array, lengths
from ..common.jobs import Job, Progress
from ..model.eye import Eye
from ..model.sensor import Sensor
from ..settings.placement import AROUND_AN_OBJECT
from .rules import Pose, Rules
from .space import Space

_PROBES = 3000
_TURNS, _TILT_STEP = 24, np.radians(12)
_MOST_POINTS = 250
# A further heading must add this share of what the mount sees.
_LEAST_GAIN = 0.03


def level_axes(turn: Array, tilt: Array) -> Array:
    """(..., 3, 3) axes that look along a compass direction, tilted down, with no roll."""
    turn, tilt = np.broadcast_arrays(turn, tilt)
    cos, sin, level, drop = np.cos(turn), np.sin(turn), np.cos(tilt), np.sin(tilt)
    rows = [
        [sin, cos * drop, -cos * level],
        [-cos, sin * drop, -sin * level],
        [0 * sin, level, drop],
    ]
    return np.moveaxis(np.array(rows), (0, 1), (-2, -1))


def _in_own_space(axes: Array, offsets: Array) -> Array:
    """(3, headings, m) coordinates of (m, 3) offsets along each of the (headings, 3, 3) axes."""
    return axes.transpose(2, 0, 1).astype("f4") @ offsets.T.astype("f4")


def in_sight(space: Space, origin: Array, rows: Array) -> Array:
    """(m,) whether each of the samples can be seen from a place, looking any way."""
    return space.rays.sees(Eye(origin, np.eye(3), 0.0, np.inf), rows)


def mount_name(space: Space, origin: Array) -> str:
    """By its place, so that a pinned candidate from an earlier run still holds it."""
    return "{:.3f}, {:.3f}, {:.3f}".format(*space.snapshot.frame.to_world(origin))


class Aimer:
    """For one template."""

    def __init__(self, template: Sensor, rules: Rules, random: np.random.Generator) -> None:
        self.template, self._field, self._random = template, template.field_of_view(), random
        # Around an object the tilt must follow the place, upwards from below.
        around = rules.layout in AROUND_AN_OBJECT
        self._tilts = (
            (-np.pi / 2, np.pi / 2) if around else sorted((rules.tilt_min, rules.tilt_max))
        )
        self._faces_down = not around
        if template.stays_level:
            self._tilts = (np.pi / 2, np.pi / 2)

    @property
    def is_aimed(self) -> bool:
        return self._field is not None

    def posed(self, origin: Array, axes: Array) -> Sensor:
        return self.template.posed(replace(self.template.identity, origin=origin, axes=axes))

    def nudged(self, axes: Array, angle: float, count: int) -> Array:
        """The axes, and then `count` that are turned by about this angle, if turning matters."""
        if self._field is None:
            return axes[None]
        turn, tilt = np.arctan2(axes[0, 0], -axes[1, 0]), np.arctan2(axes[2, 2], axes[2, 1])
        steps = self._random.normal(0, angle, (2, count))
        turned = level_axes(turn + steps[0], np.clip(tilt + steps[1], *self._tilts))
        return np.concatenate([axes[None], turned])

    def framed(self, axes: Array, offsets: Array) -> Array:
        """(headings, m) whether each of the (headings, 3, 3) axes has each offset in its field."""
        if self._field is None:
            return np.ones((len(axes), len(offsets)), bool)
        x, y, z = _in_own_space(axes, offsets)
        return self._field.frames(x, y, -z)

    def headings(self, offsets: Array, weights: Array, count: int) -> list[Array]:
        """Axes that in turn frame the most weight that those before them left out."""
        if len(offsets) > _MOST_POINTS:
            picked = self._random.choice(len(offsets), _MOST_POINTS, p=weights / weights.sum())
            offsets, weights = offsets[picked], np.ones(_MOST_POINTS)
        if self._field is None:
            if self._faces_down:
                return [np.eye(3)]
            x, y, z = weights @ offsets
            return [level_axes(np.arctan2(y, x), np.arctan2(-z, np.hypot(x, y)))]

        low, high = self._tilts
        tilts = np.linspace(low, high, int((high - low) / _TILT_STEP) + 2)
        tilts = np.clip(tilts + self._random.uniform(-0.5, 0.5) * _TILT_STEP, low, high)
        turns = (np.arange(_TURNS) + self._random.random()) * 2 * np.pi / _TURNS
        axes = level_axes(turns[:, None], tilts).reshape(-1, 3, 3)
        # A narrow lens could miss everything on that grid, so some look right at a point.
        x, y, z = offsets[self._random.integers(len(offsets), size=12)].T
        direct = level_axes(np.arctan2(y, x), np.clip(np.arctan2(-z, np.hypot(x, y)), low, high))
        axes = np.concatenate([axes, direct])
        x, y, z = _in_own_space(axes, offsets)
        framed = self._field.frames(x, y, -z)
        # Among headings that frame the same, the one with it nearest the middle wins.
        merit = framed * (1 - np.float32(0.01) * z / lengths(offsets).astype("f4"))
        weights, found = weights.astype(np.float32) / weights.sum(), list[Array]()
        while len(found) < count:
            gains = merit @ weights
            if gains.max() <= (_LEAST_GAIN if found else 0):
                break
            found.append(axes[gains.argmax()])
            weights = weights * ~framed[gains.argmax()]
        return found


def candidates(
    space: Space, rules: Rules, templates: list[Sensor], mounts: Array
) -> Job[list[Pose]]:
    """Every template at every mount that sees any of the targets."""
    rows, areas = space.probes(_PROBES)
    points = space.samples.points[rows]
    aimers = [Aimer(template, rules, space.random) for template in templates]
    poses = []
    for number, origin in enumerate(mounts):
        seen = in_sight(space, origin, rows)
        mount = mount_name(space, origin)
        for index, aimer in enumerate(aimers):
            useful = seen & aimer.posed(origin, np.eye(3)).could_serve(space.samples, rows)
            if useful.any():
                for axes in aimer.headings(points[useful] - origin, areas[useful], rules.headings):
                    poses.append(Pose(index, mount, aimer.posed(origin, axes)))
        yield Progress("Aiming", number / len(mounts))
    return poses
