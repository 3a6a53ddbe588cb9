"""The colours of an element's faces. Glass is known by being transparent."""

import math
import re
from typing import Any

from .records import Style

_GLASS = Style("Glass", (0.75, 0.85, 0.9, 0.3))
_GLASS_WORD = re.compile(r"glas|glaz|verre|vitr|vidrio|cristal|vetro|стекл")
_OPAQUE_WORD = re.compile(
    r"fib(re|er)|faser|wool|woll|laine|lana|foam|schaum|cellular|spandrel|opa[qk]|frost|milch"
    r"|mirror|spiegel|glazed (tile|brick)|glasiert|вата"
)


def styles_of(entity: Any, surface_styles: list[Any]) -> tuple[Style, ...]:
    """One for each of the styles that ifcopenshell gave the entity's mesh."""
    styles = []
    for style in surface_styles:
        is_made_up = style.instance_id() <= 0  # by ifcopenshell, as the file has none
        styles.append(_GLASS if is_made_up and _is_all_glass(entity) else _style(style))
    return tuple(styles)


def _style(surface_style: Any) -> Style:
    transparency = surface_style.transparency
    alpha = 1.0 if math.isnan(transparency) else 1 - transparency
    colour = surface_style.diffuse
    return Style(surface_style.name, (colour.r(), colour.g(), colour.b(), alpha))


def _is_all_glass(entity: Any) -> bool:
    """Whether its materials say so. The air between two panes does not count."""
    from ifcopenshell.util.element import get_materials

    names = [
        f"{material.Name} {getattr(material, 'Category', None) or ''}".lower()
        for material in get_materials(entity)
        if material is not None
    ]
    solids = [name for name in names if not re.match(r"(air|luft|argon|gas)\b", name)]
    return bool(solids) and all(_names_glass(name) for name in solids)


def _names_glass(name: str) -> bool:
    return _GLASS_WORD.search(name) is not None and _OPAQUE_WORD.search(name) is None
