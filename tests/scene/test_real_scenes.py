"""The same room gives the same areas, lux and count, however it was modelled."""

import bpy
import numpy as np
import pytest
from mathutils import Matrix

from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.solvers.exact import optimal
from tests.builders import box, camera, instancer, mesh, plane, set_uvs, tag
from tests.lamp_builders import lamp


def room(unit=1.0):
    """In units of `unit` metres. Returns the scene, with everything in the collection Room."""
    scene = kit.new_scene("Room")
    scene.unit_settings.scale_length, scene.geomcover.samples, scene.geomcover.goal = (
        unit,
        30_000,
        97,
    )
    parent, metre = kit.collection("Room"), np.float64(1 / unit)
    floor = plane(
        size=metre * np.array([8, 6]),
        cuts=2,
        parent=parent,
        role="TARGET",
        lux=80,
        offset=0.1 * metre,
    )
    set_uvs(floor, lambda x, y: (x / metre / 8 + 0.5, y / metre / 6 + 0.5))
    box("Screen", metre * np.array([0.2, 4, 2.8]), metre * np.array([0.7, 1, 1.4]), parent)
    box("Table", metre * np.array([1.6, 0.8, 0.05]), metre * np.array([-2, -1, 0.75]), parent)
    box("Roof", metre * np.array([8, 6, 0.2]), metre * np.array([0, 0, 3.1]), parent)
    camera("Above", (0, 0, 9 * metre), parent=parent, cost=0.1).data.clip_end = 50 * metre
    for x, y in ((-3, -2), (-3, 2), (3, -2), (3, 2), (0, -2.5)):
        lens = camera("Camera", metre * np.array([x, y, 2.7]), (0, 0, 0), 14, parent).data
        lens.clip_start, lens.clip_end = 0.05 * metre, 50 * metre
        panel = lamp(
            "Panel",
            "AREA",
            metre * np.array([x * 0.7, y * 0.7, 2.9]),
            6000,
            data={"size": 0.1 * metre},
        )
        scene.collection.objects.unlink(panel)
        parent.objects.link(panel)
    return scene


def figures(scene):
    found = []
    for mode in ("CAMERAS", "LAMPS"):
        scene.geomcover.mode = mode
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(optimal, "_FIRST_STEPS", 0)  # so few sensors are quicker to enumerate
            plan = api.plan(scene)
        coverage = plan.coverage
        given = sum(
            float(coverage.areas @ coverage.column(j)) for j in range(len(coverage.sensors))
        )
        found += [
            coverage.areas.sum(),
            coverage.areas[coverage.coverable].sum(),
            given,
            len(plan.sensors),
        ]
    return found


@pytest.fixture(scope="module")
def plain():
    return figures(room())


def under_parent(matrix):
    scene, parent = room(), bpy.data.objects.new("Parent", None)
    for obj in scene.objects:
        obj.parent = parent
    scene.collection.objects.link(parent)
    parent.matrix_basis = matrix
    return scene


def unevenly_scaled():
    scene = room()
    for obj in (obj for obj in scene.objects if obj.type == "MESH"):
        obj.data.transform(Matrix.Diagonal((0.5, 4, 0.25, 1)))
        obj.scale = (2, 0.25, 4)
    return scene


def animated():
    scene = room()
    screen = scene.objects["Screen"]
    screen.keyframe_insert("location", frame=20)
    screen.location.z += 10
    screen.keyframe_insert("location", frame=1)
    scene.frame_set(20)
    return scene


def instanced(hide):
    scene = room()
    source = bpy.data.collections["Room"]
    if hide == "excluded":
        bpy.context.view_layer.layer_collection.children["Room"].exclude = True
    else:
        cellar = kit.collection("Cellar")
        scene.collection.children.unlink(source)
        cellar.children.link(source)
        cellar.hide_render = cellar.hide_viewport = scene.objects["Roof"].hide_viewport = True
    instancer("Placed", source, (30, 0, 0))
    return scene


def from_nodes():
    scene = room()
    tree = bpy.data.node_groups.new("Place", "GeometryNodeTree")
    tree.interface.new_socket("Geometry", in_out="OUTPUT", socket_type="NodeSocketGeometry")
    sources = bpy.data.collections.new("Sources")
    for obj in [obj for obj in scene.objects if obj.type == "MESH"]:
        obj.users_collection[0].objects.unlink(obj)
        sources.objects.link(obj)
    plane("Cutter", (9, 9), (0, 0, 1), parent=sources).hide_render = True
    info, sink = tree.nodes.new("GeometryNodeCollectionInfo"), tree.nodes.new("NodeGroupOutput")
    info.inputs["Collection"].default_value = sources
    tree.links.new(info.outputs[0], sink.inputs[0])
    mesh("Host", [], []).modifiers.new("Place", "NODES").node_group = tree
    return scene


