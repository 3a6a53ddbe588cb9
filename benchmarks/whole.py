"""Times a command whole, from the start of its process to the end, today or in a release."""

import compileall
import json
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path
from typing import Any

from tests.shared import ROOT

from . import staged
from .peak import run_watched

_PACKAGE = "geomcover_addon"


@dataclass(frozen=True)
class WholeRun:
    record: dict[str, Any]
    seconds: float
    by_stage: dict[str, float]
    gigabytes: float

    @property
    def outcome(self) -> dict[str, object]:
        record = self.record
        passes = [target["passes"] for target in record["targets"] if target["required_area"]]
        return {
            "chosen": f"{len(record['selected']):,} of {record['candidates']:,}",
            "proven": record["proven"],
            "pass": f"{sum(passes)} of {len(passes)}",
        }


def run_whole(arguments: list[str], outputs: Path, code: Path = ROOT) -> WholeRun:
    """`--json` is added. It and any "plan.html" go into the folder `outputs`."""
    compileall.compile_dir(code / _PACKAGE, quiet=1)  # as installing does
    result = outputs / "plan.json"
    arguments = [str(outputs / each) if each == "plan.html" else each for each in arguments]
    run = run_watched([sys.executable, staged.__file__, *arguments, "--json", str(result)], code)
    if run.status > 1:  # 1 only says that the goal is not met
        raise RuntimeError(run.errors)
    by_stage = json.loads(run.errors.rpartition(staged.MARK)[2].partition("\n")[0])
    by_stage = {"start": run.seconds - sum(by_stage.values()), **by_stage}
    return WholeRun(json.loads(result.read_text()), run.seconds, by_stage, run.peak_gigabytes)


@contextmanager
def released(commit: str) -> Iterator[Path]:
    """A folder with the package as it was at a commit."""
    command = ["git", "archive", commit, _PACKAGE]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Path(folder)
