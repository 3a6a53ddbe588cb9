"""A coverage matrix in a file: a zip of .npy arrays, with checksums and no pickles."""

import hashlib
import zipfile
import zlib
from collections.abc import Mapping, Sequence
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
from ..model.radio.constructions import BAND_CENTRES, Walls
from ..model.results import CoverageData
from ..model.samples import Samples
from ..model.sensor import Sensor
from ..model.snapshot import Parts
from ..model.thresholds import INCIDENCE_COSINE, PIXEL_DENSITY, SIGNAL
from ..sensors.radio.antenna import Antenna
from .rays.engine import RayEngine
from .rays.panes import Panes
from .sources import Measured

FORMAT_VERSION = 1
# These three are part of the format.
_PROBES = 4096  # the samples that stand for all in a signature
_RESPONSE_SUMS = 8  # a sensor's response at the probes is added up in so many runs
_FIRST_THRESHOLDS = (PIXEL_DENSITY, INCIDENCE_COSINE, SIGNAL)  # in every signature, set or not

# Two signatures may differ by this much, for rounding.
_RELATIVE_TOLERANCE = 2e-6
_ABSOLUTE_TOLERANCE = 1e-6
# What reading a missing or damaged file can raise.
_READ_ERRORS = (OSError, ValueError, TypeError, KeyError, EOFError, zipfile.BadZipFile, zlib.error)


def save_matrix(path: Path, coverage: CoverageData) -> None:
    snapshot, matrix = coverage.snapshot, coverage.matrix.in_codes()
    digest = _digest_of(snapshot.blockers)
    shells = None if coverage.rays.masks is None else coverage.rays.masks.shells
    signature = _signature(
        snapshot.parts, coverage.samples, snapshot.sensors, Panes.of(snapshot), shells
    )
    with files.drafted(path) as draft, draft.open("wb") as file:
        np.savez(
            file,
            format_version=FORMAT_VERSION,
            engine=coverage.engine.value,
            drawn=coverage.drawn,
            triangles=digest,
            signature=signature,
            row_count=matrix.row_count,
            starts=matrix.starts,
            blocks=matrix.blocks,
            data=matrix.data,
        )


@dataclass(frozen=True)
class SavedMatrix:
    """The source of a matrix that `save_matrix` wrote. It refuses one that is for another scene."""

    path: Path

    def matrix(self, rays: RayEngine, sensors: list[Sensor], _engine: Engine) -> Job[Measured]:
        yield Progress("Reading the matrix")
        try:
            return self._read(rays, sensors)
        except _READ_ERRORS as error:
            raise GeomCoverError(
                f'"{self.path}" is missing or damaged ({error}). Measure again.'
            ) from error

    def _read(self, rays: RayEngine, sensors: list[Sensor]) -> Measured:
        with np.load(self.path, allow_pickle=False) as stored:
            if int(stored["format_version"]) > FORMAT_VERSION:
                raise GeomCoverError(f'"{self.path}" is from a newer GeomCover. Update it.')
            if not _is_for_scene(stored, rays, sensors):
                raise GeomCoverError(
                    f'"{self.path}" is stale: the model, its targets, the sensors or Samples '
                    "have changed since. Measure again."
                )
            matrix = Matrix(
                row_count=int(stored["row_count"]),
                starts=stored["starts"],
                blocks=stored["blocks"],
                data=stored["data"],
            )
            drawn = _drawn_columns(stored, len(sensors))
        if not _is_consistent(matrix, len(sensors)) or matrix.row_count != len(rays.samples):
            raise ValueError("its parts do not fit together")
        return Measured(matrix, drawn, exact=~drawn & matrix.binary)


def _drawn_columns(stored: Mapping[str, Array], sensor_count: int) -> Array:
    """An older file has only the engine, so with the GPU's name any column may have been drawn."""
    if "drawn" in stored:
        return stored["drawn"].astype(bool).reshape(sensor_count)
    return np.full(sensor_count, Engine(str(stored["engine"])) is Engine.GPU)


