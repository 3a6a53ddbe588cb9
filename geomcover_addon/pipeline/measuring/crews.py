"""The crew of a run, within its settings."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...common.errors import GeomCoverError
from ...coverage.memory import spare_bytes
from ...model.engine import Engine
from ...model.snapshot import Snapshot
from ...settings.scene import Settings
from ...workers.crew import Crew, crew_at_hand


@contextmanager
def crew_for(snapshot: Snapshot, settings: Settings) -> Iterator[Crew]:
    """Its workers get what the run leaves of the memory limit. A run past that is refused."""
    with crew_at_hand() as crew:
        if settings.engine is Engine.GPU and crew.cluster is not None:
            raise GeomCoverError("Workers have no GPU context. Set the engine to Auto or Rays.")
        crew.cores.spare_bytes = spare_bytes(snapshot, settings.samples, settings.memory_limit)
        yield crew
