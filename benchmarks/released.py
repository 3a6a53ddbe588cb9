"""Has the first release, from this clone's history, measure a scene."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from bpy.types import Scene

from geomcover_addon.scene.blend_files import save_blend
from geomcover_addon.scene.members import target_holders
from tests.shared import ROOT

COMMIT = "dedc371"


def released_seconds(scene: Scene, engine: str) -> float | None:
    """None where the history lacks the release, as in a shallow clone."""
    archive = subprocess.run(
        ["git", "archive", COMMIT, "geomcover_addon"], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        print(f"The release is left out: this clone lacks {COMMIT}")
        return None
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        _save_for_release(scene, Path(folder) / "a.blend")
        flags = f"solve a.blend --engine {engine} --method GREEDY --json a.json"
        done = subprocess.run(
            [sys.executable, "-m", "geomcover_addon", *flags.split()],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": folder},
            capture_output=True,
            text=True,
            check=False,
        )
        if done.returncode > 1:
            raise RuntimeError(done.stderr)
        return json.loads((Path(folder) / "a.json").read_text())["seconds"]["measure"]


def _save_for_release(scene: Scene, path: Path) -> None:
    """It skips the collection of the rooms, so they are also linked where it looks."""
    rooms, objects = target_holders(scene), scene.collection.objects
    for room in rooms:
        objects.link(room)
    save_blend(path)
    for room in rooms:
        objects.unlink(room)
