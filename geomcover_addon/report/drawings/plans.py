"""Draws the plan of a storey, and of what one camera sees."""

import numpy as np
import shapely
from shapely import Geometry

from ...building import dimensions
from ...building.task_areas import room_axes
from ...common.arrays import Array
from ...kinds.people import walking_of
from ...model.sensor import Sensor
from ...model.snapshot import AreaType, Target
from .fields import IN_VIEW, Field, Viewer, Zone
from .floors import Floor
from .person import Person
from .sheet import ACCENT, INK, Sheet
from .symbols import draw_numbers, draw_sensor

Legend = list[tuple[str, str]]  # each colour and its meaning

# The shares of the requirement at which a band starts, with its colour. From the requirement
# upwards the colours are calm, and below it they warn.
BANDS = {
    0.5: "#e9926a",
    0.75: "#f9dfa0",
    1: "#c4e5b0",
    1.25: "#8fd1ae",
    1.5: "#7fc3d6",
    2: "#8aa9e0",
    3: "#b3a0dc",
}
BELOW_THE_BANDS = "#b5534b"
BUILT_OVER = "#eceef1"
_FIELD_LINE = f'fill="none" stroke="{INK}" stroke-width=".08" opacity=".55"'
_GAP = "#d92d20"
_POORLY_SEEN = "#f59e42"
_PRIVATE = "#e9d3e4"
_PRIVATE_LINES = "#a56b9b"
_ZONE_COLOURS = (
    "#f3f0dc",
    "#fbeeb4",
    "#d9ecb2",
    "#a5dbb7",
    "#7cc6d8",
    "#8aa9e0",
    "#b3a0dc",
    "#d9a3d0",
)
_COUNT_COLOURS = ("#c4e5b0", "#8fd1ae", "#7fc3d6", "#8aa9e0")  # from one sensor up

# Millimetres, as page.css leaves room for them.
_STOREY_SPACE = (178, 205)
_SURROUNDINGS_SPACE = (178, 130)
_FIELD_SPACE = (70, 58)
_HATCH_SPACING = 2.0
_ARROW_SIZE = 4.4
# Metres of the model that are shown besides.
_AROUND_FLOOR = 0.5
_AROUND_CAMERA = 1

_LEAST_AREA_BEYOND = 2.0  # square metres that a plan may cut off, or a second one shows them
_MOST_LAMP_NUMBERS = 60  # with more, only the rooms' own maps number them


def turn_of(outline: Geometry) -> float:
    """The least turn, in radians, that makes the walls run level and upright."""
    x, y = room_axes(outline)[0]
    return float((np.arctan2(y, x) + np.pi / 4) % (np.pi / 2) - np.pi / 4)


def storey_plan(floor: Floor, fields: dict[int, Field], zones: list[Zone]) -> tuple[str, Legend]:
    """The SVG of a whole floor with its coverage, building, sensors and names, and its legend."""
    handover = floor.handover
    is_light = handover.record.kind.is_light
    sheet = Sheet(_watched_part(floor), _STOREY_SPACE, turn_of(floor.outline), margin=4)
    legend = _draw_coverage(sheet, floor, list(fields.values()), zones)
    legend += _draw_gaps_and_built_over(sheet, floor, list(fields))
    legend += _draw_private(sheet, floor)
    for field in fields.values():
        sheet.draw(field.outline, _FIELD_LINE)
    draw_building(sheet, floor)
    legend += _draw_walking(sheet, floor)
    for index in floor.sensors:
        draw_sensor(sheet, handover.sensors[index], keeps_labels_off=not is_light)
    for index, outline in floor.outlines.items():
        target = handover.targets[index]
        if target.storey and not outline.is_empty:
            sheet.add_name(outline, target.name)
    is_crowded = len(floor.sensors) > _MOST_LAMP_NUMBERS or handover.record.arrays > 0
    if not (is_light and is_crowded):
        draw_numbers(sheet, handover, floor.sensors)
    return sheet.svg(floor.name, handover.north), legend


def surroundings_plan(floor: Floor, fields: dict[int, Field], zones: list[Zone]) -> str:
    """The SVG of all the fields and private areas. Empty if the storey's own plan shows them."""
    watched = _watched_part(floor)
    outlines = [floor.outline, *(field.outline for field in fields.values())]
    beyond = shapely.difference(outlines, watched.convex_hull.buffer(_AROUND_FLOOR))
    if not fields or shapely.area(beyond).sum() < _LEAST_AREA_BEYOND:
        return ""
    shown = shapely.GeometryCollection([watched, *outlines])
    sheet = Sheet(shown, _SURROUNDINGS_SPACE, turn_of(floor.outline), margin=4)
    _draw_zones(sheet, list(fields.values()), zones)
    _draw_private(sheet, floor)
    for field in fields.values():
        sheet.draw(field.outline, _FIELD_LINE)
    draw_building(sheet, floor)
    for index in floor.sensors:
        draw_sensor(sheet, floor.handover.sensors[index])
    for index, outline in floor.outlines.items():
        if _is_private_plot(floor.handover.targets[index]) and not outline.is_empty:
            sheet.add_name(outline, floor.handover.targets[index].name)
    reaching_out = [
        index for index, area in zip(fields, shapely.area(beyond[1:]), strict=True) if area
    ]
    draw_numbers(sheet, floor.handover, reaching_out)
    return sheet.svg(f"Around {floor.name}", floor.handover.north)


