"""GeomCover finds the fewest cameras or lamps that cover a model.

Importing the package imports no bpy, so `api.solve` works without Blender.
"""

__version__ = "0.1.0"


def register() -> None:
    """Add the tags, settings, operators, panels and command. A second call does nothing."""
    from .ui import registry

    registry.register()


def unregister() -> None:
    """Remove all that `register` added. Tags stay in the file."""
    from .ui import registry

    registry.unregister()
