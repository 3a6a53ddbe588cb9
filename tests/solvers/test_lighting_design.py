"""Choosing lamps: requirements, limits and dimming, against enumeration."""

import shutil
from itertools import product

import bpy
import highspy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.report.colours import FIRST_SHARE
from tests.builders import plane, tag
from tests.lamp_builders import lamp
from tests.results import stored_json
from tests.scene.test_writing import shades
from tests.shared import FIXTURES, SAMPLES

GREEN = 2
MASKS = np.array(list(product((0, 1), repeat=10)))


@pytest.fixture
def room(scene):
    """Ten bulbs over a floor. Returns the floor, and the closed form of their light on it."""
    random = np.random.default_rng(3)
    places = np.c_[random.uniform(-1, 1, (10, 2)) * (3, 2), random.uniform(2, 3, 10)]
    fluxes = random.uniform(8000, 16000, 10)
    for index, (place, flux) in enumerate(zip(places, fluxes, strict=True)):
        lamp(f"Lamp {index}", at=place, flux=flux, watts=flux / random.uniform(80, 140))
    scene.geomcover.samples, scene.geomcover.goal = 1500, 100

    def light(points):
        return (
            fluxes
            / (4 * np.pi)
            * places[:, 2]
            / np.linalg.norm(points[:, None] - places, axis=2) ** 3
        )

    return plane(size=(6, 4), role="TARGET", lux=100), light


@pytest.mark.parametrize("method", ["OPTIMAL", "GREEDY", "EXHAUSTIVE"])
def test_every_method_meets_the_requirement(scene, room, method):
    scene.geomcover.method = method
    plan = api.plan(scene)
    exact = room[1](plan.coverage.points)
    totals, fewest = (
        exact[:, plan.solution.selected].sum(axis=1),
        MASKS[(MASKS @ exact.T >= 100).all(axis=1)].sum(axis=1).min(),
    )
    assert totals.min() >= 100
    assert len(plan.sensors) == fewest or method == "GREEDY"
    record = stored_json(scene)
    average = np.average(totals, weights=plan.coverage.areas)
    figures = {
        "minimum": totals.min(),
        "average": average,
        "maximum": totals.max(),
        "u0": totals.min() / average,
    }
    assert record["targets"][0]["lux"] == pytest.approx(figures, rel=1e-4)
    assert record["watts"] == pytest.approx(
        sum(scene.objects[n].geomcover.watts for n in plan.sensors)
    )
    assert record["lumens"] == pytest.approx(
        683 * sum(scene.objects[n].data.energy for n in plan.sensors)
    )
    assert record["direct_light_only"]


@pytest.mark.parametrize(("shortfall", "chosen"), [(1e-5, ["Strong"]), (-1e-5, ["Weak"])])
def test_rounding_never_makes_a_failing_point_pass(scene, engine, shortfall, chosen):
    plane(role="TARGET", lux=300.1)
    lamp("Weak", "SUN", flux=300.1 * (1 - shortfall))
    lamp("Strong", "SUN", flux=400, cost=2)
    plan = api.plan(scene)
    assert (plan.sensors, plan.solution.proven) == (chosen, True)


def test_fixed_lamps_count_and_colours_show_the_share(scene):
    bright, dim = (
        plane(n, at=(x, 0, 0), role="TARGET", lux=v) for n, x, v in (("A", 0, 100), ("B", 9, 230))
    )
    lamp("Daylight", "SUN", flux=120, fixed=True)
    lamp("Extra", "SUN", flux=500)
    scene.geomcover.goal = 50
    assert api.plan(scene).sensors == ["Daylight"]
    assert (set(shades(bright)), set(shades(dim))) == ({GREEN}, {FIRST_SHARE + 10})


def test_painted_lux(scene, room):
    floor = tag(room[0], vary="VERTEX_GROUP", vertex_group="Need")
    floor.vertex_groups.new(name="Need").add([1, 3], 1, "REPLACE")
    coverage = api.measure(scene)
    np.testing.assert_allclose(
        coverage.required, 100 * (coverage.points[:, 0] / 6 + 0.5), atol=1e-3
    )