def _is_for_scene(stored: Mapping[str, Array], rays: RayEngine, sensors: list[Sensor]) -> bool:
    """Whether a file's signature and digest are those of this scene."""
    shells = None if rays.masks is None else rays.masks.shells
    signature = _signature(rays.parts, rays.samples, sensors, rays.panes, shells)
    saved = stored["signature"]
    return (
        saved.shape == signature.shape
        and np.allclose(saved, signature, rtol=_RELATIVE_TOLERANCE, atol=_ABSOLUTE_TOLERANCE)
        and str(stored["triangles"]) == _digest_of(rays.triangles)
    )


def _digest_of(triangles: Array) -> str:
    return hashlib.sha256(triangles.astype("<f4").tobytes()).hexdigest()


def _signature(
    parts: Parts,
    samples: Samples,
    sensors: Sequence[Sensor],
    panes: Panes | None,
    masked_shells: Array | None,
) -> Array:
    """Numbers for all that a matrix depends on, apart from the triangles.

    They and their order are part of the format, so this names each value instead of hashing
    classes that may change.
    """
    probes = np.linspace(0, len(samples) - 1, _PROBES).astype(int)
    # These count only where they are set, so that a matrix from before them still fits.
    later_thresholds = sorted(samples.thresholds_in_use - set(_FIRST_THRESHOLDS))
    values: list[Any] = [
        len(samples),
        len(sensors),
        samples.points[probes],
        samples.normals[probes],
        samples.points.mean(axis=0, dtype=float),
        *(samples.threshold(name) for name in (*_FIRST_THRESHOLDS, *later_thresholds)),
        parts.losses,
    ]
    for sensor in sensors:
        values += _sensor_values(sensor, samples, probes)
    for sensor in sensors:
        if sensor.bounced is not None:
            values.append(sensor.bounced.lux.sum(dtype=float))
    if parts.walls is not None:
        values += _wall_values(parts.walls)
    if panes is not None:
        values.append(panes.transmittances)
    if masked_shells is not None:
        values.append(masked_shells)
    return np.concatenate([np.ravel(value).astype(float) for value in values])


def _wall_values(walls: Walls) -> list[Any]:
    """What each construction loses at two thicknesses, and which faces it has."""
    losses = [
        [each.loss_square_on(BAND_CENTRES[0], thickness) for thickness in (0, 1)]
        for each in walls.constructions
    ]
    places = np.arange(len(walls.of_triangle))
    return [losses, np.bincount(walls.of_triangle), np.bincount(walls.of_triangle, places)]


def _sensor_values(sensor: Sensor, samples: Samples, probes: Array) -> list[Any]:
    """A sensor's part of the signature. Its first eye stands for all."""
    values: list[Any] = [sensor.identity.axes, len(sensor.eyes)]
    if not sensor.eyes:
        return values
    eye = sensor.eyes[0]
    values += [eye.origin, eye.near, eye.far, eye.window or (), eye.parallel]
    if isinstance(sensor, Antenna) and sensor.gain:
        values.append(sensor.gain)
    if not sensor.passes_walls and not sensor.is_plain(samples):
        response = sensor.response(0, samples, probes).astype(float)
        values.append(response.reshape(_RESPONSE_SUMS, -1).sum(axis=1))
    return values


def _is_consistent(matrix: Matrix, sensor_count: int) -> bool:
    """Whether the arrays of a matrix fit each other, and have a column for each sensor."""
    starts, blocks, data = matrix.starts, matrix.blocks, matrix.data
    slot_width = {"uint8": BLOCK // 8, "uint16": BLOCK}.get(data.dtype.name)  # bits, or levels
    return bool(
        starts.shape == (sensor_count + 1,)
        and data.shape == (len(blocks), slot_width)
        and (starts[0], starts[-1]) == (0, len(blocks))
        and (np.diff(starts) >= 0).all()
        and ((blocks >= 0) & (blocks < block_count(matrix.row_count))).all()
    )
