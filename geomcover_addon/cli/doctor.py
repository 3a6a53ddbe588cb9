"""Checks this machine's engines and solvers against answers known in closed form."""

import platform
from collections.abc import Callable
from functools import partial
from itertools import combinations

import bpy
import numpy as np
from bpy.types import ID, Object, Scene

from .. import api
from ..common.arrays import Array
from ..coverage.gpu import context as gpu_context
from ..model.engine import Engine
from ..model.question import Method
from ..scene.meshes import mesh_from_faces
from ..settings.tags import Role
from ..version import __version__

# The trial scene, in metres: a square floor, a square screen halfway up, and over their middles a
# camera and a lamp.
_FLOOR_WIDTH = 4
_SCREEN_WIDTH = 1
_SENSOR_HEIGHT = 4
_SHADOW_WIDTH = 2 * _SCREEN_WIDTH  # as the floor is twice as far from the sensors as the screen
_CANDELA = 1000  # of the lamp, in every direction
_SAMPLES = 40_000
_UNIT_SQUARE = np.array([[(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]]) / 2

_MOST_WRONG_SHARE = 0.001  # of the samples, as those on the shadow's edge may fall either way
_LUX_TOLERANCE = 0.003  # relative. The matrix alone rounds a level by up to 0.001

# The trial search, which is small enough to try every choice here.
_SEARCH_SAMPLES = 5000
_SEARCH_CANDIDATES = 12
_SEARCH_CHOSEN = 3
_SEARCH_NEED = 2


def examine() -> bool:
    """Prints the outcome of every check. Returns whether all pass."""
    print(versions())
    scene = _trial_scene()
    checks: dict[str, Callable[[], bool]] = {}
    for engine in (Engine.RAYS, Engine.GPU):
        checks[f"{engine} engine, a camera's shadow"] = partial(_shadow_is_right, scene, engine)
        checks[f"{engine} engine, a lamp's lux"] = partial(_lux_is_right, scene, engine)
    devices = api.devices()
    for device in devices:
        checks[f"Greedy and exhaustive search on {device}"] = partial(_searches_are_right, device)
    checks["HiGHS"] = _highs_proves_an_optimum
    outcomes = [_run_check(name, check) for name, check in checks.items()]
    print(f"Graphics: {gpu_context.description()}")
    has_only_numpy = len(devices) == 1
    if has_only_numpy:
        print("No OpenCL driver loads. NumPy gives the same answers, more slowly.")
    return all(outcomes)


def versions() -> str:
    return f"GeomCover {__version__}, Blender {bpy.app.version_string}, {platform.platform()}"


def _run_check(name: str, check: Callable[[], bool]) -> bool:
    """Prints a line on how the check went. Returns whether it passes."""
    try:
        passes = check()
    except api.GeomCoverError as error:
        print(f"{name}: FAILED. {error}", flush=True)
        return False
    print(f"{name}: {'ok' if passes else 'WRONG ANSWER'}", flush=True)
    return passes


def _trial_scene() -> Scene:
    scene = bpy.data.scenes.new("GeomCover Doctor")
    scene.geomcover.samples = _SAMPLES
    floor = mesh_from_faces("Floor", _FLOOR_WIDTH * _UNIT_SQUARE)
    add_object(scene, floor, Role.TARGET, height=0)
    screen = mesh_from_faces("Screen", _SCREEN_WIDTH * _UNIT_SQUARE)
    add_object(scene, screen, Role.OCCLUDER, height=_SENSOR_HEIGHT / 2)
    camera = add_object(scene, bpy.data.cameras.new("Camera"), Role.SENSOR, _SENSOR_HEIGHT)
    camera.geomcover.omni = True
    lamp = add_object(scene, bpy.data.lights.new("Lamp", "POINT"), Role.SENSOR, _SENSOR_HEIGHT)
    lamp.geomcover.lumens = 4 * np.pi * _CANDELA
    return scene


def add_object(scene: Scene, data: ID, role: Role, height: float) -> Object:
    obj = bpy.data.objects.new(data.name, data)
    obj.location.z = height
    obj.geomcover.role = role
    scene.collection.objects.link(obj)
    return obj


def _measured(scene: Scene, engine: Engine, mode: str) -> api.Coverage:
    scene.geomcover.engine = engine
    scene.geomcover.mode = mode
    return api.measure(scene)


def _is_outside_shadow(points: Array) -> Array:
    return np.abs(points[:, :2]).max(axis=1) > _SHADOW_WIDTH / 2


def _shadow_is_right(scene: Scene, engine: Engine) -> bool:
    coverage = _measured(scene, engine, "CAMERAS")
    is_wrong = coverage.column(0) != _is_outside_shadow(coverage.points)
    return bool(is_wrong.mean() < _MOST_WRONG_SHARE)


def _lux_is_right(scene: Scene, engine: Engine) -> bool:
    """Compares with the inverse square law: intensity times cosine, over distance squared."""
    coverage = _measured(scene, engine, "LAMPS")
    squared_distances = (coverage.points**2).sum(axis=1) + _SENSOR_HEIGHT**2
    unshadowed_lux = _CANDELA * _SENSOR_HEIGHT / squared_distances**1.5
    expected_lux = np.where(_is_outside_shadow(coverage.points), unshadowed_lux, 0)
    is_right = np.isclose(coverage.column(0), expected_lux, rtol=_LUX_TOLERANCE)
    return bool(is_right.mean() > 1 - _MOST_WRONG_SHARE)


def _searches_are_right(device: str) -> bool:
    """Tries a device on random real levels and on random bits, as each has kernels of its own."""
    random = np.random.default_rng(0)
    reals = random.random((_SEARCH_SAMPLES, _SEARCH_CANDIDATES)).astype(np.float32)
    areas = random.random(_SEARCH_SAMPLES)
    bits = reals > 0.6
    return _search_is_right(device, reals, areas) and _search_is_right(device, bits, areas)


def _search_is_right(device: str, levels: Array, areas: Array) -> bool:
    """Checks the exhaustive search's choice, and the first step of the greedy curve."""

    def satisfied_area(sensors: tuple[int, ...]) -> float:
        return areas @ (levels[:, sensors].sum(axis=1) >= _SEARCH_NEED)

    best_choice = max(combinations(range(_SEARCH_CANDIDATES), _SEARCH_CHOSEN), key=satisfied_area)
    is_coverable = levels.sum(axis=1) >= _SEARCH_NEED
    first_gains = np.where(is_coverable, areas, 0) @ levels  # (candidates,)
    solution = api.solve(
        levels,
        _SEARCH_NEED,
        Method.EXHAUSTIVE,
        areas=areas,
        max_sensors=_SEARCH_CHOSEN,
        device=device,
    )
    is_first_step_right = solution.curve[0].sensor == first_gains.argmax()
    return solution.selected == list(best_choice) and bool(is_first_step_right)


def _highs_proves_an_optimum() -> bool:
    """Covering two triangles' corners takes four edges, which greedy finds but cannot prove."""
    one_triangle = 1 - np.eye(3)  # (corners, edges): an edge touches all but the opposite corner
    two_triangles = np.kron(np.eye(2), one_triangle)
    solution = api.solve(two_triangles, 1, device="NumPy")
    return solution.cost == 4 and solution.proven and not solution.notes
