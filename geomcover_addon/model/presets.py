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


def _density(number: int, label: str, year: int, pixels: float) -> Preset:
    meaning = f"IEC 62676-4:{year}: {pixels} pixels per metre"
    return Preset(number, "CAMERAS", f"{label} ({year})", meaning, {"pixel_density": pixels})


PRESETS = {
    "OFFICE": _lighting(0, "Office", 500, 0.6),
    "HALL": _lighting(1, "Entrance Hall", 200, 0.4),
    "STAIRS": _lighting(2, "Stairs", 150, 0.4),
    "CORRIDOR": _lighting(3, "Corridor", 100, 0.4),
    "MONITOR": _density(4, "Monitor", 2014, 12.5),
    "DETECT": _density(5, "Detect", 2014, 25),
    "OBSERVE": _density(6, "Observe", 2014, 62.5),
    "RECOGNISE": _density(7, "Recognise", 2014, 125),
    "IDENTIFY": _density(8, "Identify", 2014, 250),
    "INSPECT": _density(9, "Inspect", 2014, 1000),
    "OVERVIEW": _density(10, "Overview", 2025, 20),
    "OUTLINE": _density(11, "Outline", 2025, 40),
    "DISCERN": _density(12, "Discern", 2025, 80),
    "PERCEIVE": _density(13, "Perceive", 2025, 125),
    "CHARACTERIZE": _density(14, "Characterize", 2025, 250),
    "VALIDATE": _density(15, "Validate", 2025, 500),
    "SCRUTINIZE": _density(16, "Scrutinize", 2025, 1500),
}
