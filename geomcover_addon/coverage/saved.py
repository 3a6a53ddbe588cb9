"""A coverage matrix in a file: a zip of .npy arrays, with checksums and no pickles."""

import hashlib
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..common import files
from ..common.arrays import Array
from ..common.errors import GeomCoverError
from ..common.jobs import Job, Progress
from ..model.engine import Engine
from ..model.matrix import BLOCK, Matrix, block_count
from ..model.results import CoverageData
from ..model.samples import Samples
from ..model.sensor import Sensor
from ..model.snapshot import Parts
from ..model.thresholds import INCIDENCE_COSINE, PIXEL_DENSITY, SIGNAL
from .rays.engine import RayEngine
from .rays.panes import Panes
from .sources import Measured

FORMAT_VERSION = 1
_PROBES = 4096
_FIRST_THRESHOLDS = (PIXEL_DENSITY, INCIDENCE_COSINE, SIGNAL)  # in every signature, set or not


def _signature(
    triangles: Array, parts: Parts, samples: Samples, sensors: Sequence[Sensor], panes: Panes | None
) -> tuple[str, Array]:
    """What a matrix depends on: a digest of the triangles, and numbers for all else.

    It is part of the format, so it names each value instead of hashing the classes of the day.
    """
    probes = np.linspace(0, len(samples) - 1, _PROBES).astype(int)
    numbers: list[Any] = [
        len(samples),
        len(sensors),
        samples.points[probes],
        samples.normals[probes],
    ]
    numbers.append(samples.points.mean(axis=0, dtype=float))
    later_thresholds = sorted(set(samples.thresholds) - set(_FIRST_THRESHOLDS))
    numbers += [samples.threshold(name) for name in (*_FIRST_THRESHOLDS, *later_thresholds)]
    numbers.append(parts.losses)
    for sensor in sensors:
        numbers += [sensor.identity.axes, len(sensor.eyes)]
        for eye in sensor.eyes[:1]:
            numbers += [eye.origin, eye.near, eye.far, eye.window or (), eye.parallel]
            if not (sensor.passes_walls or sensor.is_plain(samples)):
                given = sensor.response(0, samples, probes).astype(float)
                numbers.append(given.reshape(8, -1).sum(axis=1))
    numbers += [s.bounced.lux.sum(dtype=float) for s in sensors if s.bounced is not None]
    numbers += [panes.transmittances] if panes else []
    flat = np.concatenate([np.ravel(value).astype(float) for value in numbers])
    return hashlib.sha256(triangles.astype("<f4").tobytes()).hexdigest(), flat


def save_matrix(path: Path, coverage: CoverageData) -> None:
    scene, matrix, engine = coverage.snapshot, coverage.matrix, coverage.engine.value
    triangles, numbers = _signature(
        scene.blockers, scene.parts, coverage.samples, scene.sensors, Panes.of(scene)
    )
    about: dict[str, Any] = {"format_version": FORMAT_VERSION, "engine": engine}
    about |= {"triangles": triangles, "signature": numbers}
    arrays = {"starts": matrix.starts, "blocks": matrix.blocks, "data": matrix.data}
    with files.drafted(path) as draft, draft.open("wb") as file:
        np.savez(file, **about, row_count=matrix.row_count, **arrays)


@dataclass(frozen=True)
class SavedMatrix:
    path: Path

    def matrix(self, rays: RayEngine, sensors: list[Sensor], _engine: Engine) -> Job[Measured]:
        yield Progress("Reading the matrix")
        again = "Measure again."
        try:
            with np.load(self.path, allow_pickle=False) as stored:
                if int(stored["format_version"]) > FORMAT_VERSION:
                    raise GeomCoverError(f'"{self.path}" is from a newer GeomCover. Update it.')
                (triangles, numbers), saved = (
                    _signature(*rays.portable()[:3], sensors, rays.panes),
                    stored["signature"],
                )
                alike = saved.shape == numbers.shape and np.allclose(saved, numbers, 2e-6, 1e-6)
                if not alike or str(stored["triangles"]) != triangles:
                    raise GeomCoverError(
                        f'"{self.path}" is stale: the model, its targets, the sensors or Samples '
                        f"have changed since. {again}"
                    )
                arrays = (stored[name] for name in ("starts", "blocks", "data"))
                matrix, engine = (
                    Matrix(int(stored["row_count"]), *arrays),
                    Engine(str(stored["engine"])),
                )
            if not _is_whole(matrix, len(sensors)) or matrix.row_count != len(rays.samples):
                raise ValueError("its parts do not fit together")
        except (
            OSError,
            ValueError,
            TypeError,
            KeyError,
            EOFError,
            zipfile.BadZipFile,
            zlib.error,
        ) as error:
            raise GeomCoverError(
                f'"{self.path}" is missing or damaged ({error}). {again}'
            ) from error
        return Measured(matrix, engine)


def _is_whole(matrix: Matrix, sensors: int) -> bool:
    starts, blocks, data = matrix.starts, matrix.blocks, matrix.data
    width = {"uint8": BLOCK // 8, "uint16": BLOCK}.get(data.dtype.name)
    return bool(
        starts.shape == (sensors + 1,)
        and data.shape == (len(blocks), width)
        and (starts[0], starts[-1]) == (0, len(blocks))
        and (np.diff(starts) >= 0).all()
        and ((blocks >= 0) & (blocks < block_count(matrix.row_count))).all()
    )
