"""What each command does. Each returns whether it reached its goal.

Placing and exporting are imported where they are used, which lets a plain solve start sooner.
"""

import json
from argparse import Namespace
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from bpy.types import Scene

from ..common import files
from ..common.errors import GeomCoverError
from ..common.jobs import Job, Progress
from ..coverage.saved import save_matrix
from ..kinds.lamps import ARRAY_TAGS
from ..model.results import PlanData
from ..pipeline.runs import evaluate_scene, measure_scene, plan_scene, saved_matrix
from ..report.outputs import Output
from ..report.record_json import to_json
from ..scene.blend_files import save_blend
from ..scene.settings import read_settings
from ..scene.write.stored import required_record
from ..settings.placement import Placement
from ..ui.registry import register
from .opening import open_scene
from .options import OUTPUTS, flag_of, settings_with_options
from .printing import print_note
from .progress import run_with_progress
from .results import print_result


def solve(options: Namespace) -> bool:
    scene = open_scene(options, _output_paths(options))
    if not (options.generate or options.refine):
        _note_unused_placement(options)
    if options.generate:
        from ..pipeline.place import generate_in

        run_with_progress(generate_in(scene))
    plan = run_with_progress(plan_scene(scene, saved_matrix(options.matrix)))
    if options.refine and plan.can_be_refined:
        from ..pipeline.place import refine_in

        plan = run_with_progress(refine_in(scene))
    return _deliver(options, scene, plan)


def layout(options: Namespace) -> bool:
    """Does what `solve --generate --refine` does."""
    return solve(Namespace(**vars(options), generate=True, refine=True, matrix=None))


def evaluate(options: Namespace) -> bool:
    scene = open_scene(options, _output_paths(options))
    plan = run_with_progress(evaluate_scene(scene))
    return _deliver(options, scene, plan)


def update(options: Namespace) -> bool:
    from ..pipeline.editing.updating import update_scene

    scene = open_scene(options, _output_paths(options))
    plan = run_with_progress(update_scene(scene))
    return _deliver(options, scene, plan)


def measure(options: Namespace) -> bool:
    scene = open_scene(options, [options.matrix])
    coverage = run_with_progress(measure_scene(scene))
    save_matrix(options.matrix, coverage)
    print(f"Saved {len(coverage.areas):,} samples by {len(coverage.sensors):,} sensors.")
    return True


def doctor(options: Namespace) -> bool:
    from .doctor import examine
    from .speed import time_engines

    register()
    return time_engines() if options.speed else examine()


def _output_paths(options: Namespace) -> list[Path | None]:
    return [getattr(options, name) for name in OUTPUTS]


def _note_unused_placement(options: Namespace) -> None:
    """Says so if options for placing were given to a command that places nothing."""
    names = [*settings_with_options(Placement), *ARRAY_TAGS]
    flags = [flag_of(name) for name in names if getattr(options, name) is not None]
    if flags:
        print_note(f"{', '.join(flags)} changes no candidate without --generate or --refine.")


def _deliver(options: Namespace, scene: Scene, plan: PlanData) -> bool:
    """Writes the files that were asked for and prints the result. Returns if the goal is met."""
    record = required_record(scene)
    currency = record.currency or read_settings(scene).currency.strip()
    try:
        run_with_progress(files.write_all(_writers(options, scene, plan)))
    except (Exception, KeyboardInterrupt):
        with suppress(GeomCoverError):  # which would hide the first failure
            print_result(record, currency)
        raise
    print_result(record, currency)
    return record.goal_met


def _writers(options: Namespace, scene: Scene, plan: PlanData) -> Iterator[tuple[Path, Job[None]]]:
    """Each file that was asked for, with the job that writes it."""
    if options.save:
        yield options.save, _save(options.save)
    if options.json:
        yield options.json, _write_json(scene, options.json)
    paths = {
        Output.REPORT: options.report,
        Output.SCHEDULE: options.schedule_csv,
        Output.SAMPLES: options.samples_csv,
        Output.DXF: options.dxf,
        Output.IFC: options.ifc,
    }
    for output, path in paths.items():
        if path:
            yield path, _export(scene, output, path, plan)


def _save(path: Path) -> Job[None]:
    yield Progress("Saving")
    save_blend(path)


def _write_json(scene: Scene, path: Path) -> Job[None]:
    yield Progress("Exporting")
    files.write_text(path, json.dumps(to_json(required_record(scene)), indent=2) + "\n")


def _export(scene: Scene, output: Output, path: Path, plan: PlanData) -> Job[None]:
    from ..pipeline.export import export

    yield from export(scene, output, path, plan)
