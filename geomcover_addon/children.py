"""Child processes, which stand in for the threads that an add-on may not start."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import IO, TypeAlias

Child: TypeAlias = subprocess.Popen[bytes]

_HELPER_SCRIPT = Path(__file__).with_name("helper_script.py")
# The threads of BLAS take long to start, and then spin on cores that others need.
_ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1"}


def python_child(
    script: Path, arguments: list[str], log: IO[bytes] | int
) -> AbstractContextManager[Child]:
    """Runs a script with this process's libraries, and kills it on the way out."""
    command = [sys.executable, "-P", str(script), *arguments]
    return _running(command, os.environ | _libraries(), log)


def python_helper(module: str) -> AbstractContextManager[Child]:
    """Runs `serve` of one of this package's modules."""
    return python_child(_HELPER_SCRIPT, ["--", str(__package__), module], subprocess.DEVNULL)


def blender_helper(module: str, folder: Path) -> AbstractContextManager[Child]:
    """The same where bpy can be imported. It is given the folder, and leaves no files elsewhere."""
    bpy, inherited = sys.modules.get("bpy"), dict(os.environ)
    command = [sys.executable, "-P"]
    if bpy and bpy.app.binary_path:
        command = [bpy.app.binary_path, "--background", "--factory-startup"]
        if "--gpu-backend" in sys.argv[:-1]:
            command += ["--gpu-backend", sys.argv[sys.argv.index("--gpu-backend") + 1]]
        # It has to heed PYTHONPATH, but not what is set for some other Python.
        command += ["--python-use-system-env", "--python"]
        inherited = {k: v for k, v in inherited.items() if not k.startswith("PYTHON")}
        inherited["PYTHONNOUSERSITE"] = "1"
    command += [str(_HELPER_SCRIPT), "--", str(__package__), module, str(folder)]
    scratch = dict.fromkeys(("TMPDIR", "TMP", "TEMP"), str(folder))
    return _running(command, inherited | _libraries() | scratch, subprocess.DEVNULL)


def _libraries() -> dict[str, str]:
    # Importing bpy adds a folder with its Python half, which would shadow the real module.
    inner = (bpy := sys.modules.get("bpy")) and Path(bpy.utils.__file__).parents[2]
    folders = (folder for folder in sys.path if Path(folder) != inner)
    return {"PYTHONPATH": os.pathsep.join(folders)} | _ONE_THREAD


@contextmanager
def _running(
    command: list[str], environment: dict[str, str], log: IO[bytes] | int
) -> Iterator[Child]:
    child = subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        stdout=log,
        stderr=log,
        env=environment,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    try:
        yield child
    finally:
        child.kill()
        child.wait()
        assert child.stdin is not None
        with suppress(OSError):
            child.stdin.close()
