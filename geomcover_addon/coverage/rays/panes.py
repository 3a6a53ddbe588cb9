"""How much light gets through glass."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...common.arrays import Array, area_vectors, dot, lengths
from ...common.lasting import Lasting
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


_SQUARE_ON = slab_transmittance(np.ones(1))


@dataclass(frozen=True)
class Panes(Lasting):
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

    @cached_property
    def _normals(self) -> Array:
        vectors = area_vectors(self.triangles)
        return vectors / np.maximum(lengths(vectors), 1e-300)[:, None]

    def transmitted(self, origins: Array, directions: Array, reach: Array) -> Array:
        """(m,) the share of light that the panes let through, as far as `reach` along each ray."""
        shares = np.ones(len(origins), np.float32)
        in_glass = np.flatnonzero(self._tracer.blocked(origins, directions, reach))
        if len(in_glass):
            rays, faces, cosines = self._crossings(
                origins[in_glass], directions[in_glass], reach[in_glass]
            )
            at_this_angle = self.transmittances[faces] * slab_transmittance(cosines) / _SQUARE_ON
            np.multiply.at(shares, in_glass[rays], at_this_angle.astype(np.float32))
        return shares

    def _crossings(
        self, origins: Array, directions: Array, reach: Array
    ) -> tuple[Array, Array, Array]:
        """For each pane on each ray: the ray's number, the first face, and the cosine with that."""
        crossings: list[tuple[Array, Array, Array]] = []
        # These have a row for each ray that is still under way.
        rays = np.arange(len(origins))
        starts = origins.astype(float)
        last_normals: Array = np.zeros(directions.shape)
        for _ in range(_MOST_FACES):
            gaps, faces = self._tracer.first_hits(starts, directions)
            hit = np.flatnonzero(gaps < reach)
            rays, starts, directions, reach, last_normals, gaps, faces = (
                values.take(hit, axis=0)
                for values in (rays, starts, directions, reach, last_normals, gaps, faces)
            )
            if crossings and not len(rays):
                break
            normals = self._normals.take(faces, axis=0)
            cosines = np.abs(dot(normals, directions))
            is_parallel = np.abs(dot(normals, last_normals)) > _PARALLEL_COSINE
            is_new_pane = ~(is_parallel & (gaps * cosines < _THICKEST_PANE))
            crossings.append((rays[is_new_pane], faces[is_new_pane], cosines[is_new_pane]))

            starts += (gaps + _STEP_PAST_FACE)[:, None] * directions
            reach = reach - gaps
            last_normals = normals
        rays, faces, cosines = map(np.concatenate, zip(*crossings, strict=True))
        return rays, faces, cosines
