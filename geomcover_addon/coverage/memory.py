"""Estimates a run's peak memory, and refuses one that is past the limit."""

from ..common.errors import GeomCoverError
from ..model.matrix import BLOCK
from ..model.samples import Samples
from ..model.snapshot import Snapshot
from .views import reachable

# Bytes, from the peaks that the benchmarks measure. Software rendering counts its textures too.
_BASE, _PER_SAMPLE, _PER_TRIANGLE = 6e8, 260, 700


def spare_bytes(
    snapshot: Snapshot, sample_count: int, limit: float, samples: Samples | None = None
) -> float:
    """What is left under the `limit` in GB. Before there are samples, the matrix is left out."""
    needs: dict[str, float] = {
        "Samples": _PER_SAMPLE * sample_count,
        "the triangles, by setting fine detail to Ignore": _PER_TRIANGLE * len(snapshot.triangles),
    }
    if samples is not None and snapshot.sensors:
        some = snapshot.sensors[:: len(snapshot.sensors) // 100 + 1]
        blocks = sum(
            len(
                reachable(s.eyes[0], samples.blocks, not s.passes_walls)
                if s.pieces is None
                else s.pieces
            )
            for s in some
            if s.eyes
        )
        # Bits are held twice, as measured and with equal rows merged.
        per_pair = 2 / 8 if some[0].counts else 2
        pairs = blocks * BLOCK * len(snapshot.sensors) / len(some)
        needs["Samples, or the number of candidates"] = per_pair * pairs
    total, largest = _BASE + sum(needs.values()), max(needs, key=needs.__getitem__)
    if total > limit * 1e9:
        raise GeomCoverError(
            f"This run would need about {total / 1e9:.1f} GB, and the memory limit is "
            f"{limit:g} GB. Lower {largest}, or raise the limit."
        )
    return limit * 1e9 - total
