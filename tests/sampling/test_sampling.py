"""Samples, their areas and their requirements."""

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.sampling.order import surface_order
from geomcover_addon.sampling.raster import texels_inside
from tests.builders import box, camera, mesh, plane, seen_area, set_uvs, tag


@pytest.fixture(autouse=True)
def sensor(scene):
    scene.geomcover.engine = "RAYS"
    return camera()


def test_the_order_walks_a_full_grid_from_neighbour_to_neighbour():
    points = np.indices((32, 32, 32)).reshape(3, -1).T.astype("f4")
    order = surface_order(points, np.zeros(len(points), "i1"))
    assert sorted(order) == list(range(len(points)))
    assert (np.abs(np.diff(points[order], axis=0)).sum(axis=1) == 1).all()


def test_every_texel_of_a_triangulated_square_is_hit_once():
    ticks = np.arange(0, 21, 2.5) + 0.5  # many texel centres lie right on edges
    x, y = np.meshgrid(ticks, ticks)
    grid = np.stack([x, y], axis=-1)
    a, b, c, d = grid[:-1, :-1], grid[:-1, 1:], grid[1:, 1:], grid[1:, :-1]
    flat = np.concatenate([np.stack(t, axis=2).reshape(-1, 3, 2) for t in ((a, b, c), (a, d, c))])
    texels = texels_inside(flat)
    assert sorted(texels.row * 20 + texels.column) == list(range(400))


def test_a_one_to_one_uv_map_is_the_domain(scene):
    """The map is turned by 45 degrees, and so the samples' grid is too."""
    set_uvs(plane(role="TARGET"), lambda x, y: ((x + y) / 8 + 0.5, (x - y) / 8 + 0.5))
    scene.geomcover.samples = 1800
    x, y, _ = api.measure(scene).points.T
    lines = [1 + (np.diff(np.sort(values)) > 1e-3).sum() for values in (x + y, x - y)]
    assert lines == pytest.approx([60, 60], abs=1)


@pytest.mark.parametrize(
    "uvs",
    [
        None,
        lambda x, y: (x, y),
        lambda x, y: (np.abs(x) / 4, y / 2 + 0.5),
        lambda x, y: (0 * x, 0 * y),
        lambda x, y: (x * np.nan, y),
    ],
    ids=["missing", "tiled", "mirrored", "collapsed", "nan"],
)
def test_other_uv_maps_get_a_private_atlas_and_stay_as_they_are(scene, uvs):
    floor = plane(size=(8, 2), cuts=2, role="TARGET")
    if uvs:
        set_uvs(floor, uvs)

    def stored():
        return [np.array([item.vector for item in layer.uv]) for layer in floor.data.uv_layers]

    before = stored()
    scene.geomcover.samples = 2500
    coverage = api.plan(scene).coverage
    assert [len(np.unique(coverage.points[:, axis].round(3))) for axis in (0, 1)] == [100, 25]
    assert coverage.areas.sum() == pytest.approx(16)
    np.testing.assert_array_equal(stored(), before)


def test_a_stretched_uv_map_keeps_true_areas_and_starves_no_face(scene):
    floor = plane(size=(8, 2), cuts=2, role="TARGET")
    set_uvs(floor, lambda x, y: (np.where(x < 0, 0, np.where(x > 0, 1, 0.04)), y / 2 + 0.5))
    coverage = api.measure(scene)
    left = coverage.points[:, 0] < 0
    assert coverage.areas[left].sum() == pytest.approx(8)
    assert left.mean() == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("samples", [200, 5000, 100_000])
def test_sphere_area_and_count_whatever_the_face_size(scene, samples):
    bpy.ops.mesh.primitive_uv_sphere_add(segments=128, ring_count=64, radius=2)
    tag(bpy.context.object, role="TARGET")
    scene.geomcover.samples = samples
    coverage = api.measure(scene)
    assert len(coverage.areas) == pytest.approx(samples, rel=0.1)
    assert coverage.areas.sum() == pytest.approx(16 * np.pi, rel=0.002)
    np.testing.assert_allclose(coverage.normals, coverage.points / 2, atol=0.04)
    cap = coverage.areas[coverage.points[:, 2] > 1].sum()
    # The cap's rim can run along a row of texels, which is then counted wholly or not at all.
    half_a_row = np.sqrt(16 * np.pi / samples) / 2 * 2 * np.pi * 2
    assert cap == pytest.approx(4 * np.pi, abs=half_a_row)


