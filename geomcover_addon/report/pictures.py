"""Plans and perspectives of a result. They are ray cast, so they need no window and no GPU."""

import struct
import zlib
from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array, dot, lengths, spans
from ..common.jobs import Job, Progress
from ..coverage.rays.tracer import Tracer
from .heat import HeatMap

_WIDTH, _MOST_HEIGHT = 1500, 1100
_MOST_STOREYS = 4
_SQUARES_PER_TRACER = 50_000
_CUT_HEIGHT = 1.4  # metres above a floor, as architects cut a plan
_LIGHT = np.array([-0.35, -0.5, 0.79])


@dataclass(frozen=True)
class Picture:
    title: str
    png: bytes
    size: tuple[int, int]
    marks: list[tuple[int, Array, Array]]  # a sensor's place among the chosen, its pixel, its aim
    metres_per_pixel: float  # 0 in a perspective
    labels: list[tuple[str, Array, float]]  # a room's name, its pixel, and its width in pixels


@dataclass(frozen=True)
class Storey:
    name: str
    level: float  # of its floor, in the heat map's frame
    rooms: dict[int, str]  # names, by their number among the targets


@dataclass(frozen=True)
class _Shot:
    title: str
    axes: Array  # rows: right, up, back
    heights: tuple[float, float]  # only what lies between them is drawn
    is_plan: bool
    # With these, the plan shows their open area even where a stair or the eaves are over it.
    rooms: dict[str, Array] | None = None  # the samples of each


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
            rays = np.flatnonzero(tracer.blocked(starts, ways, np.minimum(near, 1e30)))
            near[rays], halves, facing[rays] = tracer.hits(starts[rays], ways[rays])
            square[rays] = index * _SQUARES_PER_TRACER + halves // 2
        return near, self._colours[square], facing


def pictures(
    triangles: Array,
    heat: HeatMap,
    colours: Array,
    places: Array,
    aims: Array,
    storeys: list[Storey],
) -> Job[list[Picture]]:
    """`colours` are per sample; `places` and `aims` are per chosen sensor."""
    if storeys:
        return (yield from _storey_plans(Tracer(triangles), heat, colours, places, aims, storeys))
    corners, rows = heat.squares()
    scenery = Tracer(triangles), (yield from _squares(corners, colours[rows]))
    shots, drawn = _shots(heat, places, scenery[0]), list[Picture]()
    for shot, storey in shots:
        progress = Progress("Drawing", len(drawn) / len(shots))
        low, high = shot.heights
        points = heat.points[(heat.points[:, 2] >= low) & (heat.points[:, 2] <= high)]
        drawn.append((yield from _draw(shot, scenery, points, places, aims, storey, progress)))
    return drawn


def _squares(corners: Array, colours: Array) -> Job[_Squares]:
    squares = _Squares(colours[:, :3])
    for part in spans(len(corners), _SQUARES_PER_TRACER):
        yield Progress("Drawing")
        squares.add(corners[part])
    return squares


def _storey_plans(
    scene: Tracer, heat: HeatMap, colours: Array, places: Array, aims: Array, storeys: list[Storey]
) -> Job[list[Picture]]:
    (corners, rows), levels, drawn = heat.squares(), [storey.level for storey in storeys], []
    floors = np.maximum(np.searchsorted(levels, places[:, 2], side="right") - 1, 0)
    axes, is_open = _plan_axes(heat), heat.is_open
    for index, storey in enumerate(storeys):
        own = np.isin(heat.targets, list(storey.rooms))
        if not (shown := (own & is_open)[rows]).any():
            continue
        squares = yield from _squares(corners[shown], colours[rows[shown]])
        rooms = {name: heat.points[heat.targets == n] for n, name in storey.rooms.items()}
        top = max(storey.level + _CUT_HEIGHT, float(heat.points[own, 2].max()) + 0.1)
        shot = _Shot(storey.name, axes, (storey.level - 1.0, top), True, rooms)
        progress, points = Progress("Drawing", index / len(storeys)), heat.points[own]
        picture = _draw(shot, (scene, squares), points, places, aims, floors == index, progress)
        drawn.append((yield from picture))
    return drawn


def _plan_axes(heat: HeatMap) -> Array:
    """The long side goes across the page."""
    width, depth, _ = np.ptp(heat.points, axis=0)
    return np.eye(3) if width >= depth else np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1.0]])


