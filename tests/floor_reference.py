"""Holds a scene's targets against the floor of an IFC file. It shares no code with the add-on.

A standing place is a random point on a surface that people may walk on, with 1.8 m of air over it
and 0.25 m around, under a roof, and with walls in most directions.
"""

import os
import re
import zipfile
from dataclasses import dataclass

import ifcopenshell
import ifcopenshell.geom
import numpy as np
from embreex.mesh_construction import TriangleMesh
from embreex.rtcore_scene import EmbreeScene

UP = np.array([0, 0, 1.0])
PER_SQUARE_METRE = 25
WALKED_ON = (
    "IfcSlab",
    "IfcStair",
    "IfcRamp",
    "IfcCovering",
    "IfcFooting",
    "IfcBuildingElementProxy",
)
NO_MATTER = ("IfcSpatialElement", "IfcSpatialStructureElement", "IfcOpeningElement")
NO_MATTER += ("IfcGeographicElement", "IfcAnnotation", "IfcStructuralItem")
ON_THE_FLOOR = 0.07  # metres between a target and the surface that it stands for, as over a sill


@dataclass
class Account:
    """In square metres."""

    standing: float
    missed: float  # standing places that are in no target
    doubled: float  # that are in two
    in_the_air: float  # of the targets, with no surface at them

    def unaccounted_share(self, left_out):
        return max(self.missed - sum(floor["area"] for floor in left_out), 0) / (self.standing or 1)


class Rays:
    def __init__(self, triangles, origin):
        self._origin, self._scene = origin, EmbreeScene(robust=True)
        TriangleMesh(
            self._scene, np.concatenate([triangles - origin, np.zeros((1, 3, 3))]).astype("f4")
        )

    def cast(self, starts, way):
        """The distances, and whether each ray meets the back of a face."""
        if not len(starts):
            return np.zeros(0), np.zeros(0, bool)
        ways = np.ascontiguousarray(np.broadcast_to(way, starts.shape), "f4")
        hits = self._scene.run((starts - self._origin).astype("f4"), ways, output=1)
        is_hit = hits["geomID"] >= 0
        return np.where(is_hit, hits["tfar"], np.inf), is_hit & (hits["Ng"] @ way > 0)


def points_on(triangles, random):
    vectors = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2
    picks = np.repeat(
        np.arange(len(triangles)), random.poisson(PER_SQUARE_METRE * abs(vectors[:, 2]))
    )
    return np.einsum("ij,ijk->ik", random.dirichlet(np.ones(3), len(picks)), triangles[picks])


def text_of(path):
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            text = archive.read(next(n for n in archive.namelist() if n.endswith(".ifc")))
    else:
        text = path.read_bytes()
    text = text.decode(errors="replace")
    return re.sub(r"(?<=[(,])\*(?=[,)])", "$", text) if "Renga" in text else text


class FloorReference:
    def __init__(self, path):
        file, settings = ifcopenshell.file.from_string(text_of(path)), ifcopenshell.geom.settings()
        settings.set("use-world-coords", True)
        matter, walked_on, walls = [], [], [np.zeros((0, 3, 3))]
        for shape in ifcopenshell.geom.iterator(settings, file, os.cpu_count()):
            product = file.by_id(shape.id)
            if shape.context in ("Clearance", "Reference") or any(map(product.is_a, NO_MATTER)):
                continue
            faces = np.array(shape.geometry.faces, int)
            matter.append(np.reshape(shape.geometry.verts, (-1, 3))[faces].reshape(-1, 3, 3))
            if product.is_a().startswith(WALKED_ON):
                walked_on.append(matter[-1])
            elif product.is_a("IfcWall"):
                walls.append(matter[-1])
        self._triangles = np.concatenate(matter)
        self._origin = self._triangles.mean(axis=(0, 1))
        self._rays = Rays(self._triangles, self._origin)
        self._walls = Rays(np.concatenate(walls), self._origin)
        self.places = self._standing_places(np.concatenate(walked_on))

    def _standing_places(self, triangles):
        cast = self._rays.cast
        normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
        is_level = abs(normals[:, 2]) > 0.95 * np.linalg.norm(normals, axis=1)
        feet = points_on(triangles[is_level], np.random.default_rng(0))
        headroom, _ = cast(feet + 0.005 * UP, UP)
        feet = feet[(headroom > 1.8) & np.isfinite(headroom)]
        ways = [np.array([np.cos(turn), np.sin(turn), 0]) for turn in np.arange(16) * np.pi / 8]
        for way in ways:
            for height in (0.5, 1.0, 1.5):
                feet = feet[cast(feet + height * UP, way)[0] > 0.25]
        distances, backs = zip(*(cast(feet + 1.5 * UP, way) for way in ways), strict=True)
        # A lone back is no proof, as a ceiling may be flipped.
        is_in_a_solid = np.mean(backs, axis=0) > np.where(cast(feet + UP, UP)[1], 0.25, 0.75)
        return feet[(np.isfinite(distances).mean(axis=0) >= 0.75) & ~is_in_a_solid]

    def account(self, targets, stand_ins=()):
        """`targets` and `stand_ins` are lists of (t, 3, 3) triangles, at the file's coordinates."""
        counts = np.zeros(len(self.places), int)
        for triangles in targets:
            drops, _ = Rays(triangles, self._origin).cast(self.places + ON_THE_FLOOR * UP, -UP)
            counts += drops < 2 * ON_THE_FLOOR
        points = points_on(
            np.concatenate([np.zeros((0, 3, 3)), *targets]), np.random.default_rng(1)
        )
        floors = Rays(np.concatenate([self._triangles, *stand_ins]), self._origin)
        drops, _ = floors.cast(points + 2 * ON_THE_FLOOR * UP, -UP)
        # A space that is drawn to the middle of its walls has a rim inside them.
        _, is_in_a_wall = self._walls.cast(points + 2 * ON_THE_FLOOR * UP, UP)
        return Account(
            standing=len(counts) / PER_SQUARE_METRE,
            missed=np.count_nonzero(counts == 0) / PER_SQUARE_METRE,
            doubled=np.count_nonzero(counts > 1) / PER_SQUARE_METRE,
            in_the_air=np.count_nonzero((drops > 4 * ON_THE_FLOOR) & ~is_in_a_wall)
            / PER_SQUARE_METRE,
        )
