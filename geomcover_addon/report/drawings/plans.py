"""Draws the plan of a storey, and of what one camera sees."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely import Geometry

from ...building.task_areas import room_axes
from ...common.arrays import Array
from ...model.sensor import Sensor
from .fields import Field, Zone
from .floors import Floor
from .sheet import INK, Sheet

Legend = list[tuple[str, str]]  # each colour and its meaning

# Shares of the requirement. From it upwards the colours are calm, and below it they warn.
BANDS = (0, 0.5, 0.75, 1, 1.25, 1.5, 2, 3)
BAND_COLOURS = (
    "#b5534b",
    "#e9926a",
    "#f9dfa0",
    "#c4e5b0",
    "#8fd1ae",
    "#7fc3d6",
    "#8aa9e0",
    "#b3a0dc",
)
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
_COUNT_COLOURS = ("#c4e5b0", "#8fd1ae", "#7fc3d6", "#8aa9e0")
_GAP, _UNASKED = "#d92d20", "#eceef1"
_PAGE = (178, 205)  # millimetres
_MOST_LAMP_NUMBERS = 60
_ROOMY_LAMP = 3.9  # millimetres of a symbol that holds its own number


def turn_of(outline: Geometry) -> float:
    """The least turn that makes the walls run level and upright."""
    x, y = room_axes(outline)[0]
    return float((np.arctan2(y, x) + np.pi / 4) % (np.pi / 2) - np.pi / 4)


def storey_plan(floor: Floor, fields: dict[int, Field], zones: list[Zone]) -> tuple[str, Legend]:
    handover, heat, kind = floor.handover, floor.handover.heat, floor.handover.record.kind
    shown = shapely.GeometryCollection(
        [floor.outline.buffer(0.5, 2), shapely.MultiPoint(handover.places[floor.sensors])]
    )
    sheet = Sheet(shown, _PAGE, turn_of(floor.outline), 4)
    if kind.takes_pictures:
        legend = draw_zones(sheet, list(fields.values()), zones)
    else:
        legend = _draw_counts(sheet, floor) if heat.counts else _draw_shares(sheet, floor)
    built_over = floor.area_of(heat.exempt & (heat.required > 0))
    sheet.draw(built_over, f'fill="{_UNASKED}"')
    is_gap = heat.is_open & ~heat.satisfied & bool(heat.counts)
    sheet.draw(gaps := floor.area_of(is_gap), f'fill="{_GAP}"')
    legend += [(_GAP, kind.gap_name)] * (not gaps.is_empty)
    legend += [(_UNASKED, "Built over")] * (not built_over.is_empty)
    for field in fields.values():
        sheet.draw(field.zones[0], f'fill="none" stroke="{INK}" stroke-width=".08" opacity=".55"')
    draw_building(sheet, floor)
    for place in floor.sensors:
        draw_sensor(sheet, handover.sensors[place], is_in_the_way=not kind.is_light)
    for number, outline in floor.outlines.items():
        if handover.targets[number].storey and not outline.is_empty:
            sheet.name(outline, handover.targets[number].name)
    if not kind.is_light or (
        len(floor.sensors) <= _MOST_LAMP_NUMBERS and not handover.record.arrays
    ):
        draw_numbers(sheet, floor, floor.sensors)
    return sheet.svg(floor.name, handover.north), legend


def field_plan(
    floor: Floor, place: int, field: Field, zones: list[Zone], person: Array | None
) -> str:
    camera = floor.handover.sensors[place]
    shown = shapely.GeometryCollection(
        [field.zones[0], shapely.Point(camera.identity.origin).buffer(1)]
    )
    sheet = Sheet(shown, (70, 58), turn_of(floor.outline), 3)
    draw_zones(sheet, [field], zones)
    draw_building(sheet, floor)
    draw_sensor(sheet, camera)
    if person is not None:
        x, y = sheet.at(person)
        sheet.add(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="1" fill="#1f63c6" '
            'stroke="#fff" stroke-width=".3"/>'
        )
    return sheet.svg(camera.name, floor.handover.north)


def draw_zones(sheet: Sheet, fields: list[Field], zones: list[Zone]) -> Legend:
    legend = []
    for number, (zone, colour) in enumerate(zip(zones, _ZONE_COLOURS, strict=False)):
        for field in fields:
            sheet.draw(field.zones[number], f'fill="{colour}"')
        legend.append((colour, zone.name + f" {zone.density:g} px/m" * bool(number)))
    return legend


def draw_bands(sheet: Sheet, floor: Floor, shares: Array, rows: Array, outline: Geometry) -> None:
    if len(rows):
        raster = floor.raster(shares, rows).smoothed()
        sheet.draw(outline, f'fill="{BAND_COLOURS[0]}"')
        for share, colour in zip(BANDS[1:], BAND_COLOURS[1:], strict=True):
            sheet.draw(raster.above(share).intersection(outline), f'fill="{colour}"')


def lit_rows(floor: Floor, number: int) -> Array:
    """A target's samples on this floor, without those in the dark of a solid."""
    heat = floor.handover.heat
    rows = floor.rows[heat.targets[floor.rows] == number]
    return rows[~heat.exempt[rows] | ((heat.required[rows] == 0) & (heat.levels[rows] > 0))]


