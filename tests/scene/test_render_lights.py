"""Light the Scene, against what Cycles then bakes."""

import bpy
import numpy as np
import pytest

from blend_samples import kit
from geomcover_addon import api
from geomcover_addon.sampling.atlas import GRID_SHIFT
from geomcover_addon.ui import status
from tests.builders import plane, set_uvs, tag
from tests.lamp_builders import baked_lux, lamp, lopsided_ies

LAMPS = {
    "point with a file": ("POINT", {}, (0.2, -0.25, 0.6)),
    "panel with a file": ("AREA", {"size": 0.6}, (0.2, -0.25, 0.6)),
    "uplight with a file": ("AREA", {"size": 0.6}, (3.0, 0.1, 2.0)),
    "panel": ("AREA", {"size": 0.6, "spread": 2.5, "color": (1, 0.7, 0.4)}, (0, 0, 0)),
    "spot": ("SPOT", {"spot_size": 1.5, "spot_blend": 0.5}, (0.1, 0, 0)),
}


@pytest.mark.slow
@pytest.mark.parametrize(("name", "metres"), [*((n, 1) for n in LAMPS), ("panel", 0.5)])
def test_cycles_gives_the_computed_lux(scene, tmp_path, name, metres):
    kind, data, turn = LAMPS[name]
    (tmp_path / "lamp.ies").write_text(lopsided_ies())
    file = str(tmp_path / "lamp.ies") * ("file" in name)
    floor = plane(size=(5, 5), role="TARGET", lux=0, average_lux=3)
    across, up = 0.5 + np.array(GRID_SHIFT) / 64
    set_uvs(floor, lambda x, y: (x / 5 + across, y / 5 + up))
    for title, cost in (("Lamp", 1), ("Dear", 9)):
        lamp(title, kind, (-0.3, 0.2, 3), 1, turn, data, photometry=file, lumens=5000, cost=cost)
    tag(scene, samples=64 * 64, engine="RAYS", maintenance_factor=0.8, dimming=True)
    scene.unit_settings.scale_length = metres
    plan = api.plan(scene)
    assert (plan.sensors, plan.solution.levels[0] < 0.9) == (["Lamp"], True)

    bpy.ops.geomcover.light_scene()
    assert not status.is_outdated(scene)
    column, row = ((plan.coverage.points[:, :2] / 5 + 0.5) * 64).astype(int).T
    baked = baked_lux(scene, floor)[row, column]
    compared = (plan.levels > 0.25 * plan.levels.max()) & (row != column)
    assert compared.sum() > 300
    np.testing.assert_allclose(baked[compared], plan.levels[compared], rtol=0.03)


def test_the_next_result_brings_the_candidates_back(scene):
    plane(role="TARGET", lux=10)
    lamps = kit.collection("Lamps", "SENSOR")
    for x in (0, 1):
        made = lamp(at=(x, 0, 3), role="NONE")
        scene.collection.objects.unlink(made)
        lamps.objects.link(made)
    api.plan(scene)
    for _ in range(2):
        bpy.ops.geomcover.light_scene()
    shining = [obj for obj in scene.objects if obj.type == "LIGHT" and not obj.hide_render]
    assert (len(shining), scene.render.engine) == (1, "CYCLES")
    assert len(api.plan(scene).coverage.sensors) == 2
    assert [(o.hide_render, o.hide_get()) for o in lamps.objects] == [(False, False)] * 2
    assert len(bpy.data.lights) == 2
