"""When a person counts as seen, against closed forms and Blender's own rays."""

import math

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.coverage.gpu.engine import GpuEngine
from geomcover_addon.pipeline.runs import measure_scene
from geomcover_addon.scene.write.stored import stored_heat
from tests.builders import box, camera, mesh, plane, rectangle, tag, walled_room
from tests.people.scenes import by_room, sees
from tests.results import stored_json


def yard(**tags):
    return plane(size=(12, 12), role="TARGET", person=True, **tags)


def cluttered_yard():
    yard()
    box("Counter", (0.5, 3, 1.15), (1, -2, 0.575))
    box("Beam", (0.4, 12, 0.4), (-1, 0, 2.3))
    box("Sign", (0.05, 2, 0.25), (2, 2, 1.75))
    return camera(at=(-5, 0, 3), aim=(0, 0, 0.5), lens=16)


def test_all_of_the_person_must_be_in_the_picture_and_in_clear_view(scene, engine):
    eye = cluttered_yard()
    scene.geomcover.samples = 1500
    coverage = api.measure(scene)
    heights = (1.0, 1.2, 1.4, 1.6, 1.8)
    expected = [all(sees(scene, eye, (x, y, z)) for z in heights) for x, y, _ in coverage.points]
    assert coverage.engine == engine
    assert 0.1 < np.mean(expected) < 0.6
    assert (coverage.column(0).astype(bool) != expected).sum() <= 2


@pytest.mark.parametrize("height", [3, 1.5])
def test_the_render_passes_draw_every_layer(scene, height):
    cluttered_yard().location.z = height
    measured = jobs.run(measure_scene(tag(scene, engine="GPU", samples=20_000)))
    sensors = list(measured.snapshot.sensors)
    engine = GpuEngine(measured.rays, sensors)
    (drawn,) = [column for column in engine.columns(sensors) if column is not None]
    rows = np.arange(len(measured.samples))
    exact = measured.rays.levels(sensors[0], rows)
    assert (drawn.at(rows) >= exact).all()
    assert (drawn.at(rows) > exact).sum() <= 0.001 * exact.sum()
    assert exact.mean() > 0.1
    if height > 1.8:  # what is seen from below is left to rays
        assert engine.traffic.rays < len(rows) / 2


@pytest.mark.parametrize(
    ("tags", "nearest", "furthest"),
    [
        ({"max_face_angle": math.radians(30)}, 1.4 / math.tan(math.radians(30)), np.inf),
        ({"pixel_density": 125}, 0, math.sqrt((4000 / math.tau / 125) ** 2 - 1.4**2)),
        ({"offset": 5, "max_incidence": 0.1}, 0, np.inf),
    ],
)
def test_the_face_decides_the_angle_and_the_sharpness(scene, engine, tags, nearest, furthest):
    yard(**tags)
    camera(at=(0, 0, 3), omni=True, resolution=(4000, 2000))
    coverage = api.measure(scene)
    radii = np.hypot(*coverage.points[:, :2].T)
    assert np.array_equal(coverage.column(0) > 0, (radii >= nearest) & (radii <= furthest))


def test_people_who_walk_along_y_are_seen_from_the_front(scene, engine):
    yard(facing=True).rotation_euler.z = math.pi / 2  # so they walk towards -X
    camera(at=(0, 0, 3), omni=True)
    coverage = api.measure(scene)
    x, y, _ = coverage.points.T
    assert np.array_equal(coverage.column(0) > 0, np.abs(np.arctan2(y, x)) <= math.radians(30))


def test_other_heights_are_measured_anew(scene):
    yard()
    box("Wall", (0.01, 40, 0.8), (0, 0, 0.4))
    camera(at=(-5, 0, 3), omni=True)
    assert api.measure(scene).column(0).all()
    coverage = api.measure(tag(scene, person_from=0.2))
    x = coverage.points[:, 0]
    in_shadow = (x > -0.005) & (x < 5.005 * 2.8 / 2.2 - 5)
    assert ((coverage.column(0) == 0) != in_shadow).mean() < 0.003
    with pytest.raises(api.GeomCoverError, match="must be below Person To"):
        api.measure(tag(scene, person_from=2))


