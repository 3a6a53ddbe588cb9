"""How much light gets through glass."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array, dot
from ...model.snapshot import Snapshot
from .tracer import Tracer

_INDEX = 1.52
_PLAIN = 0.96  # what 6 mm of float glass does not absorb, square on
_ONE_PANE = 0.06  # metres: parallel faces that are closer belong to one pane or sealed unit
_STEP = 1e-4
_MOST_FACES = 64


def slab_transmittance(cosines: Array) -> Array:
    """Of unpolarised light through two Fresnel surfaces, by the cosine of its incidence."""
    outer = np.clip(cosines, 1e-6, 1)
    inner = np.sqrt(1 - (1 - outer**2) / _INDEX**2)
    kept, total = _PLAIN ** (1 / inner), np.zeros_like(outer)
    for first, second in ((outer, _INDEX * inner), (_INDEX * outer, inner)):
        reflected = ((first - second) / (first + second)) ** 2
        total += kept * (1 - reflected) ** 2 / (1 - (kept * reflected) ** 2) / 2
    return total


@dataclass(frozen=True)
class Panes:
    triangles: Array
    transmittances: Array  # square on

    @staticmethod
    def of(snapshot: Snapshot) -> "Panes | None":
        if snapshot.optics is None or not (clear := snapshot.optics.transmittances > 0).any():
            return None
        return Panes(snapshot.triangles[clear], snapshot.optics.transmittances[clear])

    def __reduce__(self) -> tuple[type, tuple[Array, Array]]:
        return Panes, (self.triangles, self.transmittances)

    @cached_property
    def _tracer(self) -> Tracer:
        return Tracer(self.triangles)

    def passed(self, origins: Array, directions: Array, reach: Array) -> Array:
        """(m,) the share of light that the panes along each ray let through."""
        shares = np.ones(len(origins), np.float32)
        going: Array = np.flatnonzero(self._tracer.blocked(origins, directions, reach))
        if not len(going):
            return shares
        starts, ways, left = origins[going].astype(float), directions[going], reach[going]
        last: Array = np.zeros(ways.shape)
        square_on = slab_transmittance(np.ones(1))
        for _ in range(_MOST_FACES):
            if not len(going):
                break
            gaps, faces, normals = self._tracer.hits(starts, ways)
            hit = gaps < left
            going, starts, ways, left, last, gaps, faces, normals = (
                values[hit] for values in (going, starts, ways, left, last, gaps, faces, normals)
            )
            cosines = np.abs(dot(normals, ways))
            is_same = (np.abs(dot(normals, last)) > 0.99) & (gaps * cosines < _ONE_PANE)
            own = self.transmittances[faces] * slab_transmittance(cosines) / square_on
            shares[going] *= np.where(is_same, 1, own)
            starts, left, last = starts + (gaps + _STEP)[:, None] * ways, left - gaps, normals
        return shares
