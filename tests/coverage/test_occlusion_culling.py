"""What is ruled out behind walls, against one ray for every pair."""

import numpy as np
import pytest
import shapely

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.coverage.occlusion_culling import OcclusionCuller, with_occlusion_culled
from geomcover_addon.coverage.solid_parts import SolidParts
from tests.builders import box, camera, rectangle, tag, walled_room
from tests.lamp_builders import lamp


@pytest.mark.parametrize("seed", range(5))
def test_a_rectangle_is_only_held_if_the_faces_cover_it(seed):
    random = np.random.default_rng(seed)
    holes = [shapely.box(*at, *(at + 1)) for at in random.uniform(0, 9, (3, 2))]
    holes.append(shapely.Polygon(random.uniform(0, 3, (3, 2))))
    wall = shapely.box(0, 0, 10, 10).difference(shapely.union_all(holes))
    pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(wall))
    faces = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]
    solid = SolidParts([faces[:1], np.concatenate([faces, faces[:, ::-1]])])
    low = random.uniform(-1, 10, (2, 2000))
    high = low + random.uniform(0, 2, low.shape)
    held = solid.contain(np.ones(2000, int), low, high)
    covered = wall.covers(shapely.box(*low, *high))
    assert not (held & ~covered).any()
    assert held.sum() > 0.8 * covered.sum()


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["CAMERAS", "LAMPS"])
@pytest.mark.parametrize("turn", [0, 0.5])
def test_walls_rule_out_most_and_nothing_that_is_seen(scene, engine, mode, turn):
    random = np.random.default_rng(1)
    axes = np.array([[np.cos(turn), np.sin(turn)], [-np.sin(turn), np.cos(turn)]])
    for x, y in np.ndindex(5, 4):
        walled_room(rectangle(4, 4, (4.2 * x, 4.2 * y)) @ axes, name=f"Room {x}{y}")
        at = (
            *random.uniform((4.2 * x + 0.1, 4.2 * y + 0.1), (4.2 * x + 3.9, 4.2 * y + 3.9)) @ axes,
            2.5,
        )
        box(size=(1, 1, 1.5), at=(at[0] + 0.8, at[1], 0.75))
        if mode == "LAMPS":
            lamp(kind="AREA", at=at, data={"size": 0.15})
        else:
            lens = camera(at=at, aim=(*random.uniform(0, 20, 2), 0), lens=10).data
            lens.clip_start = 1 if x == y == 2 else 0.01  # that one sees through walls
    for wall in [obj for obj in scene.objects if "Wall" in obj.name][::5]:
        wall.scale.x = 0.7
    coverage = api.measure(tag(scene, samples=30_000))
    data, everywhere = coverage._data, np.arange(len(coverage.areas))
    for number, sensor in enumerate(data.snapshot.sensors):
        exact = data.rays.levels(sensor, everywhere)
        assert (data.matrix.column(number).dense(len(exact)) >= exact).all()
    walls, sensors = OcclusionCuller(data.snapshot.blockers), list(data.snapshot.sensors)
    left = [
        len(data.rays.rows_in_reach(s))
        for s in jobs.run(with_occlusion_culled(walls, data.samples, sensors))
    ]
    assert np.mean(left) < len(everywhere) / 2
