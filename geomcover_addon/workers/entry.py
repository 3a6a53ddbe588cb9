"""The script that every child runs. After `--` come the package, a module, a folder and a pid."""

import importlib
import importlib.util
import os
import sys
import traceback
import types
from pathlib import Path


def serve(package: str, module: str, folder: str, parent_pid: str) -> None:
    """Makes the package importable, and runs `serve(parent)` of that module in it."""
    # As an extension the package has a name that only Blender can find, and pickles use that name.
    parts = package.split(".")
    for depth in range(1, len(parts)):
        outer_package = ".".join(parts[:depth])
        sys.modules[outer_package] = types.ModuleType(outer_package)
    root = Path(__file__).parents[1] / "__init__.py"
    spec = importlib.util.spec_from_file_location(package, root)
    assert spec is not None
    sys.modules[package] = importlib.util.module_from_spec(spec)
    parent_module = importlib.import_module(f"{package}.workers.parent")
    parent = parent_module.Parent(Path(folder), int(parent_pid))
    importlib.import_module(f"{package}.{module}").serve(parent)


if __name__ == "__main__":
    try:
        serve(*sys.argv[sys.argv.index("--") + 1 :])
    except Exception:  # noqa: BLE001 - the parent reports the last line
        traceback.print_exc()
        sys.stderr.flush()
    finally:
        os._exit(1)  # the bpy module can hang as it shuts down
