"""The cases that are hard to prove, with the default time limit. Their inputs never change.

A fourth such case is the benchmark `site`.
"""

from pathlib import Path

import bpy

from geomcover_addon import api
from tests.builders import tag
from tests.shared import DATA
from tests.solvers.set_cover_files import read_instance

from .scenes import open_sample
from .tables import print_table

# The car chassis sample, with each whole panel as a target instead of its middle.
_WHOLE_PANELS = Path(__file__).with_name("cases") / "car_whole_panels.blend"


def row(case: str, solution: api.Solution) -> dict[str, object]:
    return {"case": case, "found": solution.cost, "bound": solution.lower_bound}


def main() -> None:
    ruins = tag(open_sample("ruins"), goal=99)
    rows = [row("ruins", api.plan(ruins).solution)]

    bpy.ops.wm.open_mainfile(filepath=str(_WHOLE_PANELS))
    car = tag(bpy.context.scene, samples=900_000)
    rows.append(row("whole panels", api.plan(car).solution))

    if DATA.is_dir():
        levels, _ = read_instance("AC_10_cover.txt")
        rows.append(row("AC_10", api.solve(levels, 1)))
    print_table("Hard proofs", rows)
