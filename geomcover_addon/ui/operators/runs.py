"""Operators that take a while. A script waits for them; in a window they run from a timer."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import EnumProperty, IntProperty, StringProperty
from bpy.types import Context, Event, OperatorProperties

from ...common import jobs
from ...common.errors import GeomCoverError, needing_libraries
from ...report.outputs import SUFFIXES, Output
from ...report.record import LayoutSource, Showing
from ...report.summary import summary
from ...scene.names import CANDIDATES_COLLECTION
from ...scene.notes import kept_notes
from ...scene.outputs import find_output
from ...scene.write.stored import required_record, stored_record
from .. import running, status
from ..enums import enum_items

_REDRAW_SECONDS = 0.25


class LongAction(bpy.types.Operator):
    bl_options = {"UNDO"}
    needs = "targets"

    def job(self, context: Context) -> jobs.Job[Any]:
        raise NotImplementedError

    def announce(self, context: Context, result: Any) -> None:
        for note in result.notes:
            self.report({"WARNING"}, note.text)
        self.report({"INFO"}, summary(required_record(context.scene)))

    @classmethod
    def poll(cls, context: Context) -> bool:
        if running.current:
            cls.poll_message_set("Wait for the run to end, or press Esc")
            return False
        cls.poll_message_set("Solve first")
        return (
            cls.needs != "result" or bpy.app.background or stored_record(context.scene) is not None
        )

    def execute(self, context: Context) -> set[str]:
        try:
            with needing_libraries():
                result = jobs.run(self.job(context))
        except GeomCoverError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return self._finish(context, result)

    def invoke(self, context: Context, _event: Event) -> set[str]:
        if bpy.app.background:
            return self.execute(context)
        try:
            with needing_libraries():
                self._run = running.Run(self.job(context))
        except GeomCoverError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        running.current.append(self._run)
        self._scene, self._redrawn = context.scene.session_uid, 0.0
        self._timer = context.window_manager.event_timer_add(0.01, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set[str]:
        escaped = event.type == "ESC" and event.value == "PRESS"
        if escaped or self._run.stopped or context.scene.session_uid != self._scene:
            self.cancel(context)
            self.report({"INFO"}, "Cancelled. Nothing was changed")
            return {"CANCELLED"}
        # A step may read or write the scene, which must wait while something is being dragged.
        if event.type != "TIMER" or status.user_is_busy(context.window):
            return {"PASS_THROUGH"}
        done = True
        try:
            with needing_libraries():
                done = self._run.advance()
        except (GeomCoverError, ReferenceError) as error:
            gone = "Something that the run needs was deleted. Run it again."
            self.report({"ERROR"}, gone if isinstance(error, ReferenceError) else str(error))
            return {"CANCELLED"}
        finally:
            if done:
                self.cancel(context)
        if done:
            return self._finish(context, self._run.result)
        if jobs.now() > self._redrawn + _REDRAW_SECONDS:
            self._redrawn = jobs.now()
            status.redraw(sidebar_only=True)
        return {"PASS_THROUGH"}

    def cancel(self, context: Context) -> None:
        context.window_manager.event_timer_remove(self._timer)
        self._run.stop()
        running.current[:] = [run for run in running.current if run is not self._run]
        status.redraw()

    def _finish(self, context: Context, result: Any) -> set[str]:
        status.refresh(context.scene)
        self.announce(context, result)
        return {"FINISHED"}


class FileAction(LongAction):
    """In a window it first asks for its `filepath`."""

    def invoke(self, context: Context, _event: Event) -> set[str]:
        self._browsing = True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Context) -> set[str]:
        if getattr(self, "_browsing", False):
            return super().invoke(context, None)
        return super().execute(context)

    def cancel(self, context: Context) -> None:
        if hasattr(self, "_run"):  # not when the file browser is closed
            super().cancel(context)


class GEOMCOVER_OT_solve(LongAction):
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
        for note in kept_notes(find_output(context.scene, CANDIDATES_COLLECTION)):
            self.report({"WARNING"}, note.text)
        self.report({"INFO"}, f"{len(result)} candidates")


class GEOMCOVER_OT_refine(LongAction):
    """Look for better places and headings for the generated sensors, and solve again"""

    bl_idname = "geomcover.refine"
    bl_label = "Refine"
    needs = "result"

    def job(self, context: Context) -> jobs.Job[Any]:
        from ...pipeline.place import refine_in

        return refine_in(context.scene)


class GEOMCOVER_OT_evaluate(LongAction):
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
    needs = "result"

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
    needs = "result"

    what: EnumProperty(
        name="What",
        description="What to write",
        items=enum_items(Output.items()),
        options={"HIDDEN"},
    )
    filepath: StringProperty(name="File", description="Where to write it", subtype="FILE_PATH")
    check_existing: bpy.props.BoolProperty(default=True, options={"HIDDEN"})

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        return Output(properties.what).item.description

    def invoke(self, context: Context, event: Event) -> set[str]:
        stem = bpy.path.clean_name(Path(bpy.data.filepath).stem or context.scene.name)
        self.filepath = f"{stem}_{self.what.lower()}{self._suffix}"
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
    *(GEOMCOVER_OT_solve, GEOMCOVER_OT_generate, GEOMCOVER_OT_refine, GEOMCOVER_OT_evaluate),
    *(GEOMCOVER_OT_browse, GEOMCOVER_OT_export, GEOMCOVER_OT_cancel),
)
