"""The bases of operators that take a while.

A script waits for them. In a window they run from a timer, and Esc stops them.
"""

from typing import Any

import bpy
from bpy.types import Context, Event

from ...common import jobs
from ...common.errors import GeomCoverError, needing_libraries
from ...report.summary import summary
from ...scene.write.stored import required_record, stored_record
from .. import running, status, updating
from .common import report_notes

_TIMER_SECONDS = 0.01  # between two slices of work
_REDRAW_SECONDS = 0.25  # between two updates of the progress bar


class LongAction(bpy.types.Operator):
    """Runs a job. A subclass gives `job`, and also `announce` unless the job returns a plan."""

    bl_options = {"UNDO"}
    needs_result = False  # its button is then greyed out until the scene has one
    runs_from_timer = False  # set once a click has started it in a window

    def job(self, context: Context) -> jobs.Job[Any]:
        raise NotImplementedError

    def announce(self, context: Context, result: Any) -> None:
        """Tells the user how it went. `result` is what the job returned."""
        report_notes(self, result.notes)
        self.report({"INFO"}, summary(required_record(context.scene)))

    def present(self, context: Context) -> None:
        """Sets the viewport up to show what was done. A script's run does not come here."""

    @classmethod
    def poll(cls, context: Context) -> bool:
        if running.current:
            cls.poll_message_set("Wait for the run to end, or press Esc")
            return False
        cls.poll_message_set("Solve first")
        if cls.needs_result and not bpy.app.background:  # a script gets the job's own message
            return stored_record(context.scene) is not None
        return True

    def execute(self, context: Context) -> set[str]:
        try:
            with needing_libraries():
                result = jobs.run(self.job(context))
        except GeomCoverError as error:
            return self._fail(str(error))
        return self._finish(context, result)

    def invoke(self, context: Context, _event: Event) -> set[str]:
        return self._start(context)

    def modal(self, context: Context, event: Event) -> set[str]:
        is_escape = event.type == "ESC" and event.value == "PRESS"
        is_other_scene = context.scene.session_uid != self._scene_uid
        # An undo means this run, which is the last thing that the user did.
        if is_escape or _is_undo(context, event) or self._run.stopped or is_other_scene:
            self.cancel(context)
            self.report({"INFO"}, "Cancelled. The run changed nothing")
            return {"CANCELLED"}
        # A step may read or write the scene, which must wait while something is being dragged.
        if event.type != "TIMER" or status.user_is_busy(context.window):
            return {"PASS_THROUGH"}
        return self._work_for_a_moment(context)

    def cancel(self, context: Context) -> None:
        """Ends the run from the timer, whether its job is done or not."""
        if not self.runs_from_timer:  # Blender also calls this when a file browser is closed
            return
        context.window_manager.event_timer_remove(self._timer)
        self._run.stop()
        running.current[:] = [run for run in running.current if run is not self._run]
        status.redraw()

    def _start(self, context: Context) -> set[str]:
        """Starts the job from a timer. With no window there is none, so it runs to its end."""
        if bpy.app.background:
            return self.execute(context)
        try:
            with needing_libraries():
                job = self.job(context)
        except GeomCoverError as error:
            return self._fail(str(error))
        self._run = running.Run(updating.after_any_update(context.scene, job))
        running.current.append(self._run)
        self.runs_from_timer = True
        self._scene_uid = context.scene.session_uid
        self._last_redraw = 0.0
        self._timer = context.window_manager.event_timer_add(_TIMER_SECONDS, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def _work_for_a_moment(self, context: Context) -> set[str]:
        is_over = True  # as it is after any exception
        try:
            with needing_libraries():
                is_over = self._run.advance()
        except GeomCoverError as error:
            return self._fail(str(error))
        except ReferenceError:
            return self._fail("Something that the run needs was deleted. Run it again.")
        finally:
            if is_over:
                self.cancel(context)
        if is_over:
            return self._finish(context, self._run.result)
        if jobs.now() > self._last_redraw + _REDRAW_SECONDS:
            self._last_redraw = jobs.now()
            status.redraw(sidebar_only=True)
        return {"PASS_THROUGH"}

    def _finish(self, context: Context, result: Any) -> set[str]:
        status.refresh(context.scene)
        self.announce(context, result)
        if self.runs_from_timer:
            self.present(context)
        return {"FINISHED"}

    def _fail(self, message: str) -> set[str]:
        self.report({"ERROR"}, message)
        return {"CANCELLED"}


def _is_undo(context: Context, event: Event) -> bool:
    """Whether the event is the user's key for Undo."""
    if event.value != "PRESS":
        return False
    item = context.window_manager.keyconfigs.user.keymaps["Screen"].keymap_items.match_event(event)
    return item is not None and item.idname == "ed.undo"


class FileAction(LongAction):
    """A long action on a file. In a window it first asks for its `filepath`."""

    has_opened_browser = False

    def invoke(self, context: Context, _event: Event) -> set[str]:
        self.has_opened_browser = True
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def execute(self, context: Context) -> set[str]:
        """A script calls this, and so does the file browser once a file is chosen."""
        if self.has_opened_browser:
            return self._start(context)
        return super().execute(context)
