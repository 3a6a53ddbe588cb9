"""Writes made-up buildings as IFC4. It shares no code with the add-on."""

import hashlib

import ifcopenshell
import ifcopenshell.guid
import numpy as np
import shapely


def solid(plan, bottom, top):
    """(t, 3, 3) a polygon between two levels. Each is a Z, or a function of X and Y."""
    plan = shapely.orient_polygons(plan)

    def lifted(points, level):
        z = level(points[..., 0], points[..., 1]) if callable(level) else level
        return np.concatenate([points, np.broadcast_to(z, points.shape[:-1])[..., None]], axis=-1)

    pieces = shapely.get_parts(
        shapely.orient_polygons(shapely.constrained_delaunay_triangles(plan))
    )
    lid = shapely.get_coordinates(pieces).reshape(-1, 4, 2)[:, :3]
    faces = [lifted(lid, top), lifted(lid[:, ::-1], bottom)]
    for ring in shapely.get_rings(shapely.get_parts(plan)):
        corners = shapely.get_coordinates(ring)
        low, high = lifted(corners, bottom), lifted(corners, top)
        faces.append(np.stack([low[:-1], low[1:], high[1:]], axis=1))
        faces.append(np.stack([low[:-1], high[1:], high[:-1]], axis=1))
    return np.concatenate(faces)


def block(left, right, front, back, bottom, top):
    return solid(shapely.box(left, front, right, back), bottom, top)


def guid_for(text):
    """The same for the same text, as an element keeps its GlobalId from export to export."""
    return ifcopenshell.guid.compress(hashlib.md5(text.encode()).hexdigest())


class IfcWriter:
    """`matrix` places all that is added, and `project` keeps its GlobalIds from another's."""

    def __init__(self, project="Project", matrix=None, millimetres=False):
        self.file = file = ifcopenshell.file(schema="IFC4")
        self.matrix = np.eye(4) if matrix is None else matrix
        self.per_metre = 1000.0 if millimetres else 1.0
        self._project = project
        self._counts = {}
        self._storeys = {}
        self.context = file.createIfcGeometricRepresentationContext(
            None, "Model", 3, 1e-5, self.axes()
        )
        unit = file.createIfcSIUnit(None, "LENGTHUNIT", "MILLI" if millimetres else None, "METRE")
        root = self._rooted("IfcProject", project, RepresentationContexts=[self.context])
        root.UnitsInContext = file.createIfcUnitAssignment([unit])
        self.building = self._rooted("IfcBuilding", project)
        self._rooted("IfcRelAggregates", "", RelatingObject=root, RelatedObjects=[self.building])

    def axes(self, at=(0, 0, 0)):
        point = self.file.createIfcCartesianPoint([float(x * self.per_metre) for x in at])
        return self.file.createIfcAxis2Placement3D(point)

    def on_map(self, east, north, degrees=0.0, name="EPSG:25832"):
        metre = self.file.createIfcSIUnit(None, "LENGTHUNIT", None, "METRE")
        crs = self.file.createIfcProjectedCRS(name, MapUnit=metre)
        x, y = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        figures = map(float, (east, north, 0, x, y, 1 / self.per_metre))
        self.file.createIfcMapConversion(self.context, crs, *figures)

    def storey(self, name, level):
        """Makes it the one that holds what is added next."""
        if (name, level) not in self._storeys:
            storey = self._rooted("IfcBuildingStorey", name)
            at = self.axes((0, 0, level + self.matrix[2, 3]))
            storey.ObjectPlacement = self.file.createIfcLocalPlacement(None, at)
            self._rooted(
                "IfcRelAggregates", "", RelatingObject=self.building, RelatedObjects=[storey]
            )
            self._storeys[name, level] = storey
        self._storey = self._storeys[name, level]

    def add(self, ifc_class, name, triangles=None, **attributes):
        product = self._rooted(ifc_class, name, **attributes)
        product.ObjectPlacement = self.file.createIfcLocalPlacement(None, self.axes())
        if triangles is not None:
            self.represent(product, "Body", "Tessellation", self.mesh(triangles))
        if ifc_class == "IfcSpace":
            self._rooted(
                "IfcRelAggregates", "", RelatingObject=self._storey, RelatedObjects=[product]
            )
        else:
            ends = {"RelatingStructure": self._storey, "RelatedElements": [product]}
            self._rooted("IfcRelContainedInSpatialStructure", "", **ends)
        return product

    def mesh(self, triangles):
        placed = (triangles @ self.matrix[:3, :3].T + self.matrix[:3, 3]) * self.per_metre
        vertices, corners = np.unique(placed.reshape(-1, 3).round(6), axis=0, return_inverse=True)
        faces = corners.reshape(-1, 3) + 1
        faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
        points = self.file.createIfcCartesianPointList3D(vertices.tolist())
        return self.file.createIfcTriangulatedFaceSet(points, CoordIndex=faces.tolist())

    def represent(self, product, identifier, kind, item):
        shape = self.file.createIfcShapeRepresentation(self.context, identifier, kind, [item])
        if product.Representation is None:
            product.Representation = self.file.createIfcProductDefinitionShape(None, None, [shape])
        else:
            product.Representation.Representations += (shape,)

    def made_of(self, product, material):
        material = self.file.createIfcMaterial(material)
        self._rooted(
            "IfcRelAssociatesMaterial", "", RelatedObjects=[product], RelatingMaterial=material
        )

    def shell(self, length, width, level=0.0, height=3.0, floor=True, roof=True):
        """Four walls around a plan that starts at the origin, with a slab under and over them."""
        around = (-0.2, length + 0.2, -0.2, width + 0.2)
        heights = (level, level + height)
        self.add("IfcWall", "South", block(-0.2, length + 0.2, -0.2, 0, *heights))
        self.add("IfcWall", "North", block(-0.2, length + 0.2, width, width + 0.2, *heights))
        self.add("IfcWall", "West", block(-0.2, 0, 0, width, *heights))
        self.add("IfcWall", "East", block(length, length + 0.2, 0, width, *heights))
        if floor:
            self.add("IfcSlab", "Floor", block(*around, level - 0.2, level))
        if roof:
            self.add("IfcSlab", "Roof", block(*around, level + height, level + height + 0.2))

    def write(self, path):
        self.file.write(str(path))
        return path

    def _rooted(self, ifc_class, name, **attributes):
        count = self._counts[ifc_class, name] = self._counts.get((ifc_class, name), 0) + 1
        attributes.setdefault("GlobalId", guid_for(f"{self._project} {ifc_class} {name} {count}"))
        return self.file.create_entity(ifc_class, Name=name or None, **attributes)
