"""What each lamp of a generated array carries, so that a later run knows the array again."""

import json
import zlib
from dataclasses import asdict, dataclass

from ..model.snapshot import Target
from ..settings.scene import Settings


@dataclass(frozen=True)
class ArrayLabel:
    room: str  # as it was then named
    rank: int  # among the room's arrays, the preferred first
    lamps: int
    counts: list[int]  # along the room and across it
    spacing: list[float]  # metres
    asked: int  # a digest of what it was generated for

    def __str__(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def read(text: str) -> "ArrayLabel":
        return ArrayLabel(**json.loads(text))


def asked_of(target: Target, settings: Settings) -> int:
    asked = [target.required, target.limits.most, target.limits.average, target.limits.uniformity]
    asked += [target.max_glare, target.offset, target.margin, settings.maintenance_factor]
    asked += [settings.bounce, settings.reflectances == "STANDARD"]
    asked += [settings.goal if target.required else 0]
    return zlib.crc32(" ".join(f"{value:.4g}" for value in asked).encode())
