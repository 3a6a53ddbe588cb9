"""Makes car_chassis.blend, after the paper's Figure 4: `python -m blend_samples.make_car_chassis`.

The car points along +X.
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import bpy
import numpy as np

from geomcover_addon.common.arrays import Array

from . import kit

# Metres.
AXLES = (-1.35, 1.38)  # along X
SILL = 0.25  # the height of the body's lower edge
WHEEL_ARCH_RADIUS = 0.42

LEFT = 1  # the sign of Y on that side
RIGHT = -1

# Every panel is a grid of this many points. All but a border of it is the patch to inspect.
PANEL_ROWS = 37
PANEL_COLUMNS = 61
WITHOUT_BORDER = np.s_[6:-6, 10:-10]

# A panel's shape: it turns u and v, each from 0 to 1, into x, y and z.
Sheet = Callable[[Array, Array], tuple[Array, Array, Array]]


@dataclass(frozen=True)
class Panel:
    name: str
    sheet: Sheet
    views: int  # that its patch needs


def half_width(x: Array) -> Array:
    return 0.88 * (1 - 0.22 * (x / 2.2) ** 4)


def belt_line(x: Array) -> Array:
    """The height of the windows' lower edge, which falls towards the nose."""
    return 0.98 - 0.02 * x - 0.2 * np.clip((x - 0.9) / 1.3, 0, 1) ** 2


def lower_edge(x: Array) -> Array:
    """The sill, with an arch over each wheel."""
    arches = [np.sqrt(np.clip(WHEEL_ARCH_RADIUS**2 - (x - axle) ** 2, 0, None)) for axle in AXLES]
    return SILL + np.maximum(*arches)


def flank(start: float, end: float, side: int, top: float | None = None) -> Sheet:
    """A side panel between two places along X. It reaches up to `top`, or to the belt line."""

    def sheet(u: Array, v: Array) -> tuple[Array, Array, Array]:
        along = u if side == RIGHT else 1 - u  # so that both sides face outwards
        x = start + (end - start) * along
        upper_edge = belt_line(x) if top is None else top
        z = lower_edge(x) + v * (upper_edge - lower_edge(x))
        rise = (z - SILL) / (belt_line(x) - SILL)
        bulge = 0.93 + 0.07 * np.sin(np.pi * rise)
        return x, side * half_width(x) * bulge, z

    return sheet


def lid(start: float, end: float) -> Sheet:
    """A bonnet or a boot lid between two places along X, with a crease on either side."""

    def sheet(u: Array, v: Array) -> tuple[Array, Array, Array]:
        x = start + (end - start) * u
        across = 2 * v - 1
        crease = 0.015 * np.exp(-(((np.abs(across) - 0.45) / 0.1) ** 2))
        return x, 0.93 * across * half_width(x), lid_height(x, across) + crease

    return sheet


def lid_height(x: Array, across: Array) -> Array:
    """The belt line with a crown in the middle. `across` goes from -1 to 1."""
    return belt_line(x) + 0.09 * (1 - across**4)


def roof(u: Array, v: Array) -> tuple[Array, Array, Array]:
    along = 2 * u - 1
    across = 2 * v - 1
    return -0.42 + 0.78 * along, 0.63 * across, 1.5 - 0.06 * along**2 - 0.06 * across**2


def floor_pan(u: Array, v: Array) -> tuple[Array, Array, Array]:
    y = 0.81 * (2 * v - 1)
    tunnel = 0.17 * np.exp(-((y / 0.13) ** 4))
    beads = 0.008 * np.sin(40 * u)
    return -0.93 + 1.85 * u, y, SILL + tunnel + beads


def bulkhead(foot: float, head: float) -> Sheet:
    """A beaded wall across the car that faces the cabin. `foot` and `head` are places along X."""

    def sheet(u: Array, v: Array) -> tuple[Array, Array, Array]:
        across = (1 - 2 * u) * np.sign(foot)
        x = foot + (head - foot) * v**2 + 0.012 * np.sin(14 * across)
        return x, 0.81 * across, SILL + v * (lid_height(x, across) - SILL)

    return sheet


