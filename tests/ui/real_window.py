"""Opens a window of a real Blender, which has the built zip installed, and clicks in it."""

import json
import os
import shutil
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

PROBE = Path(__file__).with_name("window_probe.py")
WIDTH, HEIGHT = 1400, 900
_TURNS_TO_SETTLE = 8  # of the probe, which outlast the add-on's waits for quiet
_SET_PREFERENCES = """
import bpy
bpy.context.preferences.view.show_splash = False
# Smoothing is most of the time that software takes to draw the viewport.
bpy.context.preferences.system.viewport_aa = "OFF"
bpy.context.preferences.system.use_overlay_smooth_wire = False
bpy.ops.wm.save_userpref()
"""


class Window:
    def __init__(self, display, state_file, log):
        self._environment = os.environ | {"DISPLAY": display}
        self._state_file = state_file
        self._log = log

    def wait(self, condition):
        state, deadline = None, time.monotonic() + 120
        while time.monotonic() < deadline and "Traceback" not in self._log.read_text():
            state = json.loads(self._state_file.read_text()) if self._state_file.exists() else None
            if state and condition(state):
                return state
            time.sleep(0.1)
        pytest.fail(f"the window stayed at {state}")

    def settled(self):
        """The state once the window has had some turns since now, and nothing is under way."""
        later = self.wait(bool)["turn"] + _TURNS_TO_SETTLE
        return self.wait(
            lambda state: state["turn"] > later and not (state["running"] or state["moving"])
        )

    def send(self, *words):
        subprocess.run(["xdotool", *map(str, words)], env=self._environment, check=True)
        time.sleep(0.5)

    def point_at(self, x, y):
        # A button takes a click only once it has seen the pointer arrive.
        time.sleep(1)
        for nudge in (2, 0):
            self.send("mousemove", x + nudge, y)

    def click(self, x, y):
        self.point_at(x, y)
        self.send("click", 1)

    def drag(self, start, end):
        """With the left button, in steps, as a hand would."""
        self.point_at(*start)
        self.send("mousedown", 1)
        self.send("mousemove", start[0] + 5, start[1])  # which makes it a drag
        self.send("mousemove", (start[0] + end[0]) // 2, (start[1] + end[1]) // 2)
        self.send("mousemove", *end)
        self.send("mouseup", 1)

    def accept_file(self):
        """Presses the file browser's button, once the probe has filled in the name."""
        self.click(*self.wait(lambda state: state["accept"])["accept"])

    def press(self, button):
        left, top = self.wait(bool)["sidebar"]
        self.click(left + button[0], top + button[1])


@contextmanager
def window_running(blender, probe, *arguments):
    """The script `probe` gets the arguments, and last a file to write what it sees to, as JSON."""
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        pytest.skip("needs Xvfb and xdotool")
    blender.run("--background", "--python-expr", _SET_PREFERENCES)
    probe = shutil.copy(probe, blender.folder)
    state, log = blender.folder / "state.json", blender.folder / "window.log"
    state.unlink(missing_ok=True)
    server = f"Xvfb -displayfd 1 -nolisten tcp -screen 0 {WIDTH}x{HEIGHT}x24".split()
    with subprocess.Popen(server, stdout=subprocess.PIPE, text=True) as xvfb, log.open("w") as file:
        display = f":{xvfb.stdout.readline().strip()}"
        command = [blender.executable, "-p", 0, 0, WIDTH, HEIGHT, "--python", probe]
        command += ["--", *arguments, state]
        environment = blender.environment | {"DISPLAY": display}
        with subprocess.Popen(
            map(str, command), cwd=blender.folder, env=environment, stdout=file, stderr=file
        ) as app:
            try:
                yield Window(display, state, log)
            finally:
                app.kill()
                xvfb.terminate()
                assert "Traceback" not in log.read_text(), log.read_text()
