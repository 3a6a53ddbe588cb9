"""The GPU engine against one exact ray per pair, on the public scenes."""

from geomcover_addon import api
from tests.builders import matrix_of
from tests.reference import exact_matrix
from tests.shared import DATA
from tests.shared_scenes import SCENES, tagged_scene
from tests.solvers.plain_solvers import fewest

from .tables import print_table


def measured(name: str) -> dict[str, object]:
    scene = tagged_scene(name, cameras=50, samples=200_000)
    scene.geomcover.goal, scene.geomcover.engine = 100, "GPU"
    plan = api.plan(scene)
    found, exact = matrix_of(plan.coverage) > 0, exact_matrix(scene, plan.coverage)
    return {
        "scene": name,
        "visible pairs": int(exact.sum()),
        "falsely hidden": f"{(exact & ~found).sum() / exact.sum():.4%}",
        "falsely visible": f"{(found & ~exact).sum() / exact.sum():.4%}",
        "cameras chosen": len(plan.sensors),
        "exact optimum": fewest(exact, plan.coverage.required),
    }


def main() -> None:
    if DATA.is_dir():
        print_table("Accuracy", map(measured, SCENES))
    else:
        print(f"Accuracy is skipped: the public scenes are not at {DATA}")
