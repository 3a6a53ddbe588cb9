"""Ten institutes in one IFC file against one, from the file to the report."""

import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from tests.shared import DATA

from .ifc_copies import write_copies
from .tables import clocked, print_table
from .whole import run_whole

_COPIES = 10
_QUESTIONS = {"cameras": "--goal 95", "lamps": "--preset AUTO"}
_BROWSER_OPTIONS = (
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
)


def compared(name: str, folder: Path) -> Iterator[dict[str, object]]:
    seconds = []
    for count in (1, _COPIES):
        arguments = ["layout", str(folder / f"{count}.ifc"), *_QUESTIONS[name].split()]
        run = run_whole([*arguments, "--report", "plan.html"], folder)
        seconds.append({**run.by_stage, "all": run.seconds})
        report = folder / "plan.html"
        yield {
            "run": f"{name}, {count}",
            **seconds[-1],
            **run.outcome,
            "GB": run.gigabytes,
            "report MB": report.stat().st_size / 1e6,
            "opens in": seconds_to_open(report),
        }
    one, many = seconds
    yield {"run": "ratio", **{stage: many[stage] / one[stage] for stage in one}}


def seconds_to_open(report: Path) -> float | str:
    """Until Chromium has loaded it, and has drawn its first page."""
    browser = shutil.which("chromium")
    if browser is None:
        return "no Chromium"
    with tempfile.TemporaryDirectory() as folder:
        picture = Path(folder) / "first.png"
        command = [browser, *_BROWSER_OPTIONS, f"--user-data-dir={folder}"]
        if hasattr(os, "geteuid") and os.geteuid() == 0:
            command.append("--no-sandbox")
        command += [f"--screenshot={picture}", report.as_uri()]
        _, seconds = clocked(lambda: subprocess.run(command, capture_output=True, check=True))
        return seconds if picture.exists() else "failed"


def main() -> None:
    if not DATA.is_dir():
        print(f"The institute is skipped: it is not at {DATA}")
        return
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for count in (1, _COPIES):
            write_copies(DATA / "buildings" / "institute.ifczip", count, folder / f"{count}.ifc")
        rows = [row for question in _QUESTIONS for row in compared(question, folder)]
    print_table("Seconds for copies of the institute", rows)