def add_panels(parent: bpy.types.Collection) -> None:
    """The middle of each panel is a patch to inspect. The rest is the body."""
    panels = [
        Panel("Bonnet", lid(0.95, 2.15), views=1),
        Panel("Roof", roof, views=1),
        Panel("Boot", lid(-2.15, -1.6), views=2),
        Panel("Floor Pan", floor_pan, views=2),
        Panel("Firewall", bulkhead(0.92, 0.95), views=4),
        Panel("Rear Bulkhead", bulkhead(-0.93, -1.6), views=3),
    ]
    for name, side in (("Left", LEFT), ("Right", RIGHT)):
        panels += [
            Panel(f"Wing {name}", flank(0.9, 2.15, side), views=2),
            Panel(f"Quarter {name}", flank(-2.15, -0.85, side), views=1),
            Panel(f"Sill {name}", flank(-0.85, 0.9, side, top=0.42), views=3),
        ]
    steel = kit.material("Steel", (0.55, 0.58, 0.62))
    u, v = np.meshgrid(np.linspace(0, 1, PANEL_COLUMNS), np.linspace(0, 1, PANEL_ROWS))
    grids = np.stack([np.stack(panel.sheet(u, v), axis=-1) for panel in panels])
    for panel, grid in zip(panels, grids, strict=True):
        patch = kit.surface(panel.name, grid[WITHOUT_BORDER], parent, steel)
        patch.geomcover.role = "TARGET"
        patch.geomcover.views = panel.views

    is_border = np.ones((PANEL_ROWS - 1, PANEL_COLUMNS - 1), bool)  # for each face of a panel
    is_border[WITHOUT_BORDER] = False
    border_faces = kit.grid_faces(PANEL_ROWS, PANEL_COLUMNS)[is_border.ravel()]
    faces = kit.repeated(border_faces, grids)
    body = kit.mesh_object("Body", grids, faces, parent, steel, smooth=True)
    body.geomcover.role = "OCCLUDER"


def add_frame(parent: bpy.types.Collection) -> None:
    """Pillars and rails, each a curve from a start by way of a bend to an end."""
    on_the_left = [
        [(0.95, 0.8, 0.96), (0.65, 0.72, 1.25), (0.36, 0.63, 1.38)],  # A pillar
        [(-0.25, 0.84, 0.4), (-0.3, 0.92, 1.0), (-0.42, 0.63, 1.44)],  # B pillar
        [(-1.6, 0.77, 1.01), (-1.45, 0.7, 1.27), (-1.2, 0.63, 1.38)],  # C pillar
        [(-1.2, 0.63, 1.38), (-0.42, 0.63, 1.5), (0.36, 0.63, 1.38)],  # roof rail
        [(-2.22, 0.5, 0.38), (0.0, 0.5, -0.06), (2.22, 0.5, 0.38)],  # chassis rail
        [(2.27, 0.0, 0.38), (2.27, 0.4, 0.38), (2.12, 0.68, 0.38)],  # front bumper
        [(-2.27, 0.0, 0.38), (-2.27, 0.4, 0.38), (-2.12, 0.68, 0.38)],  # rear bumper
        *([(axle, 0.0, 0.3), (axle, 0.4, 0.3), (axle, 0.84, 0.3)] for axle in AXLES),
    ]
    control_points = np.concatenate(
        [np.array(on_the_left) * (1, side, 1) for side in (LEFT, RIGHT)]
    )
    along = np.linspace(0, 1, 16)[:, None]
    bezier_weights = np.hstack([(1 - along) ** 2, 2 * along * (1 - along), along**2])
    paths = bezier_weights @ control_points  # (members, 16, 3)
    dark = kit.material("Frame", (0.2, 0.22, 0.25))
    frame = kit.mesh_object("Frame", *kit.tubes(paths, 0.042), parent, dark, smooth=True)
    frame.geomcover.role = "OCCLUDER"


def add_candidates(parent: bpy.types.Collection) -> None:
    """Cameras on a dome over the car."""
    lens = kit.lens("Candidate", millimetres=24, reach=20, size=0.15)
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
    path = Path(__file__).with_name("car_chassis.blend")
    kit.save(path, place=(5.2, -6.2, 3.6), aim=(0, 0, 0.55), millimetres=55)
