"""The places where a sensor can go, for each layout."""

import numpy as np

from ..common.arrays import Array, area_vectors, lengths
from ..common.errors import GeomCoverError
from ..common.jobs import Job, Progress
from .fixings import LEVEL, UPRIGHT, Spots, takes_a_bracket
from .rules import Rules
from .space import UP, Space, sphere_points

_TRIES_PER_MOUNT, _LEAST_TRIES = 12, 4000


def find_mounts(space: Space, rules: Rules) -> Job[Array]:
    """About `rules.mounts` (m, 3) places in open space, evenly spread."""
    places = yield from open_places(space, rules)
    return (yield from spread(places, rules.mounts)) if rules.layout == "SURFACES" else places


def check_heights(rules: Rules) -> None:
    if rules.layout in ("SURFACES", "GRID", "ARRAY") and rules.height_min > rules.height_max:
        raise GeomCoverError("The lowest mounting height is above the highest. Swap them.")


def open_places(space: Space, rules: Rules) -> Job[Array]:
    """As `find_mounts`, but on surfaces they are many times as many, and lie at random."""
    check_heights(rules)
    yield Progress("Finding mounts")
    layouts = {"SURFACES": _on_surfaces, "GRID": _on_grid, "CURVE": _along_path, "AIR": _in_the_air}
    points = layouts.get(rules.layout, _around)(space, rules)
    kept = []
    for part in np.array_split(points, len(points) // 8000 + 1):
        yield Progress("Finding mounts", 0.3)
        kept.append(part[space.is_open(part, rules.standoff / 2)])
    return rules.without_banned(np.concatenate(kept))


def _on_surfaces(space: Space, rules: Rules) -> Array:
    tries = max(_LEAST_TRIES, _TRIES_PER_MOUNT * rules.mounts)
    if space.snapshot.parts.mountable.any():
        return on_tagged(space, rules, 4 * tries)
    # Rays from above the targets find walls and ceilings from the right side.
    grounds, headroom = space.standing_places(tries)
    repeats = -(-tries // len(grounds))
    grounds, headroom = np.repeat(grounds, repeats, axis=0), np.repeat(headroom, repeats)
    top = np.minimum(headroom - rules.standoff, rules.height_max)
    roomy = top >= rules.height_min
    grounds, headroom, top = grounds[roomy], headroom[roomy], top[roomy]
    found = [np.zeros((0, 3))]
    if rules.walls:
        starts = grounds + UP * space.random.uniform(rules.height_min, top)[:, None]
        turn = space.random.uniform(0, 2 * np.pi, len(starts))
        ways = sphere_points(turn, 0 * turn)
        found.append(_before_hits(space, rules, starts, ways, (0, UPRIGHT)))
    if rules.ceilings:
        starts = grounds[headroom - rules.standoff <= rules.height_max] + 0.1 * UP
        found.append(
            _before_hits(space, rules, starts, np.broadcast_to(UP, starts.shape), (LEVEL, 1))
        )
    return np.concatenate(found)


def _before_hits(
    space: Space, rules: Rules, starts: Array, ways: Array, slopes: tuple[float, float]
) -> Array:
    spots = Spots.hit_by(space, starts, ways)[0]
    slope = np.abs(spots.normals[:, 2])
    spots = spots.only((slope >= slopes[0]) & (slope <= slopes[1] + 1e-6))
    return spots.only(takes_a_bracket(space, rules, spots)).places(rules)


def on_tagged(space: Space, rules: Rules, tries: int) -> Array:
    """Either side of the tagged surfaces. Aiming drops the side that sees nothing."""
    parts, random = space.snapshot.parts, space.random
    tagged = np.repeat(parts.mountable, np.diff(parts.starts))
    corners = space.snapshot.triangles[tagged & ~space.snapshot.glass]
    vectors = area_vectors(corners)
    areas = lengths(vectors)
    if not areas.any():
        return np.zeros((0, 3))
    picked = random.choice(len(areas), tries, p=areas / areas.sum())
    spots = np.einsum("ij,ijk->ik", random.dirichlet(np.ones(3), tries), corners[picked])
    normals = vectors[picked] / areas[picked, None] * random.choice((-1, 1), (tries, 1))
    points = spots + max(rules.standoff, 0.005) * normals
    heights = space.tracer.distances(points, np.broadcast_to(-UP, points.shape))
    heights = np.where(
        np.isfinite(heights), heights, points[:, 2] - space.samples.points[:, 2].min()
    )
    return points[(heights >= rules.height_min) & (heights <= rules.height_max)]


def _on_grid(space: Space, rules: Rules) -> Array:
    """On every storey, as high as the range and the ceiling allow."""
    grounds, _ = space.standing_places(max(20_000, 40 * rules.mounts))
    step = np.sqrt(space.samples.areas[space.samples.required > 0].sum() / rules.mounts)
    low, extent = grounds[:, :2].min(axis=0), np.ptp(grounds[:, :2], axis=0) + 1e-6
    steps = extent / np.maximum(np.round(extent / step), 1)
    cells = np.floor((grounds[:, :2] - low) / steps)
    nodes = low + (cells + 0.5) * steps
    near = np.flatnonzero(lengths((grounds[:, :2] - nodes) / steps) < 0.25)
    near = near[np.argsort(grounds[near, 2], kind="stable")]
    storeys = np.floor((grounds[near, 2] - grounds[:, 2].min() + 0.5) / 2)
    near = near[np.unique(np.column_stack([cells[near], storeys]), axis=0, return_index=True)[1]]
    starts = np.column_stack([nodes[near], grounds[near, 2] + rules.height_min - 0.01])
    room = space.tracer.distances(starts, np.broadcast_to(UP, starts.shape)) - rules.standoff
    rise = np.minimum(room, rules.height_max - rules.height_min + 0.01)
    return (starts + UP * rise[:, None])[rise >= 0]


def _along_path(space: Space, rules: Rules) -> Array:
    if rules.path is None or not len(rules.path):
        raise GeomCoverError("The layout needs a curve. Choose a curve, or a mesh of edges.")
    starts, steps = rules.path[:, 0], rules.path[:, 1] - rules.path[:, 0]
    sizes = np.maximum(lengths(steps), 1e-30)
    ends = np.cumsum(sizes)
    places = (np.arange(rules.mounts) + 0.5) * ends[-1] / rules.mounts
    on = np.searchsorted(ends, places)
    return starts[on] + steps[on] * (1 - (ends[on] - places) / sizes[on])[:, None]


def _around(space: Space, rules: Rules) -> Array:
    points = space.samples.points
    low, high = points.min(axis=0), points.max(axis=0)
    radius = rules.radius or 1.25 * float(lengths(high - low))
    lowest = 0.0 if rules.layout == "DOME" else -1.0
    z = lowest + (1 - lowest) * (np.arange(rules.mounts) + 0.5) / rules.mounts
    turn = np.arange(rules.mounts) * np.pi * (3 - np.sqrt(5)) + space.random.uniform(0, 2 * np.pi)
    return (low + high) / 2 + radius * sphere_points(turn, z)


def _in_the_air(space: Space, rules: Rules) -> Array:
    points = space.samples.points
    low, extent = points.min(axis=0), np.ptp(points, axis=0) + 1e-6
    across = max(1, min(round(np.sqrt(rules.mounts * extent[0] / extent[1])), rules.mounts))
    counts = across, max(1, round(rules.mounts / across))
    x, y = np.meshgrid(*((np.arange(count) + 0.5) / count for count in counts))
    return low + np.stack([x * extent[0], y * extent[1], 0 * x + rules.flight_height], -1).reshape(
        -1, 3
    )


def spread(points: Array, count: int) -> Job[Array]:
    """Each next point is the furthest from those before it, so small rooms and corners get some."""
    if len(points) <= count:
        return points
    columns = np.ascontiguousarray(points.T, np.float32)
    gaps, picked = np.full(len(points), np.inf, np.float32), [0]
    while len(picked) < count:
        offsets = columns - columns[:, picked[-1], None]
        np.minimum(gaps, np.einsum("ij,ij->j", offsets, offsets), out=gaps)
        picked.append(int(gaps.argmax()))
        yield Progress("Finding mounts", 0.3 + 0.7 * len(picked) / count)
    return points[picked]
