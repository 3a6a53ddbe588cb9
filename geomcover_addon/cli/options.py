"""The command line's grammar. The options for settings are made from their declarations."""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..common import fields
from ..kinds import all_presets
from ..kinds.lamps import ARRAY_TAGS
from ..kinds.presets import BY_NAME, NOTHING, PIXEL_DENSITIES, PRIVATE
from ..settings.declaration import declared_in
from ..settings.placement import Placement
from ..settings.scene import Settings
from ..version import __version__

Option = dict[str, Any]  # the keywords of `add_argument`
Options = dict[str, Option]  # by name, with underscores

_LARGEST = 2**31 - 1  # that Blender stores as a whole number


def _within(parse: type, least: float, most: float) -> Callable[[str], Any]:
    """A parser of numbers that refuses those out of range. Error messages show its name."""

    def number(text: str) -> Any:
        value = parse(text)
        if not least <= value <= most:
            raise argparse.ArgumentTypeError(f"{text} is not from {least} to {most}")
        return value

    return number


def _number_option(field: fields.Count | fields.Number) -> Option:
    least = -_LARGEST if field.min is None else field.min
    most = _LARGEST if field.max is None else field.max
    if isinstance(field, fields.Count):
        return {"type": _within(int, least, most), "metavar": "N"}
    if field.unit is fields.Unit.ANGLE:
        in_degrees = _within(float, round(math.degrees(least)), round(math.degrees(most)))
        return {"type": in_degrees, "metavar": "DEGREES"}
    unit_name = "X" if field.unit is fields.Unit.NONE else field.unit.name
    return {"type": _within(float, least, most), "metavar": unit_name}


def _option_for(field: fields.Field) -> Option:
    option: Option
    match field:
        case fields.Switch():
            option = {"action": argparse.BooleanOptionalAction}
        case fields.Count() | fields.Number():
            option = _number_option(field)
        case fields.OneOf():
            option = {"type": str.upper, "choices": [item.identifier for item in field.items()]}
        case fields.FilePath():
            option = {"metavar": "FILE"}
        case _:
            option = {"metavar": "NAME"}
    meaning = f"{field.label}: {field.description}"
    return option | {"help": meaning.replace("%", "%%")}  # argparse formats its help with %


def settings_with_options(group: type) -> dict[str, fields.Field]:
    """The fields of a dataclass of settings that have an option, which bears the same name."""
    declared = declared_in(group)
    return {name: setting.field for name, setting in declared.items() if setting.has_option}


def _options_for(group: type) -> Options:
    return {name: _option_for(field) for name, field in settings_with_options(group).items()}


def _file_option(name: str, meaning: str) -> Option:
    return {"type": Path, "metavar": name, "help": meaning}


OUTPUTS: Options = {
    "json": _file_option("OUT", "Write the result as JSON"),
    "save": _file_option("OUT.blend", "Save the scene with its result"),
    "report": _file_option("OUT.html", "Write the report"),
    "dxf": _file_option("OUT.dxf", "Write the drawing"),
    "ifc": _file_option("OUT.ifc", "Write the model with the chosen sensors in it"),
    "schedule_csv": _file_option("OUT.csv", "Write the chosen sensors"),
    "samples_csv": _file_option("OUT.csv", "Write every sample"),
}
_STEPS: Options = {
    "generate": {"action": "store_true", "help": "Generate candidates first"},
    "refine": {"action": "store_true", "help": "Refine the answer"},
    "matrix": _file_option("IN", "Use the matrix that `measure` saved"),
}
_SCHEDULER: Options = {"scheduler": {"metavar": "ADDRESS", "help": "Work on a Dask cluster"}}
_MATRIX_OUT: Options = {"matrix": _file_option("OUT", "Where to save it") | {"required": True}}


@dataclass(frozen=True)
class PresetRule:
    """One --preset. An empty pattern matches every target but a door's and a task area."""

    pattern: str
    preset: str


def _preset_rule(text: str) -> PresetRule:
    pattern, _, name = text.rpartition("=")
    choices = [*all_presets(), BY_NAME, NOTHING, PRIVATE]
    if name.strip().upper() not in choices:
        raise argparse.ArgumentTypeError(
            f"invalid choice: {name!r} (choose from {', '.join(choices)})"
        )
    return PresetRule(pattern.strip(), name.strip().upper())


