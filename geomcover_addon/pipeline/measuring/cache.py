"""What is kept from the last run, so that only what changed is worked out again."""

from dataclasses import dataclass, field

from ...building.finding.building import FoundRooms
from ...common.notes import Note
from ...model.engine import Engine
from ...model.question import ScoredAnswer
from ...model.results import CoverageData
from .digests import SiteKeys
from .site import PreparedSite


@dataclass(frozen=True)
class KeptSite:
    keys: SiteKeys
    site: PreparedSite


@dataclass(frozen=True, kw_only=True)
class KeptMeasurement:
    coverage: CoverageData
    sensor_keys: list[bytes]
    engine_choice: Engine  # the setting for which it may be used again
    engine_notes: tuple[Note, ...]


@dataclass(frozen=True)
class KeptRooms:
    key: bytes  # a digest of the building
    found: FoundRooms


@dataclass
class _Kept:
    rooms: KeptRooms | None = None
    site: KeptSite | None = None
    measurement: KeptMeasurement | None = None  # which may be from before an edit of the site
    solved_parts: dict[bytes, ScoredAnswer] = field(default_factory=dict)  # by their digests


kept = _Kept()


def forget_site() -> None:
    kept.site = None
    kept.measurement = None


def clear() -> None:
    forget_site()
    kept.rooms = None
    kept.solved_parts = {}
