"""What a camera's datasheet says besides its picture."""

from dataclasses import dataclass

import numpy as np

from ..common.choices import Choice

# One zoom to try is at most this many times as wide as the next. Less would give more to search.
_ZOOM_RATIO = 1.25


class Mounting(Choice):
    ANY = "ANY", 0, "Any", "On a wall or a ceiling"
    WALL = "WALL", 1, "Walls", "Only on a wall"
    CEILING = "CEILING", 2, "Ceilings", "Only on a ceiling"


class Environment(Choice):
    ANY = "ANY", 0, "Any", "Indoors or outdoors"
    INDOOR = "INDOOR", 1, "Indoors", "Only indoors"
    OUTDOOR = "OUTDOOR", 2, "Outdoors", "Only outdoors"


@dataclass(frozen=True, kw_only=True)
class Datasheet:
    mounting: Mounting = Mounting.ANY
    environment: Environment = Environment.ANY
    # Radians across the picture, at both ends of a varifocal lens. They are 0 for a fixed one.
    zoom_wide: float = 0.0
    zoom_tele: float = 0.0
    bit_rate: float = 0.0  # Mbit/s; 0 if unknown

    @property
    def is_varifocal(self) -> bool:
        return self.zoom_wide > self.zoom_tele > 0

    @property
    def limits_its_place(self) -> bool:
        return self.mounting is not Mounting.ANY or self.environment is not Environment.ANY


def zoom_steps(wide: tuple[float, float], tele: tuple[float, float]) -> list[tuple[float, float]]:
    """The zooms to try, from the widest. Each is degrees across and up, as are the two ends.

    Those between the ends are whole degrees across, which an installer can set. An angle up is 0
    where it is unknown.
    """
    count = int(np.ceil(np.log(wide[0] / tele[0]) / np.log(_ZOOM_RATIO)))
    between = np.round(np.geomspace(wide[0], tele[0], count + 1)[1:-1])
    across = np.array([wide[0], *between, tele[0]])
    if wide[1] and tele[1]:
        up = np.interp(across, (tele[0], wide[0]), (tele[1], wide[1]))
    else:
        # A lens distorts less as it zooms in, so the wide end's proportions would claim too much.
        up = np.zeros(len(across))
        up[0], up[-1] = wide[1], tele[1]
    return list(zip(across.tolist(), up.tolist(), strict=True))
