"""The `geomcover` command, also run as `blender --command geomcover`."""

import os
import signal
import sys
import traceback
from collections.abc import Sequence
from contextlib import ExitStack, suppress

from ..common.errors import GeomCoverError, needing_libraries
from ..common.process import collect_garbage_seldom
from ..coverage.gpu.probe import probing
from ..model.engine import Engine
from ..workers.crew import crew_at_hand
from .printing import forget_notes, print_error

# The exit statuses.
SUCCESS = 0
GOAL_NOT_MET = 1
BAD_INPUT = 2
FAULT = 3
INTERRUPTED = 130  # as shells report Ctrl+C

_LAYOUT_MODULES = (
    "building.ifc.meshing",
    "placement.dense.sharing",
    "pipeline.planners.array_rooms",
    "report.pages.studio",
)


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command line, by default the process's own. Returns the exit status."""
    from .options import parser  # which loads NumPy, and so must come after `console` has begun

    try:
        options = parser().parse_args(arguments)
    except SystemExit as request:  # after a usage error, --help or --version
        return BAD_INPUT if request.code else SUCCESS
    forget_notes()
    try:
        with needing_libraries(), ExitStack() as stack:
            if options.command == "doctor" or options.engine == Engine.GPU:
                stack.enter_context(probing())  # tries the GPU while the rest loads
            crew = stack.enter_context(crew_at_hand(getattr(options, "scheduler", None)))
            if options.command == "layout" and not (options.scheduler or options.memory_limit):
                crew.cores.start(_LAYOUT_MODULES)  # they load while this process is busy alone
            # On Windows, Blender and embreex each have an embree4.dll, and the first one loaded
            # serves both. Blender's must be that one.
            import bpy

            from . import commands

            if bpy.app.binary_path:  # Blender's own handler of Ctrl+C would let the command go on
                signal.signal(signal.SIGINT, signal.default_int_handler)
            command = getattr(commands, options.command)
            return SUCCESS if command(options) else GOAL_NOT_MET
    except GeomCoverError as error:
        print_error(str(error))
        return BAD_INPUT
    except KeyboardInterrupt:
        print_error("cancelled")
        return INTERRUPTED
    except Exception:  # noqa: BLE001 - Python's own status, 1, would read as "goal not met"
        traceback.print_exc()
        return FAULT


def console() -> None:
    """The entry point of the `geomcover` program. It ends the process."""
    # The threads of BLAS would spin on the cores that render.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    collect_garbage_seldom()
    for stream in (sys.stdout, sys.stderr):
        # Object names come in every script, and a terminal may know only one.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    status = main()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):  # a log on a full disk must not change the status
            stream.flush()
    # The bpy module can hang or print leak warnings while it shuts down.
    os._exit(status)
