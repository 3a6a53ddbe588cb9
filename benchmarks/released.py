"""Runs the command line of the first release, from this clone's history."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any

from tests.shared import ROOT

COMMIT = "dedc371"


def released_record(*arguments: object) -> dict[str, Any] | None:
    """None where the history lacks it, as in a shallow clone."""
    archive = subprocess.run(
        ["git", "archive", COMMIT, "geomcover_addon"], cwd=ROOT, capture_output=True, check=False
    )
    if archive.returncode:
        print(f"The release is left out: this clone lacks {COMMIT}")
        return None
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
        command = [
            sys.executable,
            "-m",
            "geomcover_addon",
            *map(str, arguments),
            "--json",
            "a.json",
        ]
        environment = os.environ | {"PYTHONPATH": folder}
        done = subprocess.run(
            command, cwd=folder, env=environment, capture_output=True, text=True, check=False
        )
        if done.returncode > 1:
            raise RuntimeError(done.stderr)
        return json.loads((Path(folder) / "a.json").read_text())
