"""A scene's settings as plain values."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    mode: str
    samples: int
    engine: str
    method: str
    goal: float
    max_sensors: int
    time_limit: float
    maintenance_factor: float
    dimming: bool
    memory_limit: float
    untagged_block: bool
    device: str
    alternatives: int
    rank: str
    max_cost: float
    min_spacing: float
    scope: str
    glazing: bool
    see_through_glass: bool

    @property
    def passes_glass(self) -> bool:
        return {"CAMERAS": self.see_through_glass, "LAMPS": self.glazing}.get(self.mode, False)
