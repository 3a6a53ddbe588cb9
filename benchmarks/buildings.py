"""The public buildings, from IFC file to report in one command, judged by independent rays."""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from blend_samples import kit
from geomcover_addon import api
from tests.builders import triangle_soup
from tests.ifc_reference import BUILDINGS, Reference, matched, outlines_of, room_of
from tests.shared import DATA

from .tables import clocked, print_table

GOAL = 95


def laid_out(path: Path, *options: str) -> tuple[dict[str, Any], float]:
    with tempfile.TemporaryDirectory() as folder:
        result, report = Path(folder) / "plan.json", Path(folder) / "plan.html"
        command = [sys.executable, "-m", "geomcover_addon", "layout", path, "--goal", str(GOAL)]
        command += ["--json", result, "--report", report, *options]
        done, seconds = clocked(partial(subprocess.run, command, capture_output=True, text=True))
        if done.returncode > 1:
            raise RuntimeError(done.stderr)
        return json.loads(result.read_text()), seconds


def answer(record: dict[str, Any]) -> dict[str, object]:
    bound = "proven" if record["proven"] else f"at least {record['lower_bound']:g}"
    asked = [target for target in record["targets"] if target["required_area"]]
    return {
        "rooms asked": len(asked),
        "pass": sum(target["passes"] for target in asked),
        "candidates": record["candidates"],
        "chosen": f"{len(record['selected'])}, {bound}",
        "achieved": f"{record['achieved']:.1f}%",
    }


def people(path: Path, reference: Reference, meshing: float) -> dict[str, object]:
    record, seconds = laid_out(path)
    private = [space for space in reference.spaces if space.is_private]
    shares = []
    shortfalls = [0.0]  # of the rooms that pass
    for space in reference.spaces:
        share = None if space.is_private else reference.people_seen(space, record)
        if share is not None:
            shares.append(share)
            if room_of(space, record)["passes"]:
                shortfalls.append(GOAL - share)
    return {
        "building": path.stem,
        **answer(record),
        "private": len(private),
        "with standing places": len(shares),
        "at least 90%": sum(share >= GOAL - 5 for share in shares),
        "worst room": f"{min(shares):.1f}%",
        "most short and passing": f"{max(shortfalls):.1f}",
        "intruders": sum(len(reference.intruders(space, record)) for space in private),
        "seconds": seconds,
        "times meshing": seconds / meshing,
    }


def floors(path: Path, reference: Reference, meshing: float) -> dict[str, object]:
    record, seconds = laid_out(path, "--no-person", "--no-private")
    shares = np.array([reference.achieved(space, record) for space in reference.spaces])
    claims = np.array([room_of(space, record)["achieved"] for space in reference.spaces])
    return {
        "building": path.stem,
        **answer(record),
        "within 5 points": int((shares >= GOAL - 5).sum()),
        "worst room": f"{shares.min():.1f}%",
        "most overstated": f"{(claims - shares).max():.1f}",
        "seconds": seconds,
        "times meshing": seconds / meshing,
    }


def bare_rooms(path: Path, reference: Reference) -> dict[str, object]:
    """From one mesh with no spaces and no names, and half of its faces flipped."""
    scene = kit.new_scene("Bare")
    triangle_soup(reference.triangles, flipped=0.5)
    names, seconds = clocked(lambda: api.find_rooms(scene))
    count, floor = matched(reference.spaces, outlines_of(scene.objects[name] for name in names))
    figures = {"spaces": len(reference.spaces), "rooms found": len(names), "matched": count}
    return {"building": path.stem, **figures, "floor found": f"{floor:.1%}", "seconds": seconds}


def main() -> None:
    if not DATA.is_dir():
        print(f"The buildings are skipped: they are not at {DATA}")
        return
    watched, planned, found = [], [], []
    for path in (DATA / "buildings" / name for name in BUILDINGS):
        reference, meshing = clocked(partial(Reference, path))
        watched.append(people(path, reference, meshing))
        planned.append(floors(path, reference, meshing))
        found.append(bare_rooms(path, reference))
    print_table("Cameras that see people", watched)
    print_table("Cameras that see floors", planned)
    print_table("Rooms from bare triangles", found)
