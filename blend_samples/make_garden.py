"""Makes garden.blend: `python -m blend_samples.make_garden`."""

from pathlib import Path

import bpy
import numpy as np

from . import kit

LENGTH, WIDTH = 16.0, 10.0
SHED = np.array([(5.5, 3.5, 1.1)]), np.array([5, 3, 2.2])


def add_lawn(parent: bpy.types.Collection) -> None:
    points = kit.sheet(np.linspace(-0.5, 0.5, 41) * LENGTH, np.linspace(-0.5, 0.5, 26) * WIDTH, 0)
    tags = kit.surface("Lawn", points, parent, kit.material("Grass", (0.2, 0.42, 0.12))).geomcover
    tags.role, tags.water = "TARGET", 6
    timber = kit.material("Timber", (0.45, 0.3, 0.18))
    kit.mesh_object("Shed", *kit.boxes(*SHED), parent, timber, smooth=False)
    trunk = np.linspace((-3, 1, 0), (-3, 1, 3), 3)[None]
    kit.mesh_object("Trunk", *kit.tubes(trunk, 0.25), parent, timber, smooth=True)
    crown = kit.blobs(np.array([(-3, 1, 4)]), np.array([(1.5, 1.5, 1.3)]))
    kit.mesh_object("Crown", *crown, parent, kit.material("Leaves", (0.12, 0.3, 0.1)), smooth=True)


def add_heads(parent: bpy.types.Collection) -> None:
    """Half circles that point inwards from the edges, and full circles within."""
    xs, ys = np.arange(-6, 7, 2), np.arange(-3, 4, 2)
    heads = [(x, side * WIDTH / 2, -side * 90, 180) for x in xs for side in (-1, 1)]
    heads += [(side * LENGTH / 2, y, 90 + side * 90, 180) for y in ys for side in (-1, 1)]
    heads += [(x, y, 0, 360) for x in xs[1:-1] for y in ys[1:-1]]
    outside = (head for head in heads if head[0] < 2.8 or head[1] < 1.8)
    for number, (x, y, turn, arc) in enumerate(outside, 1):
        head = bpy.data.objects.new(f"Head {number:02}", None)
        head.location, head.rotation_euler.z = (x, y, 0.01), np.radians(turn)
        head.empty_display_type, head.empty_display_size = "SPHERE", 0.12
        tags = head.geomcover
        tags.role, tags.kind, tags.arc = "SENSOR", "SPRINKLER", np.radians(arc)
        tags.throw, tags.profile, tags.cost = (
            (6, "12 10 7 0", 18) if arc < 360 else (4, "12 10 7 0", 15)
        )
        parent.objects.link(head)


def build() -> None:
    settings = kit.new_scene("Garden").geomcover
    settings.mode, settings.scope, settings.goal, settings.samples = (
        "SPRINKLERS",
        "EACH",
        95,
        20_000,
    )
    add_lawn(kit.collection("Garden"))
    add_heads(kit.collection("Heads"))


if __name__ == "__main__":
    build()
    kit.save(Path(__file__).with_name("garden.blend"), (9, -19, 15), (0, 0, 0))
