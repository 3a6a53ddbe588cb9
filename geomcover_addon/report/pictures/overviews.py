"""Pictures of an object or a site. They are ray cast, so they need no window and no GPU."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, dot, lengths, spans, thinned
from ...common.jobs import Job, Progress
from ...coverage.rays.tracer import Tracer
from ..heat import HeatMap
from ..png import png
from .shading import TO_LIGHT, EdgeRule, facing_normals, hit_planes

# Pixels, each of which costs a ray at the scene and one at the heat map.
_WIDTH = 1500
_MOST_HEIGHT = 1100
# So much is done between two reports of progress.
_SQUARES_PER_TRACER = 50_000
_RAYS_PER_STEP = 100_000

_FRAMING_PROBES = 20_000  # so many samples tell what a picture must take in
_MARGIN = 0.06  # of their extent
_VIEWING_DISTANCE = 3.2  # times their radius. A larger one flattens the perspective
_PERSPECTIVE_TURN = np.radians(-35)  # of the viewer, clockwise from the front
_PERSPECTIVE_TILT = np.radians(38)
_AIM_STEP = 0.01  # times their radius: a sensor's aim is projected as a step of this length

_SCENE_AMBIENT = 0.74
_SCENE_DIFFUSE = 0.22
_HEAT_AMBIENT = 0.84
_HEAT_DIFFUSE = 0.2
_EDGE_BRIGHTNESS = 0.62
_Y_DOWN = (1, -1)  # pixels count down from the top


@dataclass(frozen=True)
class Mark:
    """Where a sensor is in a picture."""

    pixel: Array  # (2,) across and down
    aim: Array  # (2,) about 1 long if it looks across the picture, and 0 if it looks into it


@dataclass(frozen=True)
class Picture:
    title: str
    png: bytes
    size: tuple[int, int]  # width and height
    marks: list[Mark]  # in the schedule's order
    metres_per_pixel: float  # 0 in a perspective


@dataclass(frozen=True)
class _Viewpoint:
    """Looks at the middle of what is shown. Its picture plane runs through that middle."""

    title: str
    axes: Array  # rows: right, up, back
    is_parallel: bool
    middle: Array  # (3,)
    radius: float  # of what is shown

    @property
    def distance(self) -> float:
        return _VIEWING_DISTANCE * self.radius + 1e-3

    def projected(self, points: Array) -> Array:
        """(m, 2) metres right and up on the picture plane."""
        x, y, nearness = self.axes @ (points - self.middle).T
        on_plane = np.stack([x, y], axis=1)
        if self.is_parallel:
            return on_plane
        return on_plane / (1 - nearness / self.distance)[:, None]

    def rays(self, on_plane: Array) -> tuple[Array, Array]:
        """(m, 3) origins and unit directions of rays through places of the picture plane."""
        through = self.middle + on_plane @ self.axes[:2]
        # Each ray starts in front of its own place, or in a perspective of the middle.
        anchors = through if self.is_parallel else np.broadcast_to(self.middle, through.shape)
        origins = anchors + self.distance * self.axes[2]
        offsets = through - origins
        return origins, offsets / lengths(offsets)[:, None]


@dataclass(frozen=True)
class _Canvas:
    """The pixels on a picture plane."""

    top_left: Array  # (2,) metres
    pixel_size: float
    width: int
    height: int

    @staticmethod
    def around(on_plane: Array) -> "_Canvas":
        """With these (m, 2) places in its middle, and a margin."""
        margin = _MARGIN * np.ptp(on_plane, axis=0).max() + 1e-3
        left, bottom = on_plane.min(axis=0) - margin
        right, top = on_plane.max(axis=0) + margin
        pixel_size = max((right - left) / _WIDTH, (top - bottom) / _MOST_HEIGHT)
        return _Canvas(
            top_left=np.array([(left + right - pixel_size * _WIDTH) / 2, top]),
            pixel_size=pixel_size,
            width=_WIDTH,
            height=int(np.ceil((top - bottom) / pixel_size)),
        )

    def pixel_centres(self) -> Array:
        """(height × width, 2) on the picture plane, row by row."""
        x, y = np.meshgrid(np.arange(self.width) + 0.5, -np.arange(self.height) - 0.5)
        in_pixels = np.stack([x, y], axis=-1).reshape(-1, 2)
        return (in_pixels * self.pixel_size + self.top_left).astype(np.float32)


class _Scenery:
    """The scene in grey, with the heat map's squares over it.

    The squares are in several tracers: building one for all would hold the interface too long.
    """

    def __init__(self, scene: Tracer, square_colours: Array) -> None:
        self._scene = scene
        self._square_colours = square_colours[:, :3]
        self._tracers: list[Tracer] = []

    def add_squares(self, corners: Array) -> None:
        """(m, 4, 3) the next `_SQUARES_PER_TRACER` of them, or the rest."""
        tracer = Tracer(corners[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3, 3))  # two triangles each
        tracer.distances(corners[0, :1], TO_LIGHT[None])  # the first ray builds it
        self._tracers.append(tracer)

    def shaded(self, origins: Array, directions: Array, pixel_size: float) -> tuple[Array, Array]:
        """(m, 3) each ray's colour, and (m, 4) the plane of the scene that it hits."""
        distances, _, normals = self._scene.hits(origins, directions)
        normals = facing_normals(normals, directions)
        brightness = _SCENE_AMBIENT + _SCENE_DIFFUSE * normals @ TO_LIGHT
        greys = np.where(np.isfinite(distances), brightness, 1)

        square_distances, squares, square_normals = self._nearest_squares(origins, directions)
        square_brightness = _HEAT_AMBIENT + _HEAT_DIFFUSE * square_normals @ TO_LIGHT
        colours = self._square_colours[squares] * square_brightness[:, None]
        is_in_front = np.isfinite(square_distances) & (square_distances <= distances + pixel_size)
        shows_square = is_in_front & (dot(square_normals, directions) < 0)

        planes = hit_planes(origins, directions, distances, normals)
        return np.where(shows_square[:, None], colours, greys[:, None]), planes

    def _nearest_squares(self, origins: Array, directions: Array) -> tuple[Array, Array, Array]:
        """As `Tracer.hits`: each ray's distance to a square, and that square's index and normal."""
        distances = np.full(len(origins), np.inf)
        squares = np.zeros(len(origins), int)
        normals = np.zeros((len(origins), 3))
        for index, tracer in enumerate(self._tracers):
            rays = np.flatnonzero(tracer.blocked(origins, directions, distances))  # that get nearer
            distances[rays], triangles, normals[rays] = tracer.hits(origins[rays], directions[rays])
            squares[rays] = index * _SQUARES_PER_TRACER + triangles // 2
        return distances, squares, normals


