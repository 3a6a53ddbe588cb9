"""The README's commands, each timed whole, against the last release."""

import tempfile
from pathlib import Path
from statistics import median

from tests.shared import DATA, SAMPLES

from .tables import print_table
from .whole import WholeRun, released, run_whole

_RELEASE = "4589c6f"
_PAVILION = SAMPLES / "pavilion.blend"
_INSTITUTE = DATA / "buildings" / "institute.ifczip"
_DIGITAL_HUB = DATA / "buildings" / "digital_hub.ifczip"
_CORRIDORS_AND_DOORS = "--preset NONE --preset *Flur*=RECOGNISE --doors IDENTIFY --products generic"
# Each has its number of runs. These take turns with the release's, as a machine's pace drifts.
_COMMANDS = (
    ("layout", _INSTITUTE, "--goal 95 --report plan.html", 3),
    ("layout", _INSTITUTE, "--preset AUTO --report plan.html", 3),
    ("layout", _DIGITAL_HUB, "--goal 95 --report plan.html", 1),
    ("layout", _DIGITAL_HUB, "--preset AUTO --report plan.html", 1),
    ("layout", _INSTITUTE, f"{_CORRIDORS_AND_DOORS} --report plan.html", 1),
    ("solve", _PAVILION, "--samples 3400000 --goal 100", 1),
    ("solve", _PAVILION, "--samples 3400000 --method EXHAUSTIVE --max-sensors 5", 1),
)


def compared(
    release: Path, command: str, path: Path, options: str, run_count: int
) -> dict[str, object]:
    arguments = [command, str(path), *options.split()]
    runs: list[WholeRun] = []
    earlier: list[WholeRun] = []
    with tempfile.TemporaryDirectory() as folder:
        for _ in range(run_count):
            runs.append(run_whole(arguments, Path(folder)))
            if "--doors" not in options:  # which the release lacks
                earlier.append(run_whole(arguments, Path(folder), release))
    run = _middle(runs)
    row = {"command": f"{command} {path.name} {options}", **run.outcome, "cost": run.record["cost"]}
    row |= {"seconds": run.seconds, "GB": run.gigabytes, **run.by_stage}
    if earlier:
        ratios = [before.seconds / now.seconds for before, now in zip(earlier, runs, strict=True)]
        row[_RELEASE] = _middle(earlier).seconds
        row["it chose"] = len(earlier[0].record["selected"])
        row["times as fast"] = median(ratios)
        row["each run"] = ", ".join(f"{ratio:.2f}" for ratio in ratios)
    return row


def _middle(runs: list[WholeRun]) -> WholeRun:
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def main() -> None:
    if not DATA.is_dir():
        print(f"The buildings are skipped: they are not at {DATA}")
    with released(_RELEASE) as release:
        rows = [compared(release, *case) for case in _COMMANDS if case[1].exists()]
    print_table("Whole commands", rows)
