"""Whether a layout does what was asked, on the open area. It does not matter how it was found."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from .snapshot import LuxLimits

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Verdict:
    """On one target, or on all together. Areas are in square metres."""

    open_area: float
    missed_area: float  # open, and its requirement is not met
    unreached_area: float  # the part of that which all candidates together do not meet
    goal: float
    broken: tuple[str, ...] = ()  # the limits on light that do not hold, in words

    @property
    def achieved(self) -> float:
        """Percent of the open area. Rounding never makes a goal just met look missed."""
        share = 100 * (1 - self.missed_area / self.open_area) if self.missed_area else 100.0
        return max(share, self.goal if self._allows(self.missed_area) else 0.0)

    @property
    def passes(self) -> bool:
        return self._allows(self.missed_area) and not self.broken

    @property
    def reason(self) -> str:
        """Why it fails, or nothing."""
        if self._allows(self.missed_area):
            return "; ".join(self.broken)
        if self._allows(self.unreached_area):
            return "; ".join(self.broken) or "too few sensors serve it"
        share = 100 * self.unreached_area / self.open_area
        words = f"{share:.1f}%" if share >= 0.05 else "a sliver"
        return "; ".join((f"{words} of it is out of the candidates' reach", *self.broken))

    def _allows(self, missed: float) -> bool:
        return missed <= self.open_area * (1 - self.goal / 100 + _ROUNDING * (self.goal < 100))


def broken_limits(
    limits: LuxLimits, levels: Array, areas: Array, on_grid: Array
) -> tuple[str, ...]:
    """The arrays are those of a target's samples that count."""
    if not limits.any or not len(levels):
        return ()
    least, most = levels[on_grid].min(), levels.max()
    average = np.average(levels[on_grid], weights=areas[on_grid])
    broken = []
    if limits.most and most > limits.most * (1 + _ROUNDING):
        broken.append(f"it gets up to {np.ceil(most):.0f} lx, over its limit of {limits.most:g}")
    if average < limits.average * (1 - _ROUNDING):
        broken.append(f"it averages {np.floor(average):.0f} lx, under {limits.average:g}")
    if least < limits.uniformity * average * (1 - _ROUNDING):
        uniformity = np.floor(100 * least / average) / 100
        broken.append(f"its uniformity is {uniformity:.2f}, under {limits.uniformity:g}")
    return tuple(broken)
