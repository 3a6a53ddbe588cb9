"""Makes the mesh of a floor from the model's own faces, so that it follows every fall and step."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array, area_vectors, grouped, squared_distances
from .. import dimensions
from ..outlines import SNAP, FlatArea, closed, footprint, opened, polygons_of
from .survey.floor import Floor

# Faces are in one plane if they agree to so many decimals, in their slopes and in their heights.
_PLANE_DECIMALS = 3
_LEAST_SLOPE = 2e-4  # less is rounding
_LEAST_PIECE_AREA = 0.15  # square metres. A smaller level face is a threshold or a fitting
_SLIVER = 0.12  # metres. No ray need have met a face that is narrower
_FAR = 1e4  # metres, which is beyond any room


@dataclass(frozen=True, kw_only=True)
class _Piece:
    """The part of a floor that lies in one plane."""

    outline: Geometry
    plane: Array  # (3,) Z is its product with X, Y and 1
    tiles: Array  # that lie on it

    @property
    def is_level(self) -> bool:
        return not self.plane[:2].any()

    def heights(self, in_plan: Array) -> Array:
        return in_plan @ self.plane[:2] + self.plane[2]

    def triangles(self) -> Array:
        corners = FlatArea(self.outline, level=0.0).triangles()
        corners[..., 2] = self.heights(corners[..., :2]) + dimensions.ROOM_OVER_FLOOR
        return corners


@dataclass(frozen=True, kw_only=True)
class Surface:
    outline: Geometry  # without its voids
    level: float  # of the most of it
    triangles: Array  # (t, 3, 3) facing up


def room_surface(floor: Floor, tiles: Array, outline: Geometry) -> Surface:
    """The floor within an outline. Some of the tiles must be open."""
    outline = _without_voids(floor, tiles, outline)
    pieces = _with_rugs_walked_on(floor, _pieces(floor, tiles[floor.is_open[tiles]]))
    main = max(pieces, key=lambda piece: len(piece.tiles))
    level = float(np.median(main.heights(floor.points(main.tiles)[:, :2])))
    pieces = [piece for piece in pieces if piece is main or not _is_a_fitting(floor, piece, level)]
    if len(pieces) == 1:
        pieces = [replace(main, outline=outline)]
    else:
        pieces = _filling(floor, _uppermost(pieces, outline, reach=np.inf), outline)
    return Surface(
        outline=outline,
        level=level + dimensions.ROOM_OVER_FLOOR,
        triangles=_triangles_of(pieces),
    )


def flight_surface(floor: Floor, tiles: Array) -> Surface:
    """The treads and the landings of a stair, which may wind over each other."""
    step = floor.air.grid.step
    middles = shapely.points(floor.points(tiles))
    around_tiles = shapely.union_all(shapely.buffer(middles, step, quad_segs=1))
    # A landing's slab may run on under the walls, and a tread's under the next.
    bounds = around_tiles.buffer(step / 2).simplify(step / 2)
    pieces = _uppermost(_pieces(floor, tiles), bounds, reach=dimensions.LEAST_OPEN_HEADROOM)
    triangles = _triangles_of(pieces)
    return Surface(
        outline=closed(footprint(triangles), _SLIVER),
        level=float(floor.levels[tiles].min()) - dimensions.LOWEST_RISER,
        triangles=triangles,
    )


def _shared(shape: Geometry, other: Geometry) -> Geometry:
    """Without snapping, edges that all but coincide can give an invalid polygon, or none."""
    return polygons_of(shapely.intersection(shape, other, grid_size=SNAP), 0)


def _without(shape: Geometry, other: Geometry) -> Geometry:
    return polygons_of(shapely.difference(shape, other, grid_size=SNAP), 0)


def _faces_under(floor: Floor, tiles: Array) -> Array:
    """(t, 3, 3) the model's triangles that these tiles lie on."""
    air = floor.air
    gaps = floor.gaps[tiles]
    # Under the eaves, a covered tile may lie on the roof.
    gaps = gaps[floor.is_open[tiles] | (air.flatness[gaps] > dimensions.LEVEL_NORMAL_Z)]
    return air.building.triangles[np.unique(air.triangles[gaps])].astype(float)


def _without_voids(floor: Floor, tiles: Array, outline: Geometry) -> Geometry:
    floorless = _without(outline, closed(footprint(_faces_under(floor, tiles)), _SLIVER))
    voids = opened(floorless, dimensions.NARROWEST_VOID)
    if voids.is_empty:
        return outline
    rest = _without(outline, voids)
    # This takes off the slivers that rounding leaves along a void.
    return polygons_of(opened(rest, _SLIVER / 4).simplify(2 * SNAP), 0)


