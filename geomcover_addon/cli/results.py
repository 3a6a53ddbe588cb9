"""Prints a result: in short for a person at a terminal, and in full for a log."""

import sys
from functools import partial

from ..common.errors import GeomCoverError
from ..common.words import in_currency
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
from .printing import paragraph, print_note, printable, terminal_width
from .storey_table import storey_table

# Of a list of targets, so that the verdict stays in sight.
_MOST_IN_A_LOG = 20
_MOST_ON_A_TERMINAL = 5


def print_result(record: Record, currency: str) -> None:
    """`currency` is empty if it is unknown."""
    for note in record.notes:
        print_note(note.text)
    width = terminal_width(sys.stdout)
    if width is None:
        lines = [printable(line, sys.stdout) for line in _log_lines(record)]
    else:
        lines = _lines_for_a_person(record, currency, width)
    try:
        print("\n".join(lines), flush=True)
    except OSError as error:
        raise GeomCoverError(
            f"Cannot print the result: {error.strerror}. Send the output somewhere else."
        ) from error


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


def _lines_for_a_person(record: Record, currency: str, width: int) -> list[str]:
    """Short sections, with an empty line around each."""
    money = partial(in_currency, currency)
    headline = [
        verdict(record),
        " ".join(particulars(record)),
        proof(record, money),
        remedy(record),
    ]
    largest_first = sorted(record.left_out or (), key=lambda floor: -floor.area)
    sections = [
        [paragraph(text, sys.stdout) for text in headline if text],
        storey_table(record, money, width, sys.stdout),
        _short_list([failure_line(target) for target in worst_failures(record)]),
        _short_list([left_out_line(floor) for floor in largest_first]),
    ]
    has_storeys = any(target.storey for target in record.targets)
    if record.selected and not has_storeys:  # the table then says nothing of where they are
        sections.append([paragraph(", ".join(record.selected), sys.stdout, lead="Selected: ")])
    lines = [""]
    for section in filter(None, sections):
        lines += [*section, ""]
    return lines


def _short_list(sentences: list[str]) -> list[str]:
    """The first few, and how many more there are."""
    shown = sentences[:_MOST_ON_A_TERMINAL]
    lines = [paragraph(f"{sentence}.", sys.stdout, lead="- ") for sentence in shown]
    if len(sentences) > len(shown):
        lines.append(f"  And {len(sentences) - len(shown)} more, which --report lists.")
    return lines
