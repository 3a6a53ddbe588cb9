"""Every element of every shared IFC file, against the default kernel's pass over the whole file."""

from pathlib import Path

from geomcover_addon.building.ifc.reading import read_ifc
from geomcover_addon.common import jobs
from tests.building.kernel_reference import kernel_shapes, worst_differences
from tests.shared import DATA

from .tables import clocked, print_table

_MEMORY_LIMIT = 8  # GB


def compared(path: Path) -> dict[str, object]:
    model, seconds = clocked(lambda: jobs.run(read_ifc(path, _MEMORY_LIMIT)))
    shapes, kernel_seconds = clocked(lambda: kernel_shapes(path))
    area, volume, bounds = map(float, worst_differences(model, shapes))
    return {
        "file": path.name,
        "elements": len(model.elements),
        "area off, %": 100 * area,
        "volume off, %": 100 * volume,
        "bounds off, mm": 1000 * bounds,
        "seconds": seconds,
        "the kernel on one thread": kernel_seconds,
    }


def main() -> None:
    if DATA.is_dir():
        print_table("Meshing", map(compared, sorted(DATA.glob("*/*.ifc*"))))
    else:
        print(f"The IFC files are skipped: they are not at {DATA}")
