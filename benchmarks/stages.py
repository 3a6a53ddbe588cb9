"""The samples at the sizes of the paper's Table 1, from file to saved result."""

import tempfile
from pathlib import Path
from typing import Any, cast

import bpy

from geomcover_addon import api
from geomcover_addon.coverage.gpu.engine import GpuEngine
from geomcover_addon.coverage.rays.engine import RayEngine
from geomcover_addon.pipeline.measuring import cache
from geomcover_addon.scene.blend_files import save_blend
from tests.shared import DATA
from tests.shared_scenes import tagged_scene

from .baselines import plain_loop_seconds
from .isolated import isolated
from .peak import peak_gigabytes
from .scenes import SIZES, open_sample
from .tables import clocked, print_table

# Seconds for the matrix and for the optimum, on other models, a Core i7-3770 and a Radeon HD 7970.
PAPER = {
    "pavilion": (90, 80),
    "car_chassis": (96, 25),
    "ruins": (299, 210),
    "sculpture": (122, 940),
}


def stages(name: str) -> dict[str, Any]:
    scene = open_sample(name) if name in SIZES else tagged_scene(name, 100, 1_000_000)
    scene.geomcover.engine, scene.geomcover.goal = "GPU", 100
    plan = api.plan(scene)
    with tempfile.TemporaryDirectory() as folder:
        _, saving = clocked(lambda: save_blend(Path(folder) / "saved.blend"))
    coverage, seconds, peak = plan.coverage, plan.seconds, peak_gigabytes()

    some = coverage._data.snapshot.sensors[::10]
    engine = GpuEngine(cast(RayEngine, coverage._data.rays), some)
    list(engine.columns(some))
    baseline = plain_loop_seconds(coverage)
    cache.clear()
    scene.geomcover.engine = "RAYS"
    return {
        "scene": name,
        "size": f"{len(coverage.sensors)} x {len(coverage.areas) / 1e6:.1f} M",
        "sample": seconds["read"] + seconds["sample"],
        "prepare": seconds["prepare"],
        "GPU": seconds["measure"],
        "check": seconds["check"],
        "solve": seconds["solve"],
        "write": seconds["write"] + saving,
        "answer": f"{len(plan.sensors)}{'' if plan.solution.proven else ', unproven'}",
        "GB": peak,
        "plain loop": baseline,
        "ratio": baseline / seconds["measure"],
        "RAYS": api.measure(scene).seconds["measure"],
        "draws": engine.traffic.draws / len(some),
        "reads": engine.traffic.reads / len(some),
        "paper": "{}, {}".format(*PAPER[name]) if name in PAPER else "",
    }


def main() -> None:
    names = [*SIZES, *(("sponza", "etoile") if DATA.is_dir() else ())]
    print_table(
        f"Seconds per stage, Blender {bpy.app.version_string}", (isolated(stages, n) for n in names)
    )
