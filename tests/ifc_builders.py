"""Small IFC files for tests."""

import ifcopenshell.api
import numpy as np


def hut(path, schema="IFC4", prefix=None, at=(0, 0, 0)):
    """A 4 by 3 m office with a window, and a balcony and a shaft beside it."""
    file = ifcopenshell.file(schema=schema)

    def run(action, **arguments):
        return ifcopenshell.api.run(action, file, **arguments)

    def entity(ifc_class, name):
        return file.create_entity(ifc_class, GlobalId=ifcopenshell.guid.new(), Name=name)

    def solid(ifc_class, name, corner, size):
        product, matrix = entity(ifc_class, name), np.eye(4)
        matrix[:3, 3] = np.add(corner, at)
        run("geometry.edit_object_placement", product=product, matrix=matrix)
        extent = dict(zip(("length", "thickness", "height"), map(float, size), strict=True))
        shape = run("geometry.add_wall_representation", context=body, **extent)
        product.Representation = file.createIfcProductDefinitionShape(None, None, [shape])
        return product

    def relate(ifc_class, **ends):
        file.create_entity(ifc_class, GlobalId=ifcopenshell.guid.new(), **ends)

    if schema == "IFC2X3":
        person, maker = run("owner.add_person"), run("owner.add_organisation")
        run("owner.add_person_and_organisation", person=person, organisation=maker)
        run("owner.add_application")
    project = entity("IfcProject", "Hut")
    run("unit.assign_unit", units=[run("unit.add_si_unit", unit_type="LENGTHUNIT", prefix=prefix)])
    model = run("context.add_context", context_type="Model")
    kind = {"context_type": "Model", "context_identifier": "Body", "target_view": "MODEL_VIEW"}
    body = run("context.add_context", parent=model, **kind)
    storey = entity("IfcBuildingStorey", "Ground")
    relate("IfcRelAggregates", RelatingObject=project, RelatedObjects=[storey])
    spaces = [
        solid("IfcSpace", "1", (0, 0, 0), (4, 3, 2.8)),
        solid("IfcSpace", "Balcony", (0, -2.2, 0), (4, 2, 2.8)),
        solid("IfcSpace", "Lift Shaft", (4.2, 0, 0), (1.5, 1.5, 2.8)),
    ]
    spaces[0].LongName = "Office"
    relate("IfcRelAggregates", RelatingObject=storey, RelatedObjects=spaces)
    front = solid("IfcWall", "Front", (-0.2, -0.2, 0), (4.4, 0.2, 2.8))
    hole = solid("IfcOpeningElement", "Hole", (1, -0.3, 1), (2, 0.4, 1))
    relate("IfcRelVoidsElement", RelatingBuildingElement=front, RelatedOpeningElement=hole)
    pane = solid("IfcWindow", "Pane", (1, -0.11, 1), (2, 0.02, 1))
    tint = file.createIfcSurfaceStyleRendering(file.createIfcColourRgb(None, 0.5, 0.7, 0.9), 0.8)
    style = file.createIfcSurfaceStyle("Glass", "BOTH", [tint])
    shape = pane.Representation.Representations[0]
    run("style.assign_representation_styles", shape_representation=shape, styles=[style])
    elements = [
        *(front, pane, solid("IfcWall", "Back", (-0.2, 3, 0), (4.4, 0.2, 2.8))),
        *(solid("IfcWall", "Side", (x, 0, 0), (0.2, 3, 2.8)) for x in (-0.2, 4)),
        *(solid("IfcSlab", "Slab", (-0.2, -0.2, z), (4.4, 3.4, 0.2)) for z in (-0.2, 2.8)),
    ]
    relate("IfcRelContainedInSpatialStructure", RelatingStructure=storey, RelatedElements=elements)
    file.write(str(path))
    return path