def test_floors_and_people_share_a_scene(scene, engine):
    plane("Lawn", at=(-2, 0, 0), role="TARGET")
    plane("Path", at=(2, 0, 0), role="TARGET", person=True)
    camera(at=(0, 0, 4), lens=18)  # 90 degrees wide, so it frames to 4 m, or 2.2 m at the crown
    coverage = api.measure(scene)
    x, y, _ = coverage.points.T
    half_width = np.where(x < 0, 4, 2.2)
    is_framed = (np.abs(x) <= half_width) & (np.abs(y) <= half_width * 9 / 16)
    assert np.array_equal(coverage.column(0) > 0, is_framed)


@pytest.mark.parametrize("scope", ["EACH", "COVERABLE"])
def test_only_standing_places_are_asked_for(scene, scope):
    walled_room(rectangle(6, 4), person=True, margin=0.5)  # as a lighting preset leaves it
    box("Table Top", (1, 1, 0.03), (2, 2, 0.75))
    box("Duct", (1, 4, 0.3), (5.5, 2, 1.85))
    camera(at=(3, 2, 2.6), omni=True)
    api.plan(tag(scene, scope=scope, samples=12_000, engine="RAYS"))
    around_table = 1 + 4 * 0.25 + math.pi * 0.25**2
    assert stored_json(scene)["open_area"] == pytest.approx(4.75 * 3.5 - around_table, rel=0.02)


def test_no_one_stands_under_a_low_slope(scene):
    plane(size=(4, 4), at=(2, 0, 0), role="TARGET", person=True)
    mesh("Roof", [(0, -3, 0.8), (4, -3, 2.8), (4, 3, 2.8), (0, 3, 0.8)], [range(4)])
    camera(at=(3.9, 0, 2.5), omni=True)
    api.plan(by_room(scene))
    heat = stored_heat(scene)
    assert (heat.points[heat.is_open, 0] + heat.origin[0]).min() == pytest.approx(2, abs=0.07)


def test_a_note_tells_floors_from_people_and_names_a_room_with_no_standing(scene):
    floor = plane(role="TARGET", faces="UP")
    walled_room(rectangle(3, 3, (5, 0)), height=1.6, name="Loft", person=True)
    camera(omni=True)
    notes = " ".join(api.plan(by_room(scene)).notes)
    assert 'the floor of "Floor", and not people' in notes
    assert 'No one can stand upright and clear of walls and furniture in "Loft"' in notes
    tag(floor, person=True, pixel_density=125)
    notes = " ".join(api.measure(scene).notes)
    assert "not people" not in notes
    assert "straight down onto a head" in notes


@pytest.mark.parametrize("method", ["OPTIMAL", "GREEDY", "EXHAUSTIVE"])
def test_every_solver_takes_people(scene, method):
    plane(size=(8, 2), role="TARGET", person=True)
    camera("Feet Only", at=(0, 0, 2.5), lens=8)
    camera("West", at=(-2, 0, 6), lens=18)
    camera("East", at=(2, 0, 6), lens=18)
    plan = api.plan(tag(scene, method=method, goal=100))
    assert sorted(plan.sensors) == ["East", "West"]
    assert plan.achieved == 100


def test_a_saved_matrix_knows_the_person(scene, tmp_path):
    floor = yard()
    camera(at=(0, 0, 3), omni=True)
    api.measure(scene).save(tmp_path / "a.npz")
    assert api.plan(scene, matrix=tmp_path / "a.npz").achieved == 100
    tag(floor, max_face_angle=0.5)
    with pytest.raises(api.GeomCoverError, match="stale"):
        api.plan(scene, matrix=tmp_path / "a.npz")
