"""How much light gets through glass."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array, dot
from ...model.snapshot import Snapshot
from .tracer import Tracer

_REFRACTIVE_INDEX = 1.52
_UNABSORBED = 0.96  # what 6 mm of float glass does not absorb, square on
_THICKEST_PANE = 0.06  # metres: parallel faces that are closer belong to one pane or sealed unit
_PARALLEL_COSINE = 0.99  # about 8°
_STEP_PAST_FACE = 1e-4  # metres, so that a ray does not meet the same face again
_MOST_FACES = 64  # along one ray. Any further glass is ignored


def slab_transmittance(cosines: Array) -> Array:
    """The share of unpolarised light that a sheet of glass passes, by the cosine of its incidence.

    It follows Fresnel's equations at both surfaces, with all reflections between the two.
    """
    outside = np.clip(cosines, 1e-6, 1)
    inside = np.sqrt(1 - (1 - outside**2) / _REFRACTIVE_INDEX**2)  # the cosine, by Snell's law
    unabsorbed = _UNABSORBED ** (1 / inside)

    def polarised(first: Array, second: Array) -> Array:
        reflected = ((first - second) / (first + second)) ** 2
        return unabsorbed * (1 - reflected) ** 2 / (1 - (unabsorbed * reflected) ** 2)

    s_polarised = polarised(outside, _REFRACTIVE_INDEX * inside)
    p_polarised = polarised(_REFRACTIVE_INDEX * outside, inside)
    return s_polarised / 2 + p_polarised / 2


@dataclass(frozen=True)
class Panes:
    """The triangles of a scene that let light through."""

    triangles: Array  # (t, 3, 3)
    transmittances: Array  # (t,) square on

    @staticmethod
    def of(snapshot: Snapshot) -> "Panes | None":
        """None if the scene has no glass that lamps shine through."""
        if snapshot.optics is None:
            return None
        is_pane = snapshot.optics.transmittances > 0
        if not is_pane.any():
            return None
        return Panes(snapshot.triangles[is_pane], snapshot.optics.transmittances[is_pane])

    @cached_property
    def _tracer(self) -> Tracer:
        return Tracer(self.triangles)

    def transmitted(self, origins: Array, directions: Array, reach: Array) -> Array:
        """(m,) the share of light that the panes let through, as far as `reach` along each ray."""
        shares = np.ones(len(origins), np.float32)
        active: Array = np.flatnonzero(self._tracer.blocked(origins, directions, reach))
        if not len(active):
            return shares
        # From here on, each array has a row for each active ray.
        starts = origins[active].astype(float)
        directions = directions[active]
        remaining = reach[active]
        last_normals: Array = np.zeros(directions.shape)
        square_on = slab_transmittance(np.ones(1))
        for _ in range(_MOST_FACES):
            if not len(active):
                break
            gaps, faces, normals = self._tracer.hits(starts, directions)
            is_hit = gaps < remaining
            gaps, faces, normals = (values[is_hit] for values in (gaps, faces, normals))
            active = active[is_hit]
            directions = directions[is_hit]

            cosines = np.abs(dot(normals, directions))
            is_parallel = np.abs(dot(normals, last_normals[is_hit])) > _PARALLEL_COSINE
            is_same_pane = is_parallel & (gaps * cosines < _THICKEST_PANE)
            at_this_angle = self.transmittances[faces] * slab_transmittance(cosines) / square_on
            shares[active] *= np.where(is_same_pane, 1, at_this_angle)

            starts = starts[is_hit] + (gaps + _STEP_PAST_FACE)[:, None] * directions
            remaining = remaining[is_hit] - gaps
            last_normals = normals
        return shares
