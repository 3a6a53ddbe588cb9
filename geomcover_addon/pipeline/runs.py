"""The jobs that scripts, operators and the command line run on a scene."""

from bpy.types import Scene

from ..jobs import Job, timed
from ..results import Coverage, Plan
from ..scene.read import read_scene, read_settings
from ..scene.write import write_plan
from .choose import choose, question_of
from .measure import measure


def measure_scene(scene: Scene) -> Job[Coverage]:
    settings, seconds = read_settings(scene), dict[str, float]()
    with timed(seconds, "read"):
        snapshot, _ = read_scene(scene, settings)
    return (yield from measure(snapshot, settings, seconds))


def plan_scene(scene: Scene) -> Job[Plan]:
    """Nothing is written before the last step, so a failure or cancel leaves no trace."""
    settings, seconds = read_settings(scene), dict[str, float]()
    with timed(seconds, "read"):
        snapshot, origins = read_scene(scene, settings)
    question = question_of(snapshot, settings)
    coverage = yield from measure(snapshot, settings, seconds)
    return write_plan(scene, (yield from choose(coverage, question, settings)), origins)
