"""What is kept from the last run, so that only what changed is worked out again."""

from dataclasses import dataclass, field

from ...building.finding.building import FoundRooms
from ...common.notes import Note
from ...model.engine import Engine
from ...model.question import ScoredAnswer
from ...model.results import CoverageData, PlanData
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


@dataclass(frozen=True, kw_only=True)
class KeptPlan:
    result: str  # as the scene stores it, to tell whether it still shows this plan
    plan: PlanData
    site: PreparedSite


@dataclass(frozen=True)
class KeptRooms:
    key: bytes  # a digest of the building
    found: FoundRooms


@dataclass
class _Kept:
    rooms: KeptRooms | None = None
    site: KeptSite | None = None
    measurement: KeptMeasurement | None = None  # which may be from before an edit of the site
    plan: KeptPlan | None = None
    solved_parts: dict[bytes, ScoredAnswer] = field(default_factory=dict)  # by their digests


kept = _Kept()


def keep_plan(plan: PlanData, result: str) -> None:
    """For a plan that was just measured, so that its site is the kept one."""
    if kept.site is not None and kept.site.site.samples is plan.coverage.samples:
        kept.plan = KeptPlan(result=result, plan=plan, site=kept.site.site)


def forget_site() -> None:
    kept.plan = None
    kept.site = None
    kept.measurement = None


def clear() -> None:
    forget_site()
    kept.rooms = None
    kept.solved_parts = {}
