"""Where candidates are generated. Lengths are in metres, whatever the scene's unit."""

import math
from dataclasses import dataclass

from ..common.choices import Choice
from ..common.fields import Count, DataBlock, FilePath, Number, OneOf, Switch, Unit
from ..sensors.products.catalogue import GENERIC
from .declaration import Condition, Outdates, Panel, declare


class Layout(Choice):
    SURFACES = "SURFACES", 0, "Surfaces", "On objects tagged Mountable, else on walls and ceilings"
    GRID = "GRID", 1, "Grid", "On a level grid over each floor"
    CURVE = "CURVE", 2, "Curve", "Along a curve"
    SPHERE = "SPHERE", 3, "Sphere", "On a sphere around the targets"
    DOME = "DOME", 4, "Dome", "On a dome over the targets"
    AIR = "AIR", 5, "Air", "On a grid at flight height over the site"
    ARRAY = "ARRAY", 6, "Array", "Lamps in regular rows and columns, one array for each room"


AROUND_AN_OBJECT = (Layout.SPHERE, Layout.DOME)
WITHIN_HEIGHTS = (Layout.SURFACES, Layout.GRID, Layout.ARRAY)


def _with_layout(*layouts: Layout) -> Condition:
    """A condition that holds while the layout is one of these."""
    return lambda settings: settings.placement.layout in layouts


_with_single_mounts = _with_layout(*(layout for layout in Layout if layout is not Layout.ARRAY))


def _tilt(label: str, default: float) -> Number:
    return Number(
        label,
        "Below the horizon. Around an object the tilt is free",
        default=default,
        min=-math.pi / 2,
        max=math.pi / 2,
        unit=Unit.ANGLE,
    )


@dataclass(frozen=True)
class Placement:
    """The settings for the next candidates. A result rests on the candidates that are there."""

    layout: Layout = declare(
        OneOf.of(Layout, "Layout", "Where candidates go"),
        # The light of arrays is sampled more coarsely. All other layouts are sampled alike.
        outdates=Outdates.SAMPLES,
        outdates_if=lambda settings: settings.wants_arrays,
        panel=Panel.PLACEMENT,
    )
    module: float = declare(
        Number(
            "Module (m)",
            "Space the lamps of an array by whole ceiling tiles, such as 0.6. 0 for none",
        ),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        shown_if=_with_layout(Layout.ARRAY),
    )
    mounts: int = declare(
        Count("Mounts", "About how many places to try", default=120, min=1, max=100_000),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        shown_if=_with_single_mounts,
    )
    headings: int = declare(
        Count("Headings", "The most directions per mount", default=2, min=1, max=24),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        shown_if=_with_single_mounts,
    )
    walls: bool = declare(
        Switch("Walls", "Mount on walls", default=True),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Mount On",
        shown_if=_with_layout(Layout.SURFACES),
    )
    ceilings: bool = declare(
        Switch("Ceilings", "Mount on ceilings", default=True),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Mount On",
        shown_if=_with_layout(Layout.SURFACES),
    )
    curve: str = declare(
        DataBlock(
            "Curve",
            "The curve, or mesh of edges, to place along",
            among="objects",
            object_types=("CURVE", "MESH"),
        ),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Distances",
        shown_if=_with_layout(Layout.CURVE),
    )
    flight_height: float = declare(
        Number("Height (m)", "Above the targets' lowest point", default=100),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Distances",
        shown_if=_with_layout(Layout.AIR),
    )
    radius: float = declare(
        Number("Radius (m)", "Of the sphere or dome. 0 fits it to the targets"),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Distances",
        shown_if=_with_layout(*AROUND_AN_OBJECT),
    )
    height_min: float = declare(
        Number("Lowest (m)", "The least height above the floor", default=2),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Distances",
        shown_if=_with_layout(*WITHIN_HEIGHTS),
    )
    height_max: float = declare(
        Number("Highest (m)", "The greatest height above the floor", default=4),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Distances",
        shown_if=_with_layout(*WITHIN_HEIGHTS),
    )
    standoff: float = declare(
        Number("Stand-off (m)", "The distance from the surface", default=0.1),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Distances",
    )
    tilt_min: float = declare(
        _tilt("Least Tilt", default=0.0),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Tilt",
        shown_if=_with_single_mounts,
    )
    tilt_max: float = declare(
        _tilt("Most Tilt", default=math.pi / 2),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        group="Tilt",
        shown_if=_with_single_mounts,
    )
    corridor_format: bool = declare(
        Switch(
            "Corridor Format",
            "Let a camera that watches people be rolled upright, where it then sees more",
            default=True,
        ),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        shown_if=lambda settings: settings.kind.takes_pictures,
    )
    templates: str = declare(
        DataBlock(
            "Templates",
            "Sensors to copy, each with its own lens and cost. Empty for a built-in one",
            among="collections",
        ),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
    )
    products: str = declare(
        FilePath(
            "Products",
            'A price list, as CSV or .xlsx, whose products compete, or the word "generic"',
            keyword=GENERIC.stem,
        ),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
        shown_if=lambda settings: settings.kind.products is not None,
    )
    seed: int = declare(
        Count("Seed", "The same seed gives the same candidates"),
        outdates=Outdates.NOTHING,
        panel=Panel.PLACEMENT,
    )