def test_a_captured_lighting_is_matched_by_its_own_lamps(scene, room):
    twins = [scene.objects["Lamp 2"], scene.objects["Lamp 7"]]
    for twin in twins:
        twin.select_set(True)
    bpy.ops.geomcover.capture()
    for twin in twins:
        twin.geomcover.cost = 0.1
    plan = api.plan(scene)
    assert plan.sensors == ["Lamp 2", "Lamp 7"]
    expected = room[1](plan.coverage.points)[:, [2, 7]].sum(axis=1)
    bpy.data.batch_remove(twins)
    np.testing.assert_allclose(api.measure(scene).required, expected, rtol=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tags", "goal"),
    [
        ({"max_lux": 270}, 100),
        ({"max_lux": 236}, 85),
        ({"lux": 0, "average_lux": 200, "uniformity": 0.52}, 100),
        ({"lux": 0, "average_lux": 300}, 100),
    ],
)
def test_limits(scene, room, tags, goal):
    limits = tag(room[0], **tags).geomcover
    scene.geomcover.goal = goal
    plan = api.plan(scene)
    shares, totals = plan.coverage.areas / 24, MASKS @ room[1](plan.coverage.points).T
    means = totals @ shares
    allowed = ((totals >= limits.lux) @ shares >= goal / 100 - 1e-9) & (means >= limits.average_lux)
    allowed &= (totals.max(axis=1) <= (limits.max_lux or np.inf)) & (
        totals.min(axis=1) >= limits.uniformity * means
    )
    own = (np.isin(range(10), plan.solution.selected) == MASKS).all(axis=1)
    assert allowed[own].all()
    assert (len(plan.sensors), plan.solution.proven) == (MASKS[allowed].sum(axis=1).min(), True)


def test_a_conflict_is_located(scene, room):
    plane("Painting", (0.2, 0.2), (1, 1, 0.01), role="TARGET", lux=0, max_lux=20)
    plan = api.plan(scene)
    assert (plan.solution.goal_met, plan.solution.proven) == (False, False)
    assert "conflict" in plan.notes[0]
    assert plan.notes[1].startswith('"Painting" gets')
    assert "over its limit of 20 lx" in plan.notes[1]


@pytest.mark.parametrize("method", ["GREEDY", "EXHAUSTIVE"])
def test_a_method_that_cannot_honour_a_limit_says_so(scene, room, method):
    bpy.ops.geomcover.preset(preset="CORRIDOR")
    scene.geomcover.method = method
    with pytest.raises(api.GeomCoverError, match=r'cannot honour.*"Floor"'):
        api.plan(scene)


def _least_watts(light, watts, least, most):
    highs, count = highspy.Highs(), len(watts)
    highs.setOptionValue("output_flag", False)
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(count, np.arange(count), watts)
    bounds = (np.full(len(light), float(value)) for value in (least, most))
    starts, columns = np.arange(len(light)) * count, np.tile(np.arange(count), len(light))
    highs.addRows(len(light), *bounds, light.size, starts, columns, light.ravel())
    highs.run()
    feasible = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if feasible else np.inf


@pytest.mark.parametrize("most", [0, 220])
def test_dimming_finds_the_fewest_lamps_then_the_least_power(scene, room, most):
    room[0].geomcover.max_lux, scene.geomcover.dimming, scene.geomcover.samples = most, True, 300
    plan = api.plan(scene)
    exact, count = room[1](plan.coverage.points), len(plan.sensors)
    watts = np.array([scene.objects[name].geomcover.watts for name in plan.coverage.sensors])
    least = {
        size: min(
            _least_watts(exact[:, m], watts[m], 100, most or np.inf)
            for m in MASKS[MASKS.sum(axis=1) == size] > 0
        )
        for size in (count - 1, count)
    }
    assert least[count - 1] == np.inf
    assert stored_json(scene)["watts"] == pytest.approx(least[count], rel=0.005)
    assert plan.solution.proven
    assert 100 * (1 - 1e-9) <= plan.levels.min() < plan.levels.max() <= (most or np.inf)

    bpy.ops.geomcover.apply_dimming()
    after = api.measure(scene)
    np.testing.assert_allclose(
        sum(map(after.column, plan.solution.selected)), plan.levels, rtol=0.002
    )
    with pytest.raises(RuntimeError, match="no levels to apply"):
        bpy.ops.geomcover.apply_dimming()


@pytest.mark.slow
@pytest.mark.parametrize(("name", "lamps"), [("ruins", 128), ("sculpture", 145)])
def test_the_papers_samples(scene, name, lamps):
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLES / f"{name}.blend"))
    settings = bpy.context.scene.geomcover
    settings.samples, settings.engine, settings.method = 4000, "RAYS", "GREEDY"
    plan = api.plan(bpy.context.scene)
    assert (len(plan.coverage.sensors), plan.solution.goal_met) == (lamps, True)
    assert plan.solution.uncoverable < 35  # the ruins' blocks hide their joints and undersides


@pytest.mark.slow
def test_the_released_office_still_takes_15_lamps(scene, no_spare_search, tmp_path):
    path = shutil.copy(FIXTURES / "version_1_office.blend", str(tmp_path))
    bpy.ops.wm.open_mainfile(filepath=path)
    tag(bpy.context.scene, samples=3000, time_limit=600)  # a slow machine needs a minute
    plan = api.plan(bpy.context.scene)
    figures = stored_json(bpy.context.scene)["targets"][0]["lux"]
    assert (len(plan.sensors), plan.solution.goal_met, plan.solution.proven) == (15, True, True)
    assert figures["average"] >= 500
    assert figures["u0"] >= 0.6
