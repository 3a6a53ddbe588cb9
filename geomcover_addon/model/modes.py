"""What differs between the kinds of sensor once their levels are measured."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Mode:
    plural: str
    tag: str  # the target's tag that holds its requirement
    unit: str
    counts: bool  # a sensor gives 0 or 1, and requirements are whole numbers
    advice: str  # for when no sensor reaches any target

    @property
    def title(self) -> str:
        """Of one sensor."""
        return self.plural[:-1].title()


MODES = {
    "CAMERAS": Mode("cameras", "views", "views", True, "Aim them at it, check their clip range"),
    "LAMPS": Mode("lamps", "lux", "lx", False, "Aim them at it, check their power"),
    "ANTENNAS": Mode("antennas", "views", "antennas", True, "Raise their power or move them"),
    "SPRINKLERS": Mode("sprinklers", "water", "mm/h", False, "Check their throw and arc"),
}
