"""Lists every public name. `python -m tests.public_surface` pins the new ones."""

import inspect

import bpy

import geomcover_addon
from geomcover_addon import api
from geomcover_addon.cli.options import parser
from geomcover_addon.common import jobs
from geomcover_addon.model.question import Alternative, CurvePoint
from tests.shared import FIXTURES

PINNED = FIXTURES / "public_names.txt"


def surface():
    geomcover_addon.register()
    return {*_api(), *_blender(), *_command_line()}


def _api():
    for name in api.__all__:
        yield f"api.{name}"
        if inspect.isfunction(getattr(api, name)):
            for place, given in enumerate(
                inspect.signature(getattr(api, name)).parameters.values()
            ):
                default = "" if given.default is given.empty else f"={given.default!r}"
                position = "*" if given.kind == given.KEYWORD_ONLY else place
                yield f"api.{name}({position} {given.name}{default})"
    for cls in (api.Coverage, api.Plan, api.Solution, Alternative, CurvePoint, jobs.Progress):
        names = {*dir(cls), *cls.__dataclass_fields__}
        yield from (f"{cls.__name__}.{name}" for name in names if not name.startswith("_"))


def _blender():
    settings = bpy.context.scene.geomcover
    groups = {"tags": bpy.context.scene.collection.geomcover, "settings": settings}
    groups |= {"placement": settings.placement, "display": settings.display}
    definitions = {name: group.bl_rna for name, group in groups.items()}
    for name in dir(bpy.ops.geomcover):
        yield f"ops.{name}"
        definitions[f"ops.{name}"] = getattr(bpy.ops.geomcover, name).get_rna_type()
    for owner, definition in definitions.items():
        for field in (field for field in definition.properties if field.is_runtime):
            if field.identifier == "name" and owner in groups:  # Blender's own
                continue
            if field.identifier == "filter_glob":  # it may gain suffixes, but lose none
                yield from (f"{owner}.filter_glob {glob}" for glob in field.default.split(";"))
                continue
            # Blender stores no default, so changing one would change saved files.
            default = getattr(field, "default", None)
            default = round(default, 4) if field.type == "FLOAT" else default
            yield f"{owner}.{field.identifier}: {field.type} = {default!r}"
            for item in getattr(field, "enum_items", ()):
                yield f"{owner}.{field.identifier}.{item.identifier} = {item.value}"


def _command_line():
    for name, command in parser()._subparsers._group_actions[0].choices.items():
        yield from (f"geomcover {name} {flag}" for flag in command._option_string_actions)


if __name__ == "__main__":
    pinned = set(PINNED.read_text().splitlines()) if PINNED.exists() else set()
    PINNED.write_text("\n".join(sorted(pinned | surface())) + "\n")
