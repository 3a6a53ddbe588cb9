"""Instances whose optimum has been published."""

import pytest

from geomcover_addon import api
from tests.solvers.set_cover_files import gallery, published, read_instance

PROVEN = ["scp41", "scp42", "scp43", "scp44", "scp45", "scp51", "scp61", "scpa1", "scpb1"]
PROVEN += ["scpe1", "scpe2", "scpe3", "stn27"]


@pytest.mark.parametrize("name", PROVEN)
def test_proven_at_the_published_optimum(shared_data, no_spare_search, name):
    levels, costs = read_instance(f"{name}.txt")
    solution = api.solve(levels, 1, costs=costs)
    assert levels[:, solution.selected].any(axis=1).all()
    assert solution.cost == solution.lower_bound == published("setcover")[f"{name}.txt"]
    assert solution.proven


@pytest.mark.parametrize("name", ["AC_01_cover", "AC_10_cover", "scpclr10", "scpcyc06", "stn81"])
def test_the_published_value_is_reached(shared_data, name):
    """No proof is in reach, so the run is cancelled as soon as it reports the value."""
    levels, costs = read_instance(f"{name}.txt")
    wanted = f"best {published('setcover')[f'{name}.txt']},"

    def cancel_on_arrival(progress):
        if progress.detail.startswith(wanted):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        # What the spare search finds shows only when time is up, so a short run goes first.
        for seconds in (8, 60):
            api.solve(levels, 1, costs=costs, time_limit=seconds, progress=cancel_on_arrival)


def test_at_the_time_limit_the_answer_and_bound_are_valid(shared_data):
    levels, _ = read_instance("stn81.txt")
    solution = api.solve(levels, 1, time_limit=2)
    assert levels[:, solution.selected].any(axis=1).all()
    assert solution.lower_bound <= published("setcover")["stn81.txt"] <= solution.cost
    assert not solution.proven


@pytest.mark.parametrize("vertices", [20, 40, 60, 80, 100])
def test_art_gallery(shared_data, vertices):
    name = f"randsimple-{vertices}-1.pol"
    plan = api.plan(gallery(name, samples=200_000))
    assert len(plan.sensors) == published("artgallery")[name]
    assert plan.solution.proven
    assert plan.solution.uncoverable < 0.001  # a sample can lie right in a wall
