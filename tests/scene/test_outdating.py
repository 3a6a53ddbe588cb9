"""A result says when the scene has outdated it, and only then."""

import bmesh
import bpy
import numpy as np
import pytest

from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.sensors.products.catalogue import GENERIC
from geomcover_addon.ui import status
from tests.builders import box, camera, fingerprint, instancer, plane, set_uvs, tag
from tests.lamp_builders import lamp

CHANGES = {}


def case(prepare):
    """`prepare` sets the scene up, and returns a change to make after solving."""
    CHANGES[prepare.__name__] = prepare
    return prepare


def setting(owner, name, value):
    return lambda: setattr(owner, name, value)


def empty(name="Helper"):
    obj = bpy.data.objects.new(name, None)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def lifting_nodes(obj):
    """A modifier whose input Lift goes through a multiplication to raise the mesh."""
    tree = bpy.data.node_groups.new("Lift", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    lift = tree.interface.new_socket("Lift", socket_type="NodeSocketFloat")
    kinds = ("NodeGroupInput", "ShaderNodeMath", "GeometryNodeSetPosition", "NodeGroupOutput")
    source, math, move, sink = map(tree.nodes.new, kinds)
    math.operation = "MULTIPLY"
    tree.links.new(source.outputs["Lift"], math.inputs[0])
    tree.links.new(math.outputs[0], move.inputs["Offset"])
    tree.links.new(source.outputs["Geometry"], move.inputs["Geometry"])
    tree.links.new(move.outputs[0], sink.inputs[0])
    modifier = obj.modifiers.new("Lift", "NODES")
    modifier.node_group = tree
    return modifier, lift.identifier, math


@case
def flipped_normals(floor, wall):
    return floor.data.flip_normals


@case
def delta_transform(floor, wall):
    return setting(wall, "delta_location", (0, 1, 0))


@case
def parent_of_a_parent(floor, wall):
    wall.parent = empty()
    wall.parent.parent = empty("Top")
    return setting(wall.parent.parent, "location", (1, 0, 0))


@case
def constraint_target(floor, wall):
    wall.constraints.new("COPY_ROTATION").target = helper = empty()
    return setting(helper, "rotation_euler", (0, 0, 1))


@case
def shape_key_value(floor, wall):
    wall.shape_key_add()
    return setting(wall.shape_key_add(), "value", 0.5)


@case
def shape_key_point(floor, wall):
    wall.shape_key_add()
    return setting(wall.shape_key_add().data[0], "co", (0, 0, 2))


@case
def pose(floor, wall):
    bpy.ops.object.armature_add()
    wall.modifiers.new("Rig", "ARMATURE").object = rig = bpy.context.object
    return setting(rig.pose.bones[0], "location", (0, 1, 0))


@case
def empty_of_a_modifier(floor, wall):
    wall.modifiers.new("Mirror", "MIRROR").mirror_object = helper = empty()
    return setting(helper, "location", (1, 0, 0))


@case
def ignored_cutter(floor, wall):
    wall.modifiers.new("Cut", "BOOLEAN").object = cutter = box("Cutter", role="IGNORE")
    return lambda: setattr(cutter.data.vertices[0], "co", (0, 0, 2))


@case
def lattice(floor, wall):
    cage = bpy.data.objects.new("Cage", bpy.data.lattices.new("Cage"))
    bpy.context.scene.collection.objects.link(cage)
    wall.modifiers.new("Cage", "LATTICE").object = cage
    return setting(cage.data.points[0], "co_deform", (0, 0, 2))


@case
def displacing_texture(floor, wall):
    wall.modifiers.new("Dent", "DISPLACE").texture = bpy.data.textures.new("Dent", "CLOUDS")
    return setting(bpy.data.textures["Dent"], "noise_scale", 1)


@case
def node_input(floor, wall):
    modifier, lift, _ = lifting_nodes(wall)
    if bpy.app.version >= (5, 2):
        return setting(getattr(modifier.properties.inputs, lift), "value", 2.0)
    return lambda: modifier.__setitem__(lift, 2.0)


@case
def node_operation(floor, wall):
    return setting(lifting_nodes(wall)[2], "operation", "ADD")


@case
def node_value(floor, wall):
    return setting(lifting_nodes(wall)[2].inputs[1], "default_value", 3)


@case
def node_link(floor, wall):
    links = lifting_nodes(wall)[0].node_group.links
    return lambda: links.remove(links[0])


@case
def vertex_weights(floor, wall):
    group = tag(floor, vary="VERTEX_GROUP", vertex_group="Need").vertex_groups.new(name="Need")
    group.add([0, 1, 2, 3], 1, "REPLACE")
    return lambda: group.add([0], 0.5, "REPLACE")


@case
def attribute(floor, wall):
    values = floor.data.attributes.new("Need", "FLOAT", "POINT")
    values.data.foreach_set("value", np.ones(4))
    tag(floor, vary="ATTRIBUTE", attribute="Need")
    return lambda: setattr(floor.data.attributes["Need"].data[0], "value", 2)


def painted(floor):
    set_uvs(floor, lambda x, y: (x / 4 + 0.5, y / 4 + 0.5))
    image = bpy.data.images.new("Need", 4, 4)
    image.pixels.foreach_set(np.ones(64, "f4"))
    tag(floor, vary="IMAGE", image=image)
    return image


@case
def image_pixels(floor, wall):
    pixels = painted(floor).pixels
    return lambda: pixels.__setitem__(0, 0)


@case
def uv_map(floor, wall):
    painted(floor)
    return lambda: setattr(floor.data.uv_layers[0].uv[0], "vector", (0.5, 0.5))


@case
def curve_handle(floor, wall):
    bpy.ops.curve.primitive_bezier_curve_add(location=(0, 0, 1))
    curve = bpy.context.object.data
    curve.bevel_depth = 0.1
    return setting(curve.splines[0].bezier_points[0], "tilt", 1)


@case
def shape_key_of_a_mixed_curve(floor, wall):
    bpy.ops.curve.primitive_bezier_curve_add(location=(0, 0, 1))
    curve = bpy.context.object
    curve.data.splines.new("POLY").points.add(2)
    curve.shape_key_add()
    return setting(curve.shape_key_add().data[3], "co", (0, 1, 0))


@case
def text(floor, wall):
    bpy.ops.object.text_add(location=(0, 0, 1))
    return setting(bpy.context.object.data, "body", "Exit")


@case
def instance_offset(floor, wall):
    furniture = bpy.data.collections.new("Furniture")
    box("Desk", parent=furniture)
    instancer("Desks", furniture, (1, 1, 1))
    return setting(furniture, "instance_offset", (1, 0, 0))


@case
def frame_of_a_hidden_object(floor, wall):
    for frame in (1, 9):
        wall.location.x = frame / 9
        wall.keyframe_insert("location", frame=frame)
    wall.hide_viewport = True
    return lambda: bpy.context.scene.frame_set(5)


@case
def pixel_aspect(floor, wall):
    return setting(bpy.context.scene.render, "pixel_aspect_x", 2)


@case
def lamp_nodes(floor, wall):
    light = lamp(at=(1, 1, 3), lumens=100_000).data
    if bpy.app.version < (5, 1):
        light.use_nodes = True
    return setting(light.node_tree.nodes["Emission"].inputs["Strength"], "default_value", 2)


@case
def reference_lamp(floor, wall):
    lamp(at=(1, 1, 3), lumens=100_000)
    tag(floor, reference=bpy.data.collections.new("Reference"))
    model = bpy.data.objects.new("Model", kit.light("Model", "POINT", 100))
    model.location = (1, 1, 3)
    floor.geomcover.reference.objects.link(model)
    return setting(model.data, "energy", 5)


@pytest.fixture
def room(scene):
    scene.geomcover.engine, scene.geomcover.method = "RAYS", "GREEDY"
    scene.geomcover.samples, scene.geomcover.device = 500, "NumPy"
    camera()
    return plane(role="TARGET"), box("Wall", at=(0, 0, 1))


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_outdates(scene, room, name, tmp_path):
    change = CHANGES[name](*room)
    api.plan(scene)
    before = fingerprint(scene)
    assert not status.is_outdated(scene)
    assert fingerprint(scene) == before
    change()
    assert status.is_outdated(scene)
    with pytest.raises(api.GeomCoverError, match="has changed"):
        api.export(scene, schedule=tmp_path / "schedule.csv")


def test_a_changed_photometry_file_outdates(scene, room, tmp_path):
    file = tmp_path / "lamp.ies"
    curve = GENERIC.with_name("generic_panel.ies").read_text()
    file.write_text(curve)
    lamp(at=(1, 1, 3), photometry=str(file), lumens=100_000)
    api.plan(scene)
    file.write_text(curve.replace("[TEST]", "[TEST] Again"))
    assert status.is_outdated(scene)


def test_with_all_of_these_saving_and_hiding_outdate_nothing(scene, room, tmp_path):
    for name in sorted(CHANGES.keys() - {"attribute", "uv_map"}):
        CHANGES[name](*room)
    bpy.data.images["Need"].pack()
    api.plan(scene)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "a.blend"))
    scene = bpy.context.scene
    assert not status.is_outdated(scene)
    scene.objects["Wall"].hide_viewport = False
    scene.objects["Floor"].hide_set(True)
    bpy.data.node_groups["Lift"].nodes[0].location.x += 50
    bpy.context.view_layer.update()
    assert not status.is_outdated(scene)


