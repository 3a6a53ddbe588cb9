"""Generating and refining against evenly spaced wall mounts, for 95% of the same floor area."""

import bpy
import numpy as np

from blend_samples import kit
from geomcover_addon import api
from tests.shared import DATA
from tests.shared_scenes import floors

from .tables import clocked, print_table

GOAL = 95
LENSES = (16, 35)  # the built-in template, 97 degrees wide, and one of 54 degrees


def add_baseline(scene: bpy.types.Scene) -> list[bpy.types.Object]:
    """The same camera on 200 wall mounts, each aimed at the middle of the floor that it sees."""
    rules = scene.geomcover.placement
    rules.mounts, rules.headings, rules.ceilings = 200, 1, False
    generated = [scene.objects[name] for name in api.generate(scene)]
    for obj in generated:
        obj.geomcover.omni = True
    coverage, parent = api.measure(scene), kit.collection("Baseline", "SENSOR")
    made = []
    for index, name in enumerate(coverage.sensors):
        mount, seen = scene.objects[name], coverage.areas * coverage.column(index)
        aim = seen @ coverage.points / seen.sum()
        made.append(kit.aimed("Baseline", mount.data.copy(), mount.location, aim, parent))
    bpy.data.batch_remove(generated)
    for name in ("mounts", "headings", "ceilings"):
        rules.property_unset(name)
    return made


def compared(name: str, lens: float) -> dict[str, object]:
    scene = floors(name, samples=50_000)
    scene.geomcover.goal, scene.geomcover.engine, scene.geomcover.time_limit = GOAL, "RAYS", 30
    scene.geomcover.placement.templates = models = kit.collection("Templates")
    kit.aimed("Template", kit.lens("Template", lens, 1000), (0, 0, 0), (0, 1, 0), models)
    baseline_cameras = add_baseline(scene)
    baseline = api.plan(scene)
    same = baseline.coverage.areas * baseline.coverage.coverable
    bpy.data.batch_remove(baseline_cameras)

    # A goal is a share of what the candidates at hand can cover, so the layouts are scored on
    # the baseline's area, and the goal is raised until they cover as much of it.
    def share(plan: api.Plan) -> float:
        return float(100 * same @ plan.satisfied / same.sum())

    api.generate(scene)
    generated = api.plan(scene)
    refined, seconds = clocked(lambda: api.refine(scene))
    while share(refined) < GOAL:
        scene.geomcover.goal += GOAL - share(refined) + 0.1
        refined, seconds = clocked(lambda: api.refine(scene))
    return {
        "floors of": name,
        "lens": f"{lens} mm",
        "m²": float(np.sum(same)),
        "baseline": f"{len(baseline.sensors)} (at least {baseline.solution.lower_bound:g})",
        "generated": f"{len(generated.sensors)} ({share(generated):.1f}%)",
        "refined": f"{len(refined.sensors)} ({share(refined):.1f}%)",
        "fewer": f"{1 - len(refined.sensors) / len(baseline.sensors):.0%}",
        "refining s": seconds,
    }


def main() -> None:
    if DATA.is_dir():
        print_table(
            "Placement",
            (compared(n, lens) for lens in LENSES for n in ("duplex", "apartment", "sponza")),
        )
    else:
        print(f"Placement is skipped: the public scenes are not at {DATA}")
