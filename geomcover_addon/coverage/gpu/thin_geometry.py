"""Tells from a sample of the triangles how many pixels a view needs to catch the thin ones."""

import numpy as np

from ...common.arrays import Array, area_vectors, lengths
from ..views import View

_PROBES = 1024
_THIN_PIXELS = 1.4  # a narrower triangle counts as thin
_MOST_THIN_SHARE = 0.002  # of a view, that thin ones may fill before it gets more pixels
_LEAST_DETAIL_SHARE = 0.25  # of the usual detail, however plain a view is


class ThinGeometryProbes:
    """Some triangles that stand for all. They are picked by length, so that wires are found too."""

    def __init__(self, triangles: Array, middles: Array, longest_edges: Array) -> None:
        ends = np.cumsum(longest_edges, dtype=float)
        total_length = ends[-1]
        picked = np.searchsorted(ends, (np.arange(_PROBES) + 0.5) * total_length / _PROBES)
        self._middles = middles[picked]
        self._lengths = longest_edges[picked]
        self._widths = 2 * lengths(area_vectors(triangles[picked])) / self._lengths
        # Each stands for an equal part of the total length, in triangles as wide as itself.
        self._areas = self._widths / 2 * total_length / _PROBES

    def detail_needed(self, view: View, usual_detail: float) -> float:
        """The side in pixels of a square picture for the view, and at most `usual_detail`.

        Fewer pixels do where nearly all that is in view is wide enough to be caught.
        """
        eye = view.eye
        half_extents = np.repeat(self._lengths[:, None] / 2, 3, axis=1)
        in_view = view.may_hold(self._middles, half_extents, eye.far)
        distances = 1 if eye.parallel else lengths(self._middles[in_view] - eye.origin) + 1e-9
        left, right, bottom, top = view.window
        window_area = (right - left) * (top - bottom)

        widths = self._widths[in_view] / distances / np.sqrt(window_area)  # in sides of the picture
        thinnest_first = np.argsort(widths)
        areas_in_window = self._areas[in_view] / distances**2
        filled_shares = np.cumsum(areas_in_window[thinnest_first]) / window_area
        widths_to_catch = widths[thinnest_first][filled_shares > _MOST_THIN_SHARE]
        needed = _THIN_PIXELS / max(widths_to_catch[0], 1e-9) if len(widths_to_catch) else 0
        return float(np.clip(needed, _LEAST_DETAIL_SHARE * usual_detail, usual_detail))
