"""Requirements from standards, as the tags that each sets on a target."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    number: int  # never changes
    mode: str
    label: str
    meaning: str
    tags: dict[str, object]


def _lighting(number: int, label: str, average: float, uniformity: float) -> Preset:
    meaning = f"EN 12464-1: {average} lx maintained on average, with U0 {uniformity}"
    tags: dict[str, object] = {"lux": 0, "average_lux": average, "uniformity": uniformity}
    return Preset(number, "LAMPS", label, meaning, tags)


PRESETS = {
    "OFFICE": _lighting(0, "Office", 500, 0.6),
    "HALL": _lighting(1, "Entrance Hall", 200, 0.4),
    "STAIRS": _lighting(2, "Stairs", 150, 0.4),
    "CORRIDOR": _lighting(3, "Corridor", 100, 0.4),
}
