"""Works out each lamp's bounced light. It depends on that lamp and the scene, and on no other."""

import zlib
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array, lengths
from ...common.jobs import Job, Progress
from ...model.light import Bounced, Spread
from ...model.samples import Samples
from ...model.snapshot import Snapshot
from ...sensors.lamp import Light
from ..rays.engine import RayEngine
from .cells import Cells
from .gather import Gather, Nodes, nodes_on
from .surfaces import Surfaces, diffuse_directions, even_pairs

STAGE = "Bouncing light"
# A small scene can afford more of both: rays for all nodes, and photons times nodes.
_GATHER_RAYS, _LEAST_RAYS, _MOST_RAYS = 1_500_000, 256, 8192
_PHOTON_BUDGET, _LEAST_PHOTONS, _MOST_PHOTONS = 32_000_000, 4096, 40_000
_UPLIGHT_FACTOR = 6  # all its light on a floor is bounced, so that needs more photons
_BACKGROUND_RAYS = 128
_CELLS_PER_FREE_PATH, _USUAL_CELL = 8, 0.5
_SPENT = 1e-3  # the share of a lamp's flux at which its light has died out
_FAINT = 1e-3  # nodes under this share of the brightest may lose as much of the whole


@dataclass(frozen=True)
class Bounce:
    """All that the scene contributes."""

    spread: Spread | None  # to the samples, if they get bounced light
    first_extra: int  # the number of the first node that is not on a sample
    surfaces: Surfaces
    cells: Cells
    areas: Array
    gather: Gather
    photons: int
    radius: float  # around the frame's origin, within which sunlight is followed
    lift: float

    @staticmethod
    def of(snapshot: Snapshot, rays: RayEngine, on_samples: bool, extra: Nodes) -> Job["Bounce"]:
        samples, surfaces, spread = rays.samples, Surfaces(snapshot, rays), None
        size, groups = _cell_size(samples, rays), list[tuple[Nodes, int]]()
        spacing = float(np.clip(np.sqrt(samples.areas.sum() / 800), size / 2, size))
        if on_samples:
            nodes, spread = yield from nodes_on(samples, rays, spacing)
            count = np.clip(_GATHER_RAYS / len(nodes.points), _LEAST_RAYS, _MOST_RAYS)
            groups.append((nodes, int(count) // 2 * 2))
        first_extra = sum(len(nodes.points) for nodes, _ in groups)
        spread = spread and replace(spread, node_count=first_extra + len(extra.points))
        box = np.array([samples.points.min(axis=0), samples.points.max(axis=0)])
        lift = max(4 * samples.lift, 1e-4 * size)
        cells = Cells(rays, size, box, lift, raised=True)
        gather = yield from Gather.of([*groups, (extra, _BACKGROUND_RAYS)], surfaces, cells)
        areas = yield from cells.areas(surfaces.normals)
        photons = np.clip(_PHOTON_BUDGET / max(first_extra, 800), _LEAST_PHOTONS, _MOST_PHOTONS)
        radius = min(rays.radius, 2 * float(lengths(box).max()) + 20 * size)
        return Bounce(
            spread, first_extra, surfaces, cells, areas, gather, int(photons), radius, lift
        )

    def of_lamps(self, lamps: list[Light]) -> Bounced:
        """Of one lamp, or more roughly of several at once."""
        # By the place, so that lamps err independently, and alike in every run.
        place = np.round(lamps[0].identity.origin * 50 + 0.137).astype("<i8")
        random, count = (
            np.random.default_rng(zlib.crc32(place.tobytes())),
            self.photons // len(lamps) + 1,
        )
        _, ways, flux = lamps[0].photons(64, 0.5, self.radius)
        count *= _UPLIGHT_FACTOR if flux @ ways[:, 2] > 0 else 1
        sent = (lamp.photons(count, random.random(), self.radius) for lamp in lamps)
        origins, ways, flux = (np.concatenate(v).astype("f4") for v in zip(*sent, strict=True))
        points, normals, flux, halves = self._followed(origins, ways, flux, random)
        cells = self.cells.find(points, normals)
        lit, own = np.unique(cells[cells >= 0], return_inverse=True)
        sums = np.bincount(2 * own + halves[cells >= 0], 2 * flux[cells >= 0], 2 * len(lit))
        exitances = (sums.reshape(-1, 2) / self.areas[lit, None]).astype(np.float32)
        nodes, lux, error = self.gather.lux(lit, exitances)
        order = np.argsort(lux)
        kept = lux > _FAINT * lux.max(initial=0)
        kept[order] |= np.cumsum(lux[order]) > _FAINT * lux.sum()
        return Bounced(nodes[kept], lux[kept], error[kept])

    def _followed(
        self, origins: Array, ways: Array, flux: Array, random: np.random.Generator
    ) -> tuple[Array, ...]:
        """Each reflection: its place and normal, the lumens that leave, and its half of photons."""
        found, halves, emitted, count = [], np.arange(len(flux)) % 2, float(flux.sum()), len(flux)
        while True:
            landed = self.surfaces.land(origins, ways)
            flux, halves = (
                flux[landed.rays] * landed.passed * landed.reflectances,
                halves[landed.rays],
            )
            found.append((landed.points, landed.normals, flux, halves))
            if (left := float(flux.sum(dtype=float))) <= _SPENT * emitted:
                return tuple(map(np.concatenate, zip(*found, strict=True)))
            # Fewer go on, each with an equal part of all that is left. So no light is lost.
            going = max(round(count * left / emitted), 32)
            marks = (np.arange(going) + random.random()) * left / going
            picked = np.searchsorted(np.cumsum(flux, dtype=float), marks).clip(max=len(flux) - 1)
            normals, halves = landed.normals[picked], halves[picked]
            origins = landed.points[picked] + np.float32(self.lift / 4) * normals
            ways = diffuse_directions(normals, even_pairs(going, random.random(2)))
            flux = np.full(going, left / going, np.float32)


def bounced_light(lamps: list[Light], bounce: Bounce) -> Job[list[Bounced]]:
    found = []
    for lamp in lamps:
        found.append(bounce.of_lamps([lamp]))
        yield Progress(STAGE, len(found) / len(lamps), lamp.name)
    return found


def _cell_size(samples: Samples, rays: RayEngine) -> float:
    """Small beside how far the targets see, but never so small that a large site has millions."""
    rows = np.linspace(0, len(samples) - 1, 2000).astype(int)
    ways = diffuse_directions(samples.normals[rows], even_pairs(len(rows), np.zeros(2)))
    paths, area = rays.distances(samples.ray_origins[rows], ways), samples.areas.sum()
    paths = paths[np.isfinite(paths)]
    usual = np.median(paths) if len(paths) else rays.radius
    least = max(min(np.sqrt(area / 2500), _USUAL_CELL), np.sqrt(area / 1e5))
    return float(max(usual / _CELLS_PER_FREE_PATH, least))
