"""Clicks through the sidebar of a real Blender, which has the built zip installed."""

import shutil
from pathlib import Path

import pytest

from tests.shared import DATA
from tests.ui.real_window import window_running

# Pixels from the sidebar's top left corner.
IMPORT, FIND_ROOMS, FLOORS, PRESET = (55, 168), (200, 168), (55, 188), (205, 188)
GENERATE, SOLVE, EXPORT_REPORT, LOWER_STOREY = (75, 262), (130, 330), (130, 638), (130, 719)


@pytest.fixture
def window(blender, request):
    """With a bare room, or with a model to import if the test asks for the public data."""
    stage = "room"
    if "shared_data" in request.fixturenames:
        stage = shutil.copy(DATA / "buildings" / "fzk_haus.ifc", blender.folder)
    with window_running(blender, Path(__file__).with_name("window_probe.py"), stage) as opened:
        yield opened


def test_six_clicks_from_an_untagged_model_to_a_layout(window):
    x, y = window.wait(lambda state: state["tab"] == "GeomCover")["middle"]
    window.click(x - 60, y + 40)
    window.wait(lambda state: state["selected"] == ["Floor"])
    window.press(FLOORS)
    window.wait(lambda state: state["role"] == "TARGET")
    window.press(PRESET)
    window.press((PRESET[0], PRESET[1] + 22))
    window.wait(lambda state: state["density"] > 0)
    window.press(GENERATE)
    generated = window.wait(lambda state: state["cameras"] > 1 and not state["running"])["cameras"]

    # Esc and undo both end a run, and leave nothing.
    for keys in (["Escape"], ["ctrl+z", "ctrl+shift+z"]):
        window.press(SOLVE)
        window.wait(lambda state: state["running"])
        for key in keys:
            window.send("key", key)
        state = window.wait(lambda state: not state["running"] and state["cameras"] == generated)
        assert (state["result"], state["painted"]) == (None, False)

    window.press(SOLVE)
    state = window.wait(lambda state: state["result"])
    assert (state["result"]["engine"], state["result"]["goal_met"], state["painted"]) == (
        "GPU",
        True,
        True,
    )
    assert state["chosen"] == sorted(state["result"]["selected"]) != []
    assert not state["outdated"]

    # A button that only sets a tag must outdate the result too.
    window.press(PRESET)
    window.press((PRESET[0], PRESET[1] + 44))
    window.wait(lambda state: state["outdated"])
    window.send("key", "ctrl+z")
    window.wait(lambda state: state["result"] and not state["outdated"])

    window.send("key", "ctrl+z")
    state = window.wait(lambda state: not state["result"])
    assert (state["chosen"], state["painted"], state["cameras"]) == ([], False, generated)


def test_a_building_goes_from_its_file_to_a_report_as_the_readme_says(shared_data, blender, window):
    window.wait(lambda state: state["tab"] == "GeomCover")
    window.press(IMPORT)
    window.click(*window.wait(lambda state: state["accept"])["accept"])
    window.wait(lambda state: state["objects"] > 80 and not state["running"])
    window.press(FIND_ROOMS)
    window.wait(lambda state: state["scope"] == "EACH" and not state["running"])
    window.press(GENERATE)
    window.wait(lambda state: state["cameras"] > 1 and not state["running"])
    window.press(SOLVE)
    result = window.wait(lambda state: state["result"])["result"]
    assert (result["engine"], result["goal_met"], result["proven"]) == ("GPU", True, True)
    assert ([room["passes"] for room in result["targets"]], result["left_out"]) == ([True] * 8, [])
    window.press(LOWER_STOREY)
    assert window.wait(lambda state: state["cut"])["cut"] == pytest.approx(1.4, abs=0.05)
    window.press(EXPORT_REPORT)
    window.click(*window.wait(lambda state: state["accept"])["accept"])
    report = blender.folder / "report.html"
    window.wait(lambda state: report.exists() and not state["running"])
    assert "7 Galerie" in report.read_text(encoding="utf-8")
