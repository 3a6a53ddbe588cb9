"""Checks this machine's engines and solvers against answers known in closed form."""

import platform
from collections.abc import Callable
from functools import partial
from itertools import combinations

import bpy
import numpy as np
from bpy.types import Scene

from .. import api
from ..coverage.gpu import context as gpu_context
from ..scene.meshes import mesh_from_faces
from ..settings.tags import Role
from ..version import __version__

_SQUARE = np.array([[(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)]], float)


def examine() -> bool:
    print(f"GeomCover {__version__}, Blender {bpy.app.version_string}, {platform.platform()}")
    scene = _trial_scene()
    checks: dict[str, Callable[[], bool]] = {}
    for engine in ("RAYS", "GPU"):
        checks[f"{engine} engine, a camera's shadow"] = partial(_shadow, scene, engine)
        checks[f"{engine} engine, a lamp's lux"] = partial(_lux, scene, engine)
    devices = api.devices()
    for device in devices:
        checks[f"Greedy and exhaustive search on {device}"] = partial(_search, device)
    checks["HiGHS"] = _highs
    passed = [_passes(name, check) for name, check in checks.items()]
    print(f"Graphics: {gpu_context.description()}")
    if len(devices) == 1:
        print("No OpenCL driver loads. NumPy gives the same answers, more slowly.")
    return all(passed)


def _passes(name: str, check: Callable[[], bool]) -> bool:
    try:
        verdict = "ok" if check() else "WRONG ANSWER"
    except api.GeomCoverError as error:
        verdict = f"FAILED. {error}"
    print(f"{name}: {verdict}", flush=True)
    return verdict == "ok"


def _trial_scene() -> Scene:
    """A floor of 4 x 4 m, a screen of 1 x 1 m halfway up, and a camera and a lamp 4 m above."""
    scene = bpy.data.scenes.new("GeomCover Doctor")
    bulb = bpy.data.lights.new("Lamp", "POINT")
    pieces = (
        (mesh_from_faces("Floor", 2 * _SQUARE), 0, Role.TARGET),
        (mesh_from_faces("Screen", _SQUARE / 2), 2, Role.OCCLUDER),
        (bpy.data.cameras.new("Camera"), 4, Role.SENSOR),
        (bulb, 4, Role.SENSOR),
    )
    for data, height, role in pieces:
        obj = bpy.data.objects.new(data.name, data)
        obj.location.z, obj.geomcover.role = height, role
        obj.geomcover.omni, obj.geomcover.lumens = True, 4000 * np.pi
        scene.collection.objects.link(obj)
    scene.geomcover.samples = 40_000
    return scene


def _measured(scene: Scene, engine: str, mode: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    scene.geomcover.engine, scene.geomcover.mode = engine, mode
    coverage = api.measure(scene)
    return coverage.points, np.abs(coverage.points[:, :2]).max(axis=1) > 1, coverage.column(0)


def _shadow(scene: Scene, engine: str) -> bool:
    _, in_the_open, seen = _measured(scene, engine, "CAMERAS")
    return bool((seen != in_the_open).mean() < 0.001)


def _lux(scene: Scene, engine: str) -> bool:
    points, in_the_open, lux = _measured(scene, engine, "LAMPS")
    expected = 1000 * 4 / ((points**2).sum(axis=1) + 16) ** 1.5 * in_the_open
    return bool(np.isclose(lux, expected, rtol=0.003).mean() > 0.999)


def _search(device: str) -> bool:
    random = np.random.default_rng(0)
    reals, areas = random.random((5000, 12)).astype(np.float32), random.random(5000)
    for levels in (reals, reals > 0.6):
        best = max(
            combinations(range(12), 3), key=lambda s: areas @ (levels[:, s].sum(axis=1) >= 2)
        )
        found = api.solve(levels, 2, "EXHAUSTIVE", areas=areas, max_sensors=3, device=device)
        first = (areas * (levels.sum(axis=1) >= 2)) @ levels
        if found.selected != list(best) or found.curve[0].sensor != first.argmax():
            return False
    return True


def _highs() -> bool:
    """Two triangles' corners take two edges each, which greedy finds but cannot prove."""
    solution = api.solve(np.kron(np.eye(2), 1 - np.eye(3)), 1, device="NumPy")
    return (solution.cost, solution.proven, solution.notes) == (4, True, ())