def _pieces(floor: Floor, tiles: Array) -> list[_Piece]:
    """One for each plane that the tiles lie in, with the whole of the faces that they are on."""
    air = floor.air
    numbers, face_of_tile = np.unique(air.triangles[floor.gaps[tiles]], return_inverse=True)
    faces = air.building.triangles[numbers].astype(float)
    normals = area_vectors(faces)
    slopes = -normals[:, :2] / normals[:, 2:]
    slopes[np.abs(slopes).max(axis=1) < _LEAST_SLOPE] = 0
    middles = faces.mean(axis=1)
    intercepts = middles[:, 2] - (slopes * middles[:, :2]).sum(axis=1)

    # Heights are compared amid the tiles, where a slope's rounding matters least.
    amid = floor.points(tiles).mean(axis=0)[:2]
    keys = np.round(np.column_stack([slopes, slopes @ amid + intercepts]), _PLANE_DECIMALS) + 0.0
    _, firsts, plane_of_face = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    plane_of_face = plane_of_face.reshape(-1)
    faces_by_plane = grouped(plane_of_face, len(firsts))
    tiles_by_plane = grouped(plane_of_face[face_of_tile], len(firsts))
    return [
        _Piece(
            outline=closed(footprint(faces[own_faces]), _SLIVER),
            plane=np.append(slopes[first], intercepts[first]),
            tiles=tiles[own_tiles],
        )
        for first, own_faces, own_tiles in zip(firsts, faces_by_plane, tiles_by_plane, strict=True)
    ]


def _with_rugs_walked_on(floor: Floor, pieces: list[_Piece]) -> list[_Piece]:
    """The pieces, with those at about the main level as one, on top of any finish and any rug."""
    main = max(pieces, key=lambda piece: len(piece.tiles))
    if not main.is_level:
        return pieces
    at_level, others = [], []
    for piece in pieces:
        is_near = abs(piece.plane[2] - main.plane[2]) <= dimensions.THICKEST_RUG
        (at_level if piece.is_level and is_near else others).append(piece)
    heights = np.repeat(
        [piece.plane[2] for piece in at_level], [len(piece.tiles) for piece in at_level]
    )
    top = np.quantile(heights, 1 - dimensions.LEAST_RUG_SHARE, method="higher")
    walked_on = _Piece(
        outline=shapely.union_all([piece.outline for piece in at_level]),
        plane=np.array([0, 0, top]),
        tiles=np.concatenate([piece.tiles for piece in at_level]),
    )
    return [walked_on, *others]


def _is_a_fitting(floor: Floor, piece: _Piece, level: float) -> bool:
    """Whether it is too small to walk on, or is a mere sill on a floor at this level."""
    if not piece.is_level:
        return False
    is_low = 0 < piece.plane[2] - level <= dimensions.HIGHEST_THRESHOLD
    if is_low and opened(piece.outline, dimensions.NARROWEST_VOID).is_empty:
        return True
    return floor.area(piece.tiles) < _LEAST_PIECE_AREA


def _uppermost(pieces: list[_Piece], outline: Geometry, reach: float) -> list[_Piece]:
    """Each piece within the outline, without its parts that another is at most `reach` over."""
    shapes = [_shared(piece.outline, outline) for piece in pieces]
    visible = list(shapes)
    for lower, upper in shapely.STRtree(shapes).query(shapes).T:
        if lower == upper:
            continue
        overlap = _shared(shapes[lower], shapes[upper])
        if overlap.area < SNAP:
            continue
        rise = pieces[upper].plane - pieces[lower].plane
        middle = shapely.get_coordinates(overlap.centroid)[0]
        if middle @ rise[:2] + rise[2] <= reach:
            cover = _shared(shapes[upper], _where_positive(rise, middle))
            visible[lower] = _without(visible[lower], cover)
    return [replace(piece, outline=shape) for piece, shape in zip(pieces, visible, strict=True)]


def _where_positive(plane: Array, near: Array) -> Geometry:
    """The part of the plan in which a plane is above zero, as far as it is near a (2,) point."""
    height = near @ plane[:2] + plane[2]
    slope = float(np.hypot(*plane[:2]))
    if abs(height) >= slope * _FAR / 2:
        return shapely.box(*(near - _FAR), *(near + _FAR)) if height > 0 else shapely.Polygon()
    uphill = plane[:2] / slope
    along = np.array([-uphill[1], uphill[0]])
    start = near - height / slope * uphill
    return shapely.Polygon(start + _FAR * np.array([along, -along, uphill - along, uphill + along]))


def _filling(floor: Floor, pieces: list[_Piece], outline: Geometry) -> list[_Piece]:
    """The pieces, grown to fill the outline. What no ray met goes to the nearest."""
    shapes = [piece.outline for piece in pieces]
    tile_places = floor.points(np.concatenate([piece.tiles for piece in pieces]))[:, :2]
    piece_of_tile = np.repeat(np.arange(len(pieces)), [len(piece.tiles) for piece in pieces])
    covered = shapely.union_all(shapes, grid_size=SNAP)
    for rest in shapely.get_parts(_without(outline, covered)):
        if rest.area > SNAP:
            inside = shapely.get_coordinates(rest.point_on_surface())[0]
            nearest = piece_of_tile[squared_distances(tile_places, inside).argmin()]
            shapes[nearest] = shapely.union(shapes[nearest], rest, grid_size=SNAP)
    return [replace(piece, outline=shape) for piece, shape in zip(pieces, shapes, strict=True)]


def _triangles_of(pieces: list[_Piece]) -> Array:
    triangles = np.concatenate([piece.triangles() for piece in pieces])
    return triangles[area_vectors(triangles)[:, 2] > SNAP**2]
