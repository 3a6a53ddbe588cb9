"""A camera counts once for each sample that it sees."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from .base import Sensor

if TYPE_CHECKING:
    from ..sampling.samples import Samples


@dataclass(frozen=True)
class Camera(Sensor):
    def is_plain(self, samples: "Samples") -> bool:
        return True
