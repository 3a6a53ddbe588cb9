"""GeomCover for scripts. docs/scripting.md describes all that is public."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from .common import jobs as _jobs
from .common.arrays import Array
from .common.errors import GeomCoverError, needing_libraries
from .common.jobs import Listener
from .model.question import Solution
from .views import Coverage, Plan
from .workers import crew as _crew

if TYPE_CHECKING:
    from bpy.types import Scene

__all__ = [
    "Coverage",
    "GeomCoverError",
    "Plan",
    "Solution",
    "devices",
    "evaluate",
    "export",
    "find_doors",
    "find_perimeter",
    "find_rooms",
    "find_task_areas",
    "generate",
    "glare_table",
    "import_model",
    "measure",
    "plan",
    "refine",
    "solve",
    "update",
]


@needing_libraries()
def import_model(scene: "Scene", path: str | Path, *, progress: Listener | None = None) -> None:
    """Add an IFC file, or a model that Blender imports, in a collection of its own.

    An IFC file most of whose GlobalIds are in the scene revises that model, and its rooms.
    """
    from .pipeline.importing import import_into

    _jobs.run(import_into(_checked(scene), Path(path)), progress)


@needing_libraries()
def find_rooms(
    scene: "Scene", people: bool = False, *, progress: Listener | None = None
) -> list[str]:
    """Make a target of each room, and turn on `scope` and `glazing`. Gives the rooms' names.

    Each stair becomes a target too, in the collection "GeomCover Stairs".
    With `people`, cameras must see a person in each, and keep out of those with private names.
    """
    from .pipeline.building import find_rooms_in

    return _jobs.run(find_rooms_in(_checked(scene), people), progress).names


@needing_libraries()
def find_doors(scene: "Scene", *, progress: Listener | None = None) -> list[str]:
    """Make a target for the face of whoever comes in at each outside door. Gives their names."""
    from .pipeline.areas import find_doors_in

    return _jobs.run(find_doors_in(_checked(scene)), progress).names


@needing_libraries()
def find_perimeter(
    scene: "Scene", width: float = 4.0, *, progress: Listener | None = None
) -> list[str]:
    """Make a target of the ground up to `width` metres from the building. Gives a list of one."""
    from .pipeline.areas import find_perimeter_in

    return _jobs.run(find_perimeter_in(_checked(scene), width), progress).names


@needing_libraries()
def find_task_areas(
    scene: "Scene", only_tasks: bool = False, *, progress: Listener | None = None
) -> list[str]:
    """Make a target for lamps of each desk and worktop that the model names. Gives their names.

    With `only_tasks`, their rooms no longer ask for an average and a uniformity of their own.
    """
    from .pipeline.areas import find_task_areas_in

    return _jobs.run(find_task_areas_in(_checked(scene), only_tasks), progress).names


@needing_libraries()
def measure(
    scene: "Scene", *, scheduler: str | None = None, progress: Listener | None = None
) -> Coverage:
    """What each candidate gives each sample. Changes nothing in the scene."""
    from .pipeline.runs import measure_scene

    with _crew.crew_at_hand(scheduler):
        return Coverage(_jobs.run(measure_scene(_checked(scene)), progress))


@needing_libraries()
def plan(
    scene: "Scene",
    *,
    matrix: str | Path | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
) -> Plan:
    """Measure, solve, and write the result into the scene."""
    from .pipeline.runs import plan_scene, saved_matrix

    with _crew.crew_at_hand(scheduler):
        return Plan(_jobs.run(plan_scene(_checked(scene), saved_matrix(matrix)), progress))


@needing_libraries()
def generate(scene: "Scene", *, progress: Listener | None = None) -> list[str]:
    """Replace the generated candidates, as `scene.geomcover.placement` says. Gives their names."""
    from .pipeline.place import generate_in

    return _jobs.run(generate_in(_checked(scene)), progress)


@needing_libraries()
def refine(scene: "Scene", *, progress: Listener | None = None) -> Plan:
    """Improve the last result with better placed candidates, and write it back."""
    from .pipeline.place import refine_in

    return Plan(_jobs.run(refine_in(_checked(scene)), progress))


@needing_libraries()
def evaluate(
    scene: "Scene", sensors: Iterable[str] | None = None, *, progress: Listener | None = None
) -> Plan:
    """Score the named sensors, or your own, or the last result's, and write the result."""
    from .pipeline.runs import evaluate_scene

    return Plan(_jobs.run(evaluate_scene(_checked(scene), sensors), progress))