def _watched_part(floor: Floor) -> Geometry:
    """The floor's targets and sensors, without any private plot beside them."""
    targets = floor.handover.targets
    own = [shape for index, shape in floor.outlines.items() if not _is_private_plot(targets[index])]
    outline = shapely.union_all(own) if own else floor.outline
    return shapely.GeometryCollection(
        [
            outline.buffer(_AROUND_FLOOR, quad_segs=2),
            shapely.MultiPoint(floor.handover.positions[floor.sensors]),
        ]
    )


def _is_private_plot(target: Target) -> bool:
    return target.is_private and not target.storey


def field_plan(
    floor: Floor, camera: Sensor, field: Field, zones: list[Zone], person: Person | None
) -> str:
    """The SVG of one camera's field, with a dot where the person in its picture stands."""
    around_camera = shapely.Point(camera.identity.origin).buffer(_AROUND_CAMERA)
    shown = shapely.GeometryCollection([field.outline, around_camera])
    sheet = Sheet(shown, _FIELD_SPACE, turn_of(floor.outline), margin=3)
    _draw_zones(sheet, [field], zones)
    _draw_private(sheet, floor)
    draw_building(sheet, floor)
    draw_sensor(sheet, camera)
    if person is not None:
        x, y = sheet.on_paper(person.figure.feet)
        sheet.add(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="1" fill="{ACCENT}" '
            'stroke="#fff" stroke-width=".3"/>'
        )
    return sheet.svg(camera.name, floor.handover.north)


def draw_building(sheet: Sheet, floor: Floor) -> None:
    section = floor.section
    sheet.draw(floor.outline, 'fill="none" stroke="#9aa3ae" stroke-width=".1"')
    sheet.draw(section.furniture, 'fill="none" stroke="#7b8491" stroke-width=".12"')
    sheet.draw(section.walls, 'fill="#39414d"')
    sheet.draw(section.edges, 'fill="none" stroke="#39414d" stroke-width=".25"')
    sheet.draw(section.glass, 'fill="none" stroke="#3b8fd4" stroke-width=".15"')
    sheet.draw(section.doors, 'fill="none" stroke="#b06a1f" stroke-width=".25"')


def draw_bands(sheet: Sheet, floor: Floor, target: int, shares: Array) -> None:
    """Colours one target by the (n,) share of the requirement that each sample gets."""
    rows = lit_rows(floor, target)
    if not len(rows):
        return
    outline = floor.outlines[target]
    raster = floor.raster(shares, rows).smoothed()
    sheet.draw(outline, f'fill="{BELOW_THE_BANDS}"')
    for share, colour in BANDS.items():
        sheet.draw(raster.area_above(share).intersection(outline), f'fill="{colour}"')


def lit_rows(floor: Floor, target: int) -> Array:
    """A target's samples on this floor, without those in the dark of a solid."""
    heat = floor.handover.heat
    rows = floor.rows_of(target)
    is_lit_margin = (heat.required[rows] == 0) & (heat.levels[rows] > 0)
    return rows[~heat.exempt[rows] | is_lit_margin]


def _draw_coverage(sheet: Sheet, floor: Floor, fields: list[Field], zones: list[Zone]) -> Legend:
    if floor.handover.record.kind.takes_pictures:
        legend = _draw_zones(sheet, fields, zones)
        if floor.watches_people:  # the other zones are those of a whole person
            legend[0] = (legend[0][0], "Partly in view")
        return legend
    if floor.handover.heat.counts:
        return _draw_counts(sheet, floor)
    return _draw_shares(sheet, floor)


def _draw_zones(sheet: Sheet, fields: list[Field], zones: list[Zone]) -> Legend:
    """Zone by zone, so that the sharpest view of a place lies on top."""
    legend = []
    for index, (zone, colour) in enumerate(zip(zones, _ZONE_COLOURS, strict=False)):
        for field in fields:
            sheet.draw(field.zones[index], f'fill="{colour}"')
        label = zone.name if zone is IN_VIEW else f"{zone.name} {zone.density:g} px/m"
        legend.append((colour, label))
    return legend


