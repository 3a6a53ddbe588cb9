"""Timing and printing for the benchmarks."""

import time
from collections.abc import Callable, Iterable
from typing import TypeVar

T = TypeVar("T")


def clocked(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    result = work()
    return result, time.perf_counter() - start


def print_table(title: str, rows: Iterable[dict[str, object]]) -> None:
    """Printed whole at the end, because Blender writes to the same stream meanwhile."""
    done = list(rows)
    columns = list(dict.fromkeys(key for row in done for key in row))
    lines = [columns, ["---"] * len(columns)]
    lines += [[_cell(row.get(key, "")) for key in columns] for row in done]
    print(f"\n## {title}\n", *(f"| {' | '.join(line)} |" for line in lines), sep="\n", flush=True)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:,}" if isinstance(value, int) else str(value)
