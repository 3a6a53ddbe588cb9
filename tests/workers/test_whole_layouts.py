"""A building gets the same layout and the same pictures, whoever does the work."""

import json
import os
import re

import pytest
from distributed import LocalCluster

from geomcover_addon.cli import main
from geomcover_addon.pipeline.measuring import cache
from geomcover_addon.workers import cores
from geomcover_addon.workers.batch import Batch
from geomcover_addon.workers.cluster import Cluster
from tests.building.office import row_of_rooms
from tests.processes import until

pytestmark = [pytest.mark.slow, pytest.mark.watches_children]

ROOMS = (("1", "Office", 5), ("2", "Store", 3), ("3", "WC", 2), ("4", "Meeting", 6))
QUESTIONS = {"cameras": ["--goal", "95"], "lamps": ["--preset", "AUTO"]}
SPREAD = {
    "cameras": {"_zone", "_candidates", "_card", "_plans"},
    "lamps": {"arrays", "bounced_light", "_room_page", "_plans"},
}


def have_cores(monkeypatch, count):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(count), raising=False)


def leave_all_to_the_workers(monkeypatch, delivered):
    """This process would else be through with so small a building before they are ready."""
    work_on = cores._Shift._work_on

    def after_the_workers(shift, number):
        if shift._posted is not None and len(shift._missing) > 1:
            until(lambda: shift._cores.collect() or shift._posted.inbox or is_idle(shift._cores))
            if shift._posted.inbox:
                delivered.add(name_of(shift._batch))
        return work_on(shift, number)

    monkeypatch.setattr(cores._Shift, "_work_on", after_the_workers)


def is_idle(crew):
    return not any(worker.backlog for worker in crew._workers)


def name_of(batch: Batch):
    return getattr(batch.work, "func", batch.work).__name__


@pytest.mark.parametrize("kind", QUESTIONS)
def test_one_core_three_cores_and_a_cluster_agree(tmp_path, monkeypatch, kind):
    model = row_of_rooms(ROOMS).write(tmp_path / "office.ifc")
    result, report = tmp_path / "plan.json", tmp_path / "plan.html"

    def laid_out(*options):
        cache.clear()
        arguments = ["layout", str(model), *QUESTIONS[kind], "--samples", "6000", *options]
        assert main([*arguments, "--json", str(result), "--report", str(report)]) == 0
        record = json.loads(result.read_text())
        pictures = re.findall(r"<svg.*?</svg>|<img.*?>", report.read_text("utf-8"), re.DOTALL)
        assert record["schedule"] and pictures
        return record["schedule"], record["targets"], pictures

    have_cores(monkeypatch, 1)
    alone = laid_out()

    by_workers = set()
    with monkeypatch.context() as patch:
        have_cores(patch, 3)
        leave_all_to_the_workers(patch, by_workers)
        assert laid_out() == alone
    assert by_workers >= SPREAD[kind] - {"_plans"}  # as there is only one storey

    by_cluster = set()
    finished = Cluster.finished
    monkeypatch.setattr(
        Cluster,
        "finished",
        lambda cluster, batch: by_cluster.add(name_of(batch)) or finished(cluster, batch),
    )
    options = {"host": "127.0.0.1", "dashboard_address": None, "local_directory": tmp_path}
    with LocalCluster(n_workers=1, threads_per_worker=2, **options) as cluster:
        assert laid_out("--scheduler", cluster.scheduler_address) == alone
    assert by_cluster >= SPREAD[kind]
