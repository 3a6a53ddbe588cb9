"""Walls with openings have the volume that arithmetic gives, whichever kernel cuts them."""

from dataclasses import replace

import numpy as np
import pytest

from geomcover_addon.building.ifc import quick_cuts
from geomcover_addon.building.ifc.reading import read_ifc
from geomcover_addon.common import jobs
from tests.building.kernel_reference import area_and_volume, kernel_shapes, worst_differences
from tests.ifc_writer import IfcWriter, block

WALL = (0, 5, 0, 0.2, 0, 3)
# Each has its boxes, and the area that they take from the wall's face.
OPENINGS = {
    "right through": ([(1, 2, -0.1, 0.3, 1, 2)], 1),
    "flush with both faces": ([(1, 2, 0, 0.2, 1, 2)], 1),
    "a door, flush with the foot": ([(1, 2, 0, 0.2, 0, 2)], 2),
    "two that overlap": ([(1, 3, 0, 0.2, 1, 2), (2, 4, 0, 0.2, 1, 2)], 3),
    "two that touch": ([(1, 2, 0, 0.2, 1, 2), (2, 3, 0, 0.2, 1, 2)], 2),
    "one that parts the wall": ([(1, 2, -1, 1, -1, 4)], 3),
    "a niche": ([(1, 2, -0.1, 0.1, 1, 2)], 0.5),
    "one that leaves a skin": ([(1, 2, -0.1, 0.199, 1, 2)], 0.995),
}


def extrusion(writer, left, right, front, back, bottom, top):
    file, scale = writer.file, writer.per_metre
    profile = file.createIfcRectangleProfileDef(
        "AREA", XDim=(right - left) * scale, YDim=(back - front) * scale
    )
    axes = writer.axes(((left + right) / 2, (front + back) / 2, bottom))
    up = file.createIfcDirection((0.0, 0.0, 1.0))
    return file.createIfcExtrudedAreaSolid(profile, axes, up, (top - bottom) * scale)


def wall_with(writer, boxes, body=None):
    writer.storey("Ground", 0)
    host = writer.add("IfcWall", "Wall")
    writer.represent(host, "Body", "SweptSolid", body or extrusion(writer, *WALL))
    for box in boxes:
        hole = writer.add("IfcOpeningElement", "Opening")
        writer.represent(hole, "Body", "SweptSolid", extrusion(writer, *box))
        writer._rooted(
            "IfcRelVoidsElement", "", RelatingBuildingElement=host, RelatedOpeningElement=hole
        )
    return host


@pytest.mark.parametrize("millimetres", [False, True])
@pytest.mark.parametrize("case", OPENINGS)
def test_a_wall_loses_just_its_openings(tmp_path, monkeypatch, case, millimetres):
    boxes, area = OPENINGS[case]
    writer = IfcWriter(millimetres=millimetres)
    wall_with(writer, boxes)
    path = writer.write(tmp_path / "wall.ifc")
    kept = []
    checked = quick_cuts.checked
    monkeypatch.setattr(quick_cuts, "checked", lambda cut: kept.append(checked(cut)) or kept[-1])

    model = jobs.run(read_ifc(path, 8))
    (wall,) = model.elements
    _, volume = area_and_volume(wall.vertices[wall.faces])
    assert volume == pytest.approx((15 - area) * 0.2, rel=1e-4)
    assert worst_differences(model, kernel_shapes(path)).max() < 1e-3
    assert [cut is None for cut in kept] == [case == "one that leaves a skin"]


def test_only_a_plain_extrusion_gets_the_quick_kernel():
    writer = IfcWriter()
    file = writer.file
    boxes, _ = OPENINGS["right through"]
    above = file.createIfcHalfSpaceSolid(file.createIfcPlane(writer.axes((0, 0, 2.5))), False)
    clipped = file.createIfcBooleanClippingResult("DIFFERENCE", extrusion(writer, *WALL), above)
    assert quick_cuts.suits_quick_cuts(wall_with(writer, boxes))
    assert not quick_cuts.suits_quick_cuts(wall_with(writer, boxes, clipped))
    assert not quick_cuts.suits_quick_cuts(wall_with(writer, boxes, writer.mesh(block(*WALL))))


def test_a_result_that_is_open_or_inside_out_is_not_trusted(tmp_path):
    writer = IfcWriter()
    wall_with(writer, OPENINGS["right through"][0])
    (wall,) = jobs.run(read_ifc(writer.write(tmp_path / "wall.ifc"), 8)).elements
    assert quick_cuts.checked(wall) is not None
    assert quick_cuts.checked(replace(wall, faces=np.fliplr(wall.faces))) is None
    torn = replace(wall, faces=wall.faces[1:], face_styles=wall.face_styles[1:])
    assert quick_cuts.checked(torn) is None
