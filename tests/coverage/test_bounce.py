"""Bounced light against CIE 171:2006, closed forms and Radiance."""

import bpy
import numpy as np
import pytest

from blend_samples import kit, make_office
from geomcover_addon import api
from geomcover_addon.pipeline.measuring import cache
from tests import radiance
from tests.builders import L_SHAPE, box, matrix_of, plane, rectangle, tag, walled_room
from tests.lamp_builders import lamp, probe
from tests.results import stored_json


def bounced_part(scene):
    tag(scene, bounce=False, engine="RAYS")
    direct = api.measure(scene).column(0)
    coverage = api.measure(tag(scene, bounce=True))
    return coverage, coverage.column(0) - direct


def mean_indirect(scene):
    coverage, indirect = bounced_part(scene)
    return np.average(indirect, weights=coverage.areas)


def cube(**tags):
    lamp(at=(0, 0, 2))
    return box(size=(4, 4, 4), at=(0, 0, 2), role="TARGET", side="BACK", **tags)


@pytest.mark.slow
@pytest.mark.parametrize("reflectance", [0.05, 0.5, 0.8, 0.95])
def test_cie_171_5_8_a_closed_cube(scene, reflectance):
    cube(reflectance=reflectance)
    expected = 10_000 / 96 * reflectance / (1 - reflectance)
    assert mean_indirect(scene) == pytest.approx(expected, rel=0.01 if reflectance <= 0.8 else 0.02)


def at_probes(scene, places, sun_turn, lit_cosine):
    """Percent of the luminous exitance of the one surface that reflects, for a sun of 1000 lx."""
    for at, turn in places:
        probe(at, turn)
    for obj in scene.objects:
        obj.geomcover.reflectance = max(obj.geomcover.reflectance, 0)
    lamp(kind="SUN", flux=1000, turn=sun_turn)
    coverage, indirect = bounced_part(tag(scene, samples=len(places)))
    nearest = [np.linalg.norm(coverage.points - at, axis=1).argmin() for at, _ in places]
    return 100 * indirect[nearest] / (1000 * lit_cosine)


def test_cie_171_5_6_a_sunlit_floor(scene):
    plane(size=(4, 4), at=(2, 0, 0), reflectance=0.3)
    wall = [((0, 0, z), (0, np.pi / 2, 0)) for z in (0.75, 1.25, 1.75, 2.25, 2.75)]
    ceiling = [((x, 0, 3), (np.pi, 0, 0)) for x in (0.25, 0.75, 1.25, 1.75)]
    found = at_probes(scene, wall + ceiling, (0, np.radians(35), 0), np.cos(np.radians(35))) / 0.3
    published = [35.901, 27.992, 21.639, 16.716, 12.967, 26.80, 30.94, 33.98, 35.57]
    np.testing.assert_allclose(found, published, rtol=0.02)


def test_cie_171_5_7_an_obstruction(scene):
    """The printed table is wrong. These are NVIDIA's corrections."""
    plane(size=(3, 4), at=(4, 0, 1.5), reflectance=0.6).rotation_euler.y = -np.pi / 2
    box(size=(0.2, 4, 1), at=(2.6, 0, 0.5))
    wall = [((0, 0, z), (0, np.pi / 2, 0)) for z in (2.75, 2.25, 1.75, 1.25, 0.75, 0.25)]
    floor = [((x, 0, 0), (0, 0, 0)) for x in (0.25, 0.75, 1.25, 1.75, 2.25)]
    found = at_probes(scene, wall + floor, (0, np.radians(-30), 0), 0.5) / 0.6
    published = [16.07, 16.33, 15.40, 13.32, 10.32, 7.08, 3.38, 3.63, 3.01, 0, 0]
    np.testing.assert_allclose(found, published, rtol=0.03, atol=0.1)


def panel(at, size=0.6, **more):
    return lamp(kind="AREA", at=at, flux=4000, data={"size": size}, **more)


def office():
    room = kit.collection("Room")
    for add in (make_office.add_room, make_office.add_furniture, make_office.add_task_area):
        add(room)
    for place in kit.sheet(np.array([-3.2, 0, 3.2]), np.array([-1.5, 1.5]), 2.75).reshape(-1, 3):
        panel(place)


def l_shaped_room():
    walled_room(L_SHAPE, offset=0.75)
    panel((6, 1.5, 2.7))
    panel((1.75, 3, 2.7))


def uplighter():
    walled_room(rectangle(5, 4), offset=0.75)
    panel((1.5, 1.5, 1.9), 0.3, turn=(np.pi, 0, 0))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("build", "rays"), [(office, 512), (l_shaped_room, 2048), (uplighter, 16_384)]
)
def test_against_radiance(scene, build, rays, tmp_path):
    build()
    plan = api.evaluate(tag(scene, bounce=True, engine="RAYS"))
    record, rows = stored_json(scene), np.flatnonzero(plan.coverage._data.requirements.is_open)
    rows = np.random.default_rng(0).choice(rows, 24, replace=False)
    text = radiance.standard_surfaces(
        scene, lambda obj: obj.name.startswith(("Desks", "Desk S", "Cup"))
    )
    text += radiance.panels_of(scene, record["schedule"])
    expected = radiance.lux(tmp_path, text, plan.coverage.points[rows], rays)
    errors = np.abs(plan.levels[rows] / expected - 1)
    print(f"mean {plan.levels[rows].mean() / expected.mean() - 1:+.2%}, worst {errors.max():.2%}")
    assert plan.levels[rows].mean() == pytest.approx(expected.mean(), rel=0.02)
    assert errors.max() < 0.05
    assert 100 * np.median(errors) < record["bounce_error"] < 8
    assert not record["direct_light_only"]


