"""Products of one shape are meshed once, and each is still what the kernel makes of it alone."""

import numpy as np
import pytest

from geomcover_addon.building.ifc import meshing
from geomcover_addon.building.ifc.reading import read_ifc
from geomcover_addon.common import jobs
from tests.building.kernel_reference import kernel_shapes, worst_differences
from tests.ifc_writer import IfcWriter, block

OPENING = block(1, 2, -0.1, 0.3, 0, 2)


def wall(writer, name, at, ahead=(1, 0, 0), opening_at=(0, 0, 0), opening=OPENING):
    file = writer.file
    host = writer.add("IfcWall", name, block(0, 5, 0, 0.2, 0, 3))
    host.ObjectPlacement.RelativePlacement = axes = writer.axes(at)
    axes.RefDirection = file.createIfcDirection(tuple(map(float, ahead)))
    hole = writer.add("IfcOpeningElement", name, opening)
    hole.ObjectPlacement = file.createIfcLocalPlacement(
        host.ObjectPlacement, writer.axes(opening_at)
    )
    writer._rooted(
        "IfcRelVoidsElement", "", RelatingBuildingElement=host, RelatedOpeningElement=hole
    )
    return host


def make_clear(file, product):
    colour = file.createIfcColourRgb(None, 0.5, 0.5, 0.5)
    style = file.createIfcSurfaceStyle("Clear", "BOTH", [file.createIfcSurfaceStyleShading(colour)])
    style.Styles[0].Transparency = 0.8
    file.createIfcStyledItem(product.Representation.Representations[0].Items[0], [style])


@pytest.mark.parametrize("millimetres", [False, True])
def test_only_what_is_alike_in_all_but_its_place_shares_a_mesh(tmp_path, monkeypatch, millimetres):
    writer = IfcWriter(millimetres=millimetres)
    writer.storey("Ground", 0)
    wall(writer, "First", (0, 0, 0))
    wall(writer, "Above", (0, 0, 3))
    wall(writer, "Turned", (8, 1, 0), ahead=(0.6, 0.8, 0))
    wall(writer, "Askew", (9, 9, 0), ahead=(1, 1, 0.5))  # its direction is not level, nor a unit
    wall(writer, "Door at the end", (0, 4, 0), opening_at=(3.5, 0, 0))
    wall(writer, "Wide door", (0, 6, 0), opening=block(1, 3, -0.1, 0.3, 0, 2))
    writer.made_of(wall(writer, "Glazed", (0, 8, 0)), "Glass")
    make_clear(writer.file, wall(writer, "Clear", (0, 10, 0)))
    path = writer.write(tmp_path / "walls.ifc")
    meshed = []
    piece = meshing._piece
    monkeypatch.setattr(
        meshing,
        "_piece",
        lambda product, *rest: meshed.append(product.name) or piece(product, *rest),
    )

    model = jobs.run(read_ifc(path, 8))
    assert sorted(meshed) == ["Clear", "Door at the end", "First", "Glazed", "Wide door"]
    assert len(model.elements) == 8
    assert worst_differences(model, kernel_shapes(path)).max() < 1e-6
    clear = [each.product.name for each in model.elements if each.styles[0].colour[3] < 1]
    assert clear == ["Glazed", "Clear"]


# The benchmark `meshing` has all shared files.
@pytest.mark.parametrize(
    "name", ["buildings/duplex", "more_buildings/openhouse", "more_buildings/bonsai_simple"]
)
def test_a_public_file_has_the_kernels_shapes(shared_data, name):
    path = shared_data / f"{name}.ifc"
    assert np.all(worst_differences(jobs.run(read_ifc(path, 8)), kernel_shapes(path)) < 1e-4)
