"""Ten times the samples, the sensors or the triangles."""

from typing import Any

import bpy

from geomcover_addon import api

from .isolated import isolated
from .peak import peak_gigabytes
from .scenes import open_sample
from .tables import clocked, print_table


def pavilion(samples: int, sensors: int, triangles: int) -> dict[str, Any]:
    """Each argument multiplies what the sample has."""
    scene = open_sample("pavilion", 200_000 * samples)
    scene.geomcover.method, candidates = "GREEDY", bpy.data.collections["Candidates"]
    for camera in list(candidates.objects):
        for step in range(1, sensors):
            copy = camera.copy()
            copy.location.z += 0.1 * step
            candidates.objects.link(copy)
    if triangles > 1:
        for obj in (obj for obj in scene.objects if obj.type == "MESH"):
            # Two rounds give 16 times the triangles, a little more than was asked.
            finer = obj.modifiers.new("Finer", "SUBSURF")
            finer.subdivision_type, finer.levels = "SIMPLE", 2
    start = peak_gigabytes()
    plan, seconds = clocked(lambda: api.plan(scene))
    return {
        "s": seconds,
        "GB": peak_gigabytes() - start,
        "triangles": len(plan.coverage._data.snapshot.triangles),
    }


def main() -> None:
    plain, rows = isolated(pavilion, 1, 1, 1), []
    for name, factors in (
        ("samples", (10, 1, 1)),
        ("sensors", (1, 10, 1)),
        ("triangles", (1, 1, 10)),
    ):
        more = isolated(pavilion, *factors)
        times = more["triangles"] / plain["triangles"] if name == "triangles" else 10.0
        ratios = {"time": more["s"] / plain["s"], "memory": more["GB"] / plain["GB"]}
        rows.append({"more": name, "times": times, **ratios})
    print_table(f"Scaling from {plain['s']:.1f} s and {plain['GB']:.2f} GB", rows)
