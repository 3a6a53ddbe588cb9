"""Makes objects of an IFC model, named and grouped as Bonsai does."""

import json
from pathlib import Path

import bpy
import numpy as np
from bpy.types import Collection, Material, Object, Scene

from ...building.ifc import Element, IfcModel, Style
from ...common.arrays import Array
from ...common.notes import Code, Note
from ...model.elements import STOREY_CLASS
from ..meshes import placed_mesh
from ..names import GUID_KEY, OUTDOORS_KEY, SHIFT_KEY, SOURCE_KEY
from ..notes import keep_notes
from ..units import metres_per_unit

# Metres. Further out, Blender's single precision places an object worse than to a millimetre.
_FAR_OUT = 10_000


def add_ifc_model(scene: Scene, path: Path, model: IfcModel) -> Collection:
    """Returns a new collection that holds it, with one inside for each storey."""
    shift, metres, notes = _shift_for(scene, model), metres_per_unit(scene), list(model.notes)
    root = bpy.data.collections.new(name := path.stem)
    homes: dict[int | None, Collection] = {}
    for number, storey in model.storeys.items():
        home = homes[number] = bpy.data.collections.new(f"{STOREY_CLASS}/{storey.name}")
        root.children.link(home)
        marker = bpy.data.objects.new(home.name, None)
        marker.location.z, marker.hide_viewport = (storey.origin[2] - shift[2]) / metres, True
        home.objects.link(marker)
    styles = dict.fromkeys(style for element in model.elements for style in element.styles)
    materials = {style: _material(style) for style in styles}
    for element in model.elements:
        obj = _object(element, (element.vertices - shift) / metres, materials)
        homes.get(element.storey, root).objects.link(obj)
    root[SOURCE_KEY] = json.dumps([str(path.resolve()), element.guid, obj.location[:]])
    if not scene.geomcover.is_property_set("north"):
        scene.geomcover.north = model.north
    if shift.any():
        scene[SHIFT_KEY] = shift.tolist()
        text = (
            f'"{name}" was moved by ({", ".join(f"{0 - v:,.0f}" for v in shift)}) m, to be near '
            "the origin. Results and exports give its own coordinates."
        )
        notes.append(Note(Code.MODEL_SHIFTED, text))
    keep_notes(root, notes)
    scene.collection.children.link(root)
    return root


def _shift_for(scene: Scene, model: IfcModel) -> Array:
    """Further models move as the first did, so that they still fit together."""
    if SHIFT_KEY in scene:
        return np.array(scene[SHIFT_KEY][:])
    middle = np.median([element.vertices.mean(axis=0) for element in model.elements], axis=0)
    if np.hypot(*middle[:2]) <= _FAR_OUT:
        return np.zeros(3)
    return np.array([*np.round(middle[:2]), 0])


def _object(element: Element, vertices: Array, materials: dict[Style, Material]) -> Object:
    name = f"{element.ifc_class}/{element.name}"
    mesh, location = placed_mesh(name, vertices, element.faces)
    for style in element.styles:
        mesh.materials.append(materials[style])
    mesh.polygons.foreach_set("material_index", element.face_styles)
    obj = bpy.data.objects.new(name, mesh)
    obj.location, obj[GUID_KEY] = location, element.guid
    obj.matrix_world = obj.matrix_basis  # or scripts would read a stale one
    if element.ifc_class == "IfcSpace":
        obj.hide_viewport = obj.hide_render = True
        obj.display_type, obj[OUTDOORS_KEY] = "WIRE", element.is_outdoors
    return obj


def _material(style: Style) -> Material:
    material = bpy.data.materials.new(style.name)
    material.diffuse_color = style.colour
    if material.node_tree is None:
        material.use_nodes = True
    shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = (*style.colour[:3], 1)
    shader.inputs["Alpha"].default_value = style.colour[3]
    return material
