"""The README's commands, each timed whole, from the start of its process to the end."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from tests.shared import DATA, ROOT, SAMPLES

from .peak import run_watched
from .tables import print_table

_PAVILION = SAMPLES / "pavilion.blend"
_INSTITUTE = DATA / "buildings" / "institute.ifczip"
_DIGITAL_HUB = DATA / "buildings" / "digital_hub.ifczip"
_CORRIDORS_AND_DOORS = "--preset NONE --preset *Flur*=RECOGNISE --doors IDENTIFY --products generic"
_COMMANDS = (
    ("layout", _INSTITUTE, f"{_CORRIDORS_AND_DOORS} --report plan.html"),
    ("layout", _INSTITUTE, "--goal 95 --report plan.html"),
    ("layout", _INSTITUTE, "--preset AUTO --report plan.html"),
    ("layout", _DIGITAL_HUB, "--goal 95 --report plan.html"),
    ("layout", _DIGITAL_HUB, "--preset AUTO --report plan.html"),
    ("solve", _PAVILION, "--samples 3400000 --goal 100"),
    ("solve", _PAVILION, "--samples 3400000 --method EXHAUSTIVE --max-sensors 5"),
)
# The baselines only load the file, with nothing of GeomCover.
_OPEN_BLEND = "import bpy, os, sys; bpy.ops.wm.open_mainfile(filepath=sys.argv[1]); os._exit(0)"
_MESH_IFC = """
import os, sys, ifcopenshell, ifcopenshell.geom as geom
model = ifcopenshell.open(sys.argv[1])
sum(1 for shape in geom.iterate(geom.settings(), model, os.cpu_count()))
"""


def loading_seconds(path: Path) -> float:
    script = _OPEN_BLEND if path.suffix == ".blend" else _MESH_IFC
    run = run_watched([sys.executable, "-c", script, str(path)], ROOT)
    if run.status:
        raise subprocess.CalledProcessError(run.status, script, stderr=run.errors)
    return run.seconds


def timed_whole(command: str, path: Path, options: str) -> dict[str, object]:
    with tempfile.TemporaryDirectory() as folder:
        result = Path(folder) / "plan.json"
        arguments = options.replace("plan.html", str(Path(folder) / "plan.html")).split()
        program = [sys.executable, "-m", "geomcover_addon", command, str(path), *arguments]
        run = run_watched([*program, "--json", str(result)], ROOT)
        if run.status > 1:  # 1 only says that the goal is not met
            raise RuntimeError(run.errors)
        record = json.loads(result.read_text())
    baseline = loading_seconds(path)
    passes = [target["passes"] for target in record["targets"] if target["required_area"]]
    return {
        "command": f"{command} {path.name} {options}",
        "chosen": f"{len(record['selected'])} of {record['candidates']}",
        "cost": record["cost"],
        "proven": record["proven"],
        "targets that pass": f"{sum(passes)} of {len(passes)}",
        "seconds": run.seconds,
        "GB": run.peak_gigabytes,
        "loading": baseline,
        "times loading": run.seconds / baseline,
    }


def main() -> None:
    if not DATA.is_dir():
        print(f"The buildings are skipped: they are not at {DATA}")
    present = [(command, path, options) for command, path, options in _COMMANDS if path.exists()]
    print_table("Whole commands", (timed_whole(*case) for case in present))