def pictures(
    scene: Tracer, heat: HeatMap, colours: Array, positions: Array, aims: Array
) -> Job[list[Picture]]:
    """One from above and one in perspective.

    `colours` are for each sample. `positions` and `aims` are for each chosen sensor.
    """
    corners, rows = heat.squares()
    scenery = _Scenery(scene, colours[rows])
    for part in spans(len(corners), _SQUARES_PER_TRACER):
        yield Progress("Drawing")
        scenery.add_squares(corners[part])

    shown = np.concatenate([thinned(heat.points, _FRAMING_PROBES), positions])
    viewpoints = _viewpoints(shown)
    drawn = []
    for done, viewpoint in enumerate(viewpoints):
        canvas = _Canvas.around(viewpoint.projected(shown))
        progress = Progress("Drawing", done / len(viewpoints))
        image = yield from _image(scenery, viewpoint, canvas, progress)
        picture = Picture(
            title=viewpoint.title,
            png=png(image),
            size=(canvas.width, canvas.height),
            marks=_marks(viewpoint, canvas, positions, aims),
            metres_per_pixel=float(canvas.pixel_size) if viewpoint.is_parallel else 0.0,
        )
        drawn.append(picture)
    return drawn


def _viewpoints(shown: Array) -> list[_Viewpoint]:
    middle = (shown.min(axis=0) + shown.max(axis=0)) / 2
    radius = float(lengths(np.ptp(shown, axis=0))) / 2
    turn, tilt = _PERSPECTIVE_TURN, _PERSPECTIVE_TILT
    back = np.array([-np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])
    right = np.array([np.cos(turn), -np.sin(turn), 0])
    oblique = np.array([right, np.cross(back, right), back])
    return [
        _Viewpoint("From above", np.eye(3), is_parallel=True, middle=middle, radius=radius),
        _Viewpoint("Perspective", oblique, is_parallel=False, middle=middle, radius=radius),
    ]


def _image(
    scenery: _Scenery, viewpoint: _Viewpoint, canvas: _Canvas, progress: Progress
) -> Job[Array]:
    """(height, width, 3) with dark lines along the scene's edges."""
    centres = canvas.pixel_centres()
    colours = np.empty((len(centres), 3), np.float32)
    planes = np.empty((len(centres), 4), np.float32)
    for part in spans(len(centres), _RAYS_PER_STEP):
        origins, directions = viewpoint.rays(centres[part])
        colours[part], planes[part] = scenery.shaded(origins, directions, canvas.pixel_size)
        yield progress
    image = colours.reshape(canvas.height, canvas.width, 3)
    planes = planes.reshape(canvas.height, canvas.width, 4)
    rule = EdgeRule(sharp_bend=0.4, no_bend=1e-8, least_step=3 * canvas.pixel_size)
    image[rule.edges_of(planes)] *= _EDGE_BRIGHTNESS
    yield progress
    return image


def _marks(viewpoint: _Viewpoint, canvas: _Canvas, positions: Array, aims: Array) -> list[Mark]:
    on_plane = viewpoint.projected(positions)
    pixels = (on_plane - canvas.top_left) / canvas.pixel_size * _Y_DOWN
    step = _AIM_STEP * viewpoint.radius
    drawn_aims = (viewpoint.projected(positions + step * aims) - on_plane) / step * _Y_DOWN
    return [Mark(pixel, aim) for pixel, aim in zip(pixels, drawn_aims, strict=True)]
