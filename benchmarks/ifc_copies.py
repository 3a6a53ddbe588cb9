"""Writes an IFC file that holds several copies of another's buildings, side by side."""

import re
import uuid
from pathlib import Path

import ifcopenshell
import ifcopenshell.guid
from ifcopenshell.util.unit import calculate_unit_scale

_APART = (80.0, 70.0)  # metres, which keeps the institute's sites clear of each other
_COLUMNS = 2
_STRING_OR_REFERENCE = re.compile(r"'[^']*'|#(\d+)")


def write_copies(source: Path, count: int, path: Path) -> None:
    """The copies share the project, with its units and contexts, and no shape or GlobalId."""
    file = ifcopenshell.open(str(source))
    (project,) = file.by_type("IfcProject")
    contexts = file.by_type("IfcGeometricRepresentationContext")
    common = {entity.id() for root in (project, *contexts) for entity in file.traverse(root)}
    guids = {entity.id(): entity.GlobalId for entity in file.by_type("IfcRoot")}
    metres_per_unit = calculate_unit_scale(file)

    # All that is placed absolutely now hangs from one point, which each copy has elsewhere.
    absolute = [place for place in file.by_type("IfcLocalPlacement") if not place.PlacementRelTo]
    corner = file.createIfcCartesianPoint((0.0, 0.0, 0.0))
    origin = file.createIfcLocalPlacement(None, file.createIfcAxis2Placement3D(corner))
    for place in absolute:
        place.PlacementRelTo = origin

    header, _, rest = file.to_string().partition("\nDATA;\n")
    data, _, footer = rest.rpartition("ENDSEC;")
    lines = {int(line[1 : line.index("=")]): line for line in data.splitlines()}
    own = {number: line for number, line in lines.items() if number not in common}
    with path.open("w") as output:
        output.write(f"{header}\nDATA;\n{data}")
        for copy in range(1, count):
            row, column = divmod(copy, _COLUMNS)
            x = column * _APART[0] / metres_per_unit
            y = row * _APART[1] / metres_per_unit
            own[corner.id()] = f"#{corner.id()}=IFCCARTESIANPOINT(({x:f},{y:f},0.));"
            text = "\n".join(_with_own_guid(own[number], guids.get(number), copy) for number in own)
            output.write(_renumbered(text, copy * max(lines), common) + "\n")
        output.write(f"ENDSEC;{footer}")


def _with_own_guid(line: str, guid: str | None, copy: int) -> str:
    if guid is None:
        return line
    unique = uuid.uuid5(uuid.NAMESPACE_OID, f"{guid} {copy}")
    return line.replace(guid, ifcopenshell.guid.compress(unique.hex), 1)


def _renumbered(text: str, offset: int, common: set[int]) -> str:
    def moved(found: re.Match[str]) -> str:
        if found[1] is None or int(found[1]) in common:
            return found[0]
        return f"#{int(found[1]) + offset}"

    return _STRING_OR_REFERENCE.sub(moved, text)
