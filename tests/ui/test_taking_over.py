"""A designer takes the solver's layout over, in a real window and with real clicks."""

import math

import numpy as np

from tests.ui.real_window import PROBE, window_running
from tests.ui.sidebar import (
    CAMERAS,
    EXPORT_EDITED,
    EXPORT_REPORT,
    FAILURE_ROW,
    FIRST_HEADER,
    GENERATE,
    LAMPS,
    PRESET,
    SOLVE_LAMPS,
    solved_shop,
)


def by_number(state):
    return {entry["number"]: entry for entry in state["result"]["schedule"]}


def failing_rooms(state):
    return {room["name"] for room in state["result"]["targets"] if not room["passes"]}


def followed(window, condition):
    """The state once the result has caught up with an edit, which it does by itself."""
    window.wait(lambda state: condition(by_number(state)) and not state["outdated"])
    return window.settled()


def edited_cameras(window):
    solved = solved_shop(window)
    found = by_number(solved)
    assert sorted(found) == [1, 2, 3, 4]

    # The room's verdict follows before the button is let go.
    x, y = solved["numbers"]["3"]
    window.click(x, y)
    at_rest = window.wait(lambda state: state["verdict_lines"])["verdict_lines"]
    window.send("mousedown", 1)
    inwards = np.mean(list(solved["numbers"].values()), axis=0) - (x, y)  # so it stays in its room
    for step in (7, 55, 110):
        to_x, to_y = (x, y) + step * inwards / np.linalg.norm(inwards)
        window.send("mousemove", round(to_x), round(to_y))
    later = window.wait(lambda state: state["verdict_lines"] != at_rest)["turn"] + 8
    dragging = window.wait(lambda state: state["moving"] and state["turn"] > later)  # at its end
    assert dragging["result"] == solved["result"]
    window.send("mouseup", 1)
    moved = followed(window, lambda sensors: sensors[3]["fixed"])
    assert moved["verdict_lines"] == dragging["verdict_lines"]
    assert math.dist(by_number(moved)[3]["position"], found[3]["position"]) > 1

    x, y = moved["numbers"]["2"]
    window.click(x, y)
    window.send("key", "shift+d")
    window.wait(lambda state: state["moving"])
    window.send("mousemove", x - 60, y - 20)
    window.send("click", 1)
    copied = followed(window, lambda sensors: 5 in sensors)

    window.click(*copied["numbers"]["4"])
    window.send("key", "Delete")
    edited = followed(window, lambda sensors: 4 not in sensors)
    result = edited["result"]
    assert {n: entry["fixed"] for n, entry in by_number(edited).items()} == {
        1: False,
        2: False,
        3: True,
        5: True,
    }
    assert (result["edited"], result["best"]["count"], result["best"]["proven"]) == (True, 4, True)
    assert found[4]["room"] not in failing_rooms(copied)
    assert failing_rooms(edited) == failing_rooms(copied) | {found[4]["room"]}
    return edited


def lit(window):
    window.press(LAMPS)
    window.wait(lambda state: state["mode"] == "LAMPS" and not state["result"])
    window.press(PRESET)
    window.press((PRESET[0], PRESET[1] + 22))  # By Room Name
    window.wait(lambda state: state["average_lux"])
    window.press(GENERATE)
    window.wait(lambda state: state["lamps"] > 5 and not state["running"])
    window.press(SOLVE_LAMPS)
    window.wait(lambda state: state["result"] and not state["running"])
    return window.settled()


def assert_is_shown(window, earlier):
    window.wait(lambda state: state["mode"] == earlier["mode"] and state["numbers"])
    state = window.settled()
    for key in ("result", "places", "chosen"):
        assert state[key] == earlier[key]
    assert (state["numbers"].keys(), state["outdated"]) == (earlier["numbers"].keys(), False)


def exported(window, button, path):
    window.press(FIRST_HEADER)
    window.press(button)
    window.accept_file()
    window.wait(lambda state: path.exists() and not state["running"])
    window.press(FIRST_HEADER)
    return path.read_text(encoding="utf-8")


def test_cameras_are_edited_and_the_shop_is_lit_saved_reopened_and_exported(blender):
    with window_running(blender, PROBE, "sample:shop") as window:
        cameras = edited_cameras(window)
        lamps = lit(window)
        assert lamps["result"]["goal_met"]
        window.press(CAMERAS)
        assert_is_shown(window, cameras)
        window.send("key", "ctrl+s")
        window.accept_file()
        saved = window.wait(lambda state: state["file"])["file"]

    for name in ("cameras.html", "lamps.html"):
        (blender.folder / name).unlink(missing_ok=True)
    with window_running(blender, PROBE, saved) as window:
        assert_is_shown(window, cameras)
        x, y = EXPORT_EDITED
        button = (x, y + FAILURE_ROW * (len(failing_rooms(cameras)) - 1))
        report = exported(window, button, blender.folder / "cameras.html")
        assert f"4 cameras, edited by hand: {len(failing_rooms(cameras))} of 3 rooms" in report
        window.press(LAMPS)
        assert_is_shown(window, lamps)
        report = exported(window, EXPORT_REPORT, blender.folder / "lamps.html")
        assert f"{len(lamps['chosen'])} lamps in regular arrays: all 4 rooms" in report
        assert window.settled()["cameras"] == cameras["cameras"]
