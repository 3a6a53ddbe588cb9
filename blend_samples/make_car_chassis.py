"""Makes car_chassis.blend, after the paper's Figure 4: `python -m blend_samples.make_car_chassis`.

The car points along +X.
"""

from collections.abc import Callable
from pathlib import Path

import bpy
import numpy as np

from geomcover_addon.common.arrays import Array

from . import kit

AXLES = (-1.35, 1.38)
SILL = 0.25
Sheet = Callable[[Array, Array], tuple[Array, Array, Array]]


def half_width(x: Array) -> Array:
    return 0.88 * (1 - 0.22 * (x / 2.2) ** 4)


def belt_line(x: Array) -> Array:
    return 0.98 - 0.02 * x - 0.2 * np.clip((x - 0.9) / 1.3, 0, 1) ** 2


def lower_edge(x: Array) -> Array:
    """The sill, with an arch over each wheel."""
    arches = [np.sqrt(np.clip(0.42**2 - (x - axle) ** 2, 0, None)) for axle in AXLES]
    return SILL + np.maximum(*arches)


def flank(start: float, end: float, side: int, top: float | None = None) -> Sheet:
    def sheet(u: Array, v: Array) -> tuple[Array, Array, Array]:
        x = start + (end - start) * (u if side < 0 else 1 - u)
        z = lower_edge(x) + v * ((top or belt_line(x)) - lower_edge(x))
        rise = (z - SILL) / (belt_line(x) - SILL)
        return x, side * half_width(x) * (0.93 + 0.07 * np.sin(np.pi * rise)), z

    return sheet


def lid(start: float, end: float) -> Sheet:
    def sheet(u: Array, v: Array) -> tuple[Array, Array, Array]:
        x, across = start + (end - start) * u, 2 * v - 1
        crease = 0.015 * np.exp(-(((np.abs(across) - 0.45) / 0.1) ** 2))
        return x, 0.93 * across * half_width(x), belt_line(x) + 0.09 * (1 - across**4) + crease

    return sheet


def roof(u: Array, v: Array) -> tuple[Array, Array, Array]:
    along, across = 2 * u - 1, 2 * v - 1
    return -0.42 + 0.78 * along, 0.63 * across, 1.5 - 0.06 * along**2 - 0.06 * across**2


def floor_pan(u: Array, v: Array) -> tuple[Array, Array, Array]:
    y = 0.81 * (2 * v - 1)
    tunnel = 0.17 * np.exp(-((y / 0.13) ** 4))
    return -0.93 + 1.85 * u, y, SILL + tunnel + 0.008 * np.sin(40 * u)


def bulkhead(foot: float, head: float) -> Sheet:
    """A beaded wall across the car that faces the cabin."""

    def sheet(u: Array, v: Array) -> tuple[Array, Array, Array]:
        across = (1 - 2 * u) * np.sign(foot)
        x = foot + (head - foot) * v**2 + 0.012 * np.sin(14 * across)
        return x, 0.81 * across, SILL + v * (belt_line(x) + 0.09 * (1 - across**4) - SILL)

    return sheet


def add_panels(parent: bpy.types.Collection) -> None:
    """The middle of each panel is a patch to inspect. The rest is the body."""
    patches = {
        "Bonnet": (lid(0.95, 2.15), 1),
        "Roof": (roof, 1),
        "Boot": (lid(-2.15, -1.6), 2),
        "Floor Pan": (floor_pan, 2),
        "Firewall": (bulkhead(0.92, 0.95), 4),
        "Rear Bulkhead": (bulkhead(-0.93, -1.6), 3),
    }
    for name, side in (("Left", 1), ("Right", -1)):
        patches[f"Wing {name}"] = (flank(0.9, 2.15, side), 2)
        patches[f"Quarter {name}"] = (flank(-2.15, -0.85, side), 1)
        patches[f"Sill {name}"] = (flank(-0.85, 0.9, side, top=0.42), 3)
    steel = kit.material("Steel", (0.55, 0.58, 0.62))
    grid = np.meshgrid(np.linspace(0, 1, 61), np.linspace(0, 1, 37))
    panels = np.stack([np.stack(sheet(*grid), axis=-1) for sheet, _ in patches.values()])
    for panel, (name, (_, views)) in zip(panels, patches.items(), strict=True):
        obj = kit.surface(name, panel[6:-6, 10:-10], parent, steel)
        obj.geomcover.role, obj.geomcover.views = "TARGET", views

    around = np.ones((36, 60), bool)
    around[6:-6, 10:-10] = False
    faces = kit.repeated(kit.grid_faces(37, 61)[around.ravel()], panels)
    kit.mesh_object("Body", panels, faces, parent, steel, smooth=True).geomcover.role = "OCCLUDER"


def add_frame(parent: bpy.types.Collection) -> None:
    """Pillars and rails, each a curve from a start by way of a bend to an end."""
    members = [
        [(0.95, 0.8, 0.96), (0.65, 0.72, 1.25), (0.36, 0.63, 1.38)],
        [(-0.25, 0.84, 0.4), (-0.3, 0.92, 1.0), (-0.42, 0.63, 1.44)],
        [(-1.6, 0.77, 1.01), (-1.45, 0.7, 1.27), (-1.2, 0.63, 1.38)],
        [(-1.2, 0.63, 1.38), (-0.42, 0.63, 1.5), (0.36, 0.63, 1.38)],
        [(-2.22, 0.5, 0.38), (0.0, 0.5, -0.06), (2.22, 0.5, 0.38)],
        [(2.27, 0.0, 0.38), (2.27, 0.4, 0.38), (2.12, 0.68, 0.38)],
        [(-2.27, 0.0, 0.38), (-2.27, 0.4, 0.38), (-2.12, 0.68, 0.38)],
        *([(axle, 0.0, 0.3), (axle, 0.4, 0.3), (axle, 0.84, 0.3)] for axle in AXLES),
    ]
    knots = np.concatenate([np.array(members) * (1, side, 1) for side in (1, -1)])
    t = np.linspace(0, 1, 16)[:, None]
    paths = np.hstack([(1 - t) ** 2, 2 * t * (1 - t), t**2]) @ knots
    dark = kit.material("Frame", (0.2, 0.22, 0.25))
    frame = kit.mesh_object("Frame", *kit.tubes(paths, 0.042), parent, dark, smooth=True)
    frame.geomcover.role = "OCCLUDER"


def add_candidates(parent: bpy.types.Collection) -> None:
    lens = kit.lens("Candidate", 24, 20, size=0.15)
    for direction in kit.spiral(170, lowest=0.02):
        place = direction * (4.6, 3.6, 3.2) + (0, 0, 0.4)
        kit.aimed(f"Camera {len(parent.objects) + 1:03}", lens, place, (0, 0, 0.6), parent)


def build() -> None:
    kit.new_scene("Car Chassis")
    car = kit.collection("Chassis")
    add_panels(car)
    add_frame(car)
    add_candidates(kit.collection("Candidates", "SENSOR"))


if __name__ == "__main__":
    build()
    kit.save(Path(__file__).with_name("car_chassis.blend"), (5.2, -6.2, 3.6), (0, 0, 0.55), 55)
