"""GeomCover finds the fewest cameras or lamps that cover a model.

Importing the package imports no bpy, so `api.solve` works without Blender.
"""

from .version import __version__

__all__ = ["__version__", "register", "unregister"]


def register() -> None:
    """Add the tags, settings, operators, panels and command. A second call does nothing."""
    from .ui import registry

    registry.register(_run_command)


def unregister() -> None:
    """Remove all that `register` added. Tags stay in the file."""
    from .ui import registry

    registry.unregister()


def _run_command(arguments: list[str]) -> int:
    from .cli import main

    return main(arguments)
