"""Makes garden.blend: `python -m blend_samples.make_garden`."""

from dataclasses import dataclass
from pathlib import Path

import bpy
import numpy as np

from . import kit

# Metres.
LENGTH = 16.0
WIDTH = 10.0
SHED_CENTRE = (5.5, 3.5, 1.1)  # it fills the corner at +X and +Y
SHED_SIZE = (5, 3, 2.2)


@dataclass(frozen=True)
class Model:
    """A type of sprinkler head."""

    arc: float  # degrees
    throw: float  # metres
    cost: float


HALF_CIRCLE = Model(arc=180, throw=6, cost=18)
FULL_CIRCLE = Model(arc=360, throw=4, cost=15)


@dataclass(frozen=True)
class Head:
    model: Model
    x: float
    y: float
    turn: float = 0  # degrees from +X to the middle of its arc

    @property
    def is_under_shed(self) -> bool:
        return self.x >= 2.8 and self.y >= 1.8


def add_lawn(parent: bpy.types.Collection) -> None:
    """The lawn, with a shed and a tree on it."""
    points = kit.sheet(np.linspace(-0.5, 0.5, 41) * LENGTH, np.linspace(-0.5, 0.5, 26) * WIDTH, 0)
    lawn = kit.surface("Lawn", points, parent, kit.material("Grass", (0.2, 0.42, 0.12)))
    lawn.geomcover.role = "TARGET"
    lawn.geomcover.water = 6
    timber = kit.material("Timber", (0.45, 0.3, 0.18))
    shed = kit.boxes(np.array([SHED_CENTRE]), np.array(SHED_SIZE))
    kit.mesh_object("Shed", *shed, parent, timber, smooth=False)
    trunk = np.linspace((-3, 1, 0), (-3, 1, 3), 3)[None]
    kit.mesh_object("Trunk", *kit.tubes(trunk, 0.25), parent, timber, smooth=True)
    crown = kit.blobs(np.array([(-3, 1, 4)]), np.array([(1.5, 1.5, 1.3)]))
    kit.mesh_object("Crown", *crown, parent, kit.material("Leaves", (0.12, 0.3, 0.1)), smooth=True)


def candidate_heads() -> list[Head]:
    """Half circles that point inwards from the edges, and full circles within."""
    xs = np.arange(-6, 7, 2)
    ys = np.arange(-3, 4, 2)
    heads = []
    for x in xs:
        heads.append(Head(HALF_CIRCLE, x, -WIDTH / 2, turn=90))
        heads.append(Head(HALF_CIRCLE, x, WIDTH / 2, turn=-90))
    for y in ys:
        heads.append(Head(HALF_CIRCLE, -LENGTH / 2, y, turn=0))
        heads.append(Head(HALF_CIRCLE, LENGTH / 2, y, turn=180))
    heads += [Head(FULL_CIRCLE, x, y) for x in xs[1:-1] for y in ys[1:-1]]
    return [head for head in heads if not head.is_under_shed]


def add_heads(parent: bpy.types.Collection) -> None:
    for number, head in enumerate(candidate_heads(), 1):
        obj = bpy.data.objects.new(f"Head {number:02}", None)
        obj.location = (head.x, head.y, 0.01)
        obj.rotation_euler.z = np.radians(head.turn)
        obj.empty_display_type = "SPHERE"
        obj.empty_display_size = 0.12
        tags = obj.geomcover
        tags.role = "SENSOR"
        tags.kind = "SPRINKLER"
        tags.arc = np.radians(head.model.arc)
        tags.throw = head.model.throw
        tags.profile = "12 10 7 0"
        tags.cost = head.model.cost
        parent.objects.link(obj)


def build() -> None:
    settings = kit.new_scene("Garden").geomcover
    settings.mode = "SPRINKLERS"
    settings.scope = "EACH"
    settings.goal = 95
    settings.samples = 20_000
    add_lawn(kit.collection("Garden"))
    add_heads(kit.collection("Heads"))


if __name__ == "__main__":
    build()
    path = Path(__file__).with_name("garden.blend")
    kit.save(path, place=(9, -19, 15), aim=(0, 0, 0))
