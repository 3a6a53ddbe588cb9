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
    bounce: bool
    reflectances: str
    arrays: bool  # the placement's layout is ARRAY

    @property
    def bounces(self) -> bool:
        return self.bounce and self.mode == "LAMPS"

    @property
    def uses_grid(self) -> bool:
        """Whether averages go by the grid. Files from before these switches go by every sample."""
        return self.mode == "LAMPS" and (self.scope == "EACH" or self.bounce or self.arrays)

    @property
    def passes_glass(self) -> bool:
        return {"CAMERAS": self.see_through_glass, "LAMPS": self.glazing}.get(self.mode, False)
