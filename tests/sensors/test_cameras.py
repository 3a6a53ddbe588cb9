"""What a camera sees, against closed forms and Cycles."""

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from tests.builders import box, camera, plane, seen_area

PANO = {"type": "PANO"}
SHIFT = {"shift_x": -0.5, "shift_y": -0.2}
PATCH = {"longitude_min": -0.2, "longitude_max": 0.7, "latitude_min": -0.5, "latitude_max": 0.2}


@pytest.fixture(autouse=True)
def dense(scene):
    scene.geomcover.samples = 100_000


def test_perspective_footprint(scene, engine):
    plane(size=(12, 12), role="TARGET")
    camera(at=(0, 0, 5), lens=36)
    coverage = api.measure(scene)
    assert coverage.engine == engine
    assert seen_area(coverage) == pytest.approx(5 * 5 * 1080 / 1920, rel=0.015)


def test_orthographic_shadow_keeps_its_size(scene, engine):
    plane(size=(12, 12), role="TARGET")
    plane("Canopy", (2, 1), (0.5, 0, 3))
    camera().data.type = "ORTHO"
    scene.objects["Camera"].data.ortho_scale = 8
    assert seen_area(api.measure(scene)) == pytest.approx(8 * 4.5 - 2, rel=0.015)


def test_omni_sees_a_ring_between_its_clip_distances(scene, engine):
    plane(size=(12, 12), role="TARGET")
    lens = camera(at=(0, 0, 2), aim=(3, 1, 9), omni=True).data
    lens.clip_start, lens.clip_end = 3, 5
    assert seen_area(api.measure(scene)) == pytest.approx(np.pi * (25 - 9), rel=0.005)


def test_omni_sees_the_whole_inside_of_a_room(scene, engine):
    box(size=(4, 5, 3), role="TARGET", side="BACK")
    camera(at=(0.3, -1, 0.2), omni=True)
    assert api.measure(scene).column(0).all()


def test_a_carpet_hides_its_floor_even_with_a_tiny_clip_start(scene, engine):
    plane(size=(10, 10), role="TARGET")
    plane("Carpet", (4, 4), (0, 0, 0.005))
    camera(at=(0, -20, 20), aim=(0, 0, 0)).data.clip_start = 1e-5
    assert seen_area(api.measure(scene)) == pytest.approx(100 - 16, rel=0.005)


def test_a_camera_on_the_ceiling_is_not_blinded_by_it(scene, engine):
    plane(role="TARGET")
    plane("Ceiling", (9, 9), (0, 0, 3))
    camera(at=(0, 0, 3), omni=True).data.clip_start = 1e-6
    assert api.measure(scene).column(0).all()


def test_seeing_through_clipped_geometry_is_reported(scene, engine):
    plane(role="TARGET")
    plane("Screen", (1, 1), (0, 0, 4.95))
    camera()
    plan = api.plan(scene)
    assert plan.coverage.column(0).all()
    assert any("Clip Start" in note and '"Camera"' in note for note in plan.notes)


@pytest.mark.parametrize(
    ("lens", "render", "scale"),
    [
        ({"shift_x": 0.2, "shift_y": -0.1}, {}, (1, 1, 1)),
        ({"sensor_fit": "VERTICAL", "sensor_height": 15}, {"pixel_aspect_x": 1.5}, (3, 2, 1)),
        ({"clip_start": 4.2, "clip_end": 7.5}, {"resolution_x": 90}, (1, 1, 1)),
        ({"type": "ORTHO", "ortho_scale": 7, "shift_x": 0.1, "clip_end": 7}, {}, (2, 2, 2)),
        ({"shift_x": 0.25}, {}, (-1, 1, 1)),
        (PANO | {"panorama_type": "FISHEYE_EQUIDISTANT", "fisheye_fov": 1.2}, {}, (1, 1, 1)),
        (
            PANO | {"panorama_type": "FISHEYE_EQUISOLID", "fisheye_lens": 24, "fisheye_fov": 1.3},
            {},
            (1, 1, 1),
        ),
        (PANO | {"panorama_type": "EQUIRECTANGULAR"} | PATCH, {}, (1, 1, 1)),
        (PANO | {"panorama_type": "EQUIRECTANGULAR"} | PATCH | SHIFT, {}, (1, 1, 1)),
        (
            PANO | {"panorama_type": "FISHEYE_EQUIDISTANT", "fisheye_fov": 1.6} | SHIFT,
            {},
            (1, 1, 1),
        ),
        (PANO | {"panorama_type": "FISHEYE_EQUISOLID", "fisheye_lens": 40} | SHIFT, {}, (1, 1, 1)),
    ],
)
def test_sees_what_cycles_renders(scene, engine, lens, render, scale, tmp_path):
    """The floor glows with its own coordinates, so each pixel tells which point it shows."""
    floor = plane(size=(16, 16), at=(8, 8, 0), role="TARGET")
    box(at=(8, 7, 1))
    scene.camera = camera(at=(8, 4, 5), aim=(8, 7, 0), lens=30)
    scene.camera.scale = scale
    for name, value in lens.items():
        setattr(scene.camera.data, name, value)
    for name, value in {"resolution_x": 240, "resolution_y": 160, **render}.items():
        setattr(scene.render, name, value)
    coverage = api.measure(scene)
    rendered = _rendered_points(scene, floor, tmp_path / "points.exr")

    def cells(points):
        return np.histogram2d(*points[:, :2].T, bins=64, range=[(0, 16)] * 2)[0] > 0

    seen, unseen = (cells(coverage.points[coverage.column(0) == value]) for value in (1, 0))
    shown = cells(rendered)
    assert (seen & ~unseen).sum() > 50
    assert shown[seen & ~unseen].all()
    # A cell on the border can show a sliver that holds no sample.
    near_seen = np.logical_or.reduce(
        [np.roll(seen, (i, j), (0, 1)) for i in (-1, 0, 1) for j in (-1, 0, 1)]
    )
    assert not shown[~near_seen].any()


def _rendered_points(scene, floor, path):
    paint = bpy.data.materials.new("Position")
    paint.use_nodes = True
    nodes = paint.node_tree.nodes
    position = nodes.new("ShaderNodeNewGeometry").outputs["Position"]
    paint.node_tree.links.new(position, nodes["Material Output"].inputs["Surface"])
    floor.data.materials.append(paint)
    black = bpy.data.materials.new("Black")
    black.use_nodes = True
    black.node_tree.links.clear()
    scene.objects["Box"].data.materials.append(black)
    scene.render.engine, scene.render.film_transparent = "CYCLES", True
    scene.cycles.samples, scene.cycles.use_denoising, scene.cycles.filter_width = 1, False, 0.01
    scene.render.image_settings.file_format = "OPEN_EXR"
    scene.render.filepath = str(path)
    bpy.ops.render.render(write_still=True)
    pixels = np.array(bpy.data.images.load(str(path)).pixels).reshape(-1, 4)
    return pixels[pixels[:, 0] > 0]
