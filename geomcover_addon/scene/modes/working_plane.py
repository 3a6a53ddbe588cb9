"""Keeps the height and the margin that a lighting preset gives a target for the lamps alone.

Every mode reads those two tags, and would else leave a band along each wall uncovered.
"""

from bpy.types import ID, Scene

from ...settings.tags import WORKING_PLANE_TAGS
from ..members import target_holders
from ..names import WORKING_PLANE_KEY


def plane_of(holder: ID) -> list[float]:
    return [getattr(holder.geomcover, name) for name in WORKING_PLANE_TAGS]


def keep_for_light(holder: ID, before: list[float]) -> None:
    """Notes that a preset has just set its plane, which was `before`."""
    kept = holder.get(WORKING_PLANE_KEY)
    if kept is not None and list(kept["light"]) == before:  # an earlier preset's
        before = list(kept["others"])
    holder[WORKING_PLANE_KEY] = {"light": plane_of(holder), "others": before}


def exchange_working_planes(scene: Scene, *, to_light: bool) -> None:
    """A plane that the user has changed since stays as it is, for all modes."""
    old, new = ("others", "light") if to_light else ("light", "others")
    for holder in set(target_holders(scene).values()):
        kept = holder.get(WORKING_PLANE_KEY)
        if kept is None or holder.library or plane_of(holder) != list(kept[old]):
            continue
        for name, value in zip(WORKING_PLANE_TAGS, kept[new], strict=True):
            setattr(holder.geomcover, name, value)
