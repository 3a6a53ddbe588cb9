"""What a lamp was before Apply Levels turned it down. It is still that product."""

import json
from dataclasses import asdict, dataclass

from bpy.types import Object

from ..names import APPLIED_LEVEL_KEY


@dataclass(frozen=True, kw_only=True)
class Output:
    energy: float  # Blender's own
    lumens: float  # the tags
    watts: float

    @staticmethod
    def of(lamp: Object) -> "Output":
        tags = lamp.geomcover
        return Output(energy=lamp.data.energy, lumens=tags.lumens, watts=tags.watts)


@dataclass(frozen=True, kw_only=True)
class AppliedLevel:
    """It is stored in .blend files as JSON, so its fields keep their names."""

    level: float
    rated: Output
    dimmed: Output

    def __str__(self) -> str:
        return json.dumps(asdict(self))


def applied_level_of(obj: Object) -> AppliedLevel | None:
    """None if it has none, or if the user has set its output since."""
    if APPLIED_LEVEL_KEY not in obj or obj.type != "LIGHT":
        return None
    stored = json.loads(obj[APPLIED_LEVEL_KEY])
    applied = AppliedLevel(
        level=stored["level"], rated=Output(**stored["rated"]), dimmed=Output(**stored["dimmed"])
    )
    return applied if Output.of(obj) == applied.dimmed else None
