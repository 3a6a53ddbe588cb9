"""Makes pavilion.blend, after the paper's Figure 1: `python -m blend_samples.make_pavilion`."""

from pathlib import Path

import bpy
import numpy as np

from geomcover_addon.common.arrays import Array

from . import kit

HALF_LENGTH = 9.0
ENTRANCE_DEPTH = 1.5
RIBS = 14


def shell(along: Array, around: Array) -> Array:
    """A vault that swells twice, sways in plan and flares into a mouth at each end."""
    x, turn = np.meshgrid(along, around, indexing="ij")
    t = x / HALF_LENGTH
    swell = 1 - 0.42 * t**2 - 0.17 * np.cos(2 * np.pi * t) * (1 - t**2) + 0.07 * t + 0.2 * t**8
    # Shallow scallops between the ribs.
    swell = swell * (1 - 0.022 * np.sin(np.pi * RIBS * (t + 1) / 2) ** 2)
    height = 4.7 * swell * np.sin(turn).clip(0) ** 0.9
    lean = 0.33 * t**5 * height
    y = 1.5 * np.sin(np.pi * t * 0.85) - 3.9 * swell * np.cos(turn)
    return np.stack([x + lean, y, height], axis=-1)


def add_pavilion(parent: bpy.types.Collection) -> None:
    timber = kit.material("Timber", (0.8, 0.6, 0.36))
    points = shell(np.linspace(-HALF_LENGTH, HALF_LENGTH, 169), np.linspace(0, np.pi, 73))
    depth = round(ENTRANCE_DEPTH / (2 * HALF_LENGTH) * 168)
    pieces = {
        "Entrance West": (points[: depth + 1], 2),
        "Hull": (points[depth:-depth], 1),
        "Entrance East": (points[-depth - 1 :], 2),
    }
    for name, (piece, views) in pieces.items():
        obj = kit.surface(name, piece.swapaxes(0, 1), parent, timber)
        obj.geomcover.role, obj.geomcover.views = "TARGET", views

    ribs = shell(np.linspace(-HALF_LENGTH, HALF_LENGTH, RIBS + 1), np.linspace(0, np.pi, 49))
    radii = np.where(np.arange(RIBS + 1) % RIBS == 0, 0.1, 0.03)[:, None]
    dark = kit.material("Ribs", (0.25, 0.14, 0.07))
    trim = kit.mesh_object("Trim", *kit.tubes(ribs, radii), parent, dark, smooth=True)
    trim.geomcover.role = "IGNORE"


def add_tree(parent: bpy.types.Collection, foot: Array) -> None:
    random = np.random.default_rng(4)
    turn = np.arange(9) * 2.4
    spread = np.sqrt(np.linspace(0, 1, 9)) * 2.0
    tips = np.stack([spread * np.cos(turn), spread * np.sin(turn), 6.2 - 0.55 * spread**2], axis=1)
    rise = np.linspace(0, 1, 12)[None, :, None]
    limbs = foot + tips[:, None] * np.concatenate([rise**3.5, rise**3.5, rise], axis=2)
    bark = kit.material("Bark", (0.16, 0.1, 0.06))
    wood = kit.tubes(limbs, 0.24 - 0.2 * rise[..., 0])
    centres = foot + np.repeat(tips, 7, axis=0) + random.normal(0, 0.42, (63, 3))
    crown = kit.blobs(centres, random.uniform(0.5, 0.85, (63, 1)) * (1, 1, 0.8), bands=4)
    leaves = kit.material("Leaves", (0.13, 0.32, 0.1))
    for obj in (
        kit.mesh_object("Tree Trunk", *wood, parent, bark, smooth=True),
        kit.mesh_object("Tree Crown", *crown, parent, leaves, smooth=False),
    ):
        obj.geomcover.role = "OCCLUDER"


def add_ground(parent: bpy.types.Collection) -> None:
    turn = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    rim = np.stack([21 * np.cos(turn), 17 * np.sin(turn), 0 * turn], axis=1)
    paving = kit.material("Paving", (0.62, 0.62, 0.58))
    kit.mesh_object("Ground", rim, np.arange(96)[None], parent, paving, smooth=False)


def add_candidates(parent: bpy.types.Collection) -> None:
    """Three rings: wall height, poles and masts."""
    lens = kit.lens("Candidate", 30, 60)
    rings = ((44, 19, 15, 3.5), (36, 17, 13, 7.5), (20, 12, 9, 11.5))
    for count, long, wide, height in rings:
        for turn in (np.arange(count) + 0.5) * 2 * np.pi / count:
            place = (long * np.cos(turn), wide * np.sin(turn), height)
            aim = (0.38 * place[0], 0, 1.8)
            kit.aimed(f"Camera {len(parent.objects) + 1:03}", lens, place, aim, parent)


def build() -> None:
    kit.new_scene("Pavilion")
    add_pavilion(kit.collection("Pavilion"))
    site = kit.collection("Site")
    add_tree(site, np.array([-6.5, -9.0, 0]))
    add_ground(site)
    add_candidates(kit.collection("Candidates", "SENSOR"))


if __name__ == "__main__":
    build()
    kit.save(Path(__file__).with_name("pavilion.blend"), (24, -29, 17), (0, 0, 2), 42)
