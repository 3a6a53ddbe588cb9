"""The report's part on privacy."""

from ..record import Record
from ..tables import text_column
from .markup import table_of


def privacy_section(record: Record) -> str:
    """Empty if no target is private."""
    private = [target for target in record.targets if target.private]
    if not private or record.people is None:
        return ""
    cameras = [entry.camera for entry in record.schedule]
    looking = [
        _numbers([camera.looks_into if camera else () for camera in cameras], target.name)
        for target in private
    ]
    at_doors = [
        _numbers([camera.through_open_doors if camera else () for camera in cameras], target.name)
        for target in private
    ]
    table = [
        text_column("Private", (target.name for target in private)),
        text_column("Storey", (target.storey for target in private)),
        text_column("Masked in" if record.people.masks else "In the view of", looking),
        text_column("With its door open, also in the view of", at_doors),
    ]
    return f"<h2>Privacy</h2><p>{_verdict(record)}</p>{table_of(table, 'privacy')}"


def _numbers(names_by_camera: list[tuple[str, ...]], name: str) -> str:
    """The cameras that have this name in their list, by their numbers in the schedule."""
    numbers = [str(number) for number, names in enumerate(names_by_camera, 1) if name in names]
    if not numbers:
        return "no camera"
    return f"{'camera' if len(numbers) == 1 else 'cameras'} {', '.join(numbers)}"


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
