"""The space that people take up on a private target, as a shell of faces with probes on it."""

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array, area_vectors, lengths
from ...coverage.rays.tracer import Tracer
from ...model.people import CROWN_HEIGHT
from ...model.snapshot import Snapshot, Target
from .. import dimensions
from ..outlines import FlatArea, footprint, sides_of
from ..probing import distances_up

# Metres between probes, unless the shell would then have too many. A narrower view can go unseen.
_PROBE_SPACING = 0.1
_MOST_PROBES = 30_000
_TOP_THINNING = 4  # times fewer lie on the top, which is seldom in view without a side
_BEFORE_SURFACE = 0.01  # metres, so that an upright target does not hide its own shell
_ROOFED_SHARE = 0.7


@dataclass(frozen=True, kw_only=True)
class PrivateSpace:
    name: str
    outline: Geometry  # in plan. It is empty for an upright target, such as a neighbour's window
    lowest_floor: float
    highest_floor: float
    shell: Array  # (t, 3, 3) every view into the space passes through these
    probes: Array  # (m, 3) on the shell


def private_space(snapshot: Snapshot, target: Target, tracer: Tracer) -> PrivateSpace:
    """`tracer` holds `snapshot.matter`."""
    faces = snapshot.triangles[target.triangles][target.counted].astype(float)
    vectors = area_vectors(faces)
    is_floor = np.abs(vectors[:, 2]) > dimensions.STEEP_NORMAL_Z * lengths(vectors)
    if target.is_curve:
        edges = shapely.linestrings(faces[:, :2, :2])
        outline = shapely.union_all(edges).buffer(dimensions.STANDING_CLEARANCE)
        heights = faces[..., 2]
    elif is_floor.any():
        outline = footprint(faces[is_floor])
        heights = faces[is_floor][..., 2]
    else:
        return _upright_space(target.name, faces)

    lowest, highest = float(heights.min()), float(heights.max())
    inset = outline.buffer(-dimensions.PRIVATE_INSET, join_style="mitre")
    if inset.is_empty:
        inset = outline
    bottom = lowest + dimensions.OVER_CARPET_HEIGHT
    top = FlatArea(inset, level=highest + CROWN_HEIGHT)
    probes = _probes_on_prism(top, bottom)
    is_roofed = np.isfinite(distances_up(tracer, probes))
    if is_roofed.mean() > _ROOFED_SHARE:  # the rest is where the shell pokes through the eaves
        probes = probes[is_roofed]
    return PrivateSpace(
        name=target.name,
        outline=outline,
        lowest_floor=lowest,
        highest_floor=highest,
        shell=np.concatenate([top.triangles(), sides_of(inset, bottom, top.level)]),
        probes=probes,
    )


def _probes_on_prism(top: FlatArea, bottom: float) -> Array:
    """(m, 3) points on the top, and on the sides that hang from it down to a level."""
    outline = top.outline
    height = top.level - bottom
    area = outline.length * height + outline.area / _TOP_THINNING
    spacing = max(_PROBE_SPACING, np.sqrt(area / _MOST_PROBES))
    around = shapely.get_coordinates(outline.boundary.segmentize(spacing))
    levels = np.linspace(bottom, top.level, int(np.ceil(height / spacing)) + 1)
    on_sides = np.column_stack([np.tile(around, (len(levels), 1)), np.repeat(levels, len(around))])
    on_top = top.probes(max(1, int(outline.area / spacing**2 / _TOP_THINNING)))
    return np.concatenate([on_sides, on_top])


def _upright_space(name: str, faces: Array) -> PrivateSpace:
    """Where no one can stand, it is the faces themselves that must not be seen."""
    vectors = area_vectors(faces)
    areas = lengths(vectors)
    has_area = areas > 0
    steps = _BEFORE_SURFACE * vectors[has_area] / areas[has_area, None]
    shell = np.concatenate([faces[has_area] + side * steps[:, None] for side in (1, -1)])
    probes = np.zeros((0, 3))
    if len(shell):
        random = np.random.default_rng(0)
        count = int(min(2 * areas.sum() / _PROBE_SPACING**2, _MOST_PROBES)) + 1
        shares = np.tile(areas[has_area], 2) / (2 * areas.sum())
        picked = shell[random.choice(len(shell), count, p=shares)]
        inside = np.einsum("ij,ijk->ik", random.dirichlet(np.ones(3), count), picked)
        probes = np.concatenate([inside, picked.reshape(-1, 3)])
    return PrivateSpace(
        name=name,
        outline=shapely.Polygon(),
        lowest_floor=0.0,
        highest_floor=0.0,
        shell=shell,
        probes=probes,
    )
