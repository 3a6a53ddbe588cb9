"""Requirements from standards, as the tags that each sets on a target."""

import re
from dataclasses import dataclass

BY_NAME = "AUTO"  # stands for whichever lighting class each room's name suggests
NOTHING = "NONE"  # asks for nothing, in any mode
PRIVATE = "PRIVATE"  # sets that tag, and leaves the others


@dataclass(frozen=True, kw_only=True)
class Preset:
    """A requirement from a standard."""

    number: int  # what a .blend file stores, so it never changes
    label: str
    meaning: str  # the standard and its figures, for a tooltip
    figures: str  # the same in brief, for a menu
    tags: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class LightingClass(Preset):
    """A type of room in EN 12464-1.

    A script gives a target that is no room only the `tags`, so that it keeps its answer.
    """

    max_glare: float
    working_height: float  # metres
    room_names: str  # a pattern for the names of such rooms, in English and German


def _lighting(
    number: int, label: str, *, lux: float, u0: float, ugr: float, height: float, names: str
) -> LightingClass:
    figures = f"{lux} lx, U0 {u0}, UGR {ugr}"
    return LightingClass(
        number=number,
        label=label,
        meaning=f"EN 12464-1: {figures}",
        figures=figures,
        tags={"lux": 0, "average_lux": lux, "uniformity": u0},
        max_glare=ugr,
        working_height=height,
        room_names=names,
    )


def _density(number: int, label: str, *, year: int, pixels: float) -> Preset:
    return Preset(
        number=number,
        label=f"{label} ({year})",
        meaning=f"IEC 62676-4:{year}: {pixels} pixels per metre",
        figures=f"{pixels} px/m",
        tags={"pixel_density": pixels},
    )


LIGHTING_CLASSES = {
    "OFFICE": _lighting(
        0, "Office", lux=500, u0=0.6, ugr=19, height=0.75, names="office|study|b(ü|ue|u)ro|arbeitsz"
    ),
    "MEETING": _lighting(
        17,
        "Meeting Room",
        lux=500,
        u0=0.6,
        ugr=19,
        height=0.75,
        names="meeting|conference|besprech|konferenz|sitzung",
    ),
    "CLASSROOM": _lighting(
        18,
        "Classroom or Library",
        lux=500,
        u0=0.6,
        ugr=19,
        height=0.75,
        names="class|lecture|seminar|library|klasse|h(ö|oe)rsaal|schulung|unterricht|biblio|lese",
    ),
    "LABORATORY": _lighting(
        19, "Laboratory", lux=500, u0=0.6, ugr=19, height=0.75, names=r"\blabs?\b|labor"
    ),
    "KITCHEN": _lighting(
        20, "Kitchen", lux=500, u0=0.6, ugr=22, height=0.85, names="kitchen|k(ü|ue)che"
    ),
    "RECEPTION": _lighting(
        21, "Reception", lux=300, u0=0.6, ugr=22, height=0.75, names="reception|empfang|rezeption"
    ),
    "WORKSHOP": _lighting(
        22, "Workshop", lux=300, u0=0.6, ugr=25, height=0.75, names="workshop|werkstatt|werkraum"
    ),
    "CANTEEN": _lighting(
        23,
        "Canteen or Lounge",
        lux=200,
        u0=0.4,
        ugr=22,
        height=0.75,
        names="canteen|caf[eé]|dining|lounge|living|pantry|break|waiting|gallery"
        r"|kantine|mensa|\bess|wohn|pause|aufenthalt|warte|teek(ü|ue)che|galerie",
    ),
    "REST": _lighting(
        24,
        "Bedroom or Rest Room",
        lux=100,
        u0=0.4,
        ugr=22,
        height=0.75,
        names="bed|schlaf|ruhe|kinderz",
    ),
    "WASHROOM": _lighting(
        25,
        "Washroom",
        lux=200,
        u0=0.4,
        ugr=25,
        height=0.75,
        names=r"\bwc\b|toilet|bath|shower|wash|restroom|cloak|changing|\bbad"
        "|dusch|wasch|umkleide|garderobe|sanit(ä|ae)r",
    ),
    "HALL": _lighting(
        1,
        "Entrance Hall",
        lux=200,
        u0=0.4,
        ugr=22,
        height=0,
        names=r"\bhall\b|entr(y|ance)|foyer|lobby|eingang|windfang",
    ),
    "STAIRS": _lighting(
        2, "Stairs", lux=150, u0=0.4, ugr=25, height=0, names=r"stair|treppe|\btrh\b"
    ),
    "CORRIDOR": _lighting(
        3,
        "Corridor",
        lux=100,
        u0=0.4,
        ugr=28,
        height=0,
        names=r"corridor|hallway|landing|passage|flur|\bgang|diele|korridor",
    ),
    "STORE": _lighting(
        26,
        "Store",
        lux=100,
        u0=0.4,
        ugr=25,
        height=0,
        names=r"stor(e|age)\b|closet|attic|cellar|lager|abstell|keller|dachboden|speicher|putz",
    ),
    "PLANT": _lighting(
        27,
        "Plant Room",
        lux=200,
        u0=0.4,
        ugr=25,
        height=0,
        names="plant|utility|mechanical|electrical|server|archiv|techni|heiz|hauswirt|hausanschl",
    ),
    "PARKING": _lighting(
        28, "Parking", lux=75, u0=0.4, ugr=25, height=0, names="parking|garage|stellpl"
    ),
}
PIXEL_DENSITIES = {
    "MONITOR": _density(4, "Monitor", year=2014, pixels=12.5),
    "DETECT": _density(5, "Detect", year=2014, pixels=25),
    "OBSERVE": _density(6, "Observe", year=2014, pixels=62.5),
    "RECOGNISE": _density(7, "Recognise", year=2014, pixels=125),
    "IDENTIFY": _density(8, "Identify", year=2014, pixels=250),
    "INSPECT": _density(9, "Inspect", year=2014, pixels=1000),
    "OVERVIEW": _density(10, "Overview", year=2025, pixels=20),
    "OUTLINE": _density(11, "Outline", year=2025, pixels=40),
    "DISCERN": _density(12, "Discern", year=2025, pixels=80),
    "PERCEIVE": _density(13, "Perceive", year=2025, pixels=125),
    "CHARACTERIZE": _density(14, "Characterize", year=2025, pixels=250),
    "VALIDATE": _density(15, "Validate", year=2025, pixels=500),
    "SCRUTINIZE": _density(16, "Scrutinize", year=2025, pixels=1500),
}


def suggested(room: str) -> str | None:
    """The lighting class whose word ends last in the name, as the noun of a compound does."""
    name = re.sub(r"[\d_]", " ", room)  # so that the "WC" in "WC_01" is a word of its own
    class_by_rank = {}
    for key, lighting in LIGHTING_CLASSES.items():
        for match in re.finditer(lighting.room_names, name, re.IGNORECASE):
            rank = (match.end(), len(match[0]))  # of two words that end together, the longer wins
            class_by_rank[rank] = key
    if not class_by_rank:
        return None
    return class_by_rank[max(class_by_rank)]
