"""Gives a shape to a space that has no body: from its footprint, its box or its mere place."""

from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from ...common.arrays import Array, transformed, welded
from .. import dimensions
from ..outlines import SNAP, prism
from .bodies import identifier_of, representations_of
from .products import placement_of
from .records import Element, Product

# A space's origin is mostly a corner, so a point this far along its own axes lies inside.
_INSIDE_THE_CORNER = np.array([0.5, 0.5, 0.0])


def bodiless_space(space: Any, product: Product, metres_per_unit: float) -> Element:
    placement = placement_of(space, metres_per_unit)
    if placement is None:
        placement = np.eye(4)
    outline = _footprint(space)
    bottom, top = 0.0, dimensions.USUAL_SPACE_HEIGHT
    box = _box(space, metres_per_unit)
    if box is not None:
        bottom, top = box[:, 2]
        if outline.is_empty:
            outline = shapely.box(*box[0, :2], *box[1, :2])

    if outline.area:
        vertices, faces = welded(transformed(prism(outline, bottom, top), placement))
    else:
        vertices = _likely_place(space, placement, metres_per_unit)[None]
        faces = np.zeros((0, 3), int)
    return Element(
        product=product,
        vertices=vertices,
        faces=faces,
        styles=(),
        face_styles=np.zeros(len(faces), np.int32),
    )


def _footprint(space: Any) -> Geometry:
    """What the curves of its footprint enclose, in metres in its own space. It may be empty."""
    import ifcopenshell.geom

    settings = ifcopenshell.geom.settings()
    settings.set("dimensionality", ifcopenshell.ifcopenshell_wrapper.CURVES_SURFACES_AND_SOLIDS)
    for shape in representations_of(space):
        if identifier_of(shape) != "footprint":
            continue
        try:
            geometry = ifcopenshell.geom.create_shape(settings, space, shape).geometry
        except RuntimeError:
            continue
        ends = np.reshape(geometry.verts, (-1, 3))[np.reshape(geometry.edges, (-1, 2)).astype(int)]
        if len(ends):
            lines = shapely.union_all(shapely.linestrings(ends[..., :2]), grid_size=SNAP)
            return shapely.build_area(lines)
    return shapely.Polygon()


def _box(space: Any, metres_per_unit: float) -> Array | None:
    """(2, 3) the lowest and the highest corner of its bounding box, in its own space."""
    for shape in representations_of(space):
        for item in shape.Items or ():
            if item.is_a("IfcBoundingBox"):
                low = np.array(item.Corner.Coordinates)
                size = np.array([item.XDim, item.YDim, item.ZDim])
                return np.array([low, low + size]) * metres_per_unit
    return None


def _likely_place(space: Any, placement: Array, metres_per_unit: float) -> Array:
    """(3,) a point at its floor's level: amid what it contains, or else beside its origin."""
    place = transformed(_INSIDE_THE_CORNER, placement)
    contents = [
        entity for relation in space.ContainsElements for entity in relation.RelatedElements
    ]
    placements = (placement_of(entity, metres_per_unit) for entity in contents)
    origins = [matrix[:2, 3] for matrix in placements if matrix is not None]
    # Some exporters put every origin in one spot, which then tells nothing.
    if origins and np.ptp(origins, axis=0).min() > dimensions.THICKEST_WALL:
        place[:2] = np.mean(origins, axis=0)
    return place
