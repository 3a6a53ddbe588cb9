"""Makes ruins.blend, after the paper's Figure 5: `python -m blend_samples.make_ruins`."""

from pathlib import Path

import bpy
import numpy as np

from geomcover_addon.common.arrays import Array

from . import kit

FLOOR = 0.9  # metres above the ground
COLUMN_HEIGHT = 5.2  # of one that is not broken


def column(foot: Array, height: float) -> Array:
    """(rings, sides, 3) points of a fluted, tapering shaft that closes over at the top."""
    rise = np.append(np.linspace(0, height, 14), [height + 0.05, height + 0.1])[:, None]
    turn = np.linspace(0, 2 * np.pi, 49)
    radius = (0.46 - 0.004 * rise**2) * (1 + 0.03 * np.cos(12 * turn))
    radius[-2:] *= np.array([[0.6], [0.0]])
    z = np.broadcast_to(rise, radius.shape)
    if height < COLUMN_HEIGHT:
        slanted_break = 0.22 * np.sin(turn + foot[0]) * (rise / height) ** 6
        z = z + np.where(radius > 0, slanted_break, 0)  # the last ring stays one point
    return foot + np.stack([radius * np.cos(turn), radius * np.sin(turn), z], axis=-1)


def make_target(obj: bpy.types.Object, lux: float) -> None:
    obj.geomcover.role = "TARGET"
    obj.geomcover.lux = lux


def add_colonnade(parent: bpy.types.Collection, stone: bpy.types.Material) -> None:
    """Two rows of columns and one at the end. Those that are whole carry capitals and beams."""
    xs = np.linspace(-7.5, 7.5, 7)
    feet = np.array([(x, y, FLOOR) for y in (-4, 4) for x in xs] + [(7.5, 0, FLOOR)])
    whole = COLUMN_HEIGHT
    front_row = [whole, whole, 2.9, 1.2, 0.7, 2.2, 1.5]
    back_row = [whole, whole, whole, whole, 3.4, whole, whole]
    heights = np.array([*front_row, *back_row, 1.9])
    shafts = np.stack([column(foot, height) for foot, height in zip(feet, heights, strict=True)])
    faces = kit.repeated(kit.grid_faces(*shafts.shape[1:3]), shafts)
    make_target(kit.mesh_object("Columns", shafts, faces, parent, stone, smooth=True), lux=40)

    capital_centres = feet[heights == whole] + (0, 0, whole + 0.15)
    capitals = kit.boxes(capital_centres, np.array([1.1, 1.1, 0.3]))
    kit.mesh_object("Capitals", *capitals, parent, stone, smooth=False)
    z = FLOOR + whole + 0.65
    beam_centres = [(-6.25, -4, z), (-6.25, 4, z), (-3.75, 4, z), (-1.25, 4, z), (6.25, 4, z)]
    beams = kit.boxes(np.array(beam_centres), np.array([2.46, 0.8, 0.7]))
    kit.mesh_object("Beams", *beams, parent, stone, smooth=False)


def add_wall(
    parent: bpy.types.Collection, stone: bpy.types.Material, random: np.random.Generator
) -> None:
    """What is left of a wall of blocks at the other end. It rises to the back, and has a breach."""
    course, place_in_course = np.mgrid[0:8, 0:6].reshape(2, -1)
    x = -7.4 + random.normal(0, 0.02, len(course))
    y = -2.75 + 1.05 * place_in_course + 0.3 * (course % 2)
    z = FLOOR + 0.25 + 0.5 * course
    top_course = 2.2 + 0.95 * place_in_course
    top_course[place_in_course == 3] -= 3.5
    centres = np.stack([x, y, z], axis=1)[course <= top_course]
    blocks = kit.boxes(centres, np.array([0.7, 1.05, 0.5]))
    make_target(kit.mesh_object("Wall", *blocks, parent, stone, smooth=False), lux=60)


def add_rubble(
    parent: bpy.types.Collection, stone: bpy.types.Material, random: np.random.Generator
) -> None:
    count = 22
    on_the_floor = slice(0, 12)
    before_the_steps = slice(12, count)
    sizes = random.uniform(0.4, 1.1, (count, 3)) * (1.3, 1, 0.7)
    centres = random.uniform(-1, 1, (count, 3)) * (6.3, 3, 0)
    centres[before_the_steps, :2] = centres[before_the_steps, :2] * (1.5, 0.4) + (0, -8)
    centres[:, 2] = sizes[:, 2] / 2
    centres[on_the_floor, 2] += FLOOR
    blocks = kit.boxes(centres, sizes, turns=random.uniform(0, 3, count))
    make_target(kit.mesh_object("Rubble", *blocks, parent, stone, smooth=False), lux=40)


def add_platform(parent: bpy.types.Collection, stone: bpy.types.Material) -> None:
    centres = np.array([(0, 0, 0.15), (0, 0, 0.45), (0, 0, 0.74)])
    sizes = np.array([(19.4, 12.4, 0.3), (18.2, 11.2, 0.3), (17, 10, 0.3)])
    kit.mesh_object("Steps", *kit.boxes(centres, sizes), parent, stone, smooth=False)
    paving = kit.sheet(np.linspace(-8.5, 8.5, 137), np.linspace(-5, 5, 81), FLOOR)
    make_target(kit.surface("Paving", paving, parent, stone), lux=60)


def add_candidates(parent: bpy.types.Collection) -> None:
    """Low posts and masts around the temple, and a grid of wires over it."""
    bulb = kit.light("Candidate", "POINT", lumens=30_000)
    turn = (np.arange(40) + 0.5) * 2 * np.pi / 40
    ring = np.stack([np.cos(turn), np.sin(turn), np.zeros_like(turn)], axis=1)
    ring /= (ring**4).sum(axis=1, keepdims=True) ** 0.25  # to a square with round corners
    on_posts = ring * (11.5, 8, 0) + (0, 0, 2.8)
    on_masts = ring * (11, 7.5, 0) + (0, 0, 7)
    on_wires = kit.sheet(np.linspace(-6.3, 6.3, 8), np.linspace(-2.8, 2.8, 6), 5.5).reshape(-1, 3)
    for place in np.concatenate([on_posts, on_masts, on_wires]):
        straight_down = place * (1, 1, 0)
        kit.aimed(f"Lamp {len(parent.objects) + 1:03}", bulb, place, straight_down, parent)


def build() -> None:
    settings = kit.new_scene("Ruins").geomcover
    settings.mode = "LAMPS"
    settings.goal = 100
    temple = kit.collection("Temple")
    stone = kit.material("Stone", (0.72, 0.66, 0.55))
    random = np.random.default_rng(2)
    add_colonnade(temple, stone)
    add_wall(temple, stone, random)
    add_rubble(temple, stone, random)
    add_platform(temple, stone)
    ground = kit.sheet(np.array([-18, 18]), np.array([-14, 14]), 0)
    kit.surface("Ground", ground, temple, kit.material("Earth", (0.42, 0.4, 0.3)))
    add_candidates(kit.collection("Candidates", "SENSOR"))


if __name__ == "__main__":
    build()
    path = Path(__file__).with_name("ruins.blend")
    kit.save(path, place=(17, -23, 15), aim=(0, 0, 2), millimetres=42)
