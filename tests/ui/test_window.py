"""Clicks through the sidebar of a real Blender, which has the built zip installed."""

import math
import shutil

import numpy as np
import pytest

from tests.shared import DATA
from tests.ui.real_window import PROBE, window_running
from tests.ui.sidebar import (
    EXPORT_REPORT,
    FIND_ROOMS,
    FIRST_HEADER,
    FLOORS,
    GENERATE,
    GOAL,
    IMPORT,
    LOOK,
    PRESET,
    SAMPLES,
    SOLVE,
    THIRD_SENSOR,
    UPPER_STOREY,
    WORST_FAILURE,
    solved_shop,
)

# Pixels of the screen, as the solved shop is framed.
ON_THE_SALES_FLOOR, ON_A_SHELF = (450, 470), (370, 350)


@pytest.fixture
def window(blender, request):
    """With a bare room or a "sample:name". A test that asks for the public data gets a model."""
    stage = getattr(request, "param", "room")
    if "shared_data" in request.fixturenames:
        stage = shutil.copy(DATA / "buildings" / "fzk_haus.ifc", blender.folder)
    with window_running(blender, PROBE, stage) as opened:
        yield opened


@pytest.mark.parametrize("window", ["drawn room"], indirect=True)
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

    # Esc and undo both end a run, leave nothing, and take nothing else back.
    for key in ("Escape", "ctrl+z"):
        window.press(SOLVE)
        window.wait(lambda state: state["running"])
        window.send("key", key)
        state = window.wait(lambda state: not state["running"])
        assert (state["result"], state["painted"], state["cameras"]) == (None, False, generated)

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
    window.accept_file()
    window.wait(lambda state: state["objects"] > 80 and not state["running"])
    window.press(FIND_ROOMS)
    window.wait(lambda state: state["scope"] == "EACH" and not state["running"])
    window.press(GENERATE)
    window.wait(lambda state: state["cameras"] > 1 and not state["running"])
    window.press(SOLVE)
    result = window.wait(lambda state: state["result"])["result"]
    assert (result["engine"], result["goal_met"], result["proven"]) == ("RAYS", True, True)
    assert ([room["passes"] for room in result["targets"]], result["left_out"]) == ([True] * 8, [])
    assert window.wait(lambda state: state["cut"])["cut"] == pytest.approx(1.4, abs=0.05)
    window.press(FIRST_HEADER)
    window.press(UPPER_STOREY)
    window.wait(lambda state: state["cut"] == pytest.approx(2.7 + 1.4, abs=0.05))
    window.press(EXPORT_REPORT)
    window.accept_file()
    report = blender.folder / "cameras.html"
    window.wait(lambda state: report.exists() and not state["running"])
    assert "7 Galerie" in report.read_text(encoding="utf-8")


@pytest.mark.parametrize("window", ["sample:shop"], indirect=True)
def test_a_result_is_shown_read_picked_and_dragged(window):
    state = solved_shop(window)
    schedule = state["result"]["schedule"]
    by_number = {str(entry["number"]): entry for entry in schedule}
    assert (state["cut"], state["outlines"]) == (pytest.approx(1.4, abs=0.05), False)
    assert state["numbers"].keys() == by_number.keys()
    assert all(x < state["sidebar"][0] for x, _ in state["numbers"].values())

    window.point_at(*ON_THE_SALES_FLOOR)
    window.wait(lambda state: "px/m" in state["reading"])
    window.point_at(*ON_A_SHELF)  # which hides the heat map behind it
    assert window.settled()["reading"] == ""

    # The cameras hang above the cut.
    name = by_number["2"]["name"]
    window.click(*state["numbers"]["2"])
    picked = window.wait(lambda state: state["selected"] == [name] and state["verdict_lines"])
    assert schedule[picked["row"]]["name"] == name
    assert picked["verdict_lines"][1].startswith(f"{by_number['2']['room']} passes")
    assert picked["places"] == state["places"]

    window.press(FIRST_HEADER)
    window.press(THIRD_SENSOR)
    name = by_number["3"]["name"]
    before = window.wait(lambda state: state["selected"] == [name])
    window.press(LOOK)
    window.wait(lambda state: state["view"][0] == "CAMERA" and not state["cut"])
    window.press(LOOK)
    after = window.settled()
    assert (after["view"][0], after["cut"]) == (before["view"][0], before["cut"])
    np.testing.assert_allclose(after["view"][1:], before["view"][1:], atol=1e-5)

    x, y = state["numbers"]["3"]
    window.drag((x, y), (x + 80, y - 30))
    dragged = window.settled()
    assert math.dist(dragged["numbers"]["3"], (x + 80, y - 30)) < 15
    assert dragged["places"][name][2] == pytest.approx(state["places"][name][2], abs=1e-5)
    window.send("key", "ctrl+z")
    window.wait(lambda now: now["places"] == state["places"] and now["numbers"] == state["numbers"])

    # A room loses its only camera, and its button under the verdict leads there.
    window.click(*state["numbers"]["4"])
    window.send("key", "Delete")
    window.wait(lambda state: "4" not in state["numbers"] and not state["result"]["goal_met"])
    window.press(WORST_FAILURE)
    window.wait(lambda state: state["selected"] == [by_number["4"]["room"]])
    assert window.settled()["view"] != after["view"]

    window.press(SAMPLES)
    window.press((SAMPLES[0], SAMPLES[1] + 44))
    window.wait(lambda state: state["scene"] != "Shop" and state["outlines"] and not state["cut"])


def test_a_goal_that_changes_during_a_solve_outdates_its_result(window):
    x, y = window.wait(lambda state: state["tab"] == "GeomCover")["middle"]
    window.click(x - 60, y + 40)
    window.press(FLOORS)
    window.press(GENERATE)
    state = window.wait(lambda state: state["cameras"] > 1 and not state["running"])
    window.press(SOLVE)
    left, top = window.wait(lambda state: state["running"])["sidebar"]
    window.send("mousemove", left + GOAL[0], top + GOAL[1])
    window.send("keydown", "ctrl", "click", 5, "keyup", "ctrl")  # the wheel steps it down
    assert window.wait(lambda now: now["goal"] < state["goal"])["running"]
    done = window.wait(lambda state: state["result"] and not state["running"])
    assert (done["result"]["goal"], done["outdated"]) == (state["goal"], True)
