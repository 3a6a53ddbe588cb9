"""Camera specifications, curves, antennas and sprinklers, against closed forms."""

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from tests.builders import box, camera, mesh, plane, seen_area, tag


@pytest.fixture(autouse=True)
def dense(scene):
    scene.geomcover.samples = 40_000


def emitter(kind, at, name="Emitter", **tags):
    obj = bpy.data.objects.new(name, None)
    obj.location = at
    bpy.context.scene.collection.objects.link(obj)
    bpy.context.scene.geomcover.mode = f"{kind}S"
    return tag(obj, role="SENSOR", kind=kind, **tags)


def path(points, radii=None):
    curve = bpy.data.curves.new("Path", "CURVE")
    curve.dimensions = "3D"
    spline = curve.splines.new("POLY")
    spline.points.add(len(points) - 1)
    for index, point in enumerate(spline.points):
        point.co, point.radius = (*points[index], 1), radii[index] if radii else 1
    obj = bpy.data.objects.new("Path", curve)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def test_a_resolution_of_its_own_sets_the_aspect(scene, engine):
    plane(size=(12, 12), role="TARGET")
    camera(lens=36, resolution=(1000, 2000))
    assert seen_area(api.measure(scene)) == pytest.approx(5 * 2.5, rel=0.02)


def test_pixel_density_goes_by_slant_range(scene, engine):
    plane(size=(12, 12), role="TARGET")
    bpy.ops.geomcover.preset(preset="IDENTIFY")
    camera(at=(0, 0, 3), lens=9, resolution=(5000, 5000))
    reach = 5000 * 9 / 36 / 250
    assert seen_area(api.measure(scene)) == pytest.approx(np.pi * (reach**2 - 9), rel=0.01)


def test_the_angle_of_incidence(scene, engine):
    plane(size=(12, 12), role="TARGET", max_incidence=np.radians(60))
    camera(at=(0, 0, 3), omni=True)
    assert seen_area(api.measure(scene)) == pytest.approx(np.pi * 27, rel=0.01)


def test_a_fisheye_sees_a_disc(scene, engine):
    plane(size=(12, 12), role="TARGET")
    lens = camera(at=(0, 0, 2)).data
    lens.type, lens.panorama_type, lens.fisheye_fov = "PANO", "FISHEYE_EQUIDISTANT", np.radians(130)
    assert seen_area(api.measure(scene)) == pytest.approx(
        np.pi * (2 * np.tan(np.radians(65))) ** 2, rel=0.01
    )


def test_a_curve_is_sampled_by_length_and_seen_from_any_side(scene, engine):
    tag(path([(-4, 0, 2), (4, 0, 2), (4, 3, 2)]), role="TARGET")
    plane("Screen", (1, 1), (0, 0, 1))
    camera(at=(0, 0, 0), omni=True)
    plan = api.plan(scene)
    assert plan.coverage.areas.sum() == pytest.approx(11)
    assert seen_area(plan.coverage) == pytest.approx(9, abs=0.01)
    assert len(scene.objects["GeomCover Curves"].data.polygons) > 1000


def test_a_path_on_the_ground_is_not_hidden_by_it(scene, engine):
    plane("Ground", (20, 20))
    mesh("Fence", [(-4, 0, 0), (4, 0, 0)], [], role="TARGET").data.edges.add(1)
    scene.objects["Fence"].data.edges[0].vertices = (0, 1)
    camera(at=(0, -6, 2), omni=True)
    assert api.measure(scene).column(0).all()


def test_the_requirement_varies_along_a_curve(scene):
    tag(path([(0, 0, 0), (8, 0, 0)], radii=[0, 2]), role="TARGET", views=2, vary="RADIUS")
    camera()
    coverage = api.measure(scene)
    assert np.abs(coverage.required - coverage.points[:, 0] / 2).max() <= 0.501
    assert set(coverage.required) == {0, 1, 2, 3, 4}


def test_an_antenna_loses_so_much_per_wall(scene):
    plane(size=(200, 1), at=(100, 0, 0), role="TARGET", signal=-62, offset=1)
    box("Brick", (0.3, 9, 9), (10, 0, 0), role="OCCLUDER", wall_loss=6)
    plane("Glass", (9, 9), (20, 0, 0), role="OCCLUDER", wall_loss=2).rotation_euler.y = np.pi / 2
    emitter("ANTENNA", (0, 0, 1), power=20, frequency=5000)
    coverage = api.measure(scene)
    reach = 10 ** ((20 + 62 - 8 - 32.45 - 20 * np.log10(5000)) / 20) * 1000
    assert seen_area(coverage) == pytest.approx(reach, rel=0.005)
    assert coverage.engine == "RAYS"
    assert "crosses many" in coverage.notes[0]


@pytest.mark.parametrize(("spacing", "loss"), [(0.08, 6), (0.1, 6), (0.8, 14)])
def test_layers_that_touch_are_one_wall(scene, spacing, loss):
    plane(size=(200, 1), at=(100, 0, 0), role="TARGET", signal=-62, offset=1)
    for index, own in enumerate((4, 6, 4)):
        box("Layer", (0.08, 9, 9), (10 + index * spacing, 0, 0), role="OCCLUDER", wall_loss=own)
    emitter("ANTENNA", (0, 0, 1), power=20, frequency=5000)
    reach = 10 ** ((20 + 62 - loss - 32.45 - 20 * np.log10(5000)) / 20) * 1000
    assert seen_area(api.measure(scene)) == pytest.approx(reach, rel=0.01)


def test_sprinklers_add_up_and_are_blocked(scene, engine):
    plane(size=(12, 12), role="TARGET", water=8)
    emitter("SPRINKLER", (0, 0, 0), "Full", throw=5, profile="12 0")
    emitter(
        "SPRINKLER", (0, 0, 0), "Quarter", throw=4, profile="3", arc=np.pi / 2
    ).rotation_euler.z = np.pi / 2
    box("Hedge", (12, 0.2, 2), (0, -3.1, 1))
    plan = api.plan(scene)
    x, y, _ = plan.coverage.points.T
    radius = np.hypot(x, y)
    expected = np.maximum(12 - 12 * radius / 5, 0) * (y > -3) + 3 * (radius <= 4) * (y >= np.abs(x))
    assert plan.sensors == ["Full", "Quarter"]
    assert np.isclose(plan.levels, expected, atol=0.01).mean() > 0.995


def test_a_bad_profile_names_the_sprinkler(scene):
    plane(role="TARGET")
    emitter("SPRINKLER", (0, 0, 0), "Lawn", profile="12,5 3")
    with pytest.raises(api.GeomCoverError, match='Sprinkler "Lawn"'):
        api.measure(scene)
