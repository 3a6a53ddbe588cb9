"""The command line's grammar."""

import argparse
from pathlib import Path
from typing import Any

from ..model.modes import MODES
from ..model.presets import BY_NAME, PRESETS
from ..version import __version__

Options = dict[str, dict[str, Any]]


def _number(
    kind: type, least: float, letter: str, meaning: str, most: float = 2**31 - 1
) -> dict[str, Any]:
    def number(text: str) -> Any:
        if not least <= kind(text) <= most:
            raise argparse.ArgumentTypeError(f"{text} is not from {least} to {most}")
        return kind(text)

    return {"type": number, "metavar": letter, "help": meaning}


def _one_of(meaning: str, *choices: str) -> dict[str, Any]:
    return {"type": str.upper, "choices": choices, "help": meaning}


def _switch(meaning: str) -> dict[str, Any]:
    return {"action": argparse.BooleanOptionalAction, "help": meaning}


def _file(name: str, meaning: str) -> dict[str, Any]:
    return {"type": Path, "metavar": name, "help": meaning}


# These override the scene's setting, or its placement setting, of the same name.
SETTINGS: Options = {
    "mode": _one_of("the kind of sensor", *MODES),
    "method": _one_of("how sensors are chosen", "OPTIMAL", "GREEDY", "EXHAUSTIVE"),
    "scope": _one_of("one goal over what is in reach, or one for each target", "COVERABLE", "EACH"),
    "glazing": _switch("glass passes light, and takes no mount"),
    "see_through_glass": _switch("cameras may count on a view through glass"),
    "bounce": _switch("add the light that surfaces reflect"),
    "reflectances": _one_of("of surfaces that are not tagged", "STANDARD", "MATERIALS"),
    "untagged_block": _switch("geometry with no role blocks"),
    "goal": _number(float, 0, "P", "percent to cover", 100),
    "max_sensors": _number(int, 0, "K", "0 for no limit"),
    "time_limit": _number(float, 0, "S", "seconds of search"),
    "samples": _number(int, 1, "N", "points over all targets"),
    "engine": _one_of("what measures the coverage", "AUTO", "GPU", "RAYS"),
    "maintenance_factor": _number(float, 0, "F", "scales every lamp"),
    "dimming": _switch("find each lamp's level too"),
    "device": {"metavar": "NAME", "help": "part of an OpenCL device's name, or NumPy"},
    "alternatives": _number(int, 1, "N", "exhaustive: keep the best N"),
    "rank": _one_of("exhaustive: their order", "AREA", "COST", "SPACING"),
    "max_cost": _number(float, 0, "C", "exhaustive: none dearer"),
    "min_spacing": _number(float, 0, "D", "exhaustive: none closer"),
    "project": {"metavar": "NAME", "help": "the report's title"},
    "client": {"metavar": "NAME", "help": "whom the report is for"},
    "memory_limit": _number(float, 0.01, "GB", "refuse a run that would need more"),
}
PLACEMENT: Options = {
    "layout": _one_of(
        "where candidates go", "SURFACES", "GRID", "CURVE", "SPHERE", "DOME", "AIR", "ARRAY"
    ),
    "mounts": _number(int, 1, "N", "about how many places", 100_000),
    "headings": _number(int, 1, "N", "the most directions per mount", 24),
    "height_min": _number(float, 0, "M", "metres above the floor"),
    "height_max": _number(float, 0, "M", "metres above the floor"),
    "walls": _switch("mount on walls"),
    "ceilings": _switch("mount on ceilings"),
    "standoff": _number(float, 0, "M", "metres off the surface"),
    "tilt_min": _number(float, -90, "DEGREES", "below the horizon", 90),
    "tilt_max": _number(float, -90, "DEGREES", "below the horizon", 90),
    "radius": _number(float, 0, "M", "of the sphere or dome; 0 fits the targets"),
    "curve": {"metavar": "NAME", "help": "the object that the layout CURVE follows"},
    "templates": {"metavar": "NAME", "help": "the collection of sensors to copy"},
    "products": {"metavar": "FILE.csv", "help": "products that compete, or `generic`"},
    "flight_height": _number(float, 0, "M", "metres above the site"),
    "module": _number(float, 0, "M", "of the ceiling, which arrays then keep to"),
    "seed": _number(int, 0, "N", "the same seed gives the same candidates"),
}
OUTPUTS: Options = {
    "json": _file("OUT", "write the result as JSON"),
    "save": _file("OUT.blend", "save the scene with its result"),
    "report": _file("OUT.html", "write the report"),
    "dxf": _file("OUT.dxf", "write the drawing"),
    "ifc": _file("OUT.ifc", "write the model with the chosen sensors in it"),
    "schedule_csv": _file("OUT.csv", "write the chosen sensors"),
    "samples_csv": _file("OUT.csv", "write every sample"),
}
_MODEL: Options = {
    "preset": {
        **_one_of(
            f"a standard's requirement for every target; {BY_NAME} goes by room names",
            *PRESETS,
            BY_NAME,
        ),
        "metavar": "NAME",
    },
    "unit_scale": _number(float, 1e-6, "M", "metres in one unit of the model: 0.001 for mm"),
}
_SCHEDULER: Options = {"scheduler": {"metavar": "ADDRESS", "help": "work on a Dask cluster"}}
_STEPS: Options = {
    "generate": {"action": "store_true", "help": "generate candidates first"},
    "refine": {"action": "store_true", "help": "refine the answer"},
    "matrix": _file("IN", "use the matrix that `measure` saved"),
}
_COMMANDS: dict[str, tuple[str, list[Options]]] = {
    "solve": ("choose among the candidates", [OUTPUTS, _STEPS, _SCHEDULER, SETTINGS, PLACEMENT]),
    "layout": ("find any rooms, generate, solve and refine", [OUTPUTS, SETTINGS, PLACEMENT]),
    "evaluate": ("score the sensors that are there", [OUTPUTS, SETTINGS]),
    "measure": (
        "save the coverage matrix, to solve later",
        [{"matrix": {**_file("OUT", "where to save it"), "required": True}}, _SCHEDULER, SETTINGS],
    ),
}


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(
        prog="geomcover",
        description="Find the fewest cameras or lamps that cover a model.",
        epilog="Exit status: 0 goal met, 1 goal not met, 2 bad input.",
    )
    top.add_argument("--version", action="version", version=__version__)
    commands = top.add_subparsers(dest="command", required=True)
    for name, (meaning, groups) in _COMMANDS.items():
        # An abbreviation that works today could clash with a later option.
        command = commands.add_parser(name, help=meaning, description=meaning, allow_abbrev=False)
        files = "a .blend file, an IFC file, or a model that Blender imports"
        command.add_argument("file", type=Path, metavar="FILE", help=files)
        for key, details in (item for group in (*groups, _MODEL) for item in group.items()):
            command.add_argument(f"--{key.replace('_', '-')}", **details)
    commands.add_parser("doctor", help="check this machine against known answers")
    return top
