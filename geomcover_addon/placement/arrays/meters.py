"""Where the light of a room's array is read, and where each reading stands among the others."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array
from ...model.lighting.calculation_surfaces import CalculationSurface
from ...model.lighting.light import Observers
from ...model.samples import Requirements, Samples
from ...model.snapshot import Target
from ...solvers.lighting.brief import Brief


@dataclass(frozen=True, kw_only=True)
class Metered:
    """A room or one of its task areas, with all the places where its light can be read."""

    target: Target
    rows: Array  # of its samples that are judged
    observers: Observers | None
    surfaces: Sequence[CalculationSurface]


@dataclass(frozen=True, kw_only=True)
class GlareMeter:
    target: str
    observers: Observers
    sums: slice  # of the readings
    backgrounds: slice


class Meters:
    """Lays out the readings of a room and its task areas as their `brief` takes them."""

    def __init__(
        self,
        room_first: Iterable[Metered],
        samples: Samples,
        requirements: Requirements,
        goal: float,
        *,
        may_dim: bool,
    ) -> None:
        self.glare: list[GlareMeter] = []
        self.surfaces: dict[CalculationSurface, slice] = {}  # those that light is asked for
        self._briefs: list[Brief] = []
        rows = []
        places = []
        for metered in room_first:
            target = metered.target
            brief = _brief_of(metered, samples, requirements, goal)
            own = self._added(brief)
            rows.append(metered.rows)
            places.append(own.start + np.arange(len(metered.rows)))
            if brief.view_count and metered.observers is not None:
                middle = own.stop - brief.view_count
                meter = GlareMeter(
                    target=target.name,
                    observers=metered.observers,
                    sums=slice(middle - brief.view_count, middle),
                    backgrounds=slice(middle, own.stop),
                )
                self.glare.append(meter)
            for surface in metered.surfaces:
                if surface.type in target.surface_lux:
                    self.surfaces[surface] = self._added(Brief.for_surface(surface, target))
        self.rows = np.concatenate(rows)  # all the samples that are read
        self.places = np.concatenate(places)  # of those among the readings
        self.brief = replace(self._briefs[0], may_dim=may_dim, others=tuple(self._briefs[1:]))

    def in_the_dark(self) -> Array:
        """Readings to add light to."""
        return np.zeros(self.brief.size)

    def _added(self, brief: Brief) -> slice:
        start = sum(earlier.size for earlier in self._briefs)
        self._briefs.append(brief)
        return slice(start, start + brief.size)


def _brief_of(metered: Metered, samples: Samples, requirements: Requirements, goal: float) -> Brief:
    """What one target asks of the light on its own samples, and of the glare."""
    target, rows, observers = metered.target, metered.rows, metered.observers
    need = requirements.asked_at(rows)
    if not (target.required or target.reference):
        need = np.zeros_like(need)
    return Brief(
        need=need,
        areas=samples.areas[rows],
        on_grid=requirements.on_grid[rows],
        goal=goal,
        limits=target.limits,
        highest=requirements.highest_at(rows),
        max_glare=target.max_glare,
        view_count=observers.view_count if observers and target.max_glare else 0,
    )
