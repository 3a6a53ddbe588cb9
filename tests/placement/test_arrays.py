"""Regular arrays, judged as a designer and an installer would."""

from itertools import product

import bpy
import numpy as np
import pytest
import shapely

from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.building.calculation_grid import grid_counts
from geomcover_addon.common.jobs import run
from geomcover_addon.model.snapshot import LuxLimits
from geomcover_addon.solvers.lighting.arrays import ArraySearch, Room
from geomcover_addon.solvers.lighting.brief import Brief
from tests.builders import L_SHAPE, box, plane, rectangle, tag, walled_room
from tests.lamp_builders import lamp
from tests.results import stored_json
from tests.shared import SAMPLES

OFFICE = {"lux": 0, "average_lux": 500, "uniformity": 0.6, "offset": 0.75, "margin": 0.5}


def lit(scene, bounce=False):
    tag(scene, mode="LAMPS", bounce=bounce, engine="RAYS").geomcover.placement.layout = "ARRAY"
    api.generate(scene)
    plan = api.plan(scene)
    return plan, np.array([scene.objects[name].location for name in plan.sensors])


def templates(scene, *kinds):
    made = scene.geomcover.placement.templates = bpy.data.collections.new("Products")
    for number, (lumens, cost, width, length) in enumerate(kinds):
        data = kit.light("Product", "AREA", lumens)
        data.shape, data.size, data.size_y = "RECTANGLE", width, length
        tag(kit.aimed(f"Product {number}", data, (0, 0, 0), (0, 0, -1), made), cost=cost)


def assert_centred_rows(places, size):
    rows = [np.unique(values.round(3)) for values in places[:, :2].T]
    assert len(places) == len(rows[0]) * len(rows[1])
    for values, length in zip(rows, size, strict=True):
        assert values.mean() == pytest.approx(length / 2, abs=0.002)
        assert np.abs(np.diff(values, 2)).max(initial=0) < 0.003
    assert np.ptp(places[:, 2]) < 1e-4


def test_no_array_of_fewer_lamps_passes_by_the_closed_form(scene):
    walled_room(rectangle(9, 6), **OFFICE)
    templates(scene, (4000, 1, 0.05, 0.05))
    plan, places = lit(scene)
    assert_centred_rows(places, (9, 6))
    assert (plan.solution.goal_met, plan.solution.proven) == (True, True)

    def spread(counts, size, corner=0):
        axes = (
            (np.arange(n) + 0.5) / n * length + corner
            for n, length in zip(counts, size, strict=True)
        )
        return np.array(list(product(*axes)))

    def passes(counts):
        gaps = ((spread((10, 6), (8, 5), 0.5)[:, None] - spread(counts, (9, 6))) ** 2).sum(axis=2)
        lux = (4000 / np.pi * 1.95**2 / (gaps + 1.95**2) ** 2).sum(axis=1)
        return lux.mean() >= 500 and lux.min() >= 0.6 * lux.mean()

    assert len(places) == min(x * y for x, y in product(range(1, 9), repeat=2) if passes((x, y)))
    assert grid_counts(8, 5).tolist() == [10, 6]
    figures = stored_json(scene)["targets"][0]["lux"]
    api.evaluate(scene, plan.sensors)
    assert stored_json(scene)["targets"][0]["lux"] == pytest.approx(figures)


@pytest.mark.slow
def test_a_turned_corridor_gets_a_line_of_lamps_that_lie_along_it(scene):
    along, across = np.array([[np.cos(1), np.sin(1)], [-np.sin(1), np.cos(1)]])
    walled_room(rectangle(18, 1.6) @ (along, across), lux=0, average_lux=100, uniformity=0.4)
    templates(scene, (3000, 1, 0.1, 1.2))
    plan, places = lit(scene, bounce=True)
    assert plan.solution.goal_met
    np.testing.assert_allclose(places[:, :2] @ across, 0.8, atol=0.002)
    assert abs(np.array(scene.objects[plan.sensors[0]].matrix_world)[:2, 1] @ along) > 0.9999


@pytest.mark.slow
def test_an_l_shape_with_a_column_gets_a_lattice_on_the_module(scene):
    walled_room(L_SHAPE, **OFFICE | {"uniformity": 0.5})
    box("Column", (0.9, 0.9, 2.8), (1.9, 3.5, 1.4))
    scene.geomcover.placement.module = 0.6
    plan, places = lit(scene, bounce=True)
    assert plan.solution.goal_met
    steps = (places[:, :2] - places[0, :2]) / 0.6
    np.testing.assert_allclose(steps, steps.round(), atol=1e-3)
    free = shapely.Polygon(L_SHAPE).difference(shapely.box(1.45, 3.05, 2.35, 3.95))
    for obj in (obj for obj in scene.objects if obj.type == "LIGHT"):
        x, y, z = obj.location
        assert free.covers(shapely.box(x - 0.3, y - 0.3, x + 0.3, y + 0.3))
        assert z == pytest.approx(2.7)


@pytest.mark.slow
def test_each_room_gets_its_own_product_and_glare_rules_the_cheap_one_out(scene):
    rooms = [
        walled_room(rectangle(6, 4, (7 * n, 0)), name=name, **OFFICE)
        for n, name in enumerate(("Store", "Study"))
    ]
    tag(rooms[1], max_glare=22)
    templates(scene, (3600, 1, 0.15, 0.15), (3600, 3, 0.6, 0.6))
    plan, places = lit(scene, bounce=True)
    sizes = np.array([scene.objects[name].data.size for name in plan.sensors])
    np.testing.assert_allclose(sizes, np.where(places[:, 0] < 6.5, 0.15, 0.6), rtol=1e-6)
    store, study = stored_json(scene)["targets"]
    assert plan.solution.goal_met
    assert study["glare"] <= 22 < store["glare"]


