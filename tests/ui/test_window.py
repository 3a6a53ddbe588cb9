"""Clicks through the sidebar of a real Blender, which has the built zip installed."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from tests.shared import DATA

SIZE = (1400, 900)
# Pixels from the sidebar's top left corner.
IMPORT, FIND_ROOMS, FLOORS, PRESET = (55, 168), (200, 168), (55, 188), (205, 188)
GENERATE, SOLVE, LOWER_STOREY = (75, 242), (130, 310), (130, 684)


class Window:
    def __init__(self, display, state_file):
        self._environment, self._state_file = os.environ | {"DISPLAY": display}, state_file

    def wait(self, condition):
        state, deadline = None, time.monotonic() + 120
        while time.monotonic() < deadline:
            state = json.loads(self._state_file.read_text()) if self._state_file.exists() else None
            if state and condition(state):
                return state
            time.sleep(0.1)
        pytest.fail(f"the window stayed at {state}")

    def send(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self._environment, check=True)
        time.sleep(0.5)

    def click(self, x, y):
        # A button takes a click only once it has seen the pointer arrive.
        time.sleep(1)
        for nudge in (2, 0):
            self.send("mousemove", x + nudge, y)
        self.send("click", 1)

    def press(self, button):
        left, top = self.wait(bool)["sidebar"]
        self.click(left + button[0], top + button[1])


@pytest.fixture
def window(blender, request):
    """With a bare room, or with a model to import if the test asks for the public data."""
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    quiet = (
        "import bpy; bpy.context.preferences.view.show_splash = False; bpy.ops.wm.save_userpref()"
    )
    blender.run("--background", "--python-expr", quiet)
    probe = shutil.copy(Path(__file__).with_name("window_probe.py"), blender.folder)
    state, log = blender.folder / "state.json", blender.folder / "window.log"
    state.unlink(missing_ok=True)
    stage = "room"
    if "shared_data" in request.fixturenames:
        stage = shutil.copy(DATA / "scenes" / "duplex.glb", blender.folder)
    server = [
        "Xvfb",
        "-displayfd",
        "1",
        "-nolisten",
        "tcp",
        "-screen",
        "0",
        "{}x{}x24".format(*SIZE),
    ]
    with subprocess.Popen(server, stdout=subprocess.PIPE, text=True) as xvfb, log.open("w") as file:
        display = f":{xvfb.stdout.readline().strip()}"
        command = [blender.executable, "-p", 0, 0, *SIZE, "--python", probe, "--", stage, state]
        environment = blender.environment | {"DISPLAY": display}
        with subprocess.Popen(
            map(str, command), cwd=blender.folder, env=environment, stdout=file, stderr=file
        ) as app:
            try:
                yield Window(display, state)
            finally:
                app.kill()
                xvfb.terminate()
    assert "Traceback" not in log.read_text()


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
    window.wait(lambda state: state["cameras"] >= 10 and not state["running"])

    # Esc and undo both end a run, and leave nothing.
    for keys in (["Escape"], ["ctrl+z", "ctrl+shift+z"]):
        window.press(SOLVE)
        window.wait(lambda state: state["running"])
        for key in keys:
            window.send("key", key)
        state = window.wait(lambda state: not state["running"] and state["cameras"] >= 10)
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
    assert (state["chosen"], state["painted"], state["cameras"] >= 10) == ([], False, True)


def test_a_building_goes_from_its_file_to_a_verdict_for_each_room(shared_data, window):
    window.wait(lambda state: state["tab"] == "GeomCover")
    window.press(IMPORT)
    window.click(*window.wait(lambda state: state["accept"])["accept"])
    window.wait(lambda state: state["objects"] > 200 and not state["running"])
    window.press(FIND_ROOMS)
    window.wait(lambda state: state["scope"] == "EACH" and not state["running"])
    window.press(GENERATE)
    window.wait(lambda state: state["cameras"] and not state["running"])
    window.press(SOLVE)
    result = window.wait(lambda state: state["result"])["result"]
    assert (result["engine"], result["goal_met"], result["proven"]) == ("GPU", True, True)
    assert [room["achieved"] >= 95 for room in result["targets"]] == [True] * 14
    window.press(LOWER_STOREY)
    assert window.wait(lambda state: state["cut"])["cut"] == pytest.approx(1.4, abs=0.05)
