"""What each lamp of a generated array carries, so that a later run knows the array again."""

import json
import zlib
from dataclasses import asdict, dataclass

from ..model.snapshot import Target
from ..settings.scene import Settings


@dataclass(frozen=True)
class ArrayLabel:
    """It is stored in .blend files as JSON, so its fields keep their names."""

    room: str  # as it was then named
    rank: int  # among the room's arrays, the preferred first
    lamps: int  # how many the array has
    counts: list[int]  # along the room and across it. Both lists are empty once it has lost lamps
    spacing: list[float]  # metres
    asked: int  # a digest of what it was generated for

    def __str__(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def read(text: str) -> "ArrayLabel":
        return ArrayLabel(**json.loads(text))


def requirements_digest(target: Target, settings: Settings) -> int:
    """A digest of all that an array for this room must meet, which tells when it is out of date.

    Digests are stored in .blend files, so the values and their order must stay as they are.
    """
    values = [
        target.required,
        target.limits.most,
        target.limits.average,
        target.limits.uniformity,
        target.max_glare,
        target.offset,
        target.margin,
        settings.maintenance_factor,
        settings.bounce,
        settings.reflectances == "STANDARD",
        settings.goal if target.required else 0,  # only a least level has a goal
    ]
    text = " ".join(f"{value:.4g}" for value in values)  # a switch comes out as 0 or 1
    return zlib.crc32(text.encode())
