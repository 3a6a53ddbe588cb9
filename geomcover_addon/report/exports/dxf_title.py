"""A DXF drawing's title block and legend, which stand to the right of the plans."""

import textwrap
from datetime import date

from ezdxf import bbox
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Matrix44, Vec2

from ...common.text_width import width_of
from ..handover import Handover
from ..summary import verdict
from .dxf_drawing import Colour, Drawing
from .dxf_sensors import Symbol
from .dxf_text import LETTER_WIDTH, literal, style_for

_LAYER = "Title Block"
# So that its letters are about 2.5 mm high when the whole drawing is printed on A3.
_LETTERS_ACROSS_THE_PLANS = 100

# Lengths are in heights of an ordinary letter.
_GAP = 4  # from the plans
_WIDTH = 46
_PADDING = 1.2
_INDENT = 8  # of the text beside a caption or a symbol
_SYMBOL_SIZE = 2.6
_SYMBOL_LETTER_HEIGHT = 0.7
_LINE_SPACING = 1.7
_HEADING_HEIGHT = 1.6


def add_title_block(drawing: Drawing, handover: Handover, symbols: list[Symbol]) -> None:
    panel = _Panel(drawing)
    panel.write(handover.project, height=_HEADING_HEIGHT)
    panel.end_section()

    facts = {
        "Client": handover.client,
        "Date": date.today().isoformat(),
        "Units": "Metres, at the model's own coordinates",
        "Result": verdict(handover.record),
    }
    for caption, words in facts.items():
        if words:
            panel.write_beside(caption, words)
    panel.end_section()

    for symbol in symbols:
        article = symbol.article
        status = "installed" if article.existing else "new"
        panel.draw_symbol(symbol)
        letter = f"{symbol.letter}: " if symbol.letter else ""
        panel.write(f"{letter}{len(article.members)} × {article.name}, {status}", indent=_INDENT)
        panel.write(article.description, indent=_INDENT)
        panel.end_section()


class _Panel:
    """A column of framed sections, which is filled from the top down."""

    def __init__(self, drawing: Drawing) -> None:
        plans = drawing.extents
        self._drawing = drawing
        self._unit = max(plans.size.x, plans.size.y) / _LETTERS_ACROSS_THE_PLANS  # metres
        self._top_left = Vec2(plans.extmax.x + _GAP * self._unit, plans.extmax.y)
        self._section_top = 0.0
        self._depth = _PADDING  # of the top of the next line
        drawing.file.layers.add(_LAYER, color=Colour.INK.value)

    def write(self, words: str, *, indent: float = _PADDING, height: float = 1) -> None:
        """A paragraph, on as many lines as it needs."""
        columns = (_WIDTH - indent - _PADDING) / (LETTER_WIDTH * height)
        columns_per_letter = max(width_of(words), 1) / max(len(words), 1)
        for line in textwrap.wrap(words, int(columns / columns_per_letter)):
            self._add_text(line, indent, height)
            self._depth += _LINE_SPACING * height

    def write_beside(self, caption: str, words: str) -> None:
        self._add_text(caption, _PADDING, height=1)
        self.write(words, indent=_INDENT)

    def draw_symbol(self, symbol: Symbol) -> None:
        """Beside the next two lines. It is no insert, which would count as one more sensor."""
        shapes = [shape for shape in symbol.block if shape.dxftype() != "ATTDEF"]
        box = bbox.extents(shapes)
        middle = self._point(_INDENT / 2, self._depth + _SYMBOL_SIZE / 2)
        placement = Matrix44.chain(
            Matrix44.translate(*-box.center),
            Matrix44.scale(_SYMBOL_SIZE * self._unit / max(box.size)),
            Matrix44.translate(middle.x, middle.y, 0),
        )
        for shape in shapes:
            copy = shape.copy().transform(placement)
            copy.dxf.layer = _LAYER
            copy.dxf.color = symbol.colour.value
            self._drawing.space.add_entity(copy)
        if symbol.letter:
            style = style_for(symbol.letter, self._drawing.file)
            attributes = {"layer": _LAYER, "color": symbol.colour.value, "style": style}
            height = _SYMBOL_LETTER_HEIGHT * self._unit
            text = self._drawing.space.add_text(symbol.letter, height=height, dxfattribs=attributes)
            text.set_placement(
                placement.transform((0, 0, 0)), align=TextEntityAlignment.MIDDLE_CENTER
            )

    def end_section(self) -> None:
        """Frames what was written since the last one."""
        top = self._section_top
        bottom = self._depth + _PADDING / 2  # the last line has brought its own spacing
        corners = [(0, top), (_WIDTH, top), (_WIDTH, bottom), (0, bottom)]
        points = [self._point(across, down) for across, down in corners]
        self._drawing.space.add_lwpolyline(points, close=True, dxfattribs={"layer": _LAYER})
        self._drawing.extents.extend(points)
        self._section_top = bottom
        self._depth = bottom + _PADDING

    def _add_text(self, line: str, indent: float, height: float) -> None:
        attributes = {
            "layer": _LAYER,
            "style": style_for(line, self._drawing.file),
            "insert": self._point(indent, self._depth + height),
        }
        self._drawing.space.add_text(
            literal(line), height=height * self._unit, dxfattribs=attributes
        )

    def _point(self, across: float, down: float) -> Vec2:
        return self._top_left + Vec2(across, -down) * self._unit
