"""The places that the dense search tries for one target, and what each is like."""

from dataclasses import dataclass, fields

import numpy as np
import shapely

from ...building import dimensions
from ...building.outlines import footprint, polygons_of, room_axes
from ...building.probing import UP, distances_down, distances_up, level_ring
from ...common.arrays import Array, dot, lengths
from ...common.jobs import Job
from ...kinds.people import walking_of
from ...model.snapshot import AreaType, Target
from ...model.thresholds import FACE_COSINE, TURN_COSINE
from ...sensors.datasheet import Datasheet, Environment, Mounting
from ..mounts.fixings import gap_to_surface
from ..mounts.surfaces import OutdoorMounts, RoomMounts
from ..rules import Rules
from ..space import Space, sphere_points
from ..spreading import spread

# A target gets so many places at the usual setting of Mounts, and at most the last.
_USUAL_MOUNTS = 120
_BASE_PLACES = 24
_PLACES_PER_SQUARE_METRE = 0.7
_MOST_PLACES = 400
# They are picked from what so many rays find, many of which end on nothing fit for a mount.
_BASE_RAYS = 100
_RAYS_PER_PLACE = 4
_RAYS_FROM_FACES = 1200
_FRONTAL_FACTOR = 4  # times as many for faces from the front, as few places serve a room as well

# Of the corners that lie in one cell of this size, in metres across and up, the highest is tried.
_CORNER_CELL = np.array([0.3, 0.3, 0.5])
_CORRIDOR_RATIO = 3  # of its length to its width, at the least
_SKY_PROBES = 100
_OUTDOOR_SHARE = 0.3  # of a target is open to the sky, if it lies outdoors
_SUPPORT_RAYS = 8
_SUPPORT_SLACK = 0.02  # metres by which a surface may be further off than the stand-off
_ON_THE_BUILDING = 0.6  # metres from its outline, which takes in the eaves


@dataclass(frozen=True, kw_only=True)
class Places:
    """Each array has an entry for each place."""

    origins: Array  # (p, 3)
    normals: Array  # (p, 3) of what it is fixed to; zero in mid-air
    heights: Array  # over what is under it
    is_outdoors: Array
    first_pans: Array  # from which the pans count, so that some run along the room's walls

    def __len__(self) -> int:
        return len(self.origins)

    @staticmethod
    def joined(groups: list["Places"]) -> "Places":
        names = [field.name for field in fields(Places)]
        return Places(
            **{name: np.concatenate([getattr(group, name) for group in groups]) for name in names}
        )

    def only(self, kept: Array) -> "Places":
        return Places(**{field.name: getattr(self, field.name)[kept] for field in fields(Places)})

    def suit(self, datasheet: Datasheet) -> Array:
        """(p,) whether a product may go there. In mid-air the user brings the support."""
        is_fixed = self.normals.any(axis=1)
        is_wall = np.abs(self.normals[:, 2]) <= dimensions.MOUNTING_WALL_NORMAL_Z
        suits = np.ones(len(self), bool)
        if datasheet.mounting is not Mounting.ANY:
            suits &= ~is_fixed | (is_wall == (datasheet.mounting is Mounting.WALL))
        if datasheet.environment is not Environment.ANY:
            suits &= self.is_outdoors == (datasheet.environment is Environment.OUTDOOR)
        return suits


