"""Makes pavilion.blend, after the paper's Figure 1: `python -m blend_samples.make_pavilion`."""

from pathlib import Path

import bpy
import numpy as np

from geomcover_addon.common.arrays import Array

from . import kit

HALF_LENGTH = 9.0
ENTRANCE_DEPTH = 1.5
BAYS = 14  # between the ribs
STRIPS = 168  # rows of faces from one end to the other


def shell(along: Array, around: Array) -> Array:
    """A vault that swells twice, sways in plan and flares into a mouth at each end.

    It gives a grid of points, for places `along` X and for angles `around` from foot to foot.
    """
    x, turn = np.meshgrid(along, around, indexing="ij")
    place = x / HALF_LENGTH  # from -1 to 1
    taper = 0.42 * place**2
    waves = 0.17 * np.cos(2 * np.pi * place) * (1 - place**2)
    growth = 0.07 * place
    flare = 0.2 * place**8
    scallops = 0.022 * np.sin(np.pi * BAYS * (place + 1) / 2) ** 2  # between the ribs
    swell = (1 - taper - waves + growth + flare) * (1 - scallops)
    height = 4.7 * swell * np.sin(turn).clip(0) ** 0.9
    lean = 0.33 * place**5 * height
    sway = 1.5 * np.sin(np.pi * place * 0.85)
    y = sway - 3.9 * swell * np.cos(turn)
    return np.stack([x + lean, y, height], axis=-1)


def add_pavilion(parent: bpy.types.Collection) -> None:
    timber = kit.material("Timber", (0.8, 0.6, 0.36))
    points = shell(np.linspace(-HALF_LENGTH, HALF_LENGTH, STRIPS + 1), np.linspace(0, np.pi, 73))
    depth = round(ENTRANCE_DEPTH / (2 * HALF_LENGTH) * STRIPS)  # in strips
    pieces = {
        "Entrance West": (points[: depth + 1], 2),
        "Hull": (points[depth:-depth], 1),
        "Entrance East": (points[-depth - 1 :], 2),
    }
    for name, (piece, views) in pieces.items():
        obj = kit.surface(name, piece.swapaxes(0, 1), parent, timber)
        obj.geomcover.role = "TARGET"
        obj.geomcover.views = views

    ribs = shell(np.linspace(-HALF_LENGTH, HALF_LENGTH, BAYS + 1), np.linspace(0, np.pi, 49))
    radii = np.full((BAYS + 1, 1), 0.03)
    radii[[0, -1]] = 0.1  # around the mouths
    dark = kit.material("Ribs", (0.25, 0.14, 0.07))
    trim = kit.mesh_object("Trim", *kit.tubes(ribs, radii), parent, dark, smooth=True)
    trim.geomcover.role = "IGNORE"


def add_tree(parent: bpy.types.Collection, foot: Array) -> None:
    random = np.random.default_rng(4)
    limb_count = 9
    clumps_per_limb = 7
    turn = np.arange(limb_count) * 2.4  # about the golden angle
    reach = np.sqrt(np.linspace(0, 1, limb_count)) * 2.0
    tips = np.stack([reach * np.cos(turn), reach * np.sin(turn), 6.2 - 0.55 * reach**2], axis=1)
    rise = np.linspace(0, 1, 12)[None, :, None]
    outwards = rise**3.5  # the limbs stay together as a trunk for most of the way
    limbs = foot + tips[:, None] * np.concatenate([outwards, outwards, rise], axis=2)
    bark = kit.material("Bark", (0.16, 0.1, 0.06))
    wood = kit.tubes(limbs, 0.24 - 0.2 * rise[..., 0])
    clump_count = limb_count * clumps_per_limb
    scatter = random.normal(0, 0.42, (clump_count, 3))
    centres = foot + np.repeat(tips, clumps_per_limb, axis=0) + scatter
    crown = kit.blobs(centres, random.uniform(0.5, 0.85, (clump_count, 1)) * (1, 1, 0.8), bands=4)
    leaves = kit.material("Leaves", (0.13, 0.32, 0.1))
    for obj in (
        kit.mesh_object("Tree Trunk", *wood, parent, bark, smooth=True),
        kit.mesh_object("Tree Crown", *crown, parent, leaves, smooth=False),
    ):
        obj.geomcover.role = "OCCLUDER"


def add_ground(parent: bpy.types.Collection) -> None:
    turn = np.linspace(0, 2 * np.pi, 96, endpoint=False)
    rim = np.stack([21 * np.cos(turn), 17 * np.sin(turn), np.zeros_like(turn)], axis=1)
    paving = kit.material("Paving", (0.62, 0.62, 0.58))
    one_face = np.arange(len(rim))[None]
    kit.mesh_object("Ground", rim, one_face, parent, paving, smooth=False)


def add_candidates(parent: bpy.types.Collection) -> None:
    lens = kit.lens("Candidate", millimetres=30, reach=60)
    add_ring(parent, lens, count=44, radii=(19, 15), height=3.5)  # as on walls
    add_ring(parent, lens, count=36, radii=(17, 13), height=7.5)  # on poles
    add_ring(parent, lens, count=20, radii=(12, 9), height=11.5)  # on masts


def add_ring(
    parent: bpy.types.Collection,
    lens: bpy.types.Camera,
    count: int,
    radii: tuple[float, float],
    height: float,
) -> None:
    """Cameras on an ellipse around the pavilion, each aimed at the part of it that is near."""
    for turn in (np.arange(count) + 0.5) * 2 * np.pi / count:
        x = radii[0] * np.cos(turn)
        y = radii[1] * np.sin(turn)
        name = f"Camera {len(parent.objects) + 1:03}"
        kit.aimed(name, lens, place=(x, y, height), aim=(0.38 * x, 0, 1.8), parent=parent)


def build() -> None:
    kit.new_scene("Pavilion")
    add_pavilion(kit.collection("Pavilion"))
    site = kit.collection("Site")
    add_tree(site, np.array([-6.5, -9.0, 0]))
    add_ground(site)
    add_candidates(kit.collection("Candidates", "SENSOR"))


if __name__ == "__main__":
    build()
    path = Path(__file__).with_name("pavilion.blend")
    kit.save(path, place=(24, -29, 17), aim=(0, 0, 2), millimetres=42)
