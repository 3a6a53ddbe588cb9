"""Finds and runs a Blender executable, with a profile of its own."""

import os
import shutil
import subprocess

from tests.shared import SHARED


def find_blender():
    shared = SHARED / "tools" / "blender"
    return os.environ.get("BLENDER") or (shared.exists() and shared) or shutil.which("blender")


class Blender:
    def __init__(self, executable, folder):
        self.executable, self.folder = executable, folder
        (folder / "profile").mkdir()
        self.environment = os.environ | {"BLENDER_USER_RESOURCES": str(folder / "profile")}

    def run(self, *arguments):
        return subprocess.run(
            [self.executable, *arguments],
            cwd=self.folder,
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=900,
        )
