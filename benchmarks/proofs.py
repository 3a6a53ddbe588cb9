"""The cases that are hard to prove, with the default time limit. Their inputs never change.

The fourth is the benchmark `site`.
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
    rows = [row("ruins", api.plan(tag(open_sample("ruins"), goal=99)).solution)]
    bpy.ops.wm.open_mainfile(filepath=str(_WHOLE_PANELS))
    rows.append(row("whole panels", api.plan(tag(bpy.context.scene, samples=900_000)).solution))
    if DATA.is_dir():
        rows.append(row("AC_10", api.solve(read_instance("AC_10_cover.txt")[0], 1)))
    print_table("Hard proofs", rows)
