"""A scene's settings and its stored result. An enum item's number never changes."""

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from ..scene.read.settings import offer_layout
from .display_properties import GeomCoverDisplay, GeomCoverRow
from .placement_properties import GeomCoverPlacement


def _device_names(_owner: object, _context: object, _typed: str) -> list[str]:
    from ..solvers.devices.choice import device_names

    return device_names()


def _on_mode(settings: bpy.types.PropertyGroup, _context: object) -> None:
    if not bpy.app.background:
        offer_layout(settings.id_data)


class GeomCoverSettings(bpy.types.PropertyGroup):
    mode: EnumProperty(
        name="Mode",
        description="The kind of sensor to place. Others sit out",
        items=(
            ("CAMERAS", "Cameras", "Cover with views", "OUTLINER_OB_CAMERA", 0),
            ("LAMPS", "Lamps", "Cover with light", "OUTLINER_OB_LIGHT", 1),
            ("ANTENNAS", "Antennas", "Cover with a radio signal", "INTERNET", 2),
            ("SPRINKLERS", "Sprinklers", "Cover with water", "MOD_FLUIDSIM", 3),
        ),
        update=_on_mode,
    )
    samples: IntProperty(
        name="Samples",
        description="About how many points are tested over all targets",
        default=200_000,
        min=1,
        soft_min=1000,
        soft_max=4_000_000,
    )
    engine: EnumProperty(
        name="Engine",
        description="What measures the coverage",
        items=(
            ("AUTO", "Auto", "GPU wherever a context opens, else Rays", 0),
            ("GPU", "GPU", "Two render passes. Fails rather than fall back", 1),
            ("RAYS", "Rays", "One exact ray per sensor and sample", 2),
        ),
    )
    method: EnumProperty(
        name="Method",
        description="How the sensors are chosen",
        items=(
            ("OPTIMAL", "Optimal", "The cheapest choice, with a proof", 0),
            ("GREEDY", "Greedy", "Quick, and often a little dearer", 1),
            ("EXHAUSTIVE", "Exhaustive", "The Max Sensors that satisfy the most area", 2),
        ),
    )
    scope: EnumProperty(
        name="Scope",
        description="What the goal is a share of",
        items=(
            (
                "COVERABLE",
                "What Is in Reach",
                "One goal, over all that the candidates can cover",
                0,
            ),
            ("EACH", "Each Target", "Every room or target must meet it on its own open area", 1),
        ),
    )
    glazing: BoolProperty(
        name="Glazing", description="Faces with a glass material pass light, and take no mount"
    )
    see_through_glass: BoolProperty(
        name="See Through Glass",
        description="Count on views through glass, which blinds and reflections can spoil",
    )
    bounce: BoolProperty(name="Bounce", description="Add the light that surfaces reflect")
    reflectances: EnumProperty(
        name="Reflectances",
        description="How much light each surface gives back, unless it is tagged",
        items=(
            ("STANDARD", "Standard", "Ceilings 0.7, walls and furniture 0.5, floors 0.2", 0),
            ("MATERIALS", "Materials", "The luminance of each material's base colour", 1),
        ),
    )
    goal: FloatProperty(
        name="Goal",
        description="The share of the area that must meet its requirement",
        default=99,
        min=0,
        max=100,
        precision=1,
        subtype="PERCENTAGE",
    )
    max_sensors: IntProperty(
        name="Max Sensors",
        description="0 for no limit. Where the goal cannot be met within it, cover the most",
        min=0,
    )
    time_limit: FloatProperty(
        name="Time Limit",
        description="Seconds of search. Then the best answer so far is returned, with its bound",
        default=60,
        min=0,
        precision=0,
        step=100,
        unit="TIME_ABSOLUTE",
    )
    maintenance_factor: FloatProperty(
        name="Maintenance Factor",
        description="Scales every lamp, for ageing and dirt",
        default=1,
        min=0,
        soft_max=1,
    )
    dimming: BoolProperty(
        name="Dimming", description="After the fewest lamps, find the levels with the least power"
    )
    untagged_block: BoolProperty(
        name="Untagged Objects Block",
        description="Geometry with no role blocks sight and light, unless disabled for rendering",
        default=True,
    )
    device: StringProperty(
        name="Device",
        description="The OpenCL device for the search, or NumPy. Empty for the best",
        search=_device_names,
    )
    alternatives: IntProperty(
        name="Alternatives",
        description="How many of the best layouts the exhaustive search keeps",
        default=5,
        min=1,
        soft_max=50,
    )
    rank: EnumProperty(
        name="Rank By",
        description="The order of the exhaustive search's alternatives",
        items=(
            ("AREA", "Area", "The most satisfied area first", 0),
            ("COST", "Cost", "Of those that meet the goal, the cheapest first", 1),
            ("SPACING", "Spacing", "Of those that meet the goal, the most spread out first", 2),
        ),
    )
    max_cost: FloatProperty(
        name="Highest Cost", description="Leave out dearer alternatives. 0 for no limit", min=0
    )
    min_spacing: FloatProperty(
        name="Least Spacing",
        description="Leave out alternatives with two sensors closer than this",
        min=0,
        subtype="DISTANCE",
    )
    memory_limit: FloatProperty(
        name="Memory (GB)",
        description="Refuse a run that is estimated to need more than this",
        default=8,
        min=0.01,
        precision=1,
    )
    project: StringProperty(
        name="Project", description="The report's title. Empty for the model's name"
    )
    client: StringProperty(name="Client", description="Whom the report is for")
    north: FloatProperty(
        name="North", description="Its heading, clockwise from +Y", subtype="ANGLE"
    )
    display: PointerProperty(type=GeomCoverDisplay)
    placement: PointerProperty(type=GeomCoverPlacement)
    # Blender stores no default, so a file without this number is of format 1.
    format_version: IntProperty(default=1, options={"HIDDEN"})
    result: StringProperty(description="The last result, as JSON", options={"HIDDEN"})
    heat_map: StringProperty(description="Its samples, as `HeatMap` packs them", options={"HIDDEN"})
    solved_state: StringProperty(description="A digest of what it answers", options={"HIDDEN"})
    chosen: CollectionProperty(type=GeomCoverRow, options={"HIDDEN"})
    chosen_index: IntProperty(name="Sensor", description="With the area that only it covers", min=0)
    steps: CollectionProperty(type=GeomCoverRow, options={"HIDDEN"})
    step_index: IntProperty(name="Count", description="Press a count to show its layout", min=0)
