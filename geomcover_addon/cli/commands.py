"""What each command does. Each returns whether it reached its goal.

Placing and exporting are imported where they are used, which lets a plain solve start sooner.
"""

import json
import math
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any, TypeVar

import bpy
from bpy.types import Scene

from ..building.model_files import MODEL_SUFFIXES
from ..common import files, jobs
from ..common.errors import GeomCoverError
from ..coverage.saved import save_matrix
from ..model.modes import MODES
from ..model.presets import BY_NAME, mode_of
from ..model.results import PlanData
from ..pipeline.runs import evaluate_scene, matrix_source, measure_scene, plan_scene
from ..report.summary import failure_line, lux_line, summary
from ..scene.blend_files import empty_scene, open_blend, save_blend
from ..scene.members import target_holders
from ..scene.read.settings import offer_layout
from ..scene.write.presets import apply_preset
from ..scene.write.stored import required_record
from ..sensors.products.catalogue import GENERIC
from ..ui.registry import register
from .options import OUTPUTS, PLACEMENT, SETTINGS

T = TypeVar("T")
_MOST_LINES = 20


def solve(options: Namespace) -> bool:
    scene = _opened(options, [getattr(options, name) for name in OUTPUTS])
    given = [name.replace("_", "-") for name in PLACEMENT if getattr(options, name) is not None]
    if given and not (options.generate or options.refine):
        message = f"--{', --'.join(given)} changes no candidate without --generate or --refine."
        print(f"Note: {message}", file=sys.stderr)
    if options.generate:
        from ..pipeline.place import generate_in

        _run(generate_in(scene))
    plan = _run(plan_scene(scene, matrix_source(options.matrix, options.scheduler)))
    if options.refine and not plan.arrays:
        from ..pipeline.place import refine_in

        plan = _run(refine_in(scene))
    return _deliver(options, scene, plan)


def layout(options: Namespace) -> bool:
    return solve(
        Namespace(**vars(options), generate=True, refine=True, matrix=None, scheduler=None)
    )


def evaluate(options: Namespace) -> bool:
    scene = _opened(options, [getattr(options, name) for name in OUTPUTS])
    return _deliver(options, scene, _run(evaluate_scene(scene)))


def measure(options: Namespace) -> bool:
    coverage = _run(
        measure_scene(_opened(options, [options.matrix]), matrix_source(None, options.scheduler))
    )
    save_matrix(options.matrix, coverage)
    print(f"Saved {len(coverage.areas):,} samples by {len(coverage.sensors):,} sensors.")
    return True


def doctor(_options: Namespace) -> bool:
    from .doctor import examine

    register()
    return examine()


def _opened(options: Namespace, outputs: list[Path | None]) -> Scene:
    save = getattr(options, "save", None)
    if save and save.suffix.lower() != ".blend":
        raise GeomCoverError(f'--save names "{save}". End the name in .blend.')
    taken = [options.file.resolve()]
    for path in filter(None, outputs):
        if path is not save and (
            path.resolve() in taken or (save and path.resolve() == save.resolve())
        ):
            raise GeomCoverError(f'An output would overwrite "{path}". Name another file.')
        taken.append(path.resolve())
        files.check_writable(path)
    if getattr(options, "ifc", None):
        from ..building.ifc import require_ifcopenshell

        require_ifcopenshell(f'Writing "{options.ifc.name}"')
    register()
    is_model = options.file.suffix.lower() in MODEL_SUFFIXES
    scene = empty_scene(options.file.stem) if is_model else open_blend(options.file)
    _apply_settings(options, scene)
    if is_model:
        from ..pipeline.building import import_into

        _run(import_into(scene, options.file))
    if options.unit_scale:
        scene.unit_settings.system, scene.unit_settings.scale_length = "METRIC", options.unit_scale
    if options.preset:
        if options.mode not in (None, mode := mode_of(options.preset)):
            raise GeomCoverError(
                f"The preset {options.preset} is for {MODES[mode].plural}. Choose another, or "
                "leave out --mode."
            )
        scene.geomcover.mode = mode
    if getattr(options, "generate", False) and not target_holders(scene):
        from ..pipeline.building import find_rooms_in

        _run(find_rooms_in(scene))
        _apply_settings(options, scene)  # they outrank what finding rooms turns on
        offer_layout(scene)
        if scene.geomcover.mode == "LAMPS" and not options.preset:
            advice = f"--preset {BY_NAME} takes each room's requirement from its name."
            print(f"Note: Every room asks for 300 lx on its floor. {advice}", file=sys.stderr)
    if options.preset:
        for note in apply_preset(scene, options.preset, target_holders(scene), whole=True):
            print(f"Note: {note}", file=sys.stderr)
    return scene


def _apply_settings(options: Namespace, scene: Scene) -> None:
    for owner, names in ((scene.geomcover, SETTINGS), (scene.geomcover.placement, PLACEMENT)):
        for name in names:
            if getattr(options, name, None) is not None:
                setattr(owner, name, _as_stored(name, getattr(options, name)))


def _as_stored(name: str, value: Any) -> Any:
    if name == "products":
        return value if value == GENERIC.stem else str(Path(value).absolute())
    blocks = {"curve": bpy.data.objects, "templates": bpy.data.collections}.get(name)
    if blocks is None:
        return math.radians(value) if name.startswith("tilt_") else value
    if value not in blocks:
        raise GeomCoverError(f'--{name} names "{value}", which the file lacks. Check the name.')
    return blocks[value]


def _deliver(options: Namespace, scene: Scene, plan: PlanData) -> bool:
    record = required_record(scene)
    if options.save:
        save_blend(options.save)
    if options.json:
        files.write_text(options.json, json.dumps(record, indent=2) + "\n")
    wanted = {
        "REPORT": options.report,
        "SCHEDULE": options.schedule_csv,
        "SAMPLES": options.samples_csv,
        "DXF": options.dxf,
        "IFC": options.ifc,
    }
    for what, path in wanted.items():
        if path:
            from ..pipeline.export import export

            _run(export(scene, what, path, plan))
    for note in record["notes"]:
        print(f"Note: {note}", file=sys.stderr)
    print("; ".join(summary(record)) + ".")
    failing = [target for target in record["targets"] if not target["passes"]]
    for target in failing if record["scope"] == "EACH" else failing[:_MOST_LINES]:
        print(failure_line(target) + ".")
    for target in record["targets"][:_MOST_LINES] if record["mode"] == "LAMPS" else ():
        print(lux_line(target))
    print("Selected: " + ", ".join(record["selected"]), flush=True)
    return record["goal_met"]


def _run(job: jobs.Job[T]) -> T:
    """With a line when a stage first begins, and then at most one a second."""
    stages, due = set(), 0.0

    def show(progress: jobs.Progress) -> None:
        nonlocal due
        if progress.stage not in stages or jobs.now() >= due:
            stages.add(progress.stage)
            due = jobs.now() + 1
            line = f"{progress.stage} {progress.fraction:.0%} {progress.detail}"
            print(line.rstrip(), file=sys.stderr, flush=True)

    return jobs.run(job, show)
