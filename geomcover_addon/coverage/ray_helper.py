"""The script of one helper of `ray_pool`. Arguments: the package's name, and the shared folder."""

import importlib
import importlib.util
import sys
import types
from pathlib import Path


def serve(package: str, folder: Path) -> None:
    # As an extension the package has a name that only Blender can find, and pickles use that name.
    parts = package.split(".")
    for depth in range(1, len(parts)):
        sys.modules[".".join(parts[:depth])] = types.ModuleType(".".join(parts[:depth]))
    spec = importlib.util.spec_from_file_location(
        package, Path(__file__).parents[1] / "__init__.py"
    )
    assert spec is not None
    sys.modules[package] = importlib.util.module_from_spec(spec)
    importlib.import_module(f"{package}.coverage.ray_pool").help_with(folder)


if __name__ == "__main__":
    serve(sys.argv[1], Path(sys.argv[2]))
