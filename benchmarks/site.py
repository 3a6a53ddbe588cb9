"""Thousands of candidates over a whole site."""

from typing import Any

import bpy

from geomcover_addon import api
from tests.builders import tag
from tests.shared import DATA
from tests.shared_scenes import import_scene

from .isolated import isolated
from .peak import peak_gigabytes
from .tables import clocked, print_table


def site() -> dict[str, Any]:
    """Cameras 60 m over the roofs and streets of the Place de l'Étoile."""
    scene, _, _ = import_scene("etoile")
    tag(bpy.data.collections["Model"], role="TARGET", faces="UP", pixel_density=6)
    settings, rules = scene.geomcover, scene.geomcover.placement
    settings.samples, settings.goal = 2_000_000, 95
    rules.layout, rules.flight_height, rules.mounts, rules.headings = "AIR", 60, 2520, 2
    _, generating = clocked(lambda: api.generate(scene))
    plan, seconds = clocked(lambda: api.plan(scene))
    coverage, solution = plan.coverage, plan.solution
    return {
        "size": f"{len(coverage.sensors):,} x {len(coverage.areas) / 1e6:.1f} M",
        "generate s": generating,
        "measure s": plan.seconds["measure"],
        "solve s": plan.seconds["solve"],
        "whole s": seconds,
        "matrix MB": coverage._data.matrix.data.nbytes / 1e6,
        "GB": peak_gigabytes(),
        "answer": f"{len(plan.sensors)} cover {solution.covered:.1f}%",
        "bound": solution.lower_bound,
    }


def main() -> None:
    if DATA.is_dir():
        print_table("A whole site", [isolated(site)])
    else:
        print(f"The site is skipped: the public scenes are not at {DATA}")