class PlaceFinder:
    """Finds places for one target, whose open samples are `rows`."""

    def __init__(self, space: Space, rules: Rules, target: Target, rows: Array) -> None:
        self._space = space
        self._rules = rules
        self._target = target
        self._rows = rows
        faces = space.snapshot.triangles[target.triangles][target.counted]
        self._outline = footprint(faces)
        self._is_outdoors = _lies_outdoors(space, target, rows)
        finder = OutdoorMounts if self._is_outdoors else RoomMounts
        self.mounts = finder(space, rules, rows)

    def on_surfaces(self) -> Job[Places]:
        """Corners, places spread over the walls and the ceiling, and any that faces call for."""
        area = self._space.samples.areas[self._rows].sum()
        usual_count = min(_BASE_PLACES + _PLACES_PER_SQUARE_METRE * area, _MOST_PLACES)
        count = max(1, round(usual_count * self._rules.mounts / _USUAL_MOUNTS))
        found = self.mounts.around(self._rows, _BASE_RAYS + _RAYS_PER_PLACE * count)
        groups = [(self._highest_in_each_cell(found.corners), count), (found.others, count)]
        if walking_of(self._target).any():
            groups.append((self._seen_by_faces(self._rows), _FRONTAL_FACTOR * count))
        elif self._target.threshold(FACE_COSINE):
            groups.append((self._seen_by_faces(self._rows), count))
        origins = []
        for group, most in groups:
            origins.append((yield from spread(self._on_the_building(group), most)))
        return self.described(np.concatenate([*origins, self._ends_of_a_corridor()]))

    def in_sight_of(self, rows: Array) -> Job[Places]:
        """Places from which some of these samples are seen."""
        origins = self._on_the_building(self._seen_by_faces(rows))
        return self.described((yield from spread(origins, _BASE_PLACES)))

    def described(self, origins: Array) -> Places:
        first_pan = 0.0
        if not self._outline.is_empty:
            x, y = room_axes(self._outline)[0]
            first_pan = np.arctan2(y, x)
        return Places(
            origins=origins,
            normals=_supports(self._space, self._rules, origins),
            heights=distances_down(self._space.tracer, origins),
            is_outdoors=np.full(len(origins), self._is_outdoors),
            first_pans=np.full(len(origins), first_pan),
        )

    def _ends_of_a_corridor(self) -> Array:
        """(m, 3) the middles of its end walls, which random places seldom hit."""
        if self._is_outdoors or self._outline.is_empty:
            return np.zeros((0, 3))
        axes = room_axes(self._outline)
        length, width = np.ptp(shapely.get_coordinates(self._outline) @ axes.T, axis=0)
        if length < _CORRIDOR_RATIO * width:
            return np.zeros((0, 3))
        points = self._space.samples.points[self._rows, :2]
        middle = shapely.get_coordinates(self._outline.centroid)
        nearest = self._rows[lengths(points - middle).argmin()]
        return self.mounts.at_both_ends(nearest, np.append(axes[0], 0))

    def _seen_by_faces(self, rows: Array) -> Array:
        """(m, 3) places where rays land that leave these faces at the angles that count."""
        random, target = self._space.random, self._target
        rows = random.choice(rows, _RAYS_FROM_FACES)
        x, y = walking_of(target)
        widest_turn = np.arccos(target.threshold(TURN_COSINE)) if x or y else np.pi
        azimuths = np.arctan2(y, x) + random.uniform(-widest_turn, widest_turn, len(rows))
        elevations = random.uniform(0, np.arccos(target.threshold(FACE_COSINE)), len(rows))
        samples = self._space.samples
        directions = sphere_points(azimuths, np.sin(elevations))
        starts = samples.faces.ray_origins[rows].astype(float)
        return self.mounts.along(samples.points[rows], starts, directions)

    def _highest_in_each_cell(self, corners: Array) -> Array:
        """One for a wall and one for a ceiling, as a product may be for only one of them."""
        corners = corners[np.argsort(-corners[:, 2], kind="stable")]
        floor = np.median(self._space.samples.points[self._rows, 2])
        cells = np.floor((corners - (0, 0, floor + dimensions.HAND_REACH)) / _CORNER_CELL)
        is_overhead = _supports(self._space, self._rules, corners)[:, 2] < -0.5
        _, firsts = np.unique(np.column_stack([cells, is_overhead]), axis=0, return_index=True)
        return corners[np.sort(firsts)]

    def _on_the_building(self, origins: Array) -> Array:
        """A perimeter is served from the building in it, and not from a fence or a neighbour."""
        if self._target.area_type is not AreaType.PERIMETER:
            return origins
        building = polygons_of(self._outline, largest_filled_hole=np.inf) - self._outline
        if building.is_empty:  # the user has cut the band open
            return origins
        return origins[shapely.dwithin(building, shapely.points(origins), _ON_THE_BUILDING)]


def _lies_outdoors(space: Space, target: Target, rows: Array) -> bool:
    if target.area_type.is_indoors or target.area_type is AreaType.PERIMETER:
        return target.area_type is AreaType.PERIMETER
    points = space.samples.faces.ray_origins[rows[:: len(rows) // _SKY_PROBES + 1]]
    return bool(np.isinf(distances_up(space.tracer, points)).mean() > _OUTDOOR_SHARE)


def _supports(space: Space, rules: Rules, origins: Array) -> Array:
    """(m, 3) the normal of the nearest surface at each place, or zeros if none is near."""
    directions = np.vstack([level_ring(_SUPPORT_RAYS), UP])
    all_directions = np.tile(directions, (len(origins), 1))
    starts = np.repeat(origins, len(directions), axis=0)
    distances, _, normals = space.tracer.hits(starts, all_directions)
    cosines = dot(normals, all_directions)
    normals = normals * -np.sign(cosines)[:, None]
    gap = gap_to_surface(rules)
    # Only a near hit tells of the surface at the place. A far one may lie in a plane that is near.
    gaps = np.where(distances < 2 * gap, np.minimum(distances, 2 * gap) * np.abs(cosines), np.inf)
    gaps = gaps.reshape(len(origins), len(directions))
    nearest = np.arange(len(origins)) * len(directions) + gaps.argmin(axis=1)
    is_near = gaps.min(axis=1) < gap + _SUPPORT_SLACK
    return np.where(is_near[:, None], normals[nearest], 0)
