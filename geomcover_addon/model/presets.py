"""Requirements from standards, as the tags that each sets on a target."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    number: int  # never changes
    mode: str
    label: str
    meaning: str
    tags: dict[str, object]
    # The rest of a lighting class. Scripts from before it existed only get `tags`.
    max_glare: float = 0.0
    height: float = 0.0  # of the working plane, in metres
    words: str = ""  # a pattern for the names of such rooms, in English and German


BY_NAME = "AUTO"  # stands for whichever preset each room's name suggests


def _lighting(
    number: int, label: str, figures: tuple[float, float, float], height: float, words: str
) -> Preset:
    average, uniformity, glare = figures
    meaning = f"EN 12464-1: {average} lx, U0 {uniformity}, UGR {glare}"
    tags: dict[str, object] = {"lux": 0, "average_lux": average, "uniformity": uniformity}
    return Preset(number, "LAMPS", label, meaning, tags, glare, height, words)


def _density(number: int, label: str, year: int, pixels: float) -> Preset:
    meaning = f"IEC 62676-4:{year}: {pixels} pixels per metre"
    return Preset(number, "CAMERAS", f"{label} ({year})", meaning, {"pixel_density": pixels})


PRESETS = {
    "OFFICE": _lighting(0, "Office", (500, 0.6, 19), 0.75, "office|study|b(ü|ue|u)ro|arbeitsz"),
    "MEETING": _lighting(
        17, "Meeting Room", (500, 0.6, 19), 0.75, "meeting|conference|besprech|konferenz|sitzung"
    ),
    "CLASSROOM": _lighting(
        18,
        "Classroom or Library",
        (500, 0.6, 19),
        0.75,
        "class|lecture|seminar|library|klasse|h(ö|oe)rsaal|schulung|unterricht|biblio|lese",
    ),
    "LABORATORY": _lighting(19, "Laboratory", (500, 0.6, 19), 0.75, r"\blabs?\b|labor"),
    "KITCHEN": _lighting(20, "Kitchen", (500, 0.6, 22), 0.85, "kitchen|k(ü|ue)che"),
    "RECEPTION": _lighting(21, "Reception", (300, 0.6, 22), 0.75, "reception|empfang|rezeption"),
    "WORKSHOP": _lighting(22, "Workshop", (300, 0.6, 25), 0.75, "workshop|werkstatt|werkraum"),
    "CANTEEN": _lighting(
        23,
        "Canteen or Lounge",
        (200, 0.4, 22),
        0.75,
        r"canteen|caf[eé]|dining|lounge|living|pantry|break|waiting|gallery|kantine|mensa|\bess"
        "|wohn|pause|aufenthalt|warte|teek(ü|ue)che|galerie",
    ),
    "REST": _lighting(24, "Bedroom or Rest Room", (100, 0.4, 22), 0.75, "bed|schlaf|ruhe|kinderz"),
    "WASHROOM": _lighting(
        25,
        "Washroom",
        (200, 0.4, 25),
        0.75,
        r"\bwc\b|toilet|bath|shower|wash|restroom|cloak|changing|\bbad|dusch|wasch|umkleide"
        "|garderobe|sanit(ä|ae)r",
    ),
    "HALL": _lighting(
        1, "Entrance Hall", (200, 0.4, 22), 0, r"\bhall\b|entr(y|ance)|foyer|lobby|eingang|windfang"
    ),
    "STAIRS": _lighting(2, "Stairs", (150, 0.4, 25), 0, r"stair|treppe|\btrh\b"),
    "CORRIDOR": _lighting(
        3,
        "Corridor",
        (100, 0.4, 28),
        0,
        r"corridor|hallway|landing|passage|flur|\bgang|diele|korridor",
    ),
    "STORE": _lighting(
        26,
        "Store",
        (100, 0.4, 25),
        0,
        "stor(e|age)\\b|closet|attic|cellar|lager|abstell|keller|dachboden|speicher|putz",
    ),
    "PLANT": _lighting(
        27,
        "Plant Room",
        (200, 0.4, 25),
        0,
        "plant|utility|mechanical|electrical|server|archiv|techni|heiz|hauswirt|hausanschl",
    ),
    "PARKING": _lighting(28, "Parking", (75, 0.4, 25), 0, "parking|garage|stellpl"),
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


def mode_of(name: str) -> str:
    return "LAMPS" if name == BY_NAME else PRESETS[name].mode


def suggested(room: str) -> str | None:
    """The preset whose word ends last in the name, as the noun of a compound does."""
    name, ends = re.sub(r"[\d_]", " ", room), {}
    for key, preset in PRESETS.items():
        for match in re.finditer(preset.words, name, re.IGNORECASE) if preset.words else ():
            ends[match.end(), -match.start()] = key
    return ends[max(ends)] if ends else None
