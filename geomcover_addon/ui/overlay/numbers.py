"""Draws each chosen sensor's number over it, and tells which sensor a pixel belongs to.

Lengths are in pixels, from the bottom left. The constants hold at an interface scale of 1.
"""

from dataclasses import dataclass

import bpy
import numpy as np
from bpy.types import Context

from ...common.arrays import Array, lengths
from ...scene.write.stored import stored_record
from . import canvas
from .markers import Marker, Style, shown_markers

_MOST_NUMBERS = 80  # in view. More would bury the heat map, so they wait for a closer look
_HEIGHT = 16
_PADDING = 4  # on either side of the number
_BASELINE = 4  # over the bottom
_LIFT = 9  # of the bottom over the sensor, so that the body shows
_OPACITY = 0.92
_BODY_RADIUS = 9  # within which a click is on the body


@dataclass(frozen=True)
class Badge:
    marker: Marker
    text: str
    box: Array  # (4,) left, bottom, right and top

    @property
    def middle(self) -> Array:
        return (self.box[:2] + self.box[2:]) / 2


@dataclass(frozen=True)
class Drawn:
    """What one viewport last drew, which is what the user aims at."""

    badges: list[Badge]
    markers: list[Marker]
    pixels: Array  # (markers, 2)


_drawn: dict[int, Drawn] = {}  # by the region's address


def forget() -> None:
    _drawn.clear()


def drawn_in(region: bpy.types.Region) -> Drawn:
    return _drawn.get(region.as_pointer()) or Drawn([], [], np.zeros((0, 2)))


def draw_numbers() -> None:
    context = bpy.context
    scale = canvas.start_text(context)
    markers = shown_markers(context)
    pixels = canvas.pixels_of(context, np.reshape([marker.position for marker in markers], (-1, 3)))
    badges = _badges(context, markers, pixels, scale)
    _drawn[context.region.as_pointer()] = Drawn(badges, markers, pixels)
    colours = [(*badge.marker.style.value, _OPACITY) for badge in badges]
    canvas.draw_boxes(np.array([badge.box for badge in badges]), np.array(colours))
    for badge in badges:
        left, bottom, _, _ = badge.box.tolist()
        canvas.draw_text(left + _PADDING * scale, bottom + _BASELINE * scale, badge.text)


def marker_at(context: Context, x: float, y: float) -> Marker | None:
    """The sensor whose number or body is at a pixel of the viewport."""
    drawn = drawn_in(context.region)
    if not drawn.markers:
        return None
    boxes = np.reshape([badge.box for badge in drawn.badges], (-1, 4))
    is_hit = ((boxes[:, :2] <= (x, y)) & (boxes[:, 2:] >= (x, y))).all(axis=1)
    if is_hit.any():
        return drawn.badges[is_hit.argmax()].marker
    distances = np.nan_to_num(lengths(drawn.pixels - (x, y)), nan=np.inf)
    if distances.min() > _BODY_RADIUS * context.preferences.system.ui_scale:
        return None
    return drawn.markers[distances.argmin()]


def _badges(context: Context, markers: list[Marker], pixels: Array, scale: float) -> list[Badge]:
    """One for each numbered sensor in view, but for those that would lie on another's."""
    record = stored_record(context.scene)
    if record is None:
        return []
    size = (context.region.width, context.region.height)
    in_view = np.flatnonzero(((pixels >= 0) & (pixels <= size)).all(axis=1)).tolist()
    in_view.sort(key=lambda index: markers[index].style is not Style.SELECTED)
    if len(in_view) > _MOST_NUMBERS:
        in_view = [index for index in in_view if markers[index].style is Style.SELECTED]
    badges = []
    for index in in_view:
        marker = markers[index]
        if marker.row is not None:
            text = str(record.schedule[marker.row].number)
            x, y = pixels[index].tolist()
            half_width = canvas.width_of(text) / 2 + _PADDING * scale
            bottom = y + _LIFT * scale
            box = (x - half_width, bottom, x + half_width, bottom + _HEIGHT * scale)
            badges.append(Badge(marker, text, np.array(box)))
    return _without_overlaps(badges)


def _without_overlaps(badges: list[Badge]) -> list[Badge]:
    """Of two that overlap, the earlier stays."""
    left, bottom, right, top = np.reshape([badge.box for badge in badges], (-1, 4)).T
    starts_before_end = (left[:, None] < right) & (bottom[:, None] < top)
    overlaps = starts_before_end & starts_before_end.T  # (n, n)
    is_covered = np.zeros(len(badges), bool)
    kept = []
    for index, badge in enumerate(badges):
        if not is_covered[index]:
            kept.append(badge)
            is_covered |= overlaps[index]
    return kept
