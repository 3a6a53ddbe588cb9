"""The sensors in a DXF drawing: a block for each product, inserted with its attributes."""

from dataclasses import dataclass
from string import ascii_uppercase
from typing import Any

import numpy as np
from ezdxf.enums import TextEntityAlignment

from ...common.arrays import Array
from ...model.sensor import Sensor
from ..drawings.floors import Floor
from ..handover import VERTICAL_COSINE, Article, Handover, heading_and_tilt
from .dxf_drawing import Colour, Drawing
from .dxf_text import literal, style_for
from .status import status_of

# Metres.
_NUMBER_HEIGHT = 0.2
_LETTER_HEIGHT = 0.13  # it fits into the circle
_SYMBOL_RADIUS = 0.12
_RING_RADIUS = 0.17  # it marks an installed sensor on a print without colours
_NUMBER_AHEAD = 0.6

_SHOWN_TAG = "NUMBER"  # the other attributes are there to be looked up, and would hide the plan
_LETTER_TAG = "TYPE"  # an attribute, as a text in the block would turn with it
_PROMPTS = {
    "NUMBER": "Number",
    "PRODUCT": "Product",
    "HEIGHT": "Metres above the floor",
    "HEADING": "Degrees clockwise from +Y",
    "TILT": "Degrees below the horizon",
    "STATUS": "NEW or EXISTING",
}


@dataclass(frozen=True, kw_only=True)
class Symbol:
    """A block, and the sensors that it stands for."""

    block: Any
    article: Article
    letter: str  # which tells the products apart. Empty if there is only one

    @property
    def colour(self) -> Colour:
        return Colour.BLUE if self.article.existing else Colour.MAGENTA


def add_sensors(drawing: Drawing, handover: Handover, floors: list[Floor]) -> list[Symbol]:
    """Inserts each sensor. Returns the symbols, with those of new sensors first."""
    floor_names = {index: floor.name for floor in floors for index in floor.sensors}
    letters = _letters(handover.articles)
    symbols = []
    for article in sorted(handover.articles, key=lambda article: article.existing):
        letter = letters[article]
        symbol = Symbol(block=_new_block(drawing, article, letter), article=article, letter=letter)
        symbols.append(symbol)
        for index in article.members:
            storey = handover.record.schedule[index].storey or floor_names.get(index, "Site")
            _insert(drawing, handover, index, symbol, storey)
    return symbols


def _letters(articles: list[Article]) -> dict[Article, str]:
    """A to Z, and then A2 and so on. A product has one, whether it is new or installed."""
    products = list(dict.fromkeys((article.name, article.description) for article in articles))
    if len(products) == 1:
        return dict.fromkeys(articles, "")
    letters = {}
    for article in articles:
        index = products.index((article.name, article.description))
        lap, place = divmod(index, len(ascii_uppercase))
        letters[article] = ascii_uppercase[place] + (str(lap + 1) if lap else "")
    return letters


def _new_block(drawing: Drawing, article: Article, letter: str) -> Any:
    if article.existing:
        block = drawing.new_block(f"{article.name} (installed)")
        block.add_circle((0, 0), _RING_RADIUS)
    else:
        block = drawing.new_block(article.name)
    _draw_symbol(block, article.sensor, has_letter=bool(letter))
    for tag, prompt in _PROMPTS.items():
        attributes = {"prompt": prompt, "style": style_for("", drawing.file)}
        definition = block.add_attdef(tag, height=_NUMBER_HEIGHT, dxfattribs=attributes)
        definition.set_placement((_NUMBER_AHEAD, 0), align=TextEntityAlignment.MIDDLE_CENTER)
        definition.is_invisible = tag != _SHOWN_TAG
    if letter:
        attributes = {"prompt": "Letter in the legend", "style": style_for("", drawing.file)}
        definition = block.add_attdef(
            _LETTER_TAG, text=letter, height=_LETTER_HEIGHT, dxfattribs=attributes
        )
        definition.set_placement((0, 0), align=TextEntityAlignment.MIDDLE_CENTER)
    return block