@pytest.mark.slow
@pytest.mark.parametrize("thickness", [0, 0.002])
def test_no_light_leaks_through_a_thin_wall(scene, engine, thickness):
    walled_room(rectangle(6, 3))
    wall = box(size=(thickness, 5, 4), at=(3.03, 1.5, 1.4))
    wall.rotation_euler.z = 0.3
    lamp(at=(2.5, 1.5, 2))
    coverage = api.measure(tag(scene, bounce=True))
    beyond = (coverage.points[:, :2] - (3.03, 1.5)) @ (np.cos(0.3), np.sin(0.3))
    assert not coverage.column(0)[beyond > 0.002].any()
    assert coverage.column(0)[beyond < -0.002].min() > 50


@pytest.mark.slow
def test_a_column_repeats_whatever_the_engine_and_the_other_lamps(scene):
    walled_room(L_SHAPE)
    lamp("A", at=(6, 1.5, 2))
    other = lamp("B", at=(1, 5, 2))
    first = matrix_of(api.measure(tag(scene, bounce=True, engine="GPU")))
    cache.clear()
    bpy.data.objects.remove(other)
    again = api.measure(tag(scene, engine="RAYS")).column(0)
    assert np.isclose(again, first[:, 0], rtol=0.003).mean() > 0.999
    assert again.min() > 0  # around the corner too


@pytest.mark.slow
def test_materials_give_their_base_colour_or_a_textures_mean(scene):
    paint = bpy.data.materials.new("Paint")
    paint.use_nodes = True
    walls, tree = cube(), paint.node_tree
    walls.data.materials.append(paint)
    colour = tree.nodes["Principled BSDF"].inputs["Base Color"]
    colour.default_value = (0.1, 0.8, 0.1, 1)
    tag(scene, reflectances="MATERIALS")
    assert mean_indirect(scene) == pytest.approx(104.17 * 0.6006 / 0.3994, rel=0.01)
    api.plan(scene)
    texture = tree.nodes.new("ShaderNodeTexImage")
    texture.image = bpy.data.images.new("Checks", 2, 1)
    texture.image.pixels = [0.2, 0.2, 0.2, 1, 0.8, 0.8, 0.8, 1]  # in linear light, 0.033 and 0.604
    tree.links.new(texture.outputs[0], colour)
    with pytest.raises(api.GeomCoverError, match="changed"):
        api.export(scene, schedule="never.csv")
    assert mean_indirect(scene) == pytest.approx(104.17 * 0.3185 / 0.6815, rel=0.01)
    tag(walls, reflectance=0.5)
    assert mean_indirect(scene) == pytest.approx(104.17, rel=0.01)


def test_glass_passes_light_by_its_angle(scene, engine):
    """CIE 171 test 5.5, for 6 mm of clear glass. A solid pane counts once."""
    plane(size=(24, 0.2), at=(12, 0, 0), role="TARGET")
    lamp(at=(0, 0, 2))
    bare = api.measure(tag(scene, glazing=True)).column(0)
    glass = kit.material("Glass", (1, 1, 1))
    glass.diffuse_color[3] = 0.2
    pane = box(size=(60, 60, 0.006), at=(0, 0, 1))
    pane.data.materials.append(glass)
    coverage = api.measure(scene)
    angles, shares = np.degrees(np.arctan(coverage.points[:, 0] / 2)), coverage.column(0) / bare
    found = [shares[np.abs(angles - angle).argmin()] for angle in (0, 30, 50, 60, 70, 80)]
    np.testing.assert_allclose(found, [0.88, 0.88, 0.85, 0.80, 0.68, 0.42], atol=0.015)
    assert not coverage.notes
    tag(pane, transmittance=0.5)
    assert (api.measure(scene).column(0) / bare).max() == pytest.approx(0.5, abs=0.005)
    tag(pane, transmittance=0)
    assert not api.measure(scene).column(0).any()


def test_bounced_light_passes_glass_too(scene):
    plane(size=(2, 2), role="TARGET", reflectance=0)
    plane("Ceiling", (2, 2), (0, 0, 6), reflectance=0.8)
    lamp(kind="AREA", at=(0, 0, 5), turn=(np.pi, 0, 0), data={"size": 0.1})
    bare = mean_indirect(scene)
    plane("Pane", (9, 9), (0, 0, 2), transmittance=0.6)
    assert mean_indirect(scene) == pytest.approx(0.6 * bare, rel=0.04)