def _shots(heat: HeatMap, places: Array, scene: Tracer) -> list[tuple[_Shot, Array]]:
    """Each shot, and which sensors it shows. Floors under a roof are cut open, storey by storey."""
    turn, tilt = np.radians(-35), np.radians(38)
    back = np.array([-np.sin(turn) * np.cos(tilt), -np.cos(turn) * np.cos(tilt), np.sin(tilt)])
    right = np.array([np.cos(turn), -np.sin(turn), 0])
    plan = _plan_axes(heat)
    oblique = np.array([right, np.cross(back, right), back]) @ plan

    probes = heat.points[:: len(heat.points) // 500 + 1] + np.array([0, 0, 0.05])
    roofed = np.isfinite(scene.hits(probes, np.tile([0, 0, 1.0], (len(probes), 1)))[0]).mean() > 0.3
    floors = np.average(heat.normals[:, 2] > 100, weights=heat.areas) > 0.8
    levels = _storeys(heat) if floors and roofed else []
    if not 0 < len(levels) <= _MOST_STOREYS:
        everyone, whole = np.ones(len(places), bool), (-np.inf, np.inf)
        return [
            (_Shot("Plan", plan, whole, True), everyone),
            (_Shot("Perspective", oblique, whole, False), everyone),
        ]
    storeys = np.maximum(np.searchsorted(levels, places[:, 2], side="right") - 1, 0)
    shots = []
    for index, level in enumerate(levels):
        name = f", storey {index + 1}" if len(levels) > 1 else ""
        heights = (level - 1.0, level + _CUT_HEIGHT)
        shots.append((_Shot(f"Plan{name}", plan, heights, True), storeys == index))
        shots.append((_Shot(f"Perspective{name}", oblique, heights, False), storeys == index))
    return shots


def _storeys(heat: HeatMap) -> list[float]:
    heights = heat.points[:, 2]
    bins = ((heights - heights.min()) / 0.25).astype(int)
    areas, levels = np.bincount(bins, heat.areas), list[float]()
    for index in np.flatnonzero(areas > 0.04 * areas.sum()):
        level = float(np.median(heights[bins == index]))
        if not levels or level > levels[-1] + 1.8:
            levels.append(level)
    return levels


def _draw(
    shot: _Shot,
    scenery: tuple[Tracer, _Squares],
    points: Array,
    places: Array,
    aims: Array,
    shown: Array,
    progress: Progress,
) -> Job[Picture]:
    framed = np.concatenate([points[:: len(points) // 20_000 + 1], places[shown]])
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
        image[part], depth[part] = _shaded(starts, ways, shot, scenery, pixel)
        yield progress
    image = _outlined(image.reshape(size[1], size[0], 3), depth.reshape(size[1], size[0], 4), pixel)
    yield progress

    pixels = (projected(places) - corner) / pixel * (1, -1)
    pointing = (
        (projected(places + 0.01 * radius * aims) - projected(places)) / (0.01 * radius) * (1, -1)
    )
    marks = [(int(i), pixels[i], pointing[i]) for i in np.flatnonzero(shown)]
    labels = [
        (name, *_label_place((projected(room) - corner) / pixel * (1, -1)))
        for name, room in (shot.rooms or {}).items()
        if len(room)
    ]
    return Picture(shot.title, _png(image), size, marks, float(pixel) * shot.is_plan, labels)


def _label_place(pixels: Array) -> tuple[Array, float]:
    """Within a room's samples, near their middle; and how wide the room is."""
    middle = pixels[lengths(pixels - pixels.mean(axis=0)).argmin()]
    return middle, float(np.ptp(pixels[:, 0]))


def _shaded(
    starts: Array,
    ways: Array,
    shot: _Shot,
    scenery: tuple[Tracer, _Squares],
    pixel: float,
) -> tuple[Array, Array]:
    """Colours, and each hit's normal and height for the outlines."""
    (scene, squares), heights = scenery, shot.heights
    if np.isfinite(heights[1]):
        starts = starts + ways * np.maximum((heights[1] - starts[:, 2]) / ways[:, 2], 0)[:, None]
    far, _, normals = scene.hits(starts, ways)
    near, colours, facing = squares.hits(starts, ways)
    painted = (near <= far + pixel) & (dot(facing, ways) < 0)
    if shot.rooms is not None:
        in_wall = (dot(normals, ways) > 0.99) & (far > near - _CUT_HEIGHT / 2)
        painted |= np.isfinite(near) & ~in_wall
    hit = np.where(painted, near, far)
    z = starts[:, 2] + ways[:, 2] * np.minimum(hit, 1e9)
    visible = np.isfinite(hit) & (z >= heights[0])
    # Seen from inside, where the cut has opened a solid.
    cut = np.isfinite(heights[1]) & (dot(normals, ways) > 0) & ~painted
    normals *= -np.sign(dot(normals, ways))[:, None]
    grey = np.where(cut, 0.42, 0.74 + 0.22 * normals @ _LIGHT)
    shaded = colours * (0.84 + 0.2 * facing @ _LIGHT)[:, None]
    image = np.where(visible[:, None], np.where(painted[:, None], shaded, grey[:, None]), 1)
    solid = np.isfinite(far) & visible & ~cut
    depth = np.where(solid, dot(starts + ways * np.minimum(far, 1e9)[:, None], normals), 0)
    return image, np.column_stack([normals * solid[:, None], depth])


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


def _png(image: Array) -> bytes:
    height, width, _ = image.shape
    rows = np.zeros((height, 1 + 3 * width), np.uint8)  # each starts with its filter: none
    rows[:, 1:] = (np.clip(image, 0, 1) * 255).reshape(height, -1)
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    chunks = (b"IHDR" + header, b"IDAT" + zlib.compress(rows.tobytes(), 4), b"IEND")
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
        for chunk in chunks
    )
