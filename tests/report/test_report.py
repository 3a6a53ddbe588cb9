"""The report and the CSV files."""

import csv
from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.report.summary import summary
from geomcover_addon.scene.write.stored import required_record
from tests.builders import camera, plane
from tests.report.reading import chromium

AWKWARD = '=1+1 <img src=x onerror="document.title=1"> é, 東'


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.texts = [], [], []
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture
def plan(scene):
    scene.name = "</title><script>"
    plane(AWKWARD, role="TARGET")
    plane("Porch", (0.3, 0.3), (20, 0, 0), role="TARGET")
    camera(f"@{AWKWARD}", (0, -3, 3), (0, 0, 0), lens=12)
    camera("Porch Camera", (20, 0, 5))
    return api.plan(scene)


def test_the_page_is_self_contained_and_names_stay_text(scene, plan, tmp_path):
    api.export(scene, report=tmp_path / "report.html")
    page = Page((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert not {"script", "img", "link"} & set(page.tags)
    assert len(page.links) == 3  # each camera's picture, and the one face that is in view
    assert all(link.startswith("data:image/png") for link in page.links)
    first = page.texts.index(AWKWARD, page.texts.index("Result"))
    assert page.texts[first : first + 12] == [
        *(AWKWARD, "1 view", "16.00", "100%", "0%", "Pass"),
        *("Porch", "1 view", "0.09", "0%", "0%", "Fail"),
    ]


@pytest.mark.slow
def test_chromium_finds_no_element_in_a_name(scene, plan, tmp_path):
    api.export(scene, report=tmp_path / "report.html")
    page = Page(chromium(tmp_path / "report.html", "--dump-dom"))
    assert AWKWARD in page.texts
    assert ("svg" in page.tags, "img" in page.tags) == (True, False)


def test_the_csv_files(scene, plan, tmp_path):
    api.export(scene, schedule=tmp_path / "schedule.csv", samples=tmp_path / "samples.csv")
    schedule, samples = (
        list(csv.DictReader((tmp_path / name).read_text("utf-8-sig").splitlines()))
        for name in ("schedule.csv", "samples.csv")
    )
    assert [list(row.values())[:7] for row in schedule] == [
        ["1", f"'@{AWKWARD}", "0.00", "-3.00", "3.00", "0", "45"]
    ]
    assert {row["Target"] for row in samples} == {f"'{AWKWARD}", "Porch"}
    points = np.array([[row[axis] for axis in "XYZ"] for row in samples], float)
    np.testing.assert_allclose(points, plan.coverage.points, atol=1e-4)
    assert [row["Met"] == "1" for row in samples] == plan.satisfied.tolist()


def test_an_outdated_result_is_not_exported(scene, plan, tmp_path):
    scene.objects["Porch"].location.x = 0
    with pytest.raises(api.GeomCoverError, match="has changed"):
        api.export(scene, report=tmp_path / "report.html")
    assert not list(tmp_path.iterdir())


def test_an_unproven_answer_gives_its_bound(scene, plan):
    record = replace(required_record(scene), proven=False, cost=17.0, lower_bound=11.0)
    assert "not proven the best: the goal takes at least 11 cameras" in summary(record)