@needing_libraries()
def update(scene: "Scene", *, progress: Listener | None = None) -> Plan:
    """Score the layout as it now stands, and write the result. It pins what was moved or added."""
    from .pipeline.editing.updating import update_scene

    return Plan(_jobs.run(update_scene(_checked(scene)), progress))


@needing_libraries()
def export(
    scene: "Scene",
    *,
    report: str | Path | None = None,
    schedule: str | Path | None = None,
    samples: str | Path | None = None,
    dxf: str | Path | None = None,
    ifc: str | Path | None = None,
) -> None:
    """Write the scene's result as an HTML report, as CSV files, as a drawing or as IFC."""
    from .pipeline.export import export_all
    from .report.outputs import Output

    paths = {
        Output.REPORT: report,
        Output.SCHEDULE: schedule,
        Output.SAMPLES: samples,
        Output.DXF: dxf,
        Output.IFC: ifc,
    }
    asked = {output: Path(path) for output, path in paths.items() if path is not None}
    _jobs.run(export_all(_checked(scene), asked))


def solve(
    levels: ArrayLike,
    required: ArrayLike,
    method: str = "OPTIMAL",
    costs: ArrayLike | None = None,
    areas: ArrayLike | None = None,
    goal: float = 100.0,
    max_sensors: int = 0,
    time_limit: float = 60.0,
    *,
    fixed: ArrayLike | None = None,
    mounts: ArrayLike | None = None,
    device: str = "",
    alternatives: int = 1,
    rank: str = "AREA",
    max_cost: float = 0.0,
    min_spacing: float = 0.0,
    positions: ArrayLike | None = None,
    progress: Listener | None = None,
) -> Solution:
    """Choose columns of `levels`, which is (samples, sensors). Works without bpy."""
    from .model.question import public_solution
    from .solvers import inputs
    from .solvers.solve import solve_matrix

    started = _jobs.now()
    matrix = inputs.matrix_of(levels)
    sensor_count = matrix.sensor_count
    ranking_rules = inputs.ranking_rules_of(
        sensor_count, alternatives, rank, max_cost, min_spacing, positions
    )
    question = inputs.question_of(
        sensor_count, method, costs, fixed, goal, max_sensors, time_limit, device, ranking_rules
    )
    question = inputs.with_mounts(question, mounts)
    needs = inputs.amounts("required", required, matrix.row_count, "sample")
    weights = inputs.amounts("areas", 1 if areas is None else areas, matrix.row_count, "sample")
    solved = _jobs.run(solve_matrix(matrix, needs, weights, question, started=started), progress)
    return public_solution(solved.answer, solved.score)


@needing_libraries()
def glare_table(path: str | Path, spacing: float = 0.25) -> Array:
    """The (19, 10) UGR table of CIE 190 for a photometry file, at its own flux. Needs no bpy."""
    from .sensors.photometry import ugr
    from .sensors.photometry.load import load_file

    return ugr.glare_table(load_file(Path(path)), Path(path).name, spacing)


def devices() -> list[str]:
    """What `device` can name: the OpenCL devices, best first, then NumPy."""
    from .solvers.devices.choice import device_names

    return device_names()


def _checked(scene: "Scene") -> "Scene":
    """The scene, once it is sure to be one and the add-on is registered."""
    import bpy

    from .ui.registry import register

    if not isinstance(scene, bpy.types.Scene):
        raise GeomCoverError(f"{scene!r} is not a scene. Pass one such as bpy.context.scene.")
    if not hasattr(scene, "geomcover"):
        register()
    return scene
