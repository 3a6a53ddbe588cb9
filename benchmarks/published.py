"""Instances with a published optimum that are too large for the tests."""

from geomcover_addon import api
from tests.shared import DATA
from tests.solvers.set_cover_files import gallery, published, read_instance

from .tables import clocked, print_table

_HARD_FAMILIES = ("AC", "scpclr", "scpcyc", "stn81")  # how their files' names start
_SET_COVER_SECONDS = 20
_GALLERY_COUNT = 2  # from the end of the list
_GALLERY_SAMPLES = 1_000_000


def set_cover_row(name: str, optimum: int) -> dict[str, object]:
    levels, costs = read_instance(name)
    solution, seconds = clocked(
        lambda: api.solve(levels, 1, costs=costs, time_limit=_SET_COVER_SECONDS)
    )
    return _row(name, optimum, solution, seconds)


def art_gallery_row(name: str, optimum: int) -> dict[str, object]:
    plan, seconds = clocked(lambda: api.plan(gallery(name, samples=_GALLERY_SAMPLES)))
    return _row(name, optimum, plan.solution, seconds)


def _row(name: str, optimum: int, solution: api.Solution, seconds: float) -> dict[str, object]:
    return {
        "instance": name,
        "published": optimum,
        "found": solution.cost,
        "bound": solution.lower_bound,
        "s": seconds,
    }


def main() -> None:
    if not DATA.is_dir():
        print(f"The published instances are skipped: they are not at {DATA}")
        return
    rows = [
        set_cover_row(name, optimum)
        for name, optimum in published("setcover").items()
        if name.startswith(_HARD_FAMILIES)
    ]
    galleries = list(published("artgallery").items())[-_GALLERY_COUNT:]
    rows += [art_gallery_row(name, optimum) for name, optimum in galleries]
    print_table("Published optima", rows)
