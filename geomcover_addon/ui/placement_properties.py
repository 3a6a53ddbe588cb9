"""Where candidates are generated. Lengths are in metres, whatever the scene's unit."""

import math

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from .properties import RELATIVE_PATHS


class GeomCoverPlacement(bpy.types.PropertyGroup):
    layout: EnumProperty(
        name="Layout",
        description="Where candidates go",
        items=(
            ("SURFACES", "Surfaces", "On objects tagged Mountable, else on walls and ceilings", 0),
            ("GRID", "Grid", "On a level grid over each floor", 1),
            ("CURVE", "Curve", "Along a curve", 2),
            ("SPHERE", "Sphere", "On a sphere around the targets", 3),
            ("DOME", "Dome", "On a dome over the targets", 4),
            ("AIR", "Air", "On a grid at flight height over the site", 5),
            ("ARRAY", "Array", "Lamps in regular rows and columns, one array for each room", 6),
        ),
    )
    mounts: IntProperty(
        name="Mounts", description="About how many places to try", default=120, min=1, max=100_000
    )
    headings: IntProperty(
        name="Headings", description="The most directions per mount", default=2, min=1, max=24
    )
    walls: BoolProperty(name="Walls", description="Mount on walls", default=True)
    ceilings: BoolProperty(name="Ceilings", description="Mount on ceilings", default=True)
    height_min: FloatProperty(
        name="Lowest (m)", description="The least height above the floor", default=2, min=0
    )
    height_max: FloatProperty(
        name="Highest (m)", description="The greatest height above the floor", default=4, min=0
    )
    standoff: FloatProperty(
        name="Stand-off (m)", description="The distance from the surface", default=0.1, min=0
    )
    tilt_min: FloatProperty(
        name="Least Tilt",
        description="Below the horizon. Around an object the tilt is free",
        min=-math.pi / 2,
        max=math.pi / 2,
        subtype="ANGLE",
    )
    tilt_max: FloatProperty(
        name="Most Tilt",
        description="Below the horizon. Around an object the tilt is free",
        default=math.pi / 2,
        min=-math.pi / 2,
        max=math.pi / 2,
        subtype="ANGLE",
    )
    module: FloatProperty(
        name="Module (m)",
        description="Space the lamps of an array by whole ceiling tiles, such as 0.6. 0 for none",
        min=0,
    )
    radius: FloatProperty(
        name="Radius (m)", description="Of the sphere or dome. 0 fits it to the targets", min=0
    )
    flight_height: FloatProperty(
        name="Height (m)", description="Above the targets' lowest point", default=100, min=0
    )
    curve: PointerProperty(
        name="Curve",
        description="The curve, or mesh of edges, to place along",
        type=bpy.types.Object,
        poll=lambda _owner, obj: obj.type in ("CURVE", "MESH"),
    )
    templates: PointerProperty(
        name="Templates",
        description="Sensors to copy, each with its own lens and cost. Empty for a built-in one",
        type=bpy.types.Collection,
    )
    products: StringProperty(
        name="Products",
        description='A CSV file of products that compete as templates, or the word "generic"',
        subtype="FILE_PATH",
        options=RELATIVE_PATHS,
    )
    seed: IntProperty(name="Seed", description="The same seed gives the same candidates", min=0)
