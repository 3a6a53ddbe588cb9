"""Instances with a published optimum that are too large for the tests."""

from geomcover_addon import api
from tests.shared import DATA
from tests.solvers.set_cover_files import gallery, published, read_instance

from .tables import clocked, print_table


def set_cover(name: str, value: int) -> dict[str, object]:
    levels, costs = read_instance(name)
    solution, seconds = clocked(lambda: api.solve(levels, 1, costs=costs, time_limit=20))
    found = {"found": solution.cost, "bound": solution.lower_bound, "s": seconds}
    return {"instance": name, "published": value, **found}


def guards(name: str, value: int) -> dict[str, object]:
    plan, seconds = clocked(lambda: api.plan(gallery(name, samples=1_000_000)))
    found = {"found": plan.solution.cost, "bound": plan.solution.lower_bound, "s": seconds}
    return {"instance": name, "published": value, **found}


def main() -> None:
    if not DATA.is_dir():
        print(f"The published instances are skipped: they are not at {DATA}")
        return
    hard = ("AC", "scpclr", "scpcyc", "stn81")
    rows = [set_cover(*item) for item in published("setcover").items() if item[0].startswith(hard)]
    rows += [guards(*item) for item in list(published("artgallery").items())[-2:]]
    print_table("Published optima", rows)
