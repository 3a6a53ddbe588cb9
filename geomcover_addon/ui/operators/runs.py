"""Operators that generate, solve, refine, evaluate and export.

Each imports its job only when it runs, so that registering loads no bundled library.
"""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Event, OperatorProperties

from ...common import jobs
from ...report.outputs import SUFFIXES, Output
from ...report.record import LayoutSource, Showing
from ...scene.names import CANDIDATES_COLLECTION
from ...scene.notes import kept_notes
from ...scene.outputs import find_output
from ...scene.write.stored import stored_record
from .. import running
from ..enums import enum_items
from ..viewing import presenting
from .common import report_notes
from .long_actions import FileAction, LongAction


class _Planning(LongAction):
    """A run that ends in a result, which the viewport then shows."""

    had_result = False

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.had_result = stored_record(context.scene) is not None
        return super().invoke(context, event)

    def present(self, context: Context) -> None:
        presenting.show_result(context, is_first=not self.had_result)


class GEOMCOVER_OT_solve(_Planning):
    """Find the cheapest sensors that cover the targets, and paint the coverage on them"""

    bl_idname = "geomcover.solve"
    bl_label = "Solve"

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.runs import plan_scene

        return plan_scene(context.scene)


class GEOMCOVER_OT_generate(LongAction):
    """Make candidates around the targets, in place of those made before"""

    bl_idname = "geomcover.generate"
    bl_label = "Generate Candidates"

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.place import generate_in

        return generate_in(context.scene)

    def announce(self, context: Context, result: Any) -> None:
        report_notes(self, kept_notes(find_output(context.scene, CANDIDATES_COLLECTION)))
        self.report({"INFO"}, f"{len(result)} candidates")

    def present(self, context: Context) -> None:
        presenting.hide_outlines(context)


class GEOMCOVER_OT_refine(_Planning):
    """Look for better places and headings for the generated sensors, and solve again"""

    bl_idname = "geomcover.refine"
    bl_label = "Refine"
    needs_result = True

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.place import refine_in

        return refine_in(context.scene)


class GEOMCOVER_OT_evaluate(_Planning):
    """Score the sensors that you placed or pinned, all together, without choosing among them"""

    bl_idname = "geomcover.evaluate"
    bl_label = "Evaluate"

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.runs import evaluate_scene

        return evaluate_scene(context.scene)


class GEOMCOVER_OT_browse(LongAction):
    """Show this layout"""

    bl_idname = "geomcover.browse"
    bl_label = "Show Layout"
    needs_result = True

    which: EnumProperty(
        name="From",
        description="Where the layout comes from",
        items=enum_items(LayoutSource.items()),
    )
    index: IntProperty(name="Index", description="Its place in that list, from 0", min=0)

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.runs import browse_scene

        return browse_scene(context.scene, Showing(LayoutSource(self.which), self.index))


class GEOMCOVER_OT_export(FileAction):
    """Write the result to a file"""

    bl_idname = "geomcover.export"
    bl_label = "Export"
    bl_options: set[str] = set()
    needs_result = True

    what: EnumProperty(
        name="What",
        description="What to write",
        items=enum_items(Output.items()),
        options={"HIDDEN"},
    )
    filepath: StringProperty(name="File", description="Where to write it", subtype="FILE_PATH")
    check_existing: BoolProperty(default=True, options={"HIDDEN"})  # the file browser reads it

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        return Output(properties.what).item.description

    def invoke(self, context: Context, event: Event) -> set[str]:
        stem = bpy.path.clean_name(Path(bpy.data.filepath).stem or context.scene.name)
        mode = context.scene.geomcover.mode  # or one trade's files would replace another's
        self.filepath = f"{stem}_{mode.lower()}_{self.what.lower()}{self._suffix}"
        return super().invoke(context, event)

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.export import export

        self.filepath = bpy.path.ensure_ext(self.filepath, self._suffix)
        return export(context.scene, Output(self.what), Path(bpy.path.abspath(self.filepath)))

    def announce(self, context: Context, result: Any) -> None:
        self.report({"INFO"}, f"Wrote {self.filepath}")

    @property
    def _suffix(self) -> str:
        return SUFFIXES[Output(self.what)]


class GEOMCOVER_OT_cancel(bpy.types.Operator):
    """Stop the run, and leave the scene as it was"""

    bl_idname = "geomcover.cancel"
    bl_label = "Cancel"
    bl_options = {"INTERNAL"}

    def execute(self, _context: Context) -> set[str]:
        running.stop_current()
        return {"FINISHED"}


CLASSES = (
    GEOMCOVER_OT_solve,
    GEOMCOVER_OT_generate,
    GEOMCOVER_OT_refine,
    GEOMCOVER_OT_evaluate,
    GEOMCOVER_OT_browse,
    GEOMCOVER_OT_export,
    GEOMCOVER_OT_cancel,
)
