"""Indoor floor that a plan does not take in."""

from dataclasses import dataclass

LEAST_LISTED_AREA = 2.0  # square metres. Less is a niche or a threshold


@dataclass(frozen=True, kw_only=True)
class LeftOut:
    """Saved files and the JSON hold these under the names of the fields."""

    name: str
    storey: str
    area: float  # square metres
    reason: str
    position: tuple[float, ...] = ()  # in a result: a point on it, at the model's own coordinates
