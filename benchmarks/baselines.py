"""The plain way to measure: one Embree query per sensor, with the other tests in NumPy."""

import numpy as np

from geomcover_addon import api
from geomcover_addon.coverage.rays.tracer import Tracer

from .tables import clocked


def plain_loop_seconds(coverage: api.Coverage, every: int = 4) -> float:
    """Timed on every few sensors and scaled up. It finds visibility only, and no lux."""
    tracer, sensors = Tracer(coverage._data.snapshot.triangles), coverage._data.snapshot.sensors
    origins, normals = coverage._data.samples.ray_origins, coverage._data.samples.normals
    tracer.distances(origins[:1], normals[:1])  # builds the tree

    def loop() -> None:
        for eye in (eye for sensor in sensors[::every] for eye in sensor.eyes):
            framed, towards, clear = eye.sight_lines(origins)
            framed &= np.einsum("ij,ij->i", normals, towards) > 0
            framed[framed] = ~tracer.blocked(origins[framed], towards[framed], clear[framed])

    return clocked(loop)[1] * len(sensors) / len(sensors[::every])
