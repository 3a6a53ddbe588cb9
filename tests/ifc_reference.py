"""Judges a camera layout against an IFC file, with nothing of the add-on but its JSON."""

import os
from dataclasses import dataclass

import ifcopenshell
import ifcopenshell.geom
import numpy as np
import shapely
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene

HALF_WIDTH = 18 / 16  # the built-in camera: a 16 mm lens on 36 mm, at 16 by 9
BUILDINGS = (
    *("fzk_haus.ifc", "duplex.ifc", "sample_house.ifc", "institute.ifczip", "digital_hub.ifczip"),
)
PRIVATE = ("WC", "Bad", "Bathroom", "Bedroom", "Schlafzimmer")  # all that these five have
NO_ROOMS = ("Roof", "Aufzug", "Schacht")


@dataclass
class Space:
    name: str
    outline: shapely.Geometry
    level: float
    long_name: str = ""

    @property
    def is_private(self):
        return any(word in self.long_name for word in PRIVATE)


class Reference:
    def __init__(self, path):
        file, settings = ifcopenshell.open(str(path)), ifcopenshell.geom.settings()
        settings.set("use-world-coords", True)
        matter, self.spaces = [], []
        for shape in ifcopenshell.geom.iterator(settings, file, os.cpu_count()):
            corners = np.reshape(shape.geometry.verts, (-1, 3))[list(shape.geometry.faces)]
            corners, product = corners.reshape(-1, 3, 3), file.by_id(shape.id)
            if product.is_a("IfcSpace"):
                flat = shapely.polygons(corners[..., :2])
                outline = shapely.union_all(flat[shapely.area(flat) > 1e-8], grid_size=1e-4)
                name = f"{product.Name} {product.LongName}"
                if not any(word in name for word in NO_ROOMS):
                    self.spaces.append(Space(product.Name, outline, corners[..., 2].min(), name))
            elif not product.is_a("IfcOpeningElement"):
                matter.append(corners)
        self.triangles = np.concatenate(matter)
        self._tracer = EmbreeScene(robust=True)
        TriangleMesh(self._tracer, self.triangles.astype("f4"))

    def achieved(self, space, record):
        """Percent of the space's open floor that a camera of the record sees."""
        points, seen = self._open_floor(space), False
        for camera in record["schedule"]:
            seen = seen | (self._sees(camera, points) & (points[:, 2] < camera["position"][2]))
        return 100 * float(np.mean(seen))

    def people_seen(self, space, record):
        """Percent of the space's standing places with a person in view, or None if it has none."""
        feet = self.standing_places(space)
        if len(feet) < 10:
            return None
        seen = np.zeros(len(feet), bool)
        for camera in record["schedule"]:
            left = np.flatnonzero(~seen)
            for height in np.linspace(1, 1.8, 9):
                left = left[self._sees(camera, feet[left] + (0, 0, height))]
            seen[left] = True
        return 100 * float(seen.mean())

    def intruders(self, space, record):
        """The cameras that stand in the space, or see any part of a person in it."""
        feet = self.standing_places(space)
        body = np.concatenate([feet + np.array([0, 0, z]) for z in (0.15, 0.6, 1, 1.4, 1.8)])
        names = []
        for camera in record["schedule"]:
            x, y, z = camera["position"]
            is_inside = shapely.contains_xy(space.outline, x, y) and 0 < z - space.level < 2.9
            if is_inside or self._sees(camera, body).any():
                names.append(camera["name"])
        return names

    def standing_places(self, space):
        """Random points on a floor, with 1.8 m of air over them and 0.25 m around."""
        feet = self._open_floor(space)
        up = np.array([0, 0, 1.0])
        feet = feet[self._cast(feet + 0.1 * up, up)["tfar"] > 1.7]
        for height in np.arange(0.3, 1.6, 0.1):
            for turn in np.linspace(0, 2 * np.pi, 16, endpoint=False):
                way = np.array([np.cos(turn), np.sin(turn), 0])
                feet = feet[self._cast(feet + height * up, way)["tfar"] > 0.25]
        return feet

    def _sees(self, camera, points):
        place, ahead, up = (np.array(camera[key]) for key in ("position", "direction", "up"))
        x, y, depth = np.array([np.cross(ahead, up), up, ahead]) @ (points - place).T
        framed = (np.abs(x) < HALF_WIDTH * depth) & (np.abs(y) < HALF_WIDTH * depth * 9 / 16)
        if framed.any():
            framed[framed] = self._cast(points[framed], place - points[framed])["tfar"] >= 1
        return framed

    def _open_floor(self, space):
        """Random points with a metre of air over them, which are in no solid and over no void."""
        left, bottom, right, top = space.outline.bounds
        count = round(3000 * (right - left) * (top - bottom) / space.outline.area)
        flat = np.random.default_rng(0).uniform((left, bottom), (right, top), (count, 2))
        flat = flat[shapely.contains_xy(space.outline, flat)]
        points, up = np.c_[flat, np.full(len(flat), space.level + 0.2)], np.array([0, 0, 1.0])
        drops = self._cast(points, -up)["tfar"]
        points[:, 2] -= (np.median(drops[drops < 0.4]) if (drops < 0.4).any() else 0.2) - 0.005
        has_floor = self._cast(points + 0.1 * up, -up)["tfar"] < 0.5
        if has_floor.any():
            points = points[has_floor]
        backs = 0
        for way in np.array([(1, 0, 0), (-1, 0, 0), (0, 1, 0), (0, -1, 0)]):
            hits = self._cast(points, way)
            backs += (hits["geomID"] >= 0) & (hits["Ng"] @ way > 0)
        return points[(self._cast(points, up)["tfar"] > 1) & (backs < 3)]

    def _cast(self, starts, ways):
        if not len(starts):
            return {"tfar": np.zeros(0)}
        ways = np.ascontiguousarray(np.broadcast_to(ways, starts.shape), "f4")
        return self._tracer.run(starts.astype("f4"), ways, output=1)


def matched(spaces, rooms):
    """How many spaces a room overlaps by 0.8, and the share of their floor that rooms cover."""
    count = found = 0
    for space in spaces:
        near = [room.outline for room in rooms if abs(room.level - space.level) < 0.5]
        shared = shapely.area(shapely.intersection(space.outline, near))
        count += (shared >= 0.8 * shapely.area(shapely.union(space.outline, near))).any()
        found += space.outline.intersection(shapely.union_all(near)).area
    return int(count), found / sum(space.outline.area for space in spaces)


def outlines_of(objects):
    """Of room objects, in the form that `matched` takes."""
    rooms = []
    for obj in objects:
        points = np.array([obj.matrix_world @ vertex.co for vertex in obj.data.vertices])
        faces = points[np.array([face.vertices[:] for face in obj.data.polygons])]
        outline = shapely.union_all(shapely.polygons(faces[..., :2]))
        rooms.append(Space(obj.name, outline, points[0, 2]))
    return rooms


def room_of(space, record):
    return next(t for t in record["targets"] if f"{t['name']} ".startswith(f"{space.name} "))
