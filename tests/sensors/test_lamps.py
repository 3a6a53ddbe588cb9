"""Illuminance against CIE 171, closed forms, Cycles and Radiance."""

import os
import subprocess
from pathlib import Path

import bpy
import numpy as np
import pyradiance
import pytest

from geomcover_addon import api
from geomcover_addon.model.matrix import BLOCK
from geomcover_addon.sampling.atlas import GRID_SHIFT
from tests.builders import box, camera, matrix_of, plane, set_uvs, tag
from tests.lamp_builders import baked_lux, ies_text, lamp, lopsided_ies, probe


def lux(scene):
    coverage = api.measure(scene)
    return coverage.points, coverage.column(0)


def test_cie_171_test_5_2(scene, engine, tmp_path):
    gamma = np.arange(91)
    (tmp_path / "a.ies").write_text(ies_text(gamma, [0], 1000 * np.cos(np.radians(gamma))))
    plane(role="TARGET")
    lamp(photometry=str(tmp_path / "a.ies"))
    points, found = lux(scene)
    np.testing.assert_allclose(found, 9000 / (9 + (points**2).sum(axis=1)) ** 2, rtol=0.005)


@pytest.mark.parametrize("photometric", [False, True])
def test_cie_171_test_5_3(scene, engine, tmp_path, photometric):
    floor = {0.25: 61.27, 0.75: 79.18, 1.25: 95.52, 1.75: 105.89}
    wall = {2.75: 32.68, 2.25: 75.09, 1.75: 81.38, 1.25: 69.12, 0.75: 53.41, 0.25: 39.90}
    box("Room", (4, 4, 3), (0, 0, 1.5))
    expected = {(x - 2, 0, 0): value for x, value in floor.items()}
    expected |= {(-2, 0, z): value for z, value in wall.items()}
    for place in expected:
        probe(place, (0, np.pi / 2 * (place[2] > 0), 0))
    panel = lamp(kind="AREA", flux=1000 * np.pi, data={"size": 1})
    if photometric:
        gamma = np.arange(91)
        (tmp_path / "a.ies").write_text(ies_text(gamma, [0], 1000 * np.cos(np.radians(gamma))))
        panel.geomcover.photometry = str(tmp_path / "a.ies")
    points, found = lux(scene)
    for place, value in expected.items():
        near = np.linalg.norm(points - place, axis=1) < 0.01
        assert found[near].mean() == pytest.approx(value, rel=0.005)


@pytest.mark.parametrize("kind", ["POINT", "SPOT", "AREA"])
def test_all_the_stated_flux_arrives(scene, engine, kind):
    box(size=(5, 6, 4), role="TARGET", side="BACK")
    lamp(kind=kind, at=(0.3, 0, 0.5), turn=(0.4, 0.2, 0), lumens=2000)
    scene.geomcover.samples, scene.geomcover.maintenance_factor = 40_000, 0.8
    coverage = api.measure(scene)
    assert coverage.areas @ coverage.column(0) == pytest.approx(1600, rel=0.005)


def test_an_area_lamp_casts_a_soft_shadow(scene, engine):
    """A screen's edge halfway up uncovers the lamp evenly, from x = -0.5 to 0.5."""
    plane(size=(2, 0.1), role="TARGET")
    lamp(kind="AREA", at=(0, 0, 8), data={"size": 1})
    _, open_sky = lux(scene)
    plane("Screen", (4, 4), (-2, 0, 4))
    points, found = lux(scene)
    np.testing.assert_allclose(found / open_sky, np.clip(points[:, 0] + 0.5, 0, 1), atol=0.05)


