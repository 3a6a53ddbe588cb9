"""Makes small buildings from a seed, with all that real models do to a search for rooms."""

from dataclasses import dataclass, field

import numpy as np
import shapely
from shapely import affinity

from tests.ifc_writer import IfcWriter, block, solid

WALL = 0.16
SLAB = 0.2
DOOR_HEAD = 2.1
STAIR_WIDTH = 1.1
FLOORS = ("flat", "flat", "fall", "ramp", "tiers", "raised", "dais")
SPACES = ("exact", "exact", "missing", "doubled", "shifted", "too high", "too low", "to centres")


@dataclass
class Made:
    """What the generator knows of its building."""

    room_count: int = 0
    stair_count: int = 0
    space_names: list = field(default_factory=list)  # that must each name a room
    traits: set = field(default_factory=set)


def generate(seed, path):
    return _Generator(seed).write(path)


class _Generator:
    def __init__(self, seed):
        self.random = random = np.random.default_rng(seed)
        self.made = Made()
        self.length, self.width = random.uniform((9, 6), (16, 9))
        self.clear = random.uniform(3.6, 4.2)  # which leaves headroom over the highest tier
        self.inside = shapely.box(0, 0, self.length, self.width)
        self.outside = self.inside.buffer(0.25, join_style="mitre")
        self.has_spaces = random.random() < 0.8
        self.has_doors = random.random() < 0.6
        turn = random.uniform(0, 2 * np.pi) if self.chance(0.5, "turned") else 0.0
        matrix = np.eye(4)
        matrix[:2, :2] = [[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]]
        matrix[:3, 3] = random.uniform(-40, 40, 3)
        self.ifc = IfcWriter(f"Seed {seed}", matrix, millimetres=random.random() < 0.3)

    def chance(self, share, trait):
        happens = self.random.random() < share
        if happens:
            self.made.traits.add(trait)
        return happens

    def write(self, path):
        storey_count = self.random.integers(1, 4)
        rise = self.clear + SLAB
        has_stair = storey_count > 1 and self.chance(0.6, "stair")
        for number in range(storey_count):
            level = number * rise
            self.ifc.storey(f"Level {number}", level)
            self.add_storey(number, level, has_stair, is_top=number == storey_count - 1)
        self.add_roof(storey_count * rise)
        self.ifc.storey("Level 0", 0.0)
        if self.chance(0.3, "footing"):
            self.ifc.add("IfcFooting", "Footing", solid(self.outside, -2.6, -SLAB))
        if self.chance(0.3, "terrain"):
            slope = self.random.uniform(0, 0.08)
            ground = solid(
                self.outside.buffer(8, join_style="mitre"), -5, lambda x, y: slope * x - 0.3
            )
            self.ifc.add("IfcGeographicElement", "Ground", ground)
        self.ifc.write(path)
        return self.made

    def add_storey(self, number, level, has_stair, is_top):
        self.ifc.add(
            "IfcWall", "Outer", solid(self.outside - self.inside, level, level + self.clear)
        )
        plans = self.add_partitions(level)
        # The first room holds the stair, or else may be a gallery over the one below.
        void = shapely.Polygon()
        if has_stair:
            if number:
                void = self.stair_plan(number - 1)
            if not is_top:
                self.add_stair(number, level)
        elif number and self.chance(0.4, "gallery"):
            void = shapely.box(0, 0, 2.5, self.width)
        lacks_slab = void.is_empty and self.has_spaces and self.chance(0.1, "no slab")
        if not lacks_slab:
            self.ifc.add("IfcSlab", "Slab", solid(self.outside - void, level - SLAB, level))
        if self.chance(0.3, "beams"):
            for x in np.arange(7.3, self.length - 0.5, 2.1):
                beam = block(x, x + 0.2, 0, self.width, level + 2.25, level + self.clear)
                self.ifc.add("IfcBeam", "Beam", beam)

        for index, plan in enumerate(plans):
            has_beams = "beams" in self.made.traits  # under which a high floor leaves no room
            if index and not lacks_slab and not has_beams:
                self.add_floor(plan, level)
            elif index and self.chance(0.5, "furniture"):
                x, y = plan.centroid.coords[0]
                table = block(x - 0.8, x + 0.8, y - 0.4, y + 0.4, level + 0.7, level + 0.75)
                self.ifc.add("IfcFurniture", "Table", table)
            if self.has_spaces:
                self.add_space(f"R{number}{index}", plan, level, must_be_exact=lacks_slab)
            self.made.room_count += 1
        if self.has_spaces and not lacks_slab and len(plans) > 1 and self.chance(0.15, "gross"):
            self.ifc.add("IfcSpace", "Storey", solid(self.outside, level, level + self.clear))

    def add_partitions(self, level):
        """Adds walls across the building, each with a doorway. Returns the rooms' plans."""
        random = self.random
        stations = [random.uniform(6.4, 6.8)]
        if self.length > 13:
            stations.append(random.uniform(9.6, self.length - 3))
        walls = []
        for x in stations:
            lean = random.uniform(-12, 12) if self.chance(0.4, "turned walls") else 0
            middle = (x, self.width / 2)
            line = shapely.box(x - WALL / 2, -5, x + WALL / 2, self.width + 5)
            wall = affinity.rotate(line, lean, origin=middle) & self.inside
            y = random.uniform(1, self.width - 2)
            doorway = wall & shapely.box(0, y, self.length, y + 0.9)
            body = [
                solid(wall - doorway, level, level + self.clear),
                solid(doorway, level + DOOR_HEAD, level + self.clear),
            ]
            self.ifc.add("IfcWall", "Partition", np.concatenate(body))
            if self.has_doors:
                leaf = doorway.buffer(-0.05, join_style="mitre")
                self.ifc.add("IfcDoor", "Door", solid(leaf, level, level + DOOR_HEAD))
            walls.append(wall)
        plans = shapely.get_parts((self.inside - shapely.union_all(walls)).buffer(-1e-6))
        return sorted((plan.simplify(1e-4) for plan in plans), key=lambda plan: plan.centroid.x)

    def stair_plan(self, number):
        """Flights lie along the two long walls in turn, so that each has headroom."""
        front = self.width - STAIR_WIDTH if number % 2 else 0
        return shapely.box(0.7, front, 4.9, front + STAIR_WIDTH)

    def add_stair(self, number, level):
        left, front, right, back = self.stair_plan(number).bounds
        count = 19
        going, riser = (right - left) / count, (self.clear + SLAB) / count
        is_solid = self.random.random() < 0.5
        treads = []
        for step in range(count):
            top = level + (step + 1) * riser
            bottom = level if is_solid else top - 0.05
            treads.append(
                block(left + step * going, left + (step + 1) * going, front, back, bottom, top)
            )
        self.ifc.add("IfcStair", "Stair", np.concatenate(treads))
        self.made.stair_count += 1

    def add_floor(self, plan, level):
        random = self.random
        kind = random.choice(FLOORS)
        self.made.traits.add(str(kind))
        if kind in ("fall", "ramp"):
            slope = random.uniform(0.01, 0.02) if kind == "fall" else random.uniform(0.06, 0.12)
            self.ifc.add(
                "IfcSlab", "Screed", solid(plan, level, lambda x, y: level + 0.01 + slope * y)
            )
        elif kind == "tiers":
            depth, riser = self.width / 5, random.uniform(0.15, 0.3)
            for tier in range(1, 5):
                strip = plan & shapely.box(0, tier * depth, self.length, (tier + 1) * depth)
                self.ifc.add("IfcSlab", "Tier", solid(strip, level, level + tier * riser))
        elif kind == "raised":
            top = level + random.uniform(0.15, 0.6)
            self.ifc.add("IfcCovering", "Raised Floor", solid(plan, top - 0.04, top))
        elif kind == "dais":
            dais = plan & shapely.box(0, self.width - 2.2, self.length, self.width)
            self.ifc.add("IfcBuildingElementProxy", "Dais", solid(dais, level, level + 0.18))

    def add_space(self, name, plan, level, must_be_exact):
        random = self.random
        kind = "exact" if must_be_exact else random.choice(SPACES)
        self.made.traits.add(f"{kind} space")
        if kind == "missing":
            return
        if kind == "shifted":
            plan = affinity.translate(plan, *random.uniform(-0.9, 0.9, 2))
        elif kind == "to centres":
            plan = plan.buffer(WALL / 2, join_style="mitre")
        level += {"too high": random.uniform(0.2, 1), "too low": -random.uniform(0.2, 1)}.get(
            kind, 0
        )
        body = solid(plan, level, level + self.clear)
        self.ifc.add("IfcSpace", name, body)
        self.made.space_names.append(name)
        if kind == "doubled":
            self.ifc.add("IfcSpace", f"{name} Copy", body)

    def add_roof(self, level):
        self.ifc.storey("Roof", level)
        self.ifc.add("IfcSlab", "Top Slab", solid(self.outside, level - SLAB, level))
        if not self.chance(0.35, "pitched roof"):
            return
        pitch = self.random.uniform(0.85, 1.2)
        ridge = self.width / 2

        def underside(x, y):
            return level + pitch * (ridge + 0.25 - np.abs(y - ridge))

        for front, back in ((-0.25, ridge), (ridge, self.width + 0.25)):
            slope = shapely.box(-0.25, front, self.length + 0.25, back)
            self.ifc.add(
                "IfcRoof", "Roof", solid(slope, underside, lambda x, y: underside(x, y) + 0.25)
            )
            for left in (-0.25, self.length):
                gable = solid(shapely.box(left, front, left + 0.25, back), level, underside)
                self.ifc.add("IfcWall", "Gable", gable)
        self.made.room_count += 1
