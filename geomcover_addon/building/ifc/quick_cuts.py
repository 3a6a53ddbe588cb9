"""Which hosts the library's Manifold kernel may cut, and whether what it made can be trusted.

The default kernel takes about 20 ms for each opening, and Manifold a thirtieth of that. But it
gets clippings wrong, can crash on surface models, and may leave a skin over an opening. So it only
gets one straight extrusion with openings of the same kind, and each result is checked.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...common.arrays import Array, area_vectors, dot, lengths
from .bodies import bodies_of
from .records import Element
from .twins import is_part_of_a_host, openings_of

KERNEL = "manifold"
# The kernel grows each opening by 0.1 mm times this, which leaves steps that welding removes.
PRECISION_FACTOR = 1e-3
_WELDING_DECIMALS = 5  # of a metre
_THINNEST = 0.002  # metres. Less matter or less of a gap is taken for a fault
_OPPOSITE = -0.99  # the cosine between two faces that are back to back
_MOST_FACES = 4000  # as every pair of them is compared
_LEAST_RISE = 0.1  # of an extrusion's direction out of its profile's plane


def suits_quick_cuts(entity: Any) -> bool:
    openings = openings_of(entity)
    if not openings or is_part_of_a_host(entity):
        return False
    items = _items_of(entity)
    cutters = [_items_of(opening) for opening in openings]
    if len(items) != 1 or not all(cutters):
        return False
    return all(_is_straight_extrusion(item) for own in (items, *cutters) for item in own)


def checked(element: Element) -> Element | None:
    """Welded, if it is then one closed solid with nothing very thin in it."""
    rounded = element.vertices.round(_WELDING_DECIMALS) + 0.0
    vertices, numbers = np.unique(rounded, axis=0, return_inverse=True)
    faces = numbers.reshape(-1)[element.faces]
    is_kept = (faces != np.roll(faces, 1, axis=1)).all(axis=1)
    faces = faces[is_kept]
    if not 0 < len(faces) <= _MOST_FACES:
        return None
    if not _is_closed(faces) or not _is_stout(vertices[faces]):
        return None
    return replace(
        element,
        vertices=vertices,
        faces=faces.astype(np.int32),
        face_styles=element.face_styles[is_kept],
    )


def _items_of(entity: Any) -> list[Any]:
    return [item for body in bodies_of(entity) for item in body.Items]


def _is_straight_extrusion(item: Any) -> bool:
    if item.is_a() != "IfcExtrudedAreaSolid" or not (item.Depth or 0) > 0:
        return False
    direction = np.array(getattr(item.ExtrudedDirection, "DirectionRatios", ()), float)
    if len(direction) != 3 or not abs(direction[2]) > _LEAST_RISE * lengths(direction):
        return False
    profile = item.SweptArea
    if profile is None:
        return False
    if profile.is_a() == "IfcRectangleProfileDef":
        return (profile.XDim or 0) > 0 and (profile.YDim or 0) > 0
    return profile.is_a() == "IfcArbitraryClosedProfileDef" and _is_polygon(profile.OuterCurve)


def _is_polygon(curve: Any) -> bool:
    if curve is None or curve.is_a() != "IfcPolyline":
        return False
    corners = [point.Coordinates[:2] for point in curve.Points]
    return len(corners) > 3 and shapely.Polygon(corners).is_valid


def _is_closed(faces: Array) -> bool:
    """Whether each edge is run along as often one way as the other."""
    faces = faces.astype(np.int64)
    starts, ends = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
    count = faces.max() + 1
    return np.array_equal(np.sort(starts * count + ends), np.sort(ends * count + starts))


def _is_stout(corners: Array) -> bool:
    """Whether it faces outwards, and no face has another close behind it or before it."""
    corners = corners - corners.mean(axis=(0, 1))
    vectors = area_vectors(corners)
    if dot(vectors, corners[:, 0]).sum() <= 0:
        return False
    areas = lengths(vectors)
    is_large = areas > _THINNEST * lengths(corners - np.roll(corners, 1, axis=1)).max(axis=1)
    normals = vectors[is_large] / areas[is_large, None]
    middles = corners[is_large].mean(axis=1)
    # (m, m) from each face's middle to each face's plane, where the two look opposite ways.
    gaps = np.abs(middles @ normals.T - dot(middles, normals))
    firsts, seconds = np.nonzero((gaps < _THINNEST) & (normals @ normals.T < _OPPOSITE))
    return not _lie_over(middles[firsts], corners[is_large][seconds], normals[seconds]).any()


def _lie_over(points: Array, corners: Array, normals: Array) -> Array:
    """(m,) whether each point is over its own of (m, 3, 3) triangles."""
    edges = np.roll(corners, -1, axis=1) - corners
    sides = dot(np.cross(edges, points[:, None] - corners), normals[:, None])
    return (sides >= 0).all(axis=1)
