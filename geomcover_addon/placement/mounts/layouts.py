"""The places where a sensor can go, for each layout."""

from dataclasses import dataclass, field

import numpy as np

from ...common.arrays import Array, lengths
from ...common.errors import GeomCoverError
from ...common.jobs import Job, Progress
from ...common.notes import Code, Note
from ...settings.placement import WITHIN_HEIGHTS, Layout
from ..rules import Rules
from ..space import UP, Space, sphere_points
from ..spreading import FINDING_MOUNTS, SHARE_BEFORE_SPREADING, spread
from .surfaces import MountsOnAnything, SurfaceMounts

# Most rays end on something that takes no mount, and spreading needs many places to pick from.
_TRIES_PER_MOUNT = 12
_LEAST_TRIES = 4000
_PLACES_PER_STEP = 8000
_FEW_PLACES = 20  # of so many tries. One real wall in sight gives far more
_NO_WALLS = Note(
    Code.NO_WALLS_TO_MOUNT_ON,
    "Hardly any wall or ceiling is within the mounting heights, so the candidates are on whatever "
    "else is there. Check their places, or tag what may carry them as Mountable.",
)


@dataclass(frozen=True)
class Mounts:
    places: Array  # (m, 3)
    notes: list[Note] = field(default_factory=list)


def find_mounts(space: Space, rules: Rules) -> Job[Mounts]:
    """About `rules.mounts` places in open space, evenly spread."""
    found = yield from open_places(space, rules)
    if rules.layout is Layout.SURFACES:
        return Mounts((yield from spread(found.places, rules.mounts)), found.notes)
    return found


def check_heights(rules: Rules) -> None:
    if rules.layout in WITHIN_HEIGHTS and rules.height_min > rules.height_max:
        raise GeomCoverError("The lowest mounting height is above the highest. Swap them.")


def open_places(space: Space, rules: Rules) -> Job[Mounts]:
    """As `find_mounts`, but on surfaces they are many times as many, and lie at random."""
    check_heights(rules)
    yield Progress(FINDING_MOUNTS)
    if rules.layout is Layout.SURFACES:
        return (yield from _on_surfaces(space, rules))
    layouts = {
        Layout.GRID: _on_grid,
        Layout.CURVE: _along_path,
        Layout.SPHERE: _around,
        Layout.DOME: _around,
        Layout.AIR: _in_the_air,
    }
    if rules.layout not in layouts:  # it has no place for a sensor on its own
        return Mounts(np.zeros((0, 3)))
    return Mounts((yield from _in_open_space(space, rules, layouts[rules.layout](space, rules))))


def _in_open_space(space: Space, rules: Rules, places: Array) -> Job[Array]:
    kept = []
    for part in np.array_split(places, len(places) // _PLACES_PER_STEP + 1):
        yield Progress(FINDING_MOUNTS, SHARE_BEFORE_SPREADING)
        kept.append(part[space.is_open(part, rules.standoff / 2)])
    return rules.without_banned(np.concatenate(kept))


def _on_surfaces(space: Space, rules: Rules) -> Job[Mounts]:
    rows = np.flatnonzero(space.requirements.required > 0)
    tries = max(_LEAST_TRIES, _TRIES_PER_MOUNT * rules.mounts)
    found = SurfaceMounts(space, rules).around(rows, tries)
    on_structure = yield from _in_open_space(space, rules, found.all)
    if len(on_structure) >= _FEW_PLACES or space.snapshot.parts.mountable.any():
        return Mounts(on_structure)
    found = MountsOnAnything(space, rules).around(rows, tries)
    on_anything = yield from _in_open_space(space, rules, found.all)
    if len(on_anything) < _FEW_PLACES and len(on_structure):
        return Mounts(on_structure)
    return Mounts(on_anything, [_NO_WALLS])


def _on_grid(space: Space, rules: Rules) -> Array:
    """On every storey, as high as the range and the ceiling allow."""
    grounds, _ = space.standing_places(max(20_000, 40 * rules.mounts))
    step = np.sqrt(space.samples.areas[space.requirements.required > 0].sum() / rules.mounts)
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
    lowest = 0.0 if rules.layout is Layout.DOME else -1.0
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
