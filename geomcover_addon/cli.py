"""The `geomcover` command, also run as `blender --command geomcover`."""

import argparse
import json
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from . import __version__, files, jobs, register
from .errors import GeomCoverError
from .modes import MODES

GOAL_MET, GOAL_NOT_MET, BAD_INPUT, FAULT, INTERRUPTED = 0, 1, 2, 3, 130


def _within(kind: type, least: float, most: float = 2**31 - 1) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        if not least <= kind(text) <= most:
            raise argparse.ArgumentTypeError(f"{text} is not from {least} to {most}")
        return kind(text)

    return number


def _one_of(*choices: str) -> dict[str, Any]:
    return {"type": str.upper, "choices": choices}


# Options that override the scene's setting of the same name.
_SETTINGS: dict[str, dict[str, Any]] = {
    "mode": {**_one_of(*MODES), "help": "the kind of sensor"},
    "method": {**_one_of("OPTIMAL", "GREEDY", "EXHAUSTIVE"), "help": "how sensors are chosen"},
    "goal": {"type": _within(float, 0, 100), "metavar": "P", "help": "percent to cover"},
    "max_sensors": {"type": _within(int, 0), "metavar": "K", "help": "0 for no limit"},
    "time_limit": {"type": _within(float, 0), "metavar": "S", "help": "seconds of search"},
    "samples": {"type": _within(int, 1), "metavar": "N", "help": "points over all targets"},
    "engine": {**_one_of("AUTO", "GPU", "RAYS"), "help": "what measures the coverage"},
    "maintenance_factor": {"type": _within(float, 0), "metavar": "F", "help": "scales every lamp"},
    "dimming": {"action": argparse.BooleanOptionalAction, "help": "find each lamp's level too"},
    "device": {"metavar": "NAME", "help": "part of an OpenCL device's name, or NumPy"},
    "alternatives": {
        "type": _within(int, 1),
        "metavar": "N",
        "help": "exhaustive: keep the best N",
    },
    "rank": {**_one_of("AREA", "COST", "SPACING"), "help": "exhaustive: their order"},
    "max_cost": {"type": _within(float, 0), "metavar": "C", "help": "exhaustive: none dearer"},
    "min_spacing": {"type": _within(float, 0), "metavar": "D", "help": "exhaustive: none closer"},
}


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="geomcover", description="Find the fewest cameras or lamps that cover a model."
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    solve = commands.add_parser(
        "solve",
        help="solve a tagged .blend file",
        epilog="Exit status: 0 goal met, 1 goal not met, 2 bad input.",
    )
    solve.set_defaults(run=_solve)
    solve.add_argument("file", type=Path, metavar="FILE")
    solve.add_argument("--json", type=Path, metavar="OUT", help="write the result as JSON")
    solve.add_argument("--save", type=Path, metavar="OUT.blend", help="save the painted scene")
    overrides = solve.add_argument_group("settings (by default, those saved in the file)")
    for name, options in _SETTINGS.items():
        overrides.add_argument(f"--{name.replace('_', '-')}", **options)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    try:
        options = _parser().parse_args(arguments)
    except SystemExit as request:
        return BAD_INPUT if request.code else 0
    try:
        return options.run(options)
    except GeomCoverError as error:
        print(f"geomcover: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("geomcover: cancelled", file=sys.stderr)
        return INTERRUPTED
    except Exception:  # noqa: BLE001 - Python's own status, 1, would read as "goal not met"
        traceback.print_exc()
        return FAULT


def console() -> None:
    status = main()
    sys.stdout.flush()
    sys.stderr.flush()
    # The bpy module can hang or print leak warnings while it shuts down.
    os._exit(status)


def _solve(options: argparse.Namespace) -> int:
    _check_outputs(options)
    import bpy

    from .pipeline.runs import plan_scene
    from .report.record import record_of
    from .report.summary import lux_line, summary
    from .scene.blend_files import open_blend, save_blend

    register()
    open_blend(options.file)
    scene = bpy.context.scene
    for name in _SETTINGS:
        if getattr(options, name) is not None:
            setattr(scene.geomcover, name, getattr(options, name))
    record = record_of(jobs.run(plan_scene(scene), _ProgressPrinter()))
    if options.save:
        save_blend(options.save)
    if options.json:
        files.write_text(options.json, json.dumps(record, indent=2) + "\n")
    for note in record["notes"]:
        print(f"Note: {note}", file=sys.stderr)
    print(". ".join(summary(record)) + ".")
    for target in record["targets"][:20] if record["mode"] == "LAMPS" else ():
        print(lux_line(target))
    print("Selected: " + ", ".join(record["selected"]), flush=True)
    return GOAL_MET if record["goal_met"] else GOAL_NOT_MET


def _check_outputs(options: argparse.Namespace) -> None:
    if options.save and options.save.suffix.lower() != ".blend":
        raise GeomCoverError(f'--save names "{options.save}". End the name in .blend.')
    blends = [path.resolve() for path in (options.file, options.save) if path]
    if options.json and options.json.resolve() in blends:
        raise GeomCoverError(f'--json would overwrite "{options.json}". Name another file.')
    for path in filter(None, (options.json, options.save)):
        files.check_writable(path)


class _ProgressPrinter:
    """A line when a stage first begins, and then at most one a second."""

    def __init__(self) -> None:
        self._stages: set[str] = set()
        self._next = 0.0

    def __call__(self, progress: jobs.Progress) -> None:
        if progress.stage in self._stages and jobs.now() < self._next:
            return
        self._stages.add(progress.stage)
        self._next = jobs.now() + 1
        line = f"{progress.stage} {progress.fraction:.0%} {progress.detail}"
        print(line.rstrip(), file=sys.stderr, flush=True)
