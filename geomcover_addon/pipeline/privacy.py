"""Keeps cameras that intrude on a private target out of a choice, and judges those in one."""

from dataclasses import replace

from ..common.errors import GeomCoverError, quoted
from ..common.jobs import Job
from ..common.notes import Code, Note, Remark
from ..model.results import CoverageData, Intrusion, PrivateSpaces
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot

_SIT_OUT = Remark(
    Code.INTRUDERS_SIT_OUT,
    "These candidates sit out, as they stand in or look into {private}: {names}. Generate again, "
    "or turn on Privacy Masks to allow views.",
)
_VIOLATED = Remark(
    Code.PRIVACY_VIOLATED,
    "Standing in or looking into {private}, which is private: {names}. Move or turn it. A view can "
    "also be allowed with Privacy Masks.",
)


def without_intruders(snapshot: Snapshot, privacy: PrivateSpaces, masks: bool) -> Job[Snapshot]:
    """The snapshot without the candidates that violate privacy.

    A fixed one stays, as it is there whatever is chosen. The verdict then fails for it.
    """
    intrusions = yield from privacy.intrusions(snapshot.sensors)
    kept = []
    intruders = []
    violated: list[str] = []
    for sensor, intrusion in zip(snapshot.sensors, intrusions, strict=True):
        if sensor.identity.fixed or not intrusion.violated(masks):
            kept.append(sensor)
        else:
            intruders.append(sensor.name)
            violated += intrusion.violated(masks)
    if intruders and not kept:
        raise GeomCoverError(
            f"Every camera ({quoted(intruders)}) stands in or looks into {quoted(violated)}, which "
            "is private. Generate others, or turn on Privacy Masks to allow views."
        )
    notes = _SIT_OUT.on(intruders, private=quoted(violated))
    return replace(snapshot, sensors=tuple(kept), notes=(*snapshot.notes, *notes))


def intrusions_of(coverage: CoverageData, chosen: list[Sensor]) -> Job[list[Intrusion]]:
    """What each chosen sensor does to the private targets, and would do with their doors open."""
    as_modelled = yield from coverage.privacy.intrusions(chosen)
    with_doors_open = yield from coverage.privacy.seen_with_doors_open(chosen)
    intrusions = []
    for intrusion, names in zip(as_modelled, with_doors_open, strict=True):
        besides = tuple(name for name in names if name not in intrusion.looks_into)
        intrusions.append(replace(intrusion, through_open_doors=besides))
    return intrusions


def violations_of(
    name: str, chosen: list[Sensor], intrusions: list[Intrusion], masks: bool
) -> tuple[str, ...]:
    """A phrase for each way in which the chosen cameras violate the target with this name."""
    inside = []
    looking = []
    for sensor, intrusion in zip(chosen, intrusions, strict=True):
        if intrusion.stands_in == name:
            inside.append(sensor.name)
        elif name in intrusion.violated(masks):
            looking.append(sensor.name)
    phrases = []
    if inside:
        phrases.append(f"it is private, and holds {quoted(inside)}")
    if looking:
        phrases.append(f"it is private, and in the view of {quoted(looking)}")
    return tuple(phrases)


def violation_notes(
    coverage: CoverageData, chosen: list[Sensor], intrusions: list[Intrusion]
) -> list[Note]:
    masks = coverage.rays.masks is not None
    intruders = []
    violated: list[str] = []
    for sensor, intrusion in zip(chosen, intrusions, strict=True):
        if intrusion.violated(masks):
            intruders.append(sensor.name)
            violated += intrusion.violated(masks)
    return _VIOLATED.on(intruders, private=quoted(violated))