def _insert(drawing: Drawing, handover: Handover, index: int, symbol: Symbol, storey: str) -> None:
    """The sensor with this index in the schedule. Its number stays upright however it is turned."""
    content = handover.record.kind.plural.title()
    if symbol.article.existing:
        content = f"Installed {content}"
    sensor = handover.sensors[index]
    layer = drawing.layer(storey, content, symbol.colour)
    insert = drawing.add_insert(symbol.block, sensor.identity.origin, _turn(sensor), layer)
    drawing.take_in(box_around(sensor))

    labels = drawing.layer(storey, "Labels", Colour.INK)
    place = drawing.in_model(sensor.identity.origin + _number_offset(sensor))
    for tag, value in _attribute_values(handover, index, symbol.article).items():
        attributes = {
            "layer": labels,
            "height": _NUMBER_HEIGHT,
            "style": style_for(value, drawing.file),
        }
        attribute = insert.add_attrib(tag, literal(value), dxfattribs=attributes)
        attribute.set_placement(place, align=TextEntityAlignment.MIDDLE_CENTER)
        attribute.is_invisible = tag != _SHOWN_TAG
    if symbol.letter:
        attributes = {
            "layer": layer,
            "height": _LETTER_HEIGHT,
            "style": style_for("", drawing.file),
        }
        attribute = insert.add_attrib(_LETTER_TAG, symbol.letter, dxfattribs=attributes)
        middle = drawing.in_model(sensor.identity.origin)
        attribute.set_placement(middle, align=TextEntityAlignment.MIDDLE_CENTER)


def _attribute_values(handover: Handover, index: int, article: Article) -> dict[str, str]:
    """By their tags. The figures are those of the schedule."""
    entry = handover.record.schedule[index]
    heading, tilt = heading_and_tilt(entry)
    return {
        "NUMBER": str(entry.number),
        "PRODUCT": article.name,
        "HEIGHT": f"{handover.mounting_heights[index]:.2f}",
        "HEADING": str(heading),
        "TILT": str(tilt),
        "STATUS": status_of(entry),
    }


def box_around(sensor: Sensor) -> Array:
    """(2, 3) the lowest and the highest corner of what its symbol and its number take up."""
    origin = sensor.identity.origin
    half_symbol = _half_size(sensor)
    number = origin + _number_offset(sensor)
    low = np.minimum(origin - half_symbol, number - _NUMBER_HEIGHT)
    high = np.maximum(origin + half_symbol, number + _NUMBER_HEIGHT)
    return np.array([low, high])


def _half_size(sensor: Sensor) -> Array:
    """(3,) how far its symbol reaches along each axis."""
    if not _is_a_panel(sensor):
        return np.full(3, _RING_RADIUS)
    corners = sensor.footprint.corners @ sensor.identity.axes[:, :2].T  # (4, 3)
    return np.abs(corners).max(axis=0)


def _is_a_panel(sensor: Sensor) -> bool:
    return sensor.footprint.has_area and not sensor.footprint.is_round


def _is_vertical(sensor: Sensor) -> bool:
    return abs(sensor.identity.axes[2, 2]) > VERTICAL_COSINE


def _turn(sensor: Sensor) -> float:
    """Its symbol's degrees from X."""
    axes = sensor.identity.axes
    x, y, _ = axes[:, 0] if _is_vertical(sensor) else -axes[:, 2]
    return float(np.degrees(np.arctan2(y, x)) % 360)


def _number_offset(sensor: Sensor) -> Array:
    """(3,) from a sensor to its number: ahead of it, or above one that points straight down."""
    if _is_vertical(sensor):
        return np.array([0, _half_size(sensor)[1] + _NUMBER_HEIGHT, 0])
    turn = np.radians(_turn(sensor))
    return _NUMBER_AHEAD * np.array([np.cos(turn), np.sin(turn), 0])


def _draw_symbol(block: Any, sensor: Sensor, *, has_letter: bool) -> None:
    """A rectangle for a panel, or else a circle, with a nose along X if it is aimed."""
    if _is_a_panel(sensor):
        corners = sensor.footprint.corners.tolist()
        block.add_lwpolyline(corners, close=True)
        if not has_letter:  # which the cross would strike out
            block.add_line(corners[0], corners[2])
            block.add_line(corners[1], corners[3])
        return
    block.add_circle((0, 0), _SYMBOL_RADIUS)
    if sensor.field_of_view() is not None:
        nose = _SYMBOL_RADIUS * np.array([(1, 0), (3, 1), (3, -1)])
        block.add_lwpolyline(nose.tolist(), close=True)
