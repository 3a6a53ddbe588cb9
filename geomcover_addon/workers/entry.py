"""The script that every child runs. After `--` come the package, a module, a folder and a pid."""

import importlib
import importlib.util
import os
import sys
import traceback
import types
from pathlib import Path


def serve(package: str, module: str, folder: str, parent_pid: str) -> None:
    # As an extension the package has a name that only Blender can find, and pickles use that name.
    parts = package.split(".")
    for depth in range(1, len(parts)):
        sys.modules[".".join(parts[:depth])] = types.ModuleType(".".join(parts[:depth]))
    root = Path(__file__).parents[1] / "__init__.py"
    spec = importlib.util.spec_from_file_location(package, root)
    assert spec is not None
    sys.modules[package] = importlib.util.module_from_spec(spec)
    link = importlib.import_module(f"{package}.workers.parent")
    parent = link.Parent(Path(folder), int(parent_pid))
    importlib.import_module(f"{package}.{module}").serve(parent)


if __name__ == "__main__":
    try:
        serve(*sys.argv[sys.argv.index("--") + 1 :])
    except Exception:  # noqa: BLE001 - the parent reports the last line
        traceback.print_exc()
        sys.stderr.flush()
    finally:
        os._exit(1)  # the bpy module can hang as it shuts down