def test_edit_mode_outdates_only_by_an_edit(scene, room):
    floor, _ = room
    vertex_weights(*room)
    api.plan(scene)
    bpy.context.view_layer.objects.active = floor
    for mode in ("EDIT", "OBJECT", "EDIT"):
        bpy.ops.object.mode_set(mode=mode)
        assert not status.is_outdated(scene)
    next(iter(bmesh.from_edit_mesh(floor.data).verts)).co.z = 1
    assert status.is_outdated(scene)


def test_reading_weights_leaves_no_copy_of_the_shape_keys(scene, room):
    vertex_weights(*room)
    room[0].shape_key_add()
    api.plan(scene)
    assert len(bpy.data.shape_keys) == 1


def test_every_kind_of_object_can_lie_among_the_occluders(scene, room):
    data, clutter = bpy.data, kit.collection("Clutter", "OCCLUDER")
    kinds = (data.armatures, data.hair_curves, data.lattices, data.metaballs, data.speakers)
    blocks = [kind.new("Clutter") for kind in (*kinds, data.volumes)]
    for block in (*blocks, data.lightprobes.new("Clutter", "SPHERE"), None):
        clutter.objects.link(last := data.objects.new("Clutter", block))
    last.empty_display_type, last.data = "IMAGE", data.images.new("Plan", 8, 8)
    api.plan(scene)
    assert not status.is_outdated(scene)


def test_the_frame_does_not_matter_where_nothing_moves(scene, room):
    api.plan(scene)
    scene.frame_set(20)
    assert not status.is_outdated(scene)
