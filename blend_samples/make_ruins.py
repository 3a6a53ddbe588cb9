"""Makes ruins.blend, after the paper's Figure 5: `python -m blend_samples.make_ruins`."""

from pathlib import Path

import bpy
import numpy as np

from geomcover_addon.common.arrays import Array

from . import kit

FLOOR = 0.9
COLUMN_HEIGHT = 5.2


def column(foot: Array, height: float) -> Array:
    """(rings, sides, 3) points of a fluted, tapering shaft that closes over at the top."""
    rise = np.append(np.linspace(0, height, 14), [height + 0.05, height + 0.1])[:, None]
    turn = np.linspace(0, 2 * np.pi, 49)
    radius = (0.46 - 0.004 * rise**2) * (1 + 0.03 * np.cos(12 * turn))
    radius[-2:] *= np.array([[0.6], [0.0]])
    breakage = (height < COLUMN_HEIGHT) * 0.22 * np.sin(turn + foot[0]) * (rise / height) ** 6
    z = rise + breakage * (radius > 0)
    return foot + np.stack([radius * np.cos(turn), radius * np.sin(turn), z], axis=-1)


def add_colonnade(parent: bpy.types.Collection, stone: bpy.types.Material) -> None:
    xs, full = np.linspace(-7.5, 7.5, 7), COLUMN_HEIGHT
    feet = np.array([(x, y, FLOOR) for y in (-4, 4) for x in xs] + [(7.5, 0, FLOOR)])
    heights = np.array(
        [full, full, 2.9, 1.2, 0.7, 2.2, 1.5, full, full, full, full, 3.4, full, full, 1.9]
    )
    shafts = np.stack([column(foot, height) for foot, height in zip(feet, heights, strict=True)])
    faces = kit.repeated(kit.grid_faces(*shafts.shape[1:3]), shafts)
    columns = kit.mesh_object("Columns", shafts, faces, parent, stone, smooth=True)
    columns.geomcover.role, columns.geomcover.lux = "TARGET", 40

    capitals = feet[heights == full] + (0, 0, full + 0.15)
    top = FLOOR + full + 0.65
    beams = np.array(
        [(-6.25, -4, top), (-6.25, 4, top), (-3.75, 4, top), (-1.25, 4, top), (6.25, 4, top)]
    )
    kit.mesh_object(
        "Capitals", *kit.boxes(capitals, np.array([1.1, 1.1, 0.3])), parent, stone, False
    )
    kit.mesh_object("Beams", *kit.boxes(beams, np.array([2.46, 0.8, 0.7])), parent, stone, False)


def add_masonry(parent: bpy.types.Collection, stone: bpy.types.Material) -> None:
    random = np.random.default_rng(2)
    course, place = np.mgrid[0:8, 0:6].reshape(2, -1)
    y = -2.75 + 1.05 * place + 0.3 * (course % 2)
    standing = course <= 2.2 + 0.95 * place - 3.5 * (place == 3)
    blocks = np.stack([-7.4 + random.normal(0, 0.02, len(y)), y, FLOOR + 0.25 + 0.5 * course], 1)
    wall = kit.boxes(blocks[standing], np.array([0.7, 1.05, 0.5]))
    tags = kit.mesh_object("Wall", *wall, parent, stone, smooth=False).geomcover
    tags.role, tags.lux = "TARGET", 60

    sizes = random.uniform(0.4, 1.1, (22, 3)) * (1.3, 1, 0.7)
    places = random.uniform(-1, 1, (22, 3)) * (6.3, 3, 0)
    places[12:, :2] = places[12:, :2] * (1.5, 0.4) + (0, -8)
    places[:, 2] = sizes[:, 2] / 2 + FLOOR * (np.arange(22) < 12)
    rubble = kit.boxes(places, sizes, random.uniform(0, 3, 22))
    tags = kit.mesh_object("Rubble", *rubble, parent, stone, smooth=False).geomcover
    tags.role, tags.lux = "TARGET", 40

    steps = np.array([(0, 0, 0.15), (0, 0, 0.45), (0, 0, 0.74)])
    sizes = np.array([(19.4, 12.4, 0.3), (18.2, 11.2, 0.3), (17, 10, 0.3)])
    kit.mesh_object("Steps", *kit.boxes(steps, sizes), parent, stone, smooth=False)
    paving = kit.sheet(np.linspace(-8.5, 8.5, 137), np.linspace(-5, 5, 81), FLOOR)
    floor = kit.surface("Paving", paving, parent, stone)
    floor.geomcover.role, floor.geomcover.lux = "TARGET", 60


def add_candidates(parent: bpy.types.Collection) -> None:
    """Low posts and masts around the temple, and a grid of wires over it."""
    bulb = kit.light("Candidate", "POINT", 30_000)
    turn = (np.arange(40) + 0.5) * 2 * np.pi / 40
    ring = np.stack([np.cos(turn), np.sin(turn), 0 * turn], axis=1)
    ring /= (ring**4).sum(axis=1, keepdims=True) ** 0.25
    grid = kit.sheet(np.linspace(-6.3, 6.3, 8), np.linspace(-2.8, 2.8, 6), 5.5).reshape(-1, 3)
    rings = ring * (11.5, 8, 0) + (0, 0, 2.8), ring * (11, 7.5, 0) + (0, 0, 7)
    for place in np.concatenate([*rings, grid]):
        kit.aimed(f"Lamp {len(parent.objects) + 1:03}", bulb, place, place * (1, 1, 0), parent)


def build() -> None:
    settings = kit.new_scene("Ruins").geomcover
    settings.mode, settings.goal = "LAMPS", 100
    temple, stone = kit.collection("Temple"), kit.material("Stone", (0.72, 0.66, 0.55))
    add_colonnade(temple, stone)
    add_masonry(temple, stone)
    ground = kit.sheet(np.array([-18, 18]), np.array([-14, 14]), 0)
    kit.surface("Ground", ground, temple, kit.material("Earth", (0.42, 0.4, 0.3)))
    add_candidates(kit.collection("Candidates", "SENSOR"))


if __name__ == "__main__":
    build()
    kit.save(Path(__file__).with_name("ruins.blend"), (17, -23, 15), (0, 0, 2), 42)
