"""The longest step of a run, which is how long the interface has to wait."""

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.pipeline.measuring import cache

from .scenes import SIZES, open_sample
from .tables import print_table


def longest_steps(name: str) -> dict[str, object]:
    """The second run, because the first also compiles shaders and kernels."""
    row: dict[str, object] = {"sample": name}
    for run in ("first", "second"):
        scene, steps, last = open_sample(name), list[tuple[float, str]](), jobs.now()
        scene.geomcover.samples, scene.geomcover.time_limit = (
            20_000 if name == "office" else 200_000,
            5,
        )
        cache.clear()

        def note(progress: jobs.Progress, steps: list[tuple[float, str]] = steps) -> None:
            nonlocal last
            steps.append((jobs.now() - last, progress.stage))
            last = jobs.now()

        api.plan(scene, progress=note)
        note(jobs.Progress("Writing"))
        row |= {f"{run} run s": max(steps)[0], f"{run}: in": max(steps)[1]}
    return row


def main() -> None:
    print_table("The longest step", map(longest_steps, (*SIZES, "office")))
