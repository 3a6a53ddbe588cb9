"""The report's part on privacy."""

from ..handover import Handover
from ..record import Record
from ..tables import text_column, without_empty_columns
from .markup import table_of
from .notes import numbered


def privacy_section(handover: Handover) -> str:
    """Empty if no target is private."""
    record = handover.record
    private = [target for target in record.targets if target.private]
    if not private or record.people is None:
        return ""
    cameras = {entry.number: entry.camera for entry in record.schedule if entry.camera is not None}
    views = {number: camera.looks_into for number, camera in cameras.items()}
    door_views = {number: camera.through_open_doors for number, camera in cameras.items()}
    looking = [_cameras_with(handover, views, target.name) for target in private]
    at_doors = [_cameras_with(handover, door_views, target.name) for target in private]
    table = [
        text_column("Private", (target.name for target in private)),
        text_column("Storey", (target.storey for target in private)),
        text_column("Masked in" if record.people.masks else "In the view of", looking),
        text_column("With its door open, also in the view of", at_doors),
    ]
    return (
        f'<h2>Privacy</h2><p class="before">{_verdict(record)}</p>'
        f"{table_of(without_empty_columns(table), 'privacy')}"
    )


def _cameras_with(handover: Handover, views: dict[int, tuple[str, ...]], name: str) -> str:
    """Those that look into the target of this name. `views` are by the cameras' numbers."""
    numbers = [number for number, names in views.items() if name in names]
    return numbered(handover, numbers) or "no camera"


def _verdict(record: Record) -> str:
    cameras = [entry.camera for entry in record.schedule if entry.camera is not None]
    if any(target.private and not target.passes for target in record.targets):
        sentences = ['<span class="fail">A camera stands in or looks into a private area.</span>']
    elif any(camera.looks_into for camera in cameras):
        sentences = [
            "No camera stands in a private area. Some look into one, and each of those needs the "
            "mask that its picture shows. No one behind a mask is counted as seen."
        ]
    else:
        sentences = ["No camera stands in a private area, or sees any part of a person in one."]
    if any(camera.through_open_doors for camera in cameras):
        sentences.append(
            "That holds with the doors as they are modelled. Where an open door would let a camera "
            "look in, fit a door closer or mask the doorway."
        )
    return " ".join(sentences)
