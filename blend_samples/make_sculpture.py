"""Makes sculpture.blend, after the paper's Figure 6: `python -m blend_samples.make_sculpture`."""

from dataclasses import dataclass
from pathlib import Path

import bpy
import numpy as np

from geomcover_addon.common.arrays import Array
from geomcover_addon.scene.read.reference import capture

from . import kit

MIDDLE = np.array([0, 0, 1.7])
HEAD_RADII = (0.4, 0.47, 0.56)


@dataclass(frozen=True)
class Bump:
    """A Gaussian bump on the head, mirrored left and right. Its place and size are in radians."""

    across: float
    up: float
    wide: float
    tall: float
    height: float  # a share of the head's radius

    def at(self, turn: Array, rise: Array) -> Array:
        sideways = (np.abs(turn) - self.across) / self.wide
        upwards = (rise - self.up) / self.tall
        return self.height * np.exp(-(sideways**2) - upwards**2)


FEATURES = (
    Bump(across=0, up=0.02, wide=0.075, tall=0.22, height=0.07),  # the bridge of the nose
    Bump(across=0, up=-0.2, wide=0.09, tall=0.085, height=0.13),  # its tip
    Bump(across=0.12, up=-0.235, wide=0.055, tall=0.05, height=0.045),  # nostrils
    Bump(across=0.33, up=0.27, wide=0.26, tall=0.06, height=0.04),  # brows
    Bump(across=0.35, up=0.12, wide=0.2, tall=0.11, height=-0.085),  # eye sockets
    Bump(across=0.35, up=0.1, wide=0.125, tall=0.05, height=0.055),  # eyelids
    Bump(across=0.55, up=-0.16, wide=0.22, tall=0.17, height=0.035),  # cheeks
    Bump(across=0, up=-0.41, wide=0.21, tall=0.04, height=0.06),  # lips
    Bump(across=0, up=-0.51, wide=0.17, tall=0.042, height=0.065),
    Bump(across=0, up=-0.46, wide=0.29, tall=0.016, height=-0.02),
    Bump(across=0, up=-0.78, wide=0.36, tall=0.16, height=0.13),  # chin
    Bump(across=1.55, up=0.02, wide=0.085, tall=0.17, height=0.13),  # ears
)


def head() -> Array:
    """(rows, columns, 3) points of a head that looks along -Y."""
    turn, rise = np.meshgrid(np.linspace(-np.pi, np.pi, 161), np.linspace(-1, 1, 121) * np.pi / 2)
    turn = turn * (0.55 + 0.45 * (turn / np.pi) ** 2)  # more points on the face than behind
    radius = 1 + np.sum([bump.at(turn, rise) for bump in FEATURES], axis=0)
    jaw_narrowing = 1 - 0.16 * np.clip(-np.sin(rise), 0, 1)
    x = jaw_narrowing * np.cos(rise) * np.sin(turn)
    y = -np.cos(rise) * np.cos(turn)
    z = np.sin(rise)
    return MIDDLE + radius[..., None] * np.stack([x, y, z], axis=-1) * HEAD_RADII


def build() -> None:
    scene = kit.new_scene("Sculpture")
    scene.geomcover.mode = "LAMPS"
    parent = kit.collection("Sculpture")
    marble = kit.material("Marble", (0.85, 0.83, 0.8))
    face = kit.surface("Head", head(), parent, marble)
    face.geomcover.role = "TARGET"
    neck = kit.tubes(np.linspace((0, 0.08, 0.85), (0, 0.08, 1.25), 3)[None], 0.19, sides=32)
    kit.mesh_object("Neck", *neck, parent, marble, smooth=True)
    plinth = kit.boxes(np.array([[0, 0.08, 0.43]]), np.array([0.62, 0.62, 0.86]))
    dark = kit.material("Plinth", (0.2, 0.2, 0.22))
    kit.mesh_object("Plinth", *plinth, parent, dark, smooth=False)

    soft_box = kit.light("Soft Box", "AREA", lumens=14_000)
    soft_box.size = 1.0
    key_light = kit.aimed(
        "Soft Box", soft_box, (-2.0, -2.0, 2.9), MIDDLE, kit.collection("Reference")
    )
    bpy.context.view_layer.update()
    capture(scene, [key_light], [face])

    candidates = kit.collection("Candidates", "SENSOR")
    bulb = kit.light("Candidate", "POINT", lumens=9000)
    for index, direction in enumerate(kit.spiral(145, lowest=-0.6)):
        kit.aimed(f"Lamp {index + 1:03}", bulb, MIDDLE + 2.6 * direction, MIDDLE, candidates)


if __name__ == "__main__":
    build()
    path = Path(__file__).with_name("sculpture.blend")
    kit.save(path, place=(-1.3, -4.6, 2.1), aim=(0, 0, 1.5), millimetres=55)
