"""Makes sculpture.blend, after the paper's Figure 6: `python -m blend_samples.make_sculpture`."""

from pathlib import Path

import bpy
import numpy as np

from geomcover_addon.common.arrays import Array
from geomcover_addon.scene.read.reference import capture

from . import kit

MIDDLE = np.array([0, 0, 1.7])
# Mirrored bumps on the head: the angles across and up, their spreads, and the height.
FEATURES = (
    (0.00, 0.02, 0.075, 0.22, 0.07),  # the bridge of the nose
    (0.00, -0.20, 0.090, 0.085, 0.13),  # its tip
    (0.12, -0.235, 0.055, 0.05, 0.045),  # nostrils
    (0.33, 0.27, 0.260, 0.06, 0.04),  # brows
    (0.35, 0.12, 0.200, 0.11, -0.085),  # eye sockets
    (0.35, 0.10, 0.125, 0.05, 0.055),  # eyelids
    (0.55, -0.16, 0.220, 0.17, 0.035),  # cheeks
    (0.00, -0.41, 0.210, 0.04, 0.06),  # lips
    (0.00, -0.51, 0.170, 0.042, 0.065),
    (0.00, -0.46, 0.290, 0.016, -0.02),
    (0.00, -0.78, 0.360, 0.16, 0.13),  # chin
    (1.55, 0.02, 0.085, 0.17, 0.13),  # ears
)


def head() -> Array:
    """It looks along -Y."""
    turn, rise = np.meshgrid(np.linspace(-np.pi, np.pi, 161), np.linspace(-1, 1, 121) * np.pi / 2)
    turn = turn * (0.55 + 0.45 * (turn / np.pi) ** 2)  # more points on the face than behind
    radius = np.ones_like(turn) + sum(
        height * np.exp(-(((np.abs(turn) - across) / wide) ** 2) - ((rise - up) / tall) ** 2)
        for across, up, wide, tall, height in FEATURES
    )
    jaw = 1 - 0.16 * np.clip(-np.sin(rise), 0, 1)
    ways = jaw * np.cos(rise) * np.sin(turn), -np.cos(rise) * np.cos(turn), np.sin(rise)
    return MIDDLE + radius[..., None] * np.stack(ways, axis=-1) * (0.4, 0.47, 0.56)


def build() -> None:
    scene = kit.new_scene("Sculpture")
    scene.geomcover.mode = "LAMPS"
    parent, marble = kit.collection("Sculpture"), kit.material("Marble", (0.85, 0.83, 0.8))
    face = kit.surface("Head", head(), parent, marble)
    face.geomcover.role = "TARGET"
    neck = kit.tubes(np.linspace((0, 0.08, 0.85), (0, 0.08, 1.25), 3)[None], 0.19, sides=32)
    kit.mesh_object("Neck", *neck, parent, marble, smooth=True)
    plinth = kit.boxes(np.array([[0, 0.08, 0.43]]), np.array([0.62, 0.62, 0.86]))
    kit.mesh_object("Plinth", *plinth, parent, kit.material("Plinth", (0.2, 0.2, 0.22)), False)

    soft_box = kit.light("Soft Box", "AREA", 14_000)
    soft_box.size = 1.0
    key = kit.aimed("Soft Box", soft_box, (-2.0, -2.0, 2.9), MIDDLE, kit.collection("Reference"))
    bpy.context.view_layer.update()
    capture(scene, [key], [face])

    candidates, bulb = kit.collection("Candidates", "SENSOR"), kit.light("Candidate", "POINT", 9000)
    for index, direction in enumerate(kit.spiral(145, lowest=-0.6)):
        kit.aimed(f"Lamp {index + 1:03}", bulb, MIDDLE + 2.6 * direction, MIDDLE, candidates)


if __name__ == "__main__":
    build()
    kit.save(Path(__file__).with_name("sculpture.blend"), (-1.3, -4.6, 2.1), (0, 0, 1.5), 55)
