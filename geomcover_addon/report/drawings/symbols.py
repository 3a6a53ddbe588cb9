"""Draws sensors and their numbers on a plan. Sizes are millimetres of paper."""

from collections.abc import Iterable

import numpy as np
import shapely

from ...model.sensor import Sensor
from ..handover import Handover
from .sheet import INK, Sheet

_STYLE = f'fill="#fff" stroke="{INK}" stroke-width=".25"'
_SYMBOL_SIZE = 2.0  # that labels keep off, for its circle and again for its nose
_SMALLEST_FOOTPRINT = 1.2  # a smaller one gives way to the symbol
_FACING_DOWN = 0.9  # the cosine from which a footprint is seen well enough from above
_LEAST_AIM = 0.1  # the level part of its direction, from which a symbol gets a nose
_ROOMY_FOOTPRINT = 3.9  # a larger one holds its own number
_INNER_NUMBER_HEIGHT = 2.1


def draw_sensor(sheet: Sheet, sensor: Sensor, keeps_labels_off: bool = True) -> None:
    """To scale if it is large enough and faces down, and otherwise as a symbol."""
    size = sheet.to_millimetres(max(sensor.footprint.size))
    if size > _SMALLEST_FOOTPRINT and sensor.identity.axes[2, 2] > _FACING_DOWN:
        _draw_footprint(sheet, sensor)
    else:
        _draw_symbol(sheet, sensor)
        size = _SYMBOL_SIZE
    if keeps_labels_off:
        sheet.keep_clear(sheet.on_paper(sensor.identity.origin), size)


def _draw_footprint(sheet: Sheet, sensor: Sensor) -> None:
    identity, footprint = sensor.identity, sensor.footprint
    shape = shapely.Polygon(identity.origin[:2] + footprint.corners @ identity.axes[:2, :2].T)
    if footprint.is_round:
        shape = shape.centroid.buffer(footprint.size[0] / 2)
    sheet.draw(shape, _STYLE)


def _draw_symbol(sheet: Sheet, sensor: Sensor) -> None:
    """A small circle, with a nose if the sensor is aimed to one side."""
    origin, ahead = sensor.identity.origin, sensor.ahead
    middle = sheet.on_paper(origin)
    aim = sheet.on_paper(origin + ahead) - middle
    degrees = np.degrees(np.arctan2(aim[1], aim[0]))
    nose = ""
    if sensor.field_of_view() is not None and np.hypot(*ahead[:2]) > _LEAST_AIM:
        nose = f'<path d="M0 0L3 -1.3V1.3Z" fill="{INK}"/>'
        sheet.keep_clear(middle + _SYMBOL_SIZE * aim / np.hypot(*aim), _SYMBOL_SIZE)
    sheet.add(
        f'<g transform="translate({middle[0]:.2f} {middle[1]:.2f}) rotate({degrees:.0f})">'
        f'{nose}<circle r=".9" {_STYLE}/></g>'
    )


def draw_numbers(sheet: Sheet, handover: Handover, sensors: Iterable[int]) -> None:
    """The schedule's numbers, for the sensors with these indices."""
    for index in sensors:
        sensor = handover.sensors[index]
        middle = sheet.on_paper(handover.positions[index])
        if sheet.to_millimetres(min(sensor.footprint.size)) > _ROOMY_FOOTPRINT:
            sheet.add_text(middle, [str(index + 1)], _INNER_NUMBER_HEIGHT)
        elif not sensor.identity.array:  # an array needs no tags, as its rows are numbered in order
            sheet.add_number(middle, str(index + 1))
