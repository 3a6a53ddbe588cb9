"""The tags of objects and collections. Files store an enum item's number, so it never changes."""

import math

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    IntVectorProperty,
    PointerProperty,
    StringProperty,
)

RELATIVE_PATHS = {"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5) else set()

ROLES = (
    ("NONE", "None", "Take the role of the nearest tagged collection", "BLANK1", 0),
    ("TARGET", "Target", "A surface to cover. It also blocks", "MESH_GRID", 1),
    ("OCCLUDER", "Occluder", "Blocks sight and light", "MESH_CUBE", 2),
    ("SENSOR", "Sensor", "A candidate camera or lamp", "OUTLINER_OB_CAMERA", 3),
    ("IGNORE", "Ignore", "Takes no part", "GHOST_DISABLED", 4),
)


class GeomCoverTags(bpy.types.PropertyGroup):
    role: EnumProperty(name="Role", description="The part it plays", items=ROLES, default="NONE")
    views: IntProperty(
        name="Views", description="How many cameras or antennas each point needs", default=1, min=0
    )
    lux: FloatProperty(
        name="Lux", description="The least illuminance at each point", default=300, min=0
    )
    pixel_density: FloatProperty(
        name="Pixel Density", description="The least pixels per metre for a view to count", min=0
    )
    max_incidence: FloatProperty(
        name="Incidence",
        description="The greatest angle from the normal at which a view counts",
        default=math.pi / 2,
        min=0,
        max=math.pi / 2,
        subtype="ANGLE",
    )
    signal: FloatProperty(
        name="Signal (dBm)", description="The weakest signal that counts", default=-67
    )
    water: FloatProperty(
        name="Water (mm/h)", description="The least rate at each point", default=5, min=0
    )
    max_lux: FloatProperty(
        name="Upper Limit", description="The most illuminance at any point. 0 for none", min=0
    )
    average_lux: FloatProperty(
        name="Average", description="The least maintained average illuminance. 0 for none", min=0
    )
    uniformity: FloatProperty(
        name="Uniformity",
        description="U0: the least minimum over average. 0 for none",
        min=0,
        max=1,
    )
    max_glare: FloatProperty(
        name="Glare (UGR)", description="The highest unified glare rating. 0 for none", min=0
    )
    preset: StringProperty(description="The last preset that it was given", options={"HIDDEN"})
    reference: PointerProperty(
        name="Reference",
        description="Lamps whose light on this target is its requirement, in place of Lux",
        type=bpy.types.Collection,
    )
    reference_factor: FloatProperty(
        name="Factor", description="The share of the reference's light to reach", default=1, min=0
    )
    side: EnumProperty(
        name="Side",
        description="Which side of the faces counts",
        items=(
            ("FRONT", "Front", "The side that the normals point to", 0),
            ("BACK", "Back", "The side away from the normals", 1),
            ("BOTH", "Both", "Each side must be covered", 2),
        ),
    )
    faces: EnumProperty(
        name="Faces",
        description="Which faces count",
        items=(
            ("ALL", "All", "Every face", 0),
            ("UP", "Floors", "Faces that point up, within 25 degrees", 1),
            ("MARKED", "Marked", "Faces marked in Edit Mode", 2),
        ),
    )
    offset: FloatProperty(
        name="Offset",
        description="Lift the samples along the normal, to a desk plane or head height",
        subtype="DISTANCE",
    )
    margin: FloatProperty(
        name="Margin",
        description="Leave out a band of this width along the walls",
        min=0,
        subtype="DISTANCE",
    )
    storey: StringProperty(name="Storey", description="The storey that it is on")
    vary: EnumProperty(
        name="Vary By",
        description="A factor on the requirement that varies over the surface",
        items=(
            ("NONE", "Nothing", "The same requirement everywhere", 0),
            ("VERTEX_GROUP", "Vertex Group", "Multiply by a vertex group's weight", 1),
            ("ATTRIBUTE", "Attribute", "Multiply by a number or colour attribute", 2),
            ("IMAGE", "Image", "Multiply by an image's grey level, through the UV map", 3),
            ("RADIUS", "Radius", "Multiply by the radius of a curve's points", 4),
        ),
    )
    vertex_group: StringProperty(name="Group", description="The vertex group to multiply by")
    attribute: StringProperty(name="Attribute", description="The attribute to multiply by")
    image: PointerProperty(
        name="Image", description="The image to multiply by", type=bpy.types.Image
    )
    cost: FloatProperty(
        name="Cost", description="The solver minimises the sum of these", default=1, min=0
    )
    fixed: BoolProperty(name="Fixed", description="Already installed, so always chosen")
    banned: BoolProperty(name="Banned", description="Sits out, so is never chosen")
    mount: StringProperty(
        name="Mount", description="Of the sensors that name the same mount, at most one is chosen"
    )
    resolution: IntVectorProperty(
        name="Resolution", description="In pixels. 0 for the scene's own", size=2, min=0
    )
    hfov: FloatProperty(
        name="Datasheet Width",
        description="The horizontal field of view, in place of Blender's lens. 0 for that lens",
        min=0,
        max=2 * math.pi,
        subtype="ANGLE",
    )
    vfov: FloatProperty(
        name="Datasheet Height",
        description="The vertical field of view, which tells the distortion. 0 if unknown",
        min=0,
        max=2 * math.pi,
        subtype="ANGLE",
    )
    kind: EnumProperty(
        name="Kind",
        description="What an empty or a mesh is as a sensor",
        items=(
            ("NONE", "None", "A camera, a lamp or only a body", 0),
            ("ANTENNA", "Antenna", "Radiates alike in all directions", 1),
            ("SPRINKLER", "Sprinkler", "Waters an arc about its X axis", 2),
        ),
    )
    power: FloatProperty(name="Power (dBm)", description="Radiated, gain included", default=20)
    frequency: FloatProperty(
        name="Frequency (MHz)", description="Of the signal", default=2400, min=0.001
    )
    throw: FloatProperty(
        name="Throw (m)", description="How far the water reaches", default=5, min=0.001
    )
    arc: FloatProperty(
        name="Arc",
        description="The angle that is watered, centred on the X axis",
        default=2 * math.pi,
        min=0,
        max=2 * math.pi,
        subtype="ANGLE",
    )
    profile: StringProperty(
        name="Profile",
        description="mm/h at even steps from the head to the end of the throw",
        default="12 9 6 0",
    )
    wall_loss: FloatProperty(
        name="Wall Loss (dB)", description="What a signal loses in crossing it", default=5, min=0
    )
    reflectance: FloatProperty(
        name="Reflectance",
        description="The share of light that it gives back. Negative for automatic",
        default=-1,
        min=-1,
        max=1,
    )
    transmittance: FloatProperty(
        name="Transmittance",
        description="The share of light that it lets through, square on. Negative for automatic",
        default=-1,
        min=-1,
        max=1,
    )
    mountable: BoolProperty(
        name="Mountable", description="Generate candidates on this, instead of on any wall"
    )
    omni: BoolProperty(
        name="Omni", description="See in every direction, between the clip distances"
    )
    lumens: FloatProperty(
        name="Lumens",
        description="Total flux. 0 takes it from the photometry file, else from the lamp's power",
        min=0,
    )
    watts: FloatProperty(
        name="Watts", description="Electrical power. 0 takes it from the photometry file", min=0
    )
    photometry: StringProperty(
        name="Photometry",
        description="An IES or EULUMDAT file",
        subtype="FILE_PATH",
        options=RELATIVE_PATHS,
    )
