"""Where the viewport and a render differ, the render decides."""

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.ui import status
from tests.builders import box, camera, fingerprint, plane, seen_area

pytestmark = pytest.mark.portable


@pytest.fixture
def plain(scene):
    plane(size=(10, 10), role="TARGET")
    camera(at=(0, 0, 10), lens=8)
    return scene


def seen(scene):
    return seen_area(api.measure(scene))


def scattered_boxes():
    emitter = plane("Emitter", (5, 5), (0, 0, 5))
    emitter.show_instancer_for_render = False
    settings = emitter.modifiers.new("Hair", "PARTICLE_SYSTEM").particle_system.settings
    settings.type, settings.count, settings.render_type = "HAIR", 60, "OBJECT"
    settings.instance_object, settings.particle_size = box(at=(0, 0, -9)), 0.1
    return settings


def rounded_box(viewport, render):
    modifier = box(size=(3, 3, 3), at=(0, 0, 4)).modifiers.new("Round", "SUBSURF")
    modifier.levels, modifier.render_levels = viewport, render
    return modifier


@pytest.mark.parametrize(
    ("name", "value"), [("display_percentage", 10), ("display_method", "NONE")]
)
def test_all_particles_block_however_few_are_shown(plain, name, value):
    settings = scattered_boxes()
    whole = seen(plain)
    api.plan(plain)
    setattr(settings, name, value)
    assert whole < 80
    assert (seen(plain), status.is_outdated(plain)) == (whole, False)


def test_the_render_level_counts_and_outdates(plain):
    modifier = rounded_box(3, 3)
    smooth = seen(plain)
    api.plan(plain)
    modifier.levels = 0
    assert (seen(plain), status.is_outdated(plain)) == (smooth, False)
    modifier.levels, modifier.render_levels = 3, 0
    assert status.is_outdated(plain)
    assert seen(plain) == pytest.approx(100 - (3 * 10 / 4.5) ** 2, abs=1.5)
    assert smooth > 80


def test_simplify_counts_with_its_render_value(plain):
    rounded_box(3, 3)
    smooth, render = seen(plain), plain.render
    render.use_simplify, render.simplify_subdivision = True, 0
    assert seen(plain) == smooth
    api.plan(plain)
    render.simplify_subdivision_render = 0
    assert seen(plain) < 60
    assert status.is_outdated(plain)


def test_a_proxy_for_the_viewport_is_not_what_blocks(plain):
    tree = bpy.data.node_groups.new("Proxy", "GeometryNodeTree")
    for way in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
    kinds = ("NodeGroupInput", "GeometryNodeIsViewport", "GeometryNodeSwitch", "NodeGroupOutput")
    source, asks, switch, sink = map(tree.nodes.new, kinds)
    switch.input_type = "GEOMETRY"
    tree.links.new(asks.outputs[0], switch.inputs["Switch"])
    tree.links.new(source.outputs[0], switch.inputs["False"])
    tree.links.new(switch.outputs[0], sink.inputs[0])
    plane("Roof", (2, 2), (0, 0, 5)).modifiers.new("Proxy", "NODES").node_group = tree
    assert seen(plain) == pytest.approx(84, abs=1)


def test_a_cutter_cuts_as_it_renders(plain):
    cutter = box("Cutter", (1, 1, 1), (0, 0, 5), role="IGNORE")
    cutter.hide_render = True
    cutter.modifiers.new("Twice", "ARRAY").show_viewport = False
    roof = box("Roof", (6, 6, 0.001), (0, 0, 5))
    roof.modifiers.new("Hole", "BOOLEAN").object = cutter
    assert seen(plain) == pytest.approx(8, abs=0.7)


def test_tags_still_outrank_the_render_switch(plain):
    rounded_box(0, 1)
    before = seen(plain)
    stand_in = plane("Stand-in", (1, 1), (2, 2, 5), role="OCCLUDER")
    plane("Left out", (1, 1), (-2, 2, 5)).hide_render = True
    stand_in.hide_render = plain.objects["Floor"].hide_render = True
    assert before - seen(plain) == pytest.approx(4, abs=0.4)
    assert stand_in.hide_render


def test_a_simulated_body_blocks_where_it_has_fallen(plain):
    rounded_box(0, 1).id_data.location.x = 50
    body = plane("Body", (2, 2), (0, 0, 9))
    with bpy.context.temp_override(object=body, active_object=body):
        bpy.ops.rigidbody.object_add()
    for frame in range(1, 23):
        plain.frame_set(frame)
    height = body.evaluated_get(bpy.context.evaluated_depsgraph_get()).matrix_world[2][3]
    assert height < 6
    assert seen(plain) == pytest.approx(100 - (20 / (10 - height)) ** 2, abs=1.5)


def test_reading_leaves_no_trace(plain, tmp_path, capfd):
    rounded_box(0, 1)
    plain.camera, plain.render.engine, plain.cycles.samples = plain.objects["Camera"], "CYCLES", 1
    plain.render.resolution_percentage, plain.cycles.use_denoising = 2, False
    bpy.ops.render.render()

    def picture():
        bpy.data.images["Render Result"].save_render(str(tmp_path / "last.png"))
        image = bpy.data.images.load(str(tmp_path / "last.png"))
        pixels = np.array(image.pixels[:])
        bpy.data.images.remove(image)
        return pixels

    last, before, calls = picture(), fingerprint(plain), []
    bpy.app.handlers.render_complete.append(lambda *_: calls.append(1))
    capfd.readouterr()
    seen(plain)
    assert (fingerprint(plain), calls, capfd.readouterr().out) == (before, [], "")
    assert np.array_equal(picture(), last)
    bpy.app.handlers.render_complete.pop()


def test_an_error_in_reading_is_the_usual_message(plain):
    rounded_box(0, 1)
    plain.objects["Camera"].scale = (0, 0, 0)
    before = fingerprint(plain)
    with pytest.raises(api.GeomCoverError, match="scale of zero"):
        api.measure(plain)
    assert fingerprint(plain) == before


def test_a_pose_that_is_not_keyed_yet_stays(plain):
    moving = rounded_box(0, 1).id_data
    moving.keyframe_insert("location")
    moving.location.x = 2
    api.plan(plain)
    assert (moving.location.x, plain.camera, status.is_outdated(plain)) == (2, None, False)
