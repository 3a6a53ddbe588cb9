"""Pictures of an object or a site. They are ray cast, so they need no window and no GPU."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, dot, lengths, spans
from ...common.jobs import Job, Progress
from ...coverage.rays.tracer import Tracer
from ..heat import HeatMap
from ..png import png

_WIDTH, _MOST_HEIGHT = 1500, 1100
_SQUARES_PER_TRACER = 50_000
_LIGHT = np.array([-0.35, -0.5, 0.79])


@dataclass(frozen=True)
class Picture:
    title: str
    png: bytes
    size: tuple[int, int]
    marks: list[tuple[int, Array, Array]]  # a sensor's place among the chosen, its pixel, its aim
    metres_per_pixel: float  # 0 in a perspective


@dataclass(frozen=True)
class _Shot:
    title: str
    axes: Array  # rows: right, up, back
    is_plan: bool


class _Squares:
    """The heat map, in several tracers: building one for all would hold the interface too long."""

    def __init__(self, colours: Array) -> None:
        self._colours, self._tracers = colours, list[Tracer]()

    def add(self, corners: Array) -> None:
        tracer = Tracer(corners[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3))
        tracer.distances(corners[0, :1], _LIGHT[None])  # the first ray builds it
        self._tracers.append(tracer)

    def hits(self, starts: Array, ways: Array) -> tuple[Array, Array, Array]:
        """Each ray's distance to the nearest square, and that square's colour and normal."""
        near, square = np.full(len(starts), np.inf), np.zeros(len(starts), int)
        facing = np.zeros((len(starts), 3))
        for index, tracer in enumerate(self._tracers):
            rays = np.flatnonzero(tracer.blocked(starts, ways, near))
            near[rays], halves, facing[rays] = tracer.hits(starts[rays], ways[rays])
            square[rays] = index * _SQUARES_PER_TRACER + halves // 2
        return near, self._colours[square], facing


def pictures(
    scene: Tracer, heat: HeatMap, colours: Array, places: Array, aims: Array
) -> Job[list[Picture]]:
    """`colours` are per sample; `places` and `aims` are per chosen sensor."""
    corners, rows = heat.squares()
    scenery, drawn = (scene, (yield from _squares(corners, colours[rows]))), list[Picture]()
    for shot in _shots():
        progress = Progress("Drawing", len(drawn) / 2)
        drawn.append((yield from _draw(shot, scenery, heat.points, places, aims, progress)))
    return drawn


def _squares(corners: Array, colours: Array) -> Job[_Squares]:
    squares = _Squares(colours[:, :3])
    for part in spans(len(corners), _SQUARES_PER_TRACER):
        yield Progress("Drawing")
        squares.add(corners[part])
    return squares


def _shots() -> list[_Shot]:
    turn, tilt = np.radians(-35), np.radians(38)
    back = np.array([-np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])
    right = np.array([np.cos(turn), -np.sin(turn), 0])
    oblique = np.array([right, np.cross(back, right), back])
    return [_Shot("From above", np.eye(3), True), _Shot("Perspective", oblique, False)]


def _draw(
    shot: _Shot,
    scenery: tuple[Tracer, _Squares],
    points: Array,
    places: Array,
    aims: Array,
    progress: Progress,
) -> Job[Picture]:
    framed = np.concatenate([points[:: len(points) // 20_000 + 1], places])
    middle, radius = (
        (framed.min(axis=0) + framed.max(axis=0)) / 2,
        lengths(np.ptp(framed, axis=0)) / 2,
    )
    distance = 3.2 * radius + 1e-3

    def projected(world: Array) -> Array:
        x, y, z = shot.axes @ (world - middle).T
        return np.stack([x, y], axis=1) / (1 if shot.is_plan else (1 - z / distance)[:, None])

    flat = projected(framed)
    margin = 0.06 * np.ptp(flat, axis=0).max() + 1e-3
    low, high = flat.min(axis=0) - margin, flat.max(axis=0) + margin
    pixel = max((high - low) / (_WIDTH, _MOST_HEIGHT))
    size = (_WIDTH, int(np.ceil((high[1] - low[1]) / pixel)))
    corner = np.array([(low[0] + high[0] - pixel * _WIDTH) / 2, high[1]])

    x, y = np.meshgrid(np.arange(size[0]) + 0.5, -np.arange(size[1]) - 0.5)
    spots = (np.stack([x, y], axis=-1).reshape(-1, 2) * pixel + corner).astype("f4")
    image, depth = np.empty((len(spots), 3), np.float32), np.empty((len(spots), 4), np.float32)
    for part in spans(len(spots), 100_000):
        through = middle + spots[part] @ shot.axes[:2]
        starts = distance * shot.axes[2] + (through if shot.is_plan else middle + 0 * through)
        ways = (through - starts) / lengths(through - starts)[:, None]
        image[part], depth[part] = _shaded(starts, ways, scenery, pixel)
        yield progress
    image = _outlined(image.reshape(size[1], size[0], 3), depth.reshape(size[1], size[0], 4), pixel)
    yield progress

    pixels = (projected(places) - corner) / pixel * (1, -1)
    pointing = (
        (projected(places + 0.01 * radius * aims) - projected(places)) / (0.01 * radius) * (1, -1)
    )
    marks = [(place, pixels[place], pointing[place]) for place in range(len(places))]
    return Picture(shot.title, png(image), size, marks, float(pixel) * shot.is_plan)


def _shaded(
    starts: Array, ways: Array, scenery: tuple[Tracer, _Squares], pixel: float
) -> tuple[Array, Array]:
    """Colours, and each hit's normal and height for the outlines."""
    scene, squares = scenery
    far, _, normals = scene.hits(starts, ways)
    near, colours, facing = squares.hits(starts, ways)
    painted = np.isfinite(near) & (near <= far + pixel) & (dot(facing, ways) < 0)
    normals *= -np.sign(dot(normals, ways))[:, None]
    grey = np.where(np.isfinite(far), 0.74 + 0.22 * normals @ _LIGHT, 1)
    shaded = colours * (0.84 + 0.2 * facing @ _LIGHT)[:, None]
    depth = dot(starts + ways * np.minimum(far, 1e9)[:, None], normals)
    return np.where(painted[:, None], shaded, grey[:, None]), np.column_stack([normals, depth])


def _outlined(image: Array, depth: Array, pixel: float) -> Array:
    """Darken where the surface bends sharply, or steps from one plane to a parallel one."""
    edges = np.zeros(image.shape[:2], bool)
    for steps, marked in (
        (depth[1:] - depth[:-1], edges[1:]),
        (depth[:, 1:] - depth[:, :-1], edges[:, 1:]),
    ):
        bend = dot(steps[..., :3], steps[..., :3])
        marked |= (bend > 0.4) | ((bend < 1e-8) & (np.abs(steps[..., 3]) > 3 * pixel))
    image[edges] *= 0.62
    return image
