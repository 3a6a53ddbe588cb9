"""Tells which column of a product list each heading names."""

import re
from dataclasses import dataclass, replace

from .figures import QUANTITIES

_BEFORE_UNIT = re.compile(r"\s*(?:[(\[/]|\sin\s)\s*")  # in a heading: a bracket, a slash or "in"
_OTHER_NAMES = {
    **dict.fromkeys(("mount", "mounttype", "mountingtype", "montage"), "mounting"),
    **dict.fromkeys(("use", "location", "indooroutdoor", "einsatz"), "environment"),
}


@dataclass(frozen=True)
class Heading:
    """A cell of the header, such as "Range (ft)"."""

    column: str  # in lower case, and only its letters and digits
    unit: str
    title: str  # as written

    @staticmethod
    def of(cell: str) -> "Heading":
        name, _, unit = _BEFORE_UNIT.sub("|", cell.lower(), count=1).partition("|")
        return Heading(column=re.sub(r"[\W_]", "", name), unit=unit.strip(" )]"), title=cell)


def by_usual_names(headings: list[Heading]) -> list[Heading]:
    """The headings, with the first other name for a column in its place if the list lacks that."""
    columns = {heading.column for heading in headings}
    renamed = []
    for heading in headings:
        usual = _OTHER_NAMES.get(heading.column)
        if heading.column == "indoor" and heading.unit == "outdoor":  # as "Indoor/Outdoor" is split
            usual = "environment"
        elif heading.column == "power" and heading.unit in QUANTITIES["watts"].units:
            usual = "watts"  # with no unit, it may as well say "PoE" or "12 V"
        if usual is None or usual in columns:
            renamed.append(heading)
        else:
            columns.add(usual)
            renamed.append(replace(heading, column=usual))
    return renamed


def is_header(cells: list[str]) -> bool:
    columns = {Heading.of(cell).column for cell in cells}
    return "name" in columns and not columns.isdisjoint([*QUANTITIES, "photometry"])
