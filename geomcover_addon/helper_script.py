"""What a helper process runs. After `--` come the package, a module in it, and its arguments."""

import importlib
import importlib.util
import os
import sys
import types
from pathlib import Path


def serve(package: str, module: str, *arguments: str) -> None:
    # As an extension the package has a name that only Blender can find, and pickles use that name.
    parts = package.split(".")
    for depth in range(1, len(parts)):
        sys.modules[".".join(parts[:depth])] = types.ModuleType(".".join(parts[:depth]))
    spec = importlib.util.spec_from_file_location(package, Path(__file__).with_name("__init__.py"))
    assert spec is not None
    sys.modules[package] = importlib.util.module_from_spec(spec)
    importlib.import_module(f"{package}.{module}").serve(*arguments)


if __name__ == "__main__":
    try:
        serve(*sys.argv[sys.argv.index("--") + 1 :])
    finally:
        os._exit(0)  # the bpy module can hang as it shuts down; nobody reads the status