def _draw_shares(sheet: Sheet, floor: Floor) -> Legend:
    shares = floor.handover.heat.levels / floor.handover.nominal
    for target in floor.outlines:
        draw_bands(sheet, floor, target, shares)
    legend = [(BELOW_THE_BANDS, f"under {min(BANDS):.0%}")]
    for share, colour in BANDS.items():
        suffix = " of what is asked" if share == max(BANDS) else ""
        legend.append((colour, f"{share:.0%}{suffix}"))
    return legend


def _draw_counts(sheet: Sheet, floor: Floor) -> Legend:
    legend = []
    for count, colour in enumerate(_COUNT_COLOURS, 1):
        area = floor.area_of(floor.handover.heat.levels >= count)
        if not area.is_empty:
            sheet.draw(area, f'fill="{colour}"')
            or_more = "+" if count == len(_COUNT_COLOURS) else ""
            legend.append((colour, f"{count}{or_more} in range"))
    return legend


def _draw_gaps_and_built_over(sheet: Sheet, floor: Floor, cameras: list[int]) -> Legend:
    """`cameras` are the indices of those that see the floor."""
    heat = floor.handover.heat
    is_poorly_seen = _is_gap_in_view(floor, cameras)
    unused = "No one stands here" if floor.watches_people else "Built over"
    areas = [(BUILT_OVER, unused, heat.is_built_over)]
    if heat.counts:  # otherwise the bands already show what falls short
        areas.append((_POORLY_SEEN, _poorly_seen_words(floor), is_poorly_seen))
        areas.append((_GAP, floor.handover.record.kind.gap_name, heat.is_gap & ~is_poorly_seen))
    legend = []
    for colour, label, is_marked in areas:
        area = floor.area_of(is_marked)
        if not area.is_empty:
            sheet.draw(area, f'fill="{colour}"')
            legend.insert(0, (colour, label))
    return legend


def _is_gap_in_view(floor: Floor, cameras: list[int]) -> Array:
    """(n,) the samples that fall short though one of these cameras sees them."""
    handover = floor.handover
    heat = handover.heat
    rows = floor.rows[heat.is_gap[floor.rows]]
    is_person = np.array([target.has_people for target in handover.targets])[heat.targets[rows]]
    places = heat.points[rows] + (0, 0, dimensions.SURFACE_SKIN)
    is_in_view = np.zeros(len(heat.points), bool)
    for index in cameras:
        _, has_all = Viewer(handover, index).sees_places(places, is_person)
        is_in_view[rows[has_all]] = True
    return is_in_view


def _poorly_seen_words(floor: Floor) -> str:
    words = "In view, but too coarse"
    if floor.watches_people:
        words += " or at a poor angle"
    if floor.handover.heat.required[floor.rows].max() > 1:
        words += ", or of too few"
    return words


def _draw_private(sheet: Sheet, floor: Floor) -> Legend:
    targets = floor.handover.targets
    outlines = [outline for index, outline in floor.outlines.items() if targets[index].is_private]
    for outline in outlines:
        # It lets through any field that reaches in.
        sheet.draw(outline, f'fill="{_PRIVATE}" fill-opacity=".6"')
        sheet.draw(
            _hatching(outline, sheet.to_metres(_HATCH_SPACING)),
            f'fill="none" stroke="{_PRIVATE_LINES}" stroke-width=".12"',
        )
    return [(_PRIVATE, "Private")] if outlines else []


def _hatching(outline: Geometry, spacing: float) -> Geometry:
    if outline.is_empty:
        return outline
    left, bottom, right, top = outline.bounds
    height = top - bottom
    starts = np.arange(left - height, right, spacing)
    lines = [((x, bottom), (x + height, top)) for x in starts]
    return shapely.MultiLineString(lines).intersection(outline)


def _draw_walking(sheet: Sheet, floor: Floor) -> Legend:
    """Outlines each door's target, and draws an arrow wherever people have a direction."""
    legend = []
    for index, outline in floor.outlines.items():
        target = floor.handover.targets[index]
        ahead = walking_of(target)
        if not ahead.any() or outline.is_empty:
            continue
        if target.area_type is AreaType.DOOR:
            sheet.draw(outline, f'fill="none" stroke="{ACCENT}" stroke-width=".3"')
        middle = shapely.get_coordinates(outline.point_on_surface())[0]
        x, y = sheet.on_paper(middle)
        along_x, along_y = sheet.on_paper(middle + ahead) - (x, y)
        degrees = np.degrees(np.arctan2(along_y, along_x))
        sheet.add(
            f'<path d="M-2.2 -.3H.4V-1.1L2.2 0L.4 1.1V.3H-2.2Z" fill="{ACCENT}" '
            f'transform="translate({x:.1f} {y:.1f}) rotate({degrees:.0f})"/>'
        )
        sheet.keep_clear(np.array([x, y]), _ARROW_SIZE)
        legend = [(ACCENT, "The way that people walk")]
    return legend
