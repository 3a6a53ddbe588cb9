"""Measures the light on walls, ceilings and the other calculation surfaces, by exact rays."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from ...common.arrays import Array, spans
from ...common.jobs import Job, Progress
from ...common.notes import Code, Note, Remark
from ...common.room_class import Extent
from ...model.lighting.calculation_surfaces import CalculationSurface, SurfaceType
from ...model.question import Answer
from ...model.results import CoverageData
from ...model.sensor import Sensor, Site
from ...model.snapshot import Target
from ...sensors.surface_light import Receivers, direct_lux
from ...workers.crew import mapped_here

LuxByLamp = dict[int, Array]  # the lux on a surface's cells, by the column of the lamp

_STAGE = "Measuring walls and ceilings"
_LAMPS_AT_ONCE = 8
_MISSING = {
    SurfaceType.WALLS: "Found no walls of {names}, so the light on walls is not checked there.",
    SurfaceType.CEILING: "Found no ceiling of {names}, so the light on it is not checked.",
    SurfaceType.CYLINDER: "Found no place for a head in {names}, so no face is checked there.",
}
_IN_PART = Remark(
    Code.CLASS_IN_PART,
    "Light on the walls, the ceiling and faces is not asked for in {names}, though EN 12464-1 has "
    "figures for it. Give the preset in full: by a click, with full=True, or with --full-classes.",
)


@dataclass(frozen=True)
class _Surfaces:
    site: Site
    all: list[CalculationSurface]
    node_ranges: Array  # (surfaces, 2) of their rooms

    def lit_by(self, lamps: list[Sensor]) -> Job[list[dict[int, Array]]]:
        """For each lamp, the lux on each surface that it reaches, by that one's number."""
        yield Progress(_STAGE)
        return [self._lux_from(lamp) for lamp in lamps]

    def _lux_from(self, lamp: Sensor) -> dict[int, Array]:
        if lamp.bounced is None or lamp.bounced.on_surfaces is None:
            return {}
        # A lamp that shines into a room is reflected there, unless all that it meets is black.
        ends = np.searchsorted(lamp.bounced.on_surfaces.nodes, self.node_ranges)
        is_reached = ends[:, 1] > ends[:, 0]
        if not is_reached.any():
            is_reached[:] = True
        numbers = np.flatnonzero(is_reached).tolist()
        parts = [self._receivers[number] for number in numbers]
        direct = direct_lux([lamp], Receivers.joined(parts), self.site)
        given = {}
        for number, end in zip(numbers, accumulate(map(len, parts)), strict=True):
            surface = self.all[number]
            lux = direct[end - len(surface) : end] + surface.bounced_lux(lamp.bounced)
            if lux.any():
                given[number] = lux.astype(np.float32)
        return given

    @cached_property
    def _receivers(self) -> list[Receivers]:
        return [Receivers.on(surface) for surface in self.all]


def lux_by_lamp(
    coverage: CoverageData, surfaces: Sequence[CalculationSurface], among: Iterable[int]
) -> Job[dict[CalculationSurface, LuxByLamp]]:
    """For each of the surfaces, what each of these lamps gives it, if anything."""
    given: dict[CalculationSurface, LuxByLamp] = {surface: {} for surface in surfaces}
    if not surfaces:
        return given
    every = [surface for own in coverage.surfaces.values() for surface in own]
    known = coverage.known_surface_lux
    columns = list(among)
    new = [column for column in columns if column not in known]
    if new:
        shared = _Surfaces(coverage.rays, every, _node_ranges_of_their_rooms(coverage, every))
        lamps = [coverage.snapshot.sensors[column] for column in new]
        shares = [lamps[part] for part in spans(len(lamps), _LAMPS_AT_ONCE)]
        found = yield from mapped_here(_Surfaces.lit_by, shared, shares, _STAGE)
        known.update(zip(new, chain.from_iterable(found), strict=True))
    for column in columns:
        for number, lux in known[column].items():
            if every[number] in given:
                given[every[number]][column] = lux
    return given


def _node_ranges_of_their_rooms(
    coverage: CoverageData, surfaces: Sequence[CalculationSurface]
) -> Array:
    """(surfaces, 2) the run of nodes on all the surfaces of each one's room and its task areas."""
    by_room: dict[str, list[CalculationSurface]] = defaultdict(list)
    for name, own in coverage.surfaces.items():
        by_room[coverage.rooms_of_tasks.get(name, name)] += own
    ranges = {}
    for together in by_room.values():
        ends = [end for surface in together for end in surface.node_range]
        ranges.update({surface: (min(ends), max(ends)) for surface in together})
    return np.array([ranges[surface] for surface in surfaces])


def surface_levels_of(
    coverage: CoverageData, answer: Answer
) -> Job[dict[CalculationSurface, Array]]:
    """The lux on the cells of every surface, with the answer's lamps at their levels."""
    surfaces = [surface for own in coverage.surfaces.values() for surface in own]
    given = yield from lux_by_lamp(coverage, surfaces, answer.selected)
    level_of = dict(zip(answer.selected, answer.levels, strict=True))
    return {
        surface: sum(
            (level_of[lamp] * lux for lamp, lux in by_lamp.items()), np.zeros(len(surface))
        )
        for surface, by_lamp in given.items()
    }


def missing_surface_notes(coverage: CoverageData) -> list[Note]:
    """On the rooms that ask for light on a surface that they lack, or do not ask though due."""
    asking = [target for target in coverage.snapshot.targets if target.surface_lux]
    notes = []
    for surface_type, wording in _MISSING.items():
        names = [
            target.name
            for target in asking
            if surface_type in target.surface_lux
            and all(own.type is not surface_type for own in coverage.surfaces.get(target.name, ()))
        ]
        notes += Remark(Code.SURFACE_MISSING, wording).on(names)
    return notes + _IN_PART.on(
        target.name
        for target in coverage.snapshot.targets
        if _leaves_out_surfaces(target) and target.name not in coverage.rooms_of_tasks
    )


def _leaves_out_surfaces(target: Target) -> bool:
    """Whether its lighting class has figures for a room's surfaces, and it asks for none."""
    given = target.lighting_class
    if given is None or given.extent is not Extent.PARTIAL:
        return False
    return given.is_of_workplace_standard and not target.surface_lux