def _draw_shares(sheet: Sheet, floor: Floor) -> Legend:
    shares = floor.handover.heat.levels / floor.handover.nominal
    for number, outline in floor.outlines.items():
        draw_bands(sheet, floor, shares, lit_rows(floor, number), outline)
    labels = ["under 50%", *(f"{share:.0%}" for share in BANDS[1:-1]), "300% of what is asked"]
    return list(zip(BAND_COLOURS, labels, strict=True))


def _draw_counts(sheet: Sheet, floor: Floor) -> Legend:
    legend = []
    for count, colour in enumerate(_COUNT_COLOURS, 1):
        if not (area := floor.area_of(floor.handover.heat.levels >= count)).is_empty:
            sheet.draw(area, f'fill="{colour}"')
            legend.append((colour, f"{count}{'+' * (count == 4)} in range"))
    return legend


def draw_building(sheet: Sheet, floor: Floor) -> None:
    section = floor.section
    sheet.draw(floor.outline, 'fill="none" stroke="#9aa3ae" stroke-width=".1"')
    sheet.draw(section.furniture, 'fill="none" stroke="#7b8491" stroke-width=".12"')
    sheet.draw(section.walls, 'fill="#39414d"')
    sheet.draw(section.edges, 'fill="none" stroke="#39414d" stroke-width=".25"')
    sheet.draw(section.glass, 'fill="none" stroke="#3b8fd4" stroke-width=".15"')
    sheet.draw(section.doors, 'fill="none" stroke="#b06a1f" stroke-width=".25"')


def draw_sensor(sheet: Sheet, sensor: Sensor, is_in_the_way: bool = True) -> None:
    identity, style = sensor.identity, f'fill="#fff" stroke="{INK}" stroke-width=".25"'
    middle, size = sheet.at(identity.origin), 2.0
    footprint = sensor.footprint
    if max(footprint.size) * 1000 / sheet.scale > 1.2 and identity.axes[2, 2] > 0.9:
        shape = shapely.Polygon(identity.origin[:2] + footprint.corners @ identity.axes[:2, :2].T)
        sheet.draw(
            shape.centroid.buffer(footprint.size[0] / 2) if footprint.is_round else shape, style
        )
        size = max(footprint.size) * 1000 / sheet.scale
    else:
        ahead = sensor.ahead
        x, y = sheet.at(identity.origin + ahead) - middle
        is_aimed = sensor.field_of_view() is not None and np.hypot(*ahead[:2]) > 0.1
        nose = f'<path d="M0 0L3 -1.3V1.3Z" fill="{INK}"/>' * int(is_aimed)
        sheet.add(
            f'<g transform="translate({middle[0]:.2f} {middle[1]:.2f}) '
            f'rotate({np.degrees(np.arctan2(y, x)):.0f})">{nose}<circle r=".9" {style}/></g>'
        )
        if is_aimed:
            sheet.keep_clear(middle + 2 * np.array([x, y]) / np.hypot(x, y), 2)
    if is_in_the_way:
        sheet.keep_clear(middle, size)


def draw_numbers(sheet: Sheet, floor: Floor, places: Iterable[int]) -> None:
    for place in places:
        sensor, middle = floor.handover.sensors[place], sheet.at(floor.handover.places[place])
        if min(sensor.footprint.size) * 1000 / sheet.scale > _ROOMY_LAMP:
            sheet.text(middle, [str(place + 1)], 2.1)
        elif not sensor.identity.array:  # whose rows are numbered in order
            sheet.number(middle, str(place + 1))
