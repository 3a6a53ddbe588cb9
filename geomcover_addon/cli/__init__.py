"""The `geomcover` command, also run as `blender --command geomcover`."""

import os
import sys
import traceback
from collections.abc import Sequence
from contextlib import ExitStack

from ..common.errors import GeomCoverError, needing_libraries
from ..coverage.gpu.probe import probing
from .options import parser

BAD_INPUT, FAULT, INTERRUPTED = 2, 3, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    try:
        options = parser().parse_args(arguments)
    except SystemExit as request:
        return BAD_INPUT if request.code else 0
    try:
        with needing_libraries(), ExitStack() as stack:
            if getattr(options, "engine", None) != "RAYS":
                stack.enter_context(probing())  # while the rest loads
            from . import commands

            return 0 if getattr(commands, options.command)(options) else 1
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
    # The threads of BLAS would spin on the cores that render.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        # Object names come in every script, and a terminal may know only one.
        getattr(stream, "reconfigure", dict)(errors="backslashreplace")
    status = main()
    sys.stdout.flush()
    sys.stderr.flush()
    # The bpy module can hang or print leak warnings while it shuts down.
    os._exit(status)