def linked(folder):
    room()
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "library.blend"))
    scene = kit.new_scene("Site")
    scene.geomcover.samples, scene.geomcover.goal = 30_000, 97
    with bpy.data.libraries.load(str(folder / "library.blend"), link=True) as (_, loaded):
        loaded.collections = ["Room"]
    scene.collection.children.link(loaded.collections[0])
    return scene


def in_edit_mode(folder):
    bpy.context.view_layer.objects.active = room().objects["Floor"]
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "editing.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(folder / "editing.blend"))
    return bpy.context.scene


def hidden():
    scene = room()
    scene.objects["Roof"].hide_set(True)
    for obj in scene.objects:
        obj.hide_viewport = obj.type != "MESH"
    return scene


def messy():
    scene = room()
    bpy.data.objects.remove(scene.objects["Floor"])
    outline = [
        (-4, -3, 0),
        (0, -3, 0),
        (4, -3, 0),
        (4, 3, 0),
        (4, 3, 0),
        (-4, 3, 0),
        (9, 9, 9),
        (9, 9, 8),
    ]
    floor = mesh(
        "Floor", outline, [(0, 1, 2, 3, 4, 5), (0, 1, 2)], role="TARGET", lux=80, offset=0.1
    )
    floor.data.edges.add(1)
    floor.data.edges[-1].vertices = (6, 7)
    plane("Slab", (8, 6))
    scene.collection.objects.link(scene.objects["Screen"].copy())
    mesh("Nothing", [], [], role="TARGET")
    return scene


def oddly_named(folder):
    scene = room()
    for index, obj in enumerate(list(scene.objects)):
        obj.name = f"{index} a/b\\c \"d\" 'é' 東京 {{0}} %s"
    (folder / "my plans").mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "my plans" / "étage 1.blend"))
    return scene


FORMS = {
    "millimetres": lambda _: room(0.001),
    "feet": lambda _: room(0.3048),
    "40 km away": lambda _: under_parent(Matrix.Translation((40_000, -40_000, 300))),
    "mirrored": lambda _: under_parent(Matrix.Diagonal((-1, 1, 1, 1))),
    "parented": lambda _: under_parent(
        Matrix.Translation((3, 1, 2)) @ Matrix.Rotation(0.7, 4, "Z")
    ),
    "unevenly scaled": lambda _: unevenly_scaled(),
    "animated": lambda _: animated(),
    "source excluded": lambda _: instanced("excluded"),
    "source disabled": lambda _: instanced("disabled"),
    "geometry nodes": lambda _: from_nodes(),
    "linked": linked,
    "edit mode": in_edit_mode,
    "hidden": lambda _: hidden(),
    "messy": lambda _: messy(),
    "oddly named": oddly_named,
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_the_same_room(plain, form, tmp_path):
    assert figures(FORMS[form](tmp_path)) == pytest.approx(plain, rel=0.005)


def test_a_linked_target_is_painted_on_a_copy_and_the_user_is_told(tmp_path):
    plan = api.plan(linked(tmp_path))
    assert any("painted on a copy" in note and '"Floor"' in note for note in plan.notes)
    assert "GeomCover" in bpy.data.objects["Floor Coverage"].data.color_attributes


def test_a_doubled_target_does_not_hide_itself(scene, engine):
    for _ in range(2):
        plane(role="TARGET").rotation_euler = (0.3, 0.2, 0.1)
    camera(omni=True)
    assert api.measure(scene).column(0).all()


def test_faults_in_an_object_name_it(scene):
    floor, eye = plane(role="TARGET"), camera("Eye")
    eye.scale.x = 0
    with pytest.raises(api.GeomCoverError, match='"Eye" has a scale of zero'):
        api.plan(scene)
    eye.scale.x = 1
    box("Broken").data.vertices.foreach_set("co", np.full(24, np.nan, "f4"))
    with pytest.raises(api.GeomCoverError, match='"Broken" has coordinates that are not numbers'):
        api.plan(scene)
    tag(scene.objects["Broken"], role="IGNORE")
    image = bpy.data.images.new("Plan", 2, 2)
    image.source, image.filepath = "FILE", "//gone.png"
    set_uvs(tag(floor, vary="IMAGE", image=image), lambda x, y: (x, y))
    with pytest.raises(api.GeomCoverError, match=r'"Floor" does not load from "//gone\.png"'):
        api.plan(scene)
