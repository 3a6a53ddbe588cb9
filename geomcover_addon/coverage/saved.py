"""A coverage matrix in a file: a zip of .npy arrays, with checksums and no pickles."""

import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from .. import files
from ..errors import GeomCoverError
from ..jobs import Job, Progress
from ..matrix import BLOCK, Matrix, block_count
from ..sensors.base import Sensor
from .rays import RayEngine

FORMAT_VERSION = 1


def save_matrix(path: Path, matrix: Matrix, engine: str, key: bytes) -> None:
    about: dict[str, Any] = {"format_version": FORMAT_VERSION, "engine": engine, "key": key.hex()}
    arrays = {"starts": matrix.starts, "blocks": matrix.blocks, "data": matrix.data}
    with files.drafted(path) as draft, draft.open("wb") as file:
        np.savez(file, **about, row_count=matrix.row_count, **arrays)


@dataclass(frozen=True)
class SavedMatrix:
    path: Path

    def matrix(
        self, _rays: RayEngine, sensors: list[Sensor], key: bytes, _engine: str, _notes: list[str]
    ) -> Job[tuple[Matrix, str]]:
        yield Progress("Reading the matrix")
        again = "Measure again."
        try:
            with np.load(self.path, allow_pickle=False) as stored:
                if int(stored["format_version"]) > FORMAT_VERSION:
                    raise GeomCoverError(f'"{self.path}" is from a newer GeomCover. Update it.')
                if str(stored["key"]) != key.hex():
                    raise GeomCoverError(
                        f'"{self.path}" is stale: the model, its targets, the sensors or Samples '
                        f"have changed since. {again}"
                    )
                arrays = (stored[name] for name in ("starts", "blocks", "data"))
                matrix, engine = Matrix(int(stored["row_count"]), *arrays), str(stored["engine"])
            if not _is_whole(matrix, len(sensors)):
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
        return matrix, engine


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
