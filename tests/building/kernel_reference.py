"""Compares what is read from an IFC file with the default kernel's shape of each element alone."""

import ifcopenshell.geom
import numpy as np

from geomcover_addon.building.ifc.bodies import bodies_of
from geomcover_addon.building.ifc.opening import open_ifc


def area_and_volume(corners):
    corners = corners - corners.mean(axis=(0, 1))
    vectors = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    return np.linalg.norm(vectors, axis=1).sum() / 2, abs((vectors * corners[:, 0]).sum()) / 6


def kernel_shapes(path):
    """(t, 3, 3) for each product with a body, by its number, from one pass over the whole file."""
    file = open_ifc(path, 8)
    contexts = set()
    for entity in file.by_type("IfcProduct"):
        if bodies := bodies_of(entity):
            entity.Representation.Representations = bodies
            contexts |= {body.ContextOfItems.id() for body in bodies}
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    settings.set("context-ids", sorted(contexts))
    shapes = {}
    for shape in ifcopenshell.geom.iterator(settings, file, 1):
        corners = np.reshape(shape.geometry.verts, (-1, 3))[list(shape.geometry.faces)]
        shapes.setdefault(shape.id, []).append(corners.reshape(-1, 3, 3))
    return {number: np.concatenate(pieces) for number, pieces in shapes.items()}


def worst_differences(model, shapes):
    """Of any element: the shares by which its area and volume are off, and its bounds in metres."""
    worst = np.zeros(3)
    for element in model.elements:
        if element.product.number not in shapes:
            assert element.product.ifc_class == "IfcSpace"  # which is then made from its footprint
            continue
        read, expected = element.vertices[element.faces], shapes[element.product.number]
        figures, expected_figures = np.array([area_and_volume(read), area_and_volume(expected)])
        shares = np.abs(figures - expected_figures) / np.maximum(expected_figures, 1e-6)
        bounds = [np.abs(end(read, (0, 1)) - end(expected, (0, 1))) for end in (np.min, np.max)]
        worst = np.maximum(worst, [*shares, np.max(bounds)])
    return worst
