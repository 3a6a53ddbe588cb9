"""Prints a result: in short for a person at a terminal, and in full for a log."""

import sys

from ..report.proof import proof
from ..report.record import Record
from ..report.summary import (
    failure_line,
    left_out_line,
    lux_line,
    particulars,
    remedy,
    summary,
    verdict,
    worst_failures,
)
from .printing import print_note, print_paragraph, terminal_width
from .storey_table import storey_table

# Of a list of targets, so that the verdict stays in sight.
_MOST_IN_A_LOG = 20
_MOST_ON_A_TERMINAL = 5


def print_result(record: Record) -> None:
    for note in record.notes:
        print_note(note.text)
    width = terminal_width(sys.stdout)
    if width is None:
        for line in _log_lines(record):
            print_paragraph(line, sys.stdout)
    else:
        _print_for_a_person(record, width)


def _log_lines(record: Record) -> list[str]:
    """Scripts read these, so their wording and their order stay."""
    failing = [target for target in record.targets if not target.passes]
    if not record.judges_each_target:  # they then fail nothing, so a few will do
        failing = failing[:_MOST_IN_A_LOG]
    lines = [f"{summary(record)} {remedy(record)}".rstrip()]
    lines += [f"{failure_line(target)}." for target in failing]
    lines += [f"{left_out_line(floor)}." for floor in (record.left_out or ())[:_MOST_IN_A_LOG]]
    if record.lighting is not None:
        lines += [lux_line(target) for target in record.targets[:_MOST_IN_A_LOG]]
    return [*lines, "Selected: " + ", ".join(record.selected)]


def _print_for_a_person(record: Record, width: int) -> None:
    print()
    for paragraph in (
        verdict(record),
        " ".join(particulars(record)),
        proof(record),
        remedy(record),
    ):
        if paragraph:
            print_paragraph(paragraph, sys.stdout)
    print()
    print("\n".join(storey_table(record, width, sys.stdout)), flush=True)
    _print_the_first([failure_line(target) for target in worst_failures(record)])
    largest_first = sorted(record.left_out or (), key=lambda floor: -floor.area)
    _print_the_first([left_out_line(floor) for floor in largest_first])
    has_storeys = any(target.storey for target in record.targets)
    if record.selected and not has_storeys:  # the table then says nothing of where they are
        print()
        print_paragraph(", ".join(record.selected), sys.stdout, lead="Selected: ")
    print(flush=True)


def _print_the_first(sentences: list[str]) -> None:
    """A short list, which says how many it leaves out."""
    if not sentences:
        return
    print()
    for sentence in sentences[:_MOST_ON_A_TERMINAL]:
        print_paragraph(f"{sentence}.", sys.stdout, lead="- ")
    others = len(sentences) - _MOST_ON_A_TERMINAL
    if others > 0:
        print_paragraph(f"And {others} more, which --report lists.", sys.stdout, lead="  ")
