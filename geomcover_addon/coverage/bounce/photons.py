"""Works out each lamp's bounced light. It depends on that lamp and the scene, and on no other."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array, lengths
from ...common.jobs import Job, Progress
from ...common.lasting import Lasting
from ...model.lighting.light import Bounced, NodeInterpolation
from ...model.samples import Samples
from ...sensors.lamp import Lamp, Light
from ..rays.engine import RayEngine
from .cells import Cells
from .fans import Fans, summed_by_half
from .flights import Flight, Photons, Reflections, follow
from .gather import Gather
from .nodes import NodeGroup, Nodes, nodes_on
from .revising import Change, Renumbering, revised_gather
from .surfaces import Surfaces, diffuse_directions, even_pairs

STAGE = "Bouncing light"

# The size of the cells. Smaller ones follow the light more closely, and take more time and memory.
_FREE_PATH_PROBES = 2000  # rays that find how far the targets see
_CELLS_PER_FREE_PATH = 8
_USUAL_CELL = 0.5  # metres
# Both count the cells that would tile the targets' area.
_CELLS_ON_SMALL_SITE = 2500  # a site may have cells below the usual size, up to so many
_MOST_CELLS_ON_SITE = 1e5
_NODES_ON_SMALL_SITE = 800  # nodes stand up to twice as close as the cells, to make so many

# The rays that each node casts. They share a budget, so a small scene can afford more.
_GATHER_RAY_BUDGET = 1_500_000
_LEAST_RAYS = 256
_MOST_RAYS = 8192
_BACKGROUND_RAYS = 128  # for an observer's node
_SURFACE_RAYS = 64  # for one on a calculation surface, where many are averaged

# The photons that each lamp sends. The budget is for photons times nodes.
_PHOTON_BUDGET = 32_000_000
_LEAST_PHOTONS = 4096
_MOST_PHOTONS = 40_000
_UPLIGHT_FACTOR = 6  # all its light on a floor is bounced, so that needs more photons
_UPLIGHT_PROBES = 64  # photons that tell whether a lamp shines upwards
_STRAIGHT_DOWN = -0.999  # the Z of its axis, with which a lamp needs no such test
_PHOTONS_AT_ONCE = 1 << 15
_SPENT = 1e-3  # the share of a lamp's flux at which its light has died out
_ROUGHLY_SPENT = 0.02  # for an estimate
_FAINT = 1e-3  # nodes under this share of the brightest may lose as much of the whole

# A lamp's place is rounded to make its seed. The shift keeps round positions off the steps' edges.
_SEED_STEPS_PER_METRE = 50
_SEED_SHIFT = 0.137


@dataclass(frozen=True, kw_only=True)
class Wanted:
    """Where bounced light is to be gathered."""

    on_samples: bool
    observer_nodes: Nodes
    surface_nodes: Nodes

    @property
    def surface_fans(self) -> Fans:
        return Fans.of([NodeGroup(self.surface_nodes, _SURFACE_RAYS)])


@dataclass(frozen=True, kw_only=True)
class Bounce(Lasting):
    """All that bounced light needs to know of the scene. It is worked out once, for all lamps."""

    interpolation: NodeInterpolation | None  # to the samples, if they get bounced light
    first_observer_node: int  # the number of the first node that is not on a sample
    surfaces: Surfaces
    cells: Cells
    cell_areas: Array
    gather: Gather  # for the samples and the observers
    surface_gather: Gather  # for the calculation surfaces
    photon_count: int  # for a lamp that shines downwards
    radius: float  # around the frame's origin, within which sunlight is followed
    lift: float  # how far off a surface the cells' rays start

    @staticmethod
    def of(rays: RayEngine, surfaces: Surfaces, wanted: Wanted) -> Job["Bounce"]:
        """Prepares to gather light where it is wanted."""
        samples = rays.samples
        cell_size = _cell_size(samples, rays)
        box = np.array([samples.points.min(axis=0), samples.points.max(axis=0)])
        lift = max(4 * samples.lift, 1e-4 * cell_size)
        cells = Cells(rays, cell_size, box, lift, raised=True)
        groups, interpolation = yield from _node_groups(rays, wanted, cells.size)
        gather = yield from Gather.of(Fans.of(groups), surfaces, cells)
        cell_areas = yield from cells.areas(surfaces.normals)
        # These come after, so that the samples' light is the same whichever surfaces there are.
        surface_gather = yield from Gather.of(wanted.surface_fans, surfaces, cells)
        later_areas = yield from cells.areas(surfaces.normals, first=len(cell_areas))
        sample_node_count = len(gather.fans) - len(wanted.observer_nodes)
        # A larger ball would spread a sun's photons more thinly over the targets.
        well_around_targets = 2 * float(lengths(box).max()) + 20 * cell_size
        return Bounce(
            interpolation=interpolation,
            first_observer_node=sample_node_count,
            surfaces=surfaces,
            cells=cells,
            cell_areas=np.concatenate([cell_areas, later_areas]),
            gather=gather,
            surface_gather=surface_gather,
            photon_count=_photons_per_lamp(sample_node_count),
            radius=min(rays.radius, well_around_targets),
            lift=lift,
        )

    def revised(
        self, rays: RayEngine, surfaces: Surfaces, wanted: Wanted, change: Change
    ) -> Job[tuple["Bounce", Renumbering]]:
        """The same for a scene with the same samples, after a change among its objects."""
        cells = self.cells.after_edit(rays, change.boxes)
        groups, interpolation = yield from _node_groups(rays, wanted, cells.size)
        if wanted.on_samples:  # a few nodes more must not give all of them other rays
            groups[0] = replace(groups[0], rays_per_node=int(self.gather.fans.ray_counts[0]))
        gather, of_nodes = yield from revised_gather(
            self.gather, Fans.of(groups), surfaces, cells, change
        )
        surface_gather, of_surface_nodes = yield from revised_gather(
            self.surface_gather, wanted.surface_fans, surfaces, cells, change
        )
        new_areas = yield from cells.areas(surfaces.normals, first=len(self.cell_areas))
        bounce = replace(
            self,
            interpolation=interpolation,
            first_observer_node=len(gather.fans) - len(wanted.observer_nodes),
            surfaces=surfaces,
            cells=cells,
            cell_areas=np.concatenate([self.cell_areas, new_areas]),
            gather=gather,
            surface_gather=surface_gather,
        )
        return bounce, Renumbering(of_nodes, of_surface_nodes)

    def of_each(self, lamps: Sequence[Light]) -> list[Bounced]:
        """Each lamp's bounced light. It is the same whichever others are cast along with it."""
        return self._bounced([self._flight([lamp], _SPENT) for lamp in lamps])

    def estimate_for(self, lamps: Sequence[Light]) -> Bounced:
        """More roughly, the bounced light of several lamps together."""
        (bounced,) = self._bounced([self._flight(lamps, _ROUGHLY_SPENT)])
        return bounced

    def _flight(self, lamps: Sequence[Light], spent: float) -> Flight:
        random = _seeded_by_place(lamps[0])
        return Flight(self._emitted(lamps, random), random, spent)

    def _bounced(self, flights: list[Flight]) -> list[Bounced]:
        follow(flights, self.surfaces, np.float32(self.lift / 4))
        return [self._gathered(Reflections.joined(flight.by_bounce)) for flight in flights]

    def _gathered(self, reflections: Reflections) -> Bounced:
        cells = self.cells.find(reflections.points, reflections.normals)
        has_cell = cells >= 0
        # Each half of the photons stands for all, so its flux counts twice.
        lit_cells, flux = summed_by_half(
            cells[has_cell], reflections.halves[has_cell], 2 * reflections.flux[has_cell]
        )
        exitances = (flux / self.cell_areas[lit_cells, None]).astype(np.float32)
        bounced = _without_faint_nodes(self.gather.light_from(lit_cells, exitances))
        on_surfaces = _without_faint_nodes(self.surface_gather.light_from(lit_cells, exitances))
        return replace(bounced, on_surfaces=on_surfaces)

    @property
    def lamps_at_once(self) -> int:
        """How many lamps' photons are cast together in one step."""
        return max(_PHOTONS_AT_ONCE // self.photon_count, 1)

    def _emitted(self, lamps: Sequence[Light], random: np.random.Generator) -> Photons:
        count = self.photon_count // len(lamps) + 1
        if self._shines_upwards(lamps[0]):
            count *= _UPLIGHT_FACTOR
        by_lamp = [lamp.photons(count, random.random(), self.radius) for lamp in lamps]
        origins, directions, flux = (
            np.concatenate(arrays).astype(np.float32) for arrays in zip(*by_lamp, strict=True)
        )
        return Photons(origins, directions, flux, halves=np.arange(len(flux)) % 2)

    def _shines_upwards(self, lamp: Light) -> bool:
        if isinstance(lamp, Lamp) and lamp.beam.is_only_ahead and lamp.ahead[2] < _STRAIGHT_DOWN:
            return False
        _, directions, flux = lamp.photons(_UPLIGHT_PROBES, 0.5, self.radius)
        return flux @ directions[:, 2] > 0


def bounced_light(bounce: Bounce, lamps: list[Light]) -> Job[list[Bounced]]:
    yield Progress(STAGE, detail=lamps[0].name)
    return bounce.of_each(lamps)


def _node_groups(
    rays: RayEngine, wanted: Wanted, cell_size: float
) -> Job[tuple[list[NodeGroup], NodeInterpolation | None]]:
    """Those on the samples, if they are wanted, and then the observers'."""
    observers = NodeGroup(wanted.observer_nodes, _BACKGROUND_RAYS)
    if not wanted.on_samples:
        return [observers], None
    spacing = _node_spacing(rays.samples, cell_size)
    nodes, interpolation = yield from nodes_on(rays.samples, rays, spacing)
    interpolation = replace(interpolation, node_count=len(nodes) + len(observers.nodes))
    return [NodeGroup(nodes, _rays_per_node(len(nodes))), observers], interpolation


def _seeded_by_place(lamp: Light) -> np.random.Generator:
    """Random numbers with which lamps err independently of each other, and alike in every run."""
    place = np.round(lamp.identity.origin * _SEED_STEPS_PER_METRE + _SEED_SHIFT).astype("<i8")
    return np.random.default_rng(zlib.crc32(place.tobytes()))


def _without_faint_nodes(bounced: Bounced) -> Bounced:
    """Drops nodes that are faint beside the brightest and, all together, beside the sum."""
    lux = bounced.lux
    is_kept = lux > _FAINT * lux.max(initial=0)
    faintest_first = np.argsort(lux)
    is_kept[faintest_first] |= np.cumsum(lux[faintest_first]) > _FAINT * lux.sum()
    return Bounced(nodes=bounced.nodes[is_kept], lux=lux[is_kept], error=bounced.error[is_kept])


def _cell_size(samples: Samples, rays: RayEngine) -> float:
    """Metres: small beside how far the targets see, but not so that a large site has millions."""
    rows = np.linspace(0, len(samples) - 1, _FREE_PATH_PROBES).astype(int)
    directions = diffuse_directions(samples.normals[rows], even_pairs(len(rows), np.zeros(2)))
    free_paths = rays.distances(samples.ray_origins[rows], directions)
    free_paths = free_paths[np.isfinite(free_paths)]
    usual_free_path = np.median(free_paths) if len(free_paths) else rays.radius

    area = samples.areas.sum()
    least_for_small_site = min(np.sqrt(area / _CELLS_ON_SMALL_SITE), _USUAL_CELL)
    least_for_large_site = np.sqrt(area / _MOST_CELLS_ON_SITE)
    least = max(least_for_small_site, least_for_large_site)
    return float(max(usual_free_path / _CELLS_PER_FREE_PATH, least))


def _node_spacing(samples: Samples, cell_size: float) -> float:
    spacing = np.sqrt(samples.areas.sum() / _NODES_ON_SMALL_SITE)
    return float(np.clip(spacing, cell_size / 2, cell_size))


def _rays_per_node(node_count: int) -> int:
    count = int(np.clip(_GATHER_RAY_BUDGET / node_count, _LEAST_RAYS, _MOST_RAYS))
    return count // 2 * 2  # even, for the two halves


def _photons_per_lamp(node_count: int) -> int:
    return int(np.clip(_PHOTON_BUDGET / max(node_count, 1), _LEAST_PHOTONS, _MOST_PHOTONS))