def test_a_ban_a_pin_dimming_and_a_new_requirement(scene):
    room = walled_room(rectangle(6, 4), **OFFICE)
    first, _ = lit(scene)
    record = stored_json(scene)
    assert record["targets"][0]["watts_per_m2"] == pytest.approx(30 * len(first.sensors) / 24)
    banned = tag(scene.objects[first.sensors[0]], banned=True)
    second = api.plan(scene)
    assert second.solution.goal_met
    assert set(second.sensors).isdisjoint(first.sensors)
    tag(banned, banned=False)
    tag(scene.objects[second.sensors[0]], fixed=True)
    assert api.plan(tag(scene, dimming=True)).sensors == second.sensors
    assert stored_json(scene)["targets"][0]["lux"]["average"] == pytest.approx(500, abs=1)
    tag(room, average_lux=300)
    assert any("Generate again" in note for note in api.plan(scene).notes)


@pytest.mark.slow
def test_what_cannot_be_met_fails_with_its_reason(scene):
    walled_room(rectangle(6, 4), **OFFICE, max_glare=5)
    plan, places = lit(scene, bounce=True)
    assert not plan.solution.goal_met
    assert "UGR" in stored_json(scene)["targets"][0]["reason"]
    assert len(places) < 12
    with pytest.raises(api.GeomCoverError, match="for lamps"):
        api.generate(tag(scene, mode="CAMERAS"))


def test_a_dark_slit_behind_a_cupboard_does_not_fail_a_room(scene):
    plane(
        size=(6, 4), role="TARGET", **OFFICE | {"margin": 0, "average_lux": 100, "uniformity": 0.3}
    )
    box("Cupboard", (0.5, 1.5, 1.8), (2.65, 0, 0.9))
    lamp(at=(0, 0, 4), flux=30_000)
    assert not api.evaluate(scene).solution.goal_met
    plan = api.evaluate(tag(scene, scope="EACH"))
    assert (plan.solution.goal_met, plan.achieved, plan.levels.min()) == (True, 100, 0)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_rooms_that_light_each_other_against_enumeration(seed):
    random, count = np.random.default_rng(seed), 4
    costs, grid = random.integers(1, 9, 3 * count).astype(float), np.ones(5, bool)
    brief = Brief(np.zeros(5), np.ones(5), grid, 100, LuxLimits(0, 1.25, 0.72), 0, 0)
    rooms = []
    for own in np.arange(3 * count).reshape(count, 3).tolist():
        given = {
            a: random.uniform(0.5, 1.5, 5) if a in own else random.random(5) ** 4 / 2
            for a in range(3 * count)
        }
        rooms.append(Room(brief, own, np.zeros(5), given))

    def merit(choice):
        totals = (sum(room.given[array] for array in choice) for room in rooms)
        passing = sum(lux.mean() >= 1.25 and lux.min() >= 0.72 * lux.mean() for lux in totals)
        return -passing, costs[list(choice)].sum()

    choice = run(ArraySearch(rooms, costs).best(np.inf))
    best = min(map(merit, product(*(room.options for room in rooms))))
    assert choice.proven
    assert merit(choice.arrays)[0] == best[0]
    assert merit(choice.arrays) == best or best[0] > -count

    # A second building, which the first does not light, gets the same.
    more = len(costs)
    twins = [
        Room(
            brief,
            [a + more for a in room.options],
            room.from_fixed,
            {a + more: lux for a, lux in room.given.items()},
        )
        for room in rooms
    ]
    both = run(ArraySearch(rooms + twins, np.tile(costs, 2)).best(np.inf))
    for half in np.split(np.array(both.arrays) % more, 2):
        assert merit(half.tolist()) == merit(choice.arrays)
    assert (both.proven, both.bound) == (True, 2 * choice.bound)


@pytest.mark.slow
def test_the_office_sample_is_a_regular_array_with_bounce(scene):
    bpy.ops.wm.open_mainfile(filepath=str(SAMPLES / "office.blend"))
    scene = bpy.context.scene
    plan, record = api.plan(scene), stored_json(scene)
    places = np.array([entry["position"] for entry in record["schedule"]])
    assert_centred_rows(places + np.array([4.8, 3, 0]), (9.6, 6))
    assert (plan.solution.goal_met, plan.solution.proven, plan.notes) == (True, True, ())
    assert len(places) <= 12
    assert [target["lighting_class"]["extent"] for target in record["targets"]] == ["full"] * 7
    assert not record["direct_light_only"]


def test_presets_by_name_set_the_whole_class(scene):
    hall = walled_room(rectangle(9, 2), name="Flur").geomcover
    other = walled_room(rectangle(5, 4, (0, 3)), name="R 12").geomcover
    bpy.ops.geomcover.preset(preset="AUTO")
    assert (hall.average_lux, hall.max_glare, hall.offset) == (100, 28, 0)
    assert hall.margin == pytest.approx(0.3, abs=0.01)
    assert (other.average_lux, other.max_glare, other.offset, other.margin) == (500, 19, 0.75, 0.5)
