"""Tells the patches that people walk on from furniture, ceilings and the insides of solids."""

from dataclasses import dataclass

import numpy as np

from ....common.arrays import Array, area_vectors, components, dot, lengths
from ....model.elements import Fabric, Use, split_name
from ... import dimensions
from ...probing import UP, cast_fans, level_ring
from ...solids.rules import is_inside
from ..building import Building
from .patches import Patches

_LAID_TO_WALK_ON = (Fabric.SLAB, Fabric.FOOTING, Fabric.COVERING, Fabric.STAIR)
_NEVER_WALKED_ON = (Use.FURNITURE, Use.DOOR, Use.WINDOW)
_RAISED_SHARE = 0.15  # of a patch's edge falls away, if it stands on something lower
_HOLLOW_SHARE = 0.7
_PERCHED_SHARE = 0.55  # of its edge falls far, if it is no more than the top of something tall
_SOLID_PROBES = 8  # in each patch
_SOLID_RAYS = 8
_LARGEST_OPENING = 0.02  # the share of a closed body's area that may be missing


@dataclass(frozen=True, kw_only=True)
class Walkable:
    """All arrays are (patches,). The doubtful floors are floors only if a space says so."""

    is_floor: Array
    is_narrow: Array  # as a tread is
    is_over_a_ceiling: Array  # doubtful
    is_perched: Array  # doubtful


def find_walkable(patches: Patches) -> Walkable:
    air = patches.air
    uses = air.building.uses[air.building.owners[air.triangles[patches.gaps]]]
    may_be_floor = ~patches.is_mostly(np.isin(uses, _NEVER_WALKED_ON)) & ~_is_in_a_solid(patches)
    is_laid = patches.is_mostly_of(*_LAID_TO_WALK_ON) & may_be_floor
    is_unknown = patches.is_mostly_of(Fabric.UNKNOWN) & may_be_floor

    inner_areas = patches.inner_areas(dimensions.DEEPEST_TREAD, among=may_be_floor)
    is_raised = patches.drop_counts >= _RAISED_SHARE * patches.edge_counts
    is_platform = inner_areas >= dimensions.LEAST_PLATFORM_AREA
    # As a seat lies between its arms, or the bottom of a bath.
    is_hollow = patches.ledge_counts + patches.drop_counts >= _HOLLOW_SHARE * patches.edge_counts
    is_hollow &= patches.areas <= dimensions.LARGEST_BED_AREA
    is_floor = (is_laid | (is_unknown & ~is_hollow)) & ~is_raised
    is_floor |= is_laid & (inner_areas >= dimensions.LEAST_ROOM_AREA)
    # Nothing on a storey of its own is furniture, however small it is.
    stands_alone = patches.fall_counts > patches.drop_counts / 2
    is_floor |= is_unknown & stands_alone & (inner_areas > 0)
    is_floor |= is_platform

    is_perched = is_floor & (patches.fall_counts > _PERCHED_SHARE * patches.edge_counts)
    is_a_sheet = is_floor & _is_a_thin_sheet(patches)
    is_tier = is_laid | is_floor | (is_unknown & _is_no_seat(patches, inner_areas))
    is_reached = _reached_by_steps(
        patches, is_floor & ~is_perched & ~is_a_sheet, is_tier, is_unknown
    )
    is_floor |= is_reached
    return Walkable(
        is_floor=is_floor,
        is_narrow=inner_areas == 0,
        is_over_a_ceiling=(is_floor & _is_over_a_ceiling(patches)) | (is_a_sheet & ~is_reached),
        is_perched=is_perched & ~is_reached,
    )


def _is_no_seat(patches: Patches, inner_areas: Array) -> Array:
    """(patches,) which are too large for a bed, or are wide and too low for one."""
    highest_rises = np.zeros(patches.count)
    np.maximum.at(highest_rises, patches.steps.upper, patches.steps.rises)
    is_low = (highest_rises > 0) & (highest_rises <= dimensions.HIGHEST_STEP)
    is_a_dais = is_low & (inner_areas >= dimensions.LEAST_ROOM_AREA)
    return is_a_dais | (patches.areas > dimensions.LARGEST_BED_AREA)


def _reached_by_steps(
    patches: Patches, is_floor: Array, is_tier: Array, is_unknown: Array
) -> Array:
    """(patches,) the floors, and the tiers and the treads that steps lead to from them."""
    steps = patches.steps
    is_reached = is_floor.copy()
    while True:
        can_be_walked = is_reached | is_tier | _are_treads(patches, is_reached, is_tier, is_unknown)
        leads_on = can_be_walked[steps.upper] & can_be_walked[steps.lower]
        groups = components(patches.count, steps.upper[leads_on], steps.lower[leads_on])
        is_new = np.isin(groups, groups[is_reached]) & ~is_reached
        if not is_new.any():
            return is_reached
        is_reached |= is_new