BAKED = {
    "point": ("POINT", {"color": (1, 0.6, 0.3)}, (1, 1, 1)),
    "spot": ("SPOT", {"spot_size": 1.5, "spot_blend": 0.6}, (1, 1, 1)),
    "squeezed spot": ("SPOT", {"spot_size": 1.2, "spot_blend": 0.4}, (1.5, 0.8, 1)),
    "rectangle": ("AREA", {"shape": "RECTANGLE", "size": 1, "size_y": 0.4}, (1.5, 1, 1)),
    "disc with a spread": ("AREA", {"shape": "DISK", "size": 0.8, "spread": 1.9}, (1, 1, 1)),
    "sun": ("SUN", {"angle": 0}, (1, 1, 1)),
    "exposed": (
        "POINT",
        {"exposure": 1.5, "use_temperature": True, "temperature": 3000},
        (1, 1, 1),
    ),
    "large panel": ("AREA", {"size": 0.7, "normalize": False}, (1, 1, 1)),
    "large bulb": ("POINT", {"shadow_soft_size": 0.05, "normalize": False}, (1, 1, 1)),
    "large sun": ("SUN", {"angle": 0.02, "normalize": False}, (1, 1, 1)),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", BAKED)
def test_against_a_cycles_bake(scene, name):
    kind, data, scale = BAKED[name]
    if not set(data) <= set(bpy.data.lights.new("Trial", kind).bl_rna.properties.keys()):
        pytest.skip("this Blender's lamps lack the setting")
    floor = plane(size=(5, 5), role="TARGET")
    across, up = 0.5 + np.array(GRID_SHIFT) / 64  # the samples' grid is shifted by so many texels
    set_uvs(floor, lambda x, y: (x / 5 + across, y / 5 + up))
    plane("Screen", (0.7, 0.7), (0.8, 0.4, 0.25))
    lamp(kind=kind, at=(-0.3, 0.2, 3), turn=(0.2, -0.25, 0.6), data=data).scale = scale
    scene.geomcover.samples = 64 * 64  # so that samples and texels coincide
    bake = baked_lux(scene, floor)
    for engine in ("GPU", "RAYS"):
        points, found = lux(tag(scene, engine=engine))
        column, row = ((points[:, :2] / 5 + 0.5) * 64).astype(int).T
        baked = bake[row, column]
        from_screen = np.abs(points[:, :2] - (0.85, 0.42)).max(axis=1)
        compared = (from_screen > 0.65) & (baked > 0.25 * baked.max())
        compared &= row != column  # on the floor's diagonal, Cycles samples only half of a texel
        assert compared.sum() > 300
        np.testing.assert_allclose(found[compared], baked[compared], rtol=0.02, err_msg=engine)
        assert not found[from_screen < 0.15].any()
        assert found[baked == 0].mean() < 0.001 * found.max()


def test_a_turned_asymmetric_luminaire_against_radiance(scene, engine, tmp_path):
    (tmp_path / "a.ies").write_text(lopsided_ies(), encoding="latin-1")
    plane(size=(8, 8), role="TARGET")
    lamp(at=(0.5, -0.3, 3), turn=np.radians([25, -15, 70]), photometry=str(tmp_path / "a.ies"))
    scene.geomcover.samples = 400
    points, found = lux(scene)

    def radiance(command, given=None):
        program, *arguments = command.split()
        home = Path(pyradiance.__file__).parent
        environment = os.environ | {"RAYPATH": f".{os.pathsep}{home / 'lib'}"}
        return subprocess.run(
            [home / "bin" / program, *arguments],
            input=given,
            cwd=tmp_path,
            env=environment,
            capture_output=True,
            check=True,
        ).stdout

    radiance("ies2rad -t default a.ies")
    placed = radiance("xform -rx 25 -ry -15 -rz 70 -t 0.5 -0.3 3 a.rad")
    (tmp_path / "a.oct").write_bytes(radiance("oconv -", placed))
    rays = "".join(f"{x} {y} {z} 0 0 1\n" for x, y, z in points).encode()
    rgb = np.array(radiance("rtrace -h -I -ab 0 a.oct", rays).split(), float).reshape(-1, 3)
    np.testing.assert_allclose(found, 179 * rgb @ (0.265, 0.670, 0.065), rtol=0.02)


@pytest.mark.parametrize("mode", ["EXTERNAL", "INTERNAL"])
def test_an_ies_node_names_the_file(scene, tmp_path, mode):
    path = tmp_path / "a.ies"
    path.write_text(lopsided_ies())
    plane(role="TARGET")
    made = lamp(photometry=str(path))
    _, expected = lux(scene)
    made.geomcover.photometry, made.data.use_nodes = "", True
    tree = made.data.node_tree
    node = tree.nodes.new("ShaderNodeTexIES")
    tree.links.new(node.outputs[0], tree.nodes["Emission"].inputs["Strength"])
    node.mode, node.filepath, node.ies = (
        mode,
        str(path),
        bpy.data.texts.load(str(path), internal=True),
    )
    if mode == "INTERNAL":
        path.unlink()
    assert (lux(scene)[1] == expected).all()


@pytest.mark.parametrize("stored", ["//ies/a.ies", "//ies\\a.ies", "C:\\Users\\Ann\\ies\\a.ies"])
def test_relative_and_windows_paths(scene, tmp_path, stored):
    (tmp_path / "ies").mkdir()
    (tmp_path / "ies" / "a.ies").write_text(ies_text([0, 180], [0], [900, 900]))
    probe((0, 0, 0))
    lamp(photometry=stored)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "room.blend"), relative_remap=False)
    assert lux(scene)[1] == pytest.approx(100, rel=0.002)


