"""The form in which the exhaustive search's kernels take a problem."""

from dataclasses import dataclass
from functools import cached_property

from ...common.arrays import Array

STRETCH = 256  # rows between a kernel's looks at its limit


@dataclass(frozen=True)
class Relaxation:
    shares: Array  # (sensors, size) float32: of what each pool misses beyond the fixed sensors
    weights: Array  # (size,) float32: shares of the whole area

    @property
    def size(self) -> int:
        return len(self.weights)

    @cached_property
    def largest(self) -> Array:
        return self.shares.max(axis=0)
