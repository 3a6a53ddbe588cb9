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
    """Returns a new collection that holds the model, with one inside for each storey."""
    shift = _shift_for(scene, model)
    metres = metres_per_unit(scene)
    root = bpy.data.collections.new(path.stem)
    storey_collections: dict[int | None, Collection] = {}
    for number, storey in model.storeys.items():
        elevation = (storey.origin[2] - shift[2]) / metres
        storey_collections[number] = _add_storey(root, storey.name, elevation)

    styles = dict.fromkeys(style for element in model.elements for style in element.styles)
    materials = {style: _new_material(style) for style in styles}
    objects = []
    for element in model.elements:
        obj = _new_object(element, (element.vertices - shift) / metres, materials)
        storey_collections.get(element.storey, root).objects.link(obj)
        objects.append(obj)
    # By this one element an export tells whether the model was moved.
    witness = objects[-1]
    root[SOURCE_KEY] = json.dumps([str(path.resolve()), witness[GUID_KEY], witness.location[:]])

    if not scene.geomcover.is_property_set("north"):
        scene.geomcover.north = model.north
    notes = list(model.notes)
    if shift.any():
        scene[SHIFT_KEY] = shift.tolist()
        notes.append(_shift_note(path.stem, shift))
    keep_notes(root, notes)
    scene.collection.children.link(root)
    return root


def _add_storey(root: Collection, name: str, elevation: float) -> Collection:
    """A collection for a storey's elements, with a hidden empty at its elevation."""
    collection = bpy.data.collections.new(f"{STOREY_CLASS}/{name}")
    root.children.link(collection)
    marker = bpy.data.objects.new(collection.name, None)
    marker.location.z = elevation
    marker.hide_viewport = True
    collection.objects.link(marker)
    return collection


def _shift_note(model_name: str, shift: Array) -> Note:
    # Subtracted from 0, because negating a zero would print as "-0".
    movement = ", ".join(f"{0 - metres:,.0f}" for metres in shift)
    text = (
        f'"{model_name}" was moved by ({movement}) m, to be near the origin. Results and exports '
        "give its own coordinates."
    )
    return Note(Code.MODEL_SHIFTED, text)


def _shift_for(scene: Scene, model: IfcModel) -> Array:
    """(3,) metres to subtract from the model's coordinates, to bring it near the origin.

    Further models move as the first did, so that they still fit together.
    """
    if SHIFT_KEY in scene:
        return np.array(scene[SHIFT_KEY][:])
    middle = np.median([element.vertices.mean(axis=0) for element in model.elements], axis=0)
    if np.hypot(*middle[:2]) <= _FAR_OUT:
        return np.zeros(3)
    return np.array([*np.round(middle[:2]), 0])


def _new_object(element: Element, vertices: Array, materials: dict[Style, Material]) -> Object:
    name = f"{element.ifc_class}/{element.name}"
    mesh, location = placed_mesh(name, vertices, element.faces)
    for style in element.styles:
        mesh.materials.append(materials[style])
    mesh.polygons.foreach_set("material_index", element.face_styles)
    obj = bpy.data.objects.new(name, mesh)
    obj.location = location
    obj[GUID_KEY] = element.guid
    obj.matrix_world = obj.matrix_basis  # or scripts would read a stale one
    if element.ifc_class == "IfcSpace":
        obj.hide_viewport = True
        obj.hide_render = True
        obj.display_type = "WIRE"
        obj[OUTDOORS_KEY] = element.is_outdoors
    return obj


def _new_material(style: Style) -> Material:
    material = bpy.data.materials.new(style.name)
    material.diffuse_color = style.colour
    if material.node_tree is None:
        material.use_nodes = True
    shader = next(node for node in material.node_tree.nodes if node.type == "BSDF_PRINCIPLED")
    shader.inputs["Base Color"].default_value = (*style.colour[:3], 1)
    shader.inputs["Alpha"].default_value = style.colour[3]
    return material