def _are_treads(patches: Patches, is_floor: Array, is_tier: Array, is_unknown: Array) -> Array:
    """(patches,) which of the unknown are steps that lead somewhere, as a bed's frame does not."""
    steps = patches.steps
    is_end = is_floor | is_tier
    may_be_tread = is_unknown & ~is_end
    is_low = steps.rises <= dimensions.HIGHEST_RISER
    upper, lower = steps.upper[is_low], steps.lower[is_low]
    within = may_be_tread[upper] & may_be_tread[lower]
    runs = components(patches.count, upper[within], lower[within])
    has_a_foot = np.isin(runs, runs[upper[is_end[lower]]])
    has_a_head = np.isin(runs, runs[lower[is_end[upper]]])

    lowest, highest = np.full((2, patches.count), [[np.inf], [-np.inf]])
    np.minimum.at(lowest, runs[patches.of_spot], patches.levels)
    np.maximum.at(highest, runs[patches.of_spot], patches.levels)
    is_a_flight = (highest - lowest)[runs] >= dimensions.LEAST_FLIGHT_RISE
    return may_be_tread & ((has_a_foot & has_a_head) | is_a_flight)


def _is_over_a_ceiling(patches: Patches) -> Array:
    """(patches,) which lie on a covering that has no slab under it, but a room."""
    air = patches.air
    is_covering = air.fabrics == Fabric.COVERING
    last_solid = np.maximum.accumulate(np.where(is_covering, -1, np.arange(len(is_covering))))
    solid = last_solid[patches.gaps]
    has_solid_below = (solid >= 0) & (air.cells[solid] == patches.cells)
    hangs_high = patches.levels - air.bottoms[solid] > dimensions.STANDING_HEADROOM
    return patches.is_mostly(has_solid_below & hangs_high)


def _is_a_thin_sheet(patches: Patches) -> Array:
    """(patches,) which hang over a room and are too thin to bear anyone, unlike the slab above."""
    air = patches.air
    is_a_room = air.heights >= dimensions.STANDING_HEADROOM
    last_room = np.maximum.accumulate(np.where(is_a_room, np.arange(len(is_a_room)), -1))
    room = last_room[np.maximum(patches.gaps - 1, 0)]
    has_room_below = (room >= 0) & (room < patches.gaps) & (air.cells[room] == patches.cells)
    has_room_below &= air.fabrics[room] != Fabric.FOOTING  # or it is the inside of one
    is_thin = patches.levels - air.tops[room] < dimensions.THINNEST_SLAB
    # In a model of lone faces, every floor is that thin.
    over = air.heights[air.above(patches.gaps)]
    is_under_a_slab = (over >= dimensions.THINNEST_SLAB) & (over <= dimensions.THICKEST_SLAB)
    return patches.is_mostly(has_room_below & is_thin & is_under_a_slab)


def _is_in_a_solid(patches: Patches) -> Array:
    """(patches,) which lie inside a body that is solid by its class, such as a footing."""
    air = patches.air
    building = air.building
    order = np.argsort(patches.of_spot, kind="stable")
    sizes = np.bincount(patches.of_spot, minlength=patches.count)
    shares = (np.arange(_SOLID_PROBES) + 0.5) / _SOLID_PROBES
    picks = (np.cumsum(sizes) - sizes)[:, None] + (sizes[:, None] * shares).astype(int)
    spots = order[picks.ravel()]

    starts = air.grid.points(patches.cells[spots], patches.levels[spots])
    starts[:, 2] += dimensions.SOLID_TEST_HEIGHT
    hits = cast_fans(air.tracer, starts, np.tile(level_ring(_SOLID_RAYS), (len(starts), 1, 1)))
    owners = building.owners[hits.triangles]
    is_closed = _closed_objects(building)
    is_solid = is_closed & (building.fabrics != Fabric.UNKNOWN)
    on_solid = is_solid[owners]
    # The walls of a room may be drawn as one box, which is then wider inside than a wall.
    is_too_far = hits.distances > dimensions.THICKEST_MASONRY
    on_solid &= ~(is_too_far & (building.fabrics[owners] == Fabric.WALL))
    is_in_it = is_inside(hits.on_back, on_solid)

    # Where other bodies lie against its sides, a ray may hit either. Its top then tells.
    _, lids, normals = air.tracer.hits(starts, np.broadcast_to(UP, starts.shape))
    # A proxy counts here, as the water in a pool does.
    has_a_class = np.array([bool(split_name(label)[0]) for label in building.labels])
    has_solid_lid = (is_closed & has_a_class & (building.fabrics != Fabric.WALL))[
        building.owners[lids]
    ]
    undersides = np.full(len(building.labels), np.inf)
    np.minimum.at(undersides, building.owners, building.triangles[..., 2].min(axis=1))
    reaches_down = undersides[building.owners[lids]] < starts[:, 2]  # unlike a flipped ceiling
    is_in_it |= has_solid_lid & reaches_down & (lids >= 0) & (normals[:, 2] > 0)
    return is_in_it.reshape(-1, _SOLID_PROBES).mean(axis=1) > 0.5


def _closed_objects(building: Building) -> Array:
    """(objects,) which are closed and face out."""

    def sum_by_object(values: Array) -> Array:
        return np.bincount(building.owners, values, minlength=len(building.labels))

    vectors = area_vectors(building.triangles)
    openings = lengths(np.column_stack([sum_by_object(part) for part in vectors.T]))
    is_closed = openings < _LARGEST_OPENING * sum_by_object(lengths(vectors))
    volumes = sum_by_object(dot(vectors, building.triangles.mean(axis=1)))
    return is_closed & (volumes > 0)