def test_a_missing_file_names_the_lamp(scene):
    plane(role="TARGET")
    lamp("Porch", photometry="gone.ies")
    with pytest.raises(api.GeomCoverError, match=r'Lamp "Porch".*gone\.ies'):
        api.measure(scene)


@pytest.mark.parametrize("kind", ["POINT", "AREA"])
@pytest.mark.parametrize("recess", [0, 0.01])
def test_neither_housing_nor_flush_ceiling_blacks_a_lamp_out(scene, engine, kind, recess):
    plane(size=(9, 9), role="TARGET")
    made = lamp(kind=kind, at=(0, 0, 3 + recess))
    _, bare = lux(scene)
    box("Ceiling", (9, 9, 0.3), (0, 0, 3.15))
    box("Housing", (1.2, 0.3, 0.2)).parent = made
    coverage = api.measure(scene)
    assert '"Housing"' in coverage.notes[0]
    assert not any("spot check" in note for note in coverage.notes)
    np.testing.assert_allclose(coverage.column(0), bare, rtol=0.002)
    scene.objects["Housing"].geomcover.role = "OCCLUDER"
    assert not lux(scene)[1].any()


def test_a_flush_lamp_lights_no_room_above(scene, engine):
    plane("Ceiling", (9, 9), (0, 0, 3))
    plane("Upstairs", at=(0, 0, 6), role="TARGET", side="BACK")
    lamp()
    assert not lux(scene)[1].any()


def test_the_stored_matrix_is_two_bytes_a_pair_and_never_too_low(scene, tmp_path):
    (tmp_path / "a.ies").write_text(lopsided_ies())
    bpy.ops.mesh.primitive_monkey_add()
    bpy.context.object.geomcover.role = "TARGET"
    for index, kind in enumerate(("POINT", "SPOT", "AREA", "SUN")):
        lamp(kind, kind, (index - 1, -2, 2), turn=(0.8, 0, 0))
    lamp("Measured", at=(1, -2, 1), photometry=str(tmp_path / "a.ies"))
    camera()
    scene.geomcover.samples = 50_000
    coverage = api.measure(scene)
    rows, stored = np.arange(len(coverage.areas)), coverage._data.matrix
    exact = np.stack(
        [coverage._data.rays.levels(s, rows) for s in coverage._data.snapshot.sensors], axis=1
    )
    assert exact.shape[1] == 5
    assert stored.data.nbytes <= 2 * 5 * (len(rows) + BLOCK)
    assert (stored.rows(rows) >= exact).all()
    assert np.abs(matrix_of(coverage) - exact).sum() <= 0.002 * exact.sum()
