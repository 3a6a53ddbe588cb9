"""Where an IFC file goes in a scene: near the origin, and in line with the files that are there."""

from dataclasses import dataclass

import numpy as np
from bpy.types import Scene

from ...building.ifc.georeference import alignment, are_on_one_site, georeference_of
from ...building.ifc.records import IfcModel
from ...common.arrays import Array, lengths, transformed, turn_of
from ...common.notes import Code, Note
from ..bim.bonsai import bonsai_project
from ..bim.coordinates import scene_to_model
from ..bim.imports import imported_models, record_of
from ..names import SHIFT_KEY
from ..units import metres_per_unit

# Metres. Further out, Blender's single precision places an object worse than to a millimetre.
_FAR_OUT = 10_000
_LEAST_MOVE = 0.001  # metres


@dataclass(frozen=True, kw_only=True)
class Fit:
    placement: Array  # (4, 4) from the file's metres to those of the scene's first file
    to_world: Array  # (4, 4) from the file's metres to world space
    new_shift: Array | None  # (3,) metres, if this file is the one that sets the scene's shift
    north: float | None  # in the scene, if the file says
    notes: list[Note]


@dataclass(frozen=True, kw_only=True)
class _FirstFile:
    """The coordinates that a scene's models share."""

    to_map: Array | None
    map_name: str
    middle: Array  # (3,) of a model that is there


def fit_for(scene: Scene, name: str, model: IfcModel) -> Fit:
    """Where a new file with this name goes."""
    first = _first_file(scene)
    if first is not None:
        placement = alignment(model.georeference.to_map, model.middle, first.to_map, first.middle)
        return fit_at(scene, model, placement, _alignment_notes(name, model, placement, first))
    is_settled = SHIFT_KEY in scene or bool(imported_models(scene))
    if is_settled or np.hypot(*model.middle[:2]) <= _FAR_OUT:
        return fit_at(scene, model, np.eye(4), notes=[])
    shift = np.array([*np.round(model.middle[:2]), 0])
    return fit_at(scene, model, np.eye(4), [_shift_note(name, shift)], new_shift=shift)


def fit_at(
    scene: Scene,
    model: IfcModel,
    placement: Array,
    notes: list[Note],
    new_shift: Array | None = None,
) -> Fit:
    to_model = scene_to_model(scene)
    if new_shift is not None:
        to_model[:3, 3] = new_shift
    to_world = np.linalg.inv(to_model) @ placement
    to_world[:3] /= metres_per_unit(scene)
    north = model.georeference.north
    return Fit(
        placement=placement,
        to_world=to_world,
        new_shift=new_shift,
        north=None if north is None else north - turn_of(to_world),
        notes=notes,
    )


def _first_file(scene: Scene) -> _FirstFile | None:
    """As a model of the scene tells it, and if possible one that is on the map."""
    records = [record for model in imported_models(scene) if (record := record_of(model))]
    if records:
        record = next((record for record in records if record.to_map is not None), records[0])
        middle = np.array(record.middle)
        return _FirstFile(to_map=record.first_to_map, map_name=record.map_name, middle=middle)
    bonsai = bonsai_project(scene)
    if bonsai is None:
        return None
    georeference = georeference_of(bonsai.file, bonsai.metres_per_unit)
    origin = scene_to_model(scene)[:3, 3]
    return _FirstFile(to_map=georeference.to_map, map_name=georeference.map_name, middle=origin)


def _alignment_notes(name: str, model: IfcModel, placement: Array, first: _FirstFile) -> list[Note]:
    notes = []
    middle = transformed(model.middle, placement)
    distance = float(lengths(middle - model.middle))
    degrees = abs(np.degrees(turn_of(placement)))
    if distance > _LEAST_MOVE or round(degrees, 2):
        text = (
            f'"{name}" was moved by {distance:,.2f} m and turned by {degrees:.1f}°, to line up on '
            "the map with the first model. Results give the coordinates of that one."
        )
        notes.append(Note(Code.MODEL_ALIGNED, text))
    own_map = model.georeference.map_name
    if own_map and first.map_name and own_map != first.map_name:
        text = (
            f'"{name}" is on the map {own_map}, and the first model on {first.map_name}. They were '
            "taken as one map. Check that the models line up."
        )
        notes.append(Note(Code.MODELS_APART, text))
    if not are_on_one_site(middle, first.middle):
        kilometres = lengths(middle - first.middle) / 1000
        text = (
            f'"{name}" lies {kilometres:,.0f} km from the first model. If they are one building, '
            "export both with the same origin, or both with a map conversion."
        )
        notes.append(Note(Code.MODELS_APART, text))
    return notes


def _shift_note(name: str, shift: Array) -> Note:
    # Subtracted from 0, because negating a zero would print as "-0".
    movement = ", ".join(f"{0 - metres:,.0f}" for metres in shift)
    text = (
        f'"{name}" was moved by ({movement}) m, to be near the origin. Results and exports '
        "give its own coordinates."
    )
    return Note(Code.MODEL_SHIFTED, text)
