"""Estimates a run's peak memory, and refuses one that is past the limit."""

from ..common.errors import GeomCoverError
from ..model.matrix import BLOCK
from ..model.samples import Samples
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot
from .views import reachable_blocks

# From the peaks that the benchmarks measure. Software rendering counts its textures too.
_BASE_BYTES = 6e8
_BYTES_PER_SAMPLE = 260
_BYTES_PER_TRIANGLE = 700

# For a pair of a sensor and a sample.
_BYTES_PER_BIT = 2 / 8  # bits are held twice, as measured and with equal rows merged
_BYTES_PER_LEVEL = 2

_PROBED_SENSORS = 100  # at most so many stand for all in the matrix's size
_GB = 1e9


def spare_bytes(
    snapshot: Snapshot, sample_count: int, limit: float, samples: Samples | None = None
) -> float:
    """What is left under the `limit` in GB. Before there are samples, the matrix is left out."""
    # Each need is filed under what the user would have to lower.
    needs: dict[str, float] = {
        "Samples": _BYTES_PER_SAMPLE * sample_count,
        "the triangles, by setting fine detail to Ignore": (
            _BYTES_PER_TRIANGLE * len(snapshot.triangles)
        ),
    }
    if samples is not None and snapshot.sensors:
        needs["Samples, or the number of candidates"] = _matrix_bytes(snapshot.sensors, samples)
    total = _BASE_BYTES + sum(needs.values())
    if total > limit * _GB:
        largest = max(needs, key=lambda what: needs[what])
        raise GeomCoverError(
            f"This run would need about {total / _GB:.1f} GB, and the memory limit is "
            f"{limit:g} GB. Lower {largest}, or raise the limit."
        )
    return limit * _GB - total


def _matrix_bytes(sensors: tuple[Sensor, ...], samples: Samples) -> float:
    probed = sensors[:: len(sensors) // _PROBED_SENSORS + 1]
    blocks = sum(_blocks_in_reach(sensor, samples) for sensor in probed)
    pairs = blocks * BLOCK * len(sensors) / len(probed)
    bytes_per_pair = _BYTES_PER_BIT if probed[0].is_binary else _BYTES_PER_LEVEL
    return bytes_per_pair * pairs


def _blocks_in_reach(sensor: Sensor, samples: Samples) -> int:
    """About how many blocks of samples the sensor's column will hold."""
    if not sensor.eyes:
        return 0
    if sensor.pieces is not None:
        return len(samples.pieces.blocks(sensor.pieces))
    return len(reachable_blocks(sensor.eyes[0], samples.blocks, must_face=not sensor.passes_walls))