_PEOPLE: Options = {
    "person": {
        "action": argparse.BooleanOptionalAction,
        "help": "See people in the rooms, and not their floors. On for the rooms that layout finds",
    },
    "private": {
        "action": argparse.BooleanOptionalAction,
        "help": "Keep cameras out of toilets, bathrooms, changing rooms and bedrooms, by their "
        "names. On for the rooms that layout finds",
    },
    "doors": {
        "type": str.upper,
        "choices": list(PIXEL_DENSITIES),
        "metavar": "PRESET",
        "help": "See the face of whoever comes in at an outside door, to this preset",
    },
    "perimeter": {
        "type": _within(float, 0.5, 100),
        "metavar": "M",
        "help": "Watch the ground within so many metres of the building",
    },
}


@dataclass(frozen=True)
class TagRule:
    """One option that sets a tag on the rooms that a pattern matches, or on all."""

    pattern: str
    value: Any


def _array_option(field: fields.Field) -> Option:
    option = _option_for(field)
    parse = option.get("type", str.strip)

    def number(text: str) -> TagRule:  # error messages show its name, and any text is a name
        pattern, _, value = text.rpartition("=")
        return TagRule(pattern.strip(), parse(value))

    return option | {
        "type": number,
        "action": "append",
        "metavar": f"[PATTERN=]{option['metavar']}",
    }


def _model_options() -> Options:
    """The options of every command that opens a file, which are no settings."""
    return _PEOPLE | {
        "preset": {
            "type": _preset_rule,
            "action": "append",
            "metavar": "[PATTERN=]NAME",
            "help": f"A standard's requirement: {', '.join(all_presets())}. {BY_NAME} lights each "
            f"room by its name, {NOTHING} asks for nothing, and {PRIVATE} keeps cameras out. A "
            'pattern such as "*Hall*" or "Level 1/*" picks rooms. Repeat it; the last match wins',
        },
        "full_classes": {
            "action": argparse.BooleanOptionalAction,
            "help": "With a lighting --preset, also ask for light on the walls, the ceiling and "
            "faces. On for layout",
        },
        "task_areas": {
            "action": "store_true",
            "help": "Make a task area of each desk and worktop that the model names",
        },
        "only_tasks": {
            "action": "store_true",
            "help": "Make them, and in their rooms light only the tasks and what surrounds them",
        },
        "unit_scale": {
            "type": _within(float, 1e-6, _LARGEST),
            "metavar": "M",
            "help": "Metres in one unit of the model: 0.001 for mm",
        },
    }


def parser() -> argparse.ArgumentParser:
    program = argparse.ArgumentParser(
        prog="geomcover",
        description="Find the fewest cameras or lamps that cover a model.",
        epilog="Exit status: 0 goal met, 1 goal not met, 2 bad input or a file that cannot be "
        "written.",
    )
    program.add_argument("--version", action="version", version=__version__)
    commands = program.add_subparsers(dest="command", required=True)

    def add_command(name: str, meaning: str, options: Options) -> None:
        # An abbreviation that works today could clash with a later option.
        command = commands.add_parser(name, help=meaning, description=meaning, allow_abbrev=False)
        file_help = "A .blend file, an IFC file, or a model that Blender imports"
        command.add_argument("file", type=Path, metavar="FILE", help=file_help)
        more_help = "Further models of the same building, or revisions of those in a .blend file"
        command.add_argument("more_files", type=Path, nargs="*", metavar="MODEL", help=more_help)
        for key, option in (options | _model_options()).items():
            command.add_argument(flag_of(key), **option)

    settings = _options_for(Settings)
    placement = _options_for(Placement)
    placement |= {name: _array_option(field) for name, field in ARRAY_TAGS.items()}
    add_command(
        "solve", "choose among the candidates", OUTPUTS | _STEPS | _SCHEDULER | settings | placement
    )
    add_command(
        "layout",
        "find any rooms, generate, solve and refine",
        OUTPUTS | _SCHEDULER | settings | placement,
    )
    add_command("evaluate", "score the sensors that are there", OUTPUTS | settings)
    add_command("update", "score the layout as it now stands", OUTPUTS | settings)
    add_command(
        "measure", "save the coverage matrix, to solve later", _MATRIX_OUT | _SCHEDULER | settings
    )
    doctor = commands.add_parser("doctor", help="check this machine against known answers")
    speed_help = "Time both engines on a sample instead, and print a few lines to send us"
    doctor.add_argument("--speed", action="store_true", help=speed_help)
    return program


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
