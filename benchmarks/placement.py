"""Generating and refining against evenly spaced wall mounts, for 95% of the same floor area."""

from collections.abc import Callable

import bpy
import numpy as np

from blend_samples import kit
from geomcover_addon import api
from tests.shared import DATA
from tests.shared_scenes import floors

from .tables import clocked, print_table

GOAL = 95
SPECK = 0.1 * np.array([(-1, -1, 0), (2, -1, 0), (-1, 2, 0)]) / 3
LENSES = (16, 35, 50)  # from the built-in template, 97 degrees wide, to Blender's default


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


def keep_only(scene: bpy.types.Scene, coverage: api.Coverage) -> None:
    """Make the coverable samples the target, each as a speck in proportion to its area.

    A goal is a share of what the candidates at hand can cover, which differs between layouts.
    """
    for obj in scene.objects:
        if obj.geomcover.role == "TARGET":
            obj.geomcover.role = "OCCLUDER"
    points, areas = coverage.points[coverage.coverable], coverage.areas[coverage.coverable]
    corners = points[:, None] + SPECK * np.sqrt(areas)[:, None, None]
    mesh = bpy.data.meshes.new("Same area")
    mesh.from_pydata(corners.reshape(-1, 3), [], np.arange(3 * len(points)).reshape(-1, 3))
    kit.collection("Same area", "TARGET").objects.link(bpy.data.objects.new("Same area", mesh))


def for_whole_goal(scene: bpy.types.Scene, run: Callable[..., api.Plan]) -> tuple[api.Plan, float]:
    """A plan for the goal as a share of the whole target, and the share that it covers."""
    coverage = api.measure(scene)
    areas, share = coverage.areas / coverage.areas.sum(), 0.0
    while share < GOAL:
        scene.geomcover.goal = 0.001 + GOAL / (areas @ coverage.coverable)
        plan = run(scene)
        coverage, share = plan.coverage, float(100 * areas @ plan.satisfied)
    return plan, share


def compared(name: str, lens: float) -> dict[str, object]:
    scene = floors(name, samples=50_000)
    scene.geomcover.engine, rules = "RAYS", scene.geomcover.placement
    rules.templates = kit.collection("Templates")
    model = kit.aimed("Model", kit.lens("Model", lens, 1000), (0, 0, 0), (0, 1, 0), rules.templates)
    baseline_cameras = add_baseline(scene)
    keep_only(scene, api.measure(scene))
    baseline, _ = for_whole_goal(scene, api.plan)
    bpy.data.batch_remove(baseline_cameras)

    rules.mounts, rules.headings = 200, 8
    api.generate(scene)
    generated, _ = for_whole_goal(scene, api.plan)
    (refined, share), seconds = clocked(lambda: for_whole_goal(scene, api.refine))

    # No camera sees more from a mount than one that looks all round.
    model.geomcover.omni, rules.mounts = True, 1500
    api.generate(scene)
    all_round, _ = for_whole_goal(scene, api.plan)
    return {
        "floors of": name,
        "lens": f"{lens} mm",
        "baseline": counted(baseline),
        "generated": counted(generated),
        "refined": f"{len(refined.sensors)} ({share:.1f}%)",
        "fewer": f"{1 - len(refined.sensors) / len(baseline.sensors):.0%}",
        "refining s": seconds,
        "all-round cameras": counted(all_round),
    }


def counted(plan: api.Plan) -> str:
    bound = "" if plan.solution.proven else f" (at least {plan.solution.lower_bound:g})"
    return f"{len(plan.sensors)}{bound}"


def main() -> None:
    if DATA.is_dir():
        print_table(
            "Placement",
            (compared(n, lens) for lens in LENSES for n in ("duplex", "apartment", "sponza")),
        )
    else:
        print(f"Placement is skipped: the public scenes are not at {DATA}")