def test_a_sliver_narrower_than_a_texel_is_sampled_along_its_length(scene):
    corners = [(0, 0, 0), (4, 0, 0), (4, 4, 0), (0, 4, 0)]
    corners += [(0, 5, 0), (40, 5, 0), (40, 5.01, 0), (0, 5.01, 0)]
    mesh("Floor", corners, [(0, 1, 2, 3), (4, 5, 6, 7)], role="TARGET")
    coverage = api.measure(scene)
    strip = coverage.points[:, 1] > 4.5
    assert coverage.areas[strip].sum() == pytest.approx(0.4, rel=1e-3)
    assert np.histogram(coverage.points[strip, 0], bins=8, range=(0, 40))[0].min() >= 10


@pytest.mark.parametrize(
    ("side", "area", "seen"), [("FRONT", 16, 16), ("BACK", 16, 0), ("BOTH", 32, 16)]
)
def test_side(scene, side, area, seen):
    plane(role="TARGET", side=side)
    coverage = api.measure(scene)
    assert (coverage.areas.sum(), seen_area(coverage)) == pytest.approx((area, seen))
    assert (coverage.column(0) == (coverage.normals[:, 2] > 0)).all()


def test_floors_only_and_offset(scene):
    box(size=(2, 3, 1), role="TARGET", faces="UP", offset=0.75)
    coverage = api.measure(scene)
    assert coverage.areas.sum() == pytest.approx(6)
    np.testing.assert_allclose(coverage.points[:, 2], 1.25, atol=1e-6)


def test_marked_faces_in_edit_mode(scene):
    floor = plane(cuts=2, role="TARGET", faces="MARKED")
    bpy.context.view_layer.objects.active = floor
    for items in (floor.data.vertices, floor.data.edges, floor.data.polygons):
        items.foreach_set("select", [False] * len(items))
    floor.data.polygons[3].select = True
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.geomcover.mark_faces()
    coverage = api.measure(scene)
    assert floor.mode == "EDIT"
    assert coverage.areas.sum() == pytest.approx(4)
    assert (coverage.points[:, :2] > 0).all()
    bpy.ops.geomcover.mark_faces(clear=True)
    with pytest.raises(api.GeomCoverError, match=r"Floor.*Mark faces"):
        api.measure(scene)


def test_requirement_per_object(scene):
    plane("A", at=(-3, 0, 0), role="TARGET", views=3)
    plane("B", at=(3, 0, 0), role="TARGET")
    coverage = api.measure(scene)
    assert (coverage.required == np.where(coverage.points[:, 0] < 0, 3, 1)).all()


@pytest.mark.parametrize("subdivided", [False, True])
def test_requirement_from_a_vertex_group(scene, subdivided):
    floor = plane(role="TARGET", views=4, vary="VERTEX_GROUP", vertex_group="Need")
    floor.vertex_groups.new(name="Other").add([0, 2], 1, "REPLACE")
    floor.vertex_groups.new(name="Need").add([1, 3], 1, "REPLACE")
    if subdivided:
        floor.modifiers.new("Finer", "SUBSURF").subdivision_type = "SIMPLE"
    coverage = api.measure(scene)
    assert np.abs(coverage.required - (coverage.points[:, 0] + 2)).max() <= 0.501
    assert set(coverage.required) == {0, 1, 2, 3, 4}


def test_requirement_from_a_face_attribute(scene):
    floor = plane(cuts=2, role="TARGET", vary="ATTRIBUTE", attribute="need")
    floor.data.attributes.new("need", "INT", "FACE").data.foreach_set("value", [0, 1, 2, 3])
    coverage = api.measure(scene)
    assert (coverage.required == (coverage.points[:, :2] > 0) @ [1, 2]).all()


def test_requirement_from_an_image_on_tiled_uvs(scene):
    image = bpy.data.images.new("Need", 2, 1)
    image.pixels = [0.5, 0.5, 0.5, 1, 1, 1, 1, 1]
    set_uvs(plane(role="TARGET", views=2, vary="IMAGE", image=image), lambda x, y: (x / 2, y))
    coverage = api.measure(scene)
    assert (coverage.required == 1 + (coverage.points[:, 0] % 2 > 1)).all()


@pytest.mark.parametrize("vary", ["VERTEX_GROUP", "ATTRIBUTE", "IMAGE"])
def test_a_missing_requirement_source_names_the_target(scene, vary):
    plane(role="TARGET", vary=vary, vertex_group="gone", attribute="gone")
    with pytest.raises(api.GeomCoverError, match='"Floor" has no'):
        api.measure(scene)
    assert len(bpy.data.scenes) == 1
