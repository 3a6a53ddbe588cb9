"""Tags, and geometry as Blender evaluates it."""

import bpy
import numpy as np
import pytest

from blend_samples import kit
from geomcover_addon import api
from tests.builders import box, camera, fingerprint, instancer, plane, seen_area, tag


@pytest.fixture(autouse=True)
def sensor(scene):
    scene.geomcover.engine = "RAYS"
    return camera()


def test_the_nearest_tagged_collection_gives_the_tags(scene):
    outer = tag(kit.collection("Outer"), role="TARGET", views=2)
    middle = tag(bpy.data.collections.new("Middle"), role="TARGET", views=3)
    inner = bpy.data.collections.new("Inner")
    outer.children.link(middle)
    middle.children.link(inner)
    plane("A", (1, 1), (0, 0, 0), parent=outer)
    plane("B", (1, 1), (2, 0, 0), parent=inner)
    plane("C", (1, 1), (4, 0, 0), parent=inner, role="TARGET", views=4)
    plane("D", (1, 1), (6, 0, 0), parent=inner, role="IGNORE")
    coverage = api.measure(scene)
    assert (coverage.required == 2 + np.round(coverage.points[:, 0] / 2)).all()
    assert coverage.areas.sum() == pytest.approx(3)


@pytest.mark.parametrize(
    ("role", "hide_render", "switch", "blocks"),
    [
        ("NONE", False, True, True),
        ("NONE", True, True, False),
        ("NONE", False, False, False),
        ("OCCLUDER", True, False, True),
        ("TARGET", False, False, True),
        ("IGNORE", False, True, False),
        ("SENSOR", False, True, False),
    ],
)
def test_what_blocks(scene, role, hide_render, switch, blocks):
    plane(role="TARGET")
    plane("Roof", (5, 5), (0, 0, 2), role=role).hide_render = hide_render
    scene.geomcover.untagged_block = switch
    coverage = api.measure(scene)
    assert (coverage.column(0)[coverage.points[:, 2] < 1] == (not blocks)).all()


@pytest.mark.parametrize("way", ["eye", "object", "collection", "layer"])
def test_hiding_in_the_viewport_changes_nothing(scene, sensor, way):
    plane(role="TARGET")
    parent = kit.collection("Upstairs")
    roof = plane("Roof", (1, 1), (0, 0, 2.5), parent=parent)
    if way == "eye":
        roof.hide_set(True)
        sensor.hide_set(True)
    elif way == "object":
        roof.hide_viewport = sensor.hide_viewport = True
    elif way == "collection":
        parent.hide_viewport = True
    else:
        bpy.context.view_layer.layer_collection.children["Upstairs"].hide_viewport = True
    before = fingerprint(scene)
    assert seen_area(api.measure(scene)) == pytest.approx(12, rel=0.02)
    assert fingerprint(scene) == before


def test_an_excluded_target_is_left_out_and_named(scene):
    plane(role="TARGET")
    plane("Annex", at=(9, 0, 0), parent=kit.collection("Old", "TARGET"))
    bpy.context.view_layer.layer_collection.children["Old"].exclude = True
    coverage = api.measure(scene)
    assert coverage.areas.sum() == pytest.approx(16)
    assert '"Annex"' in coverage.notes[0]


def test_modifiers_count_as_they_render(scene):
    floor = plane(size=(1, 1), role="TARGET")
    row = floor.modifiers.new("Row", "ARRAY")
    row.count, row.show_viewport = 3, False
    floor.modifiers.new("Preview", "SOLIDIFY").show_render = False
    assert api.measure(scene).areas.sum() == pytest.approx(3)
    assert [modifier.show_viewport for modifier in floor.modifiers] == [False, True]


def test_collection_instances_and_the_tags_inside_them(scene):
    source = bpy.data.collections.new("Room")
    plane("Tile", (1, 1), parent=source)
    plane("Glass", (1, 1), (0, 0, 1), parent=source, role="IGNORE")
    plane("Cutter", (1, 1), (0, 0, 2), parent=source).hide_render = True
    camera("Dome", (0, 0, 3), parent=source)
    instancer("East", source, (1, 0, 0), role="TARGET")
    instancer("West", source, (-1, 0, 0), role="TARGET").scale = (-2, 1, 1)
    coverage = api.measure(scene)
    assert coverage.sensors == ["Camera", "East/Dome", "West/Dome"]
    assert (coverage.areas.sum(), seen_area(coverage)) == pytest.approx((3, 3))


def test_geometry_nodes_instances(scene):
    tree = bpy.data.node_groups.new("Scatter", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    kinds = ("NodeGroupInput", "GeometryNodeMeshCube", "GeometryNodeInstanceOnPoints")
    source, cube, scatter, sink = map(tree.nodes.new, (*kinds, "NodeGroupOutput"))
    tree.links.new(source.outputs[0], scatter.inputs["Points"])
    tree.links.new(cube.outputs["Mesh"], scatter.inputs["Instance"])
    tree.links.new(scatter.outputs[0], sink.inputs[0])
    plane(role="TARGET").modifiers.new("Scatter", "NODES").node_group = tree
    coverage = api.plan(scene).coverage
    assert coverage.areas.sum() == pytest.approx(4 * 6)
    np.testing.assert_allclose(coverage.points.max(axis=0), (2.5, 2.5, 0.5), atol=1e-5)


def test_a_nurbs_sphere_is_a_target_once(scene):
    bpy.ops.surface.primitive_nurbs_surface_sphere_add(radius=1)
    sphere = tag(bpy.context.object, role="TARGET")
    sphere.data.resolution_u = sphere.data.resolution_v = 16
    assert api.measure(scene).areas.sum() == pytest.approx(4 * np.pi, rel=0.02)


def test_a_mirrored_box_keeps_its_outside(scene):
    box(role="TARGET").scale = (-1, 2, 1)
    coverage = api.measure(scene)
    assert (np.einsum("ij,ij->i", coverage.points, coverage.normals) > 0).all()
    assert seen_area(coverage) == pytest.approx(2)


def test_unit_scale(scene, sensor):
    scene.unit_settings.scale_length = 0.001
    plane(size=(4000, 4000), role="TARGET", offset=500)
    sensor.location.z, sensor.data.clip_end = 5000, 9000
    coverage = api.measure(scene)
    assert seen_area(coverage) == pytest.approx(16)
    np.testing.assert_allclose(coverage.points[:, 2], 500, rtol=1e-6)


def test_a_scene_that_is_not_the_current_one(scene, sensor):
    other = bpy.data.scenes.new("Other")
    other.geomcover.samples = 1000
    other.collection.objects.link(sensor)
    plane(size=(1, 2), parent=other.collection, role="TARGET")
    assert api.plan(other).coverage.areas.sum() == pytest.approx(2)
    assert not scene.collection.children
