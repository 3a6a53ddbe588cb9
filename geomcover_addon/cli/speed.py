"""Times both engines on a made-up yard, in a few lines that say nothing private."""

import platform

import bpy
import numpy as np
import shapely
from bpy.types import Scene

from .. import api
from ..building.outlines import FlatArea, prism
from ..common.jobs import now
from ..coverage.gpu import context as gpu_context
from ..model.engine import Engine
from ..pipeline.measuring import cache
from ..scene.meshes import mesh_from_faces
from ..settings.tags import Role
from ..workers.cores import usable_cores
from .doctor import add_object, versions

# A square yard with a grid of round columns, and cameras that see all round from among them.
_YARD = 40.0  # metres
_COLUMNS_IN_A_ROW = 10
_COLUMN_RADIUS = 0.3
_COLUMN_HEIGHT = 3.0
_CAMERA_HEIGHT = 5.0
_CAMERAS = 40
_SAMPLE_COUNTS = (100_000, 1_000_000)
_FEW_SAMPLES = 1000  # for a first run, in which the driver compiles its shaders


def time_engines() -> bool:
    """Prints the seconds that each engine takes. Returns whether both ran."""
    print(versions())
    print(f"Processor: {platform.processor() or platform.machine()}, {usable_cores()} cores")
    scene = _yard()
    engines = [Engine.RAYS, Engine.GPU]
    started = now()
    try:
        _measured(scene, Engine.GPU, _FEW_SAMPLES)
    except api.GeomCoverError as error:
        print(f"Graphics: none. {error}")
        engines.remove(Engine.GPU)
    else:
        print(f"Graphics: {gpu_context.description()}, ready in {now() - started:.1f} s")
    for count in _SAMPLE_COUNTS:
        times = []
        for engine in engines:
            seconds = _measured(scene, engine, count).seconds["measure"]
            times.append(f"{engine.item.label} {seconds:.2f} s")
        chosen = Engine(_measured(scene, Engine.AUTO, count).engine).item.label
        size = f"{_CAMERAS} cameras, {count:,} points of floor"
        print(f"{size}: {', '.join(times)}. Auto takes {chosen}.", flush=True)
    print("Auto goes by a short trial, so in a close race it may take the slower engine.")
    return Engine.GPU in engines


def _measured(scene: Scene, engine: Engine, sample_count: int) -> api.Coverage:
    cache.kept.measurement = None  # the samples may stay
    scene.geomcover.engine = engine
    scene.geomcover.samples = sample_count
    return api.measure(scene)


def _yard() -> Scene:
    scene = bpy.data.scenes.new("GeomCover Speed")
    ground = FlatArea(shapely.box(0, 0, _YARD, _YARD), level=0).triangles()
    add_object(scene, mesh_from_faces("Ground", ground), Role.TARGET, height=0)
    steps = (np.arange(_COLUMNS_IN_A_ROW) + 0.5) * _YARD / _COLUMNS_IN_A_ROW
    middles = shapely.multipoints(np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2))
    columns = prism(middles.buffer(_COLUMN_RADIUS), 0, _COLUMN_HEIGHT)
    add_object(scene, mesh_from_faces("Columns", columns), Role.OCCLUDER, height=0)
    for place in np.random.default_rng(0).uniform(0, _YARD, (_CAMERAS, 2)):
        camera = add_object(scene, bpy.data.cameras.new("Camera"), Role.SENSOR, _CAMERA_HEIGHT)
        camera.location.xy = place
        camera.geomcover.omni = True
    return scene
