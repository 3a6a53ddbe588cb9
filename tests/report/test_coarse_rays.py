"""A picture from few rays, against one from a ray for every pixel."""

import numpy as np
import pytest

from geomcover_addon.coverage.rays.tracer import Tracer
from geomcover_addon.report.pictures.coarse_rays import first_hits
from tests.ifc_writer import block


@pytest.mark.parametrize(("width", "height"), [(200, 120), (201, 121)])
def test_all_that_is_two_pixels_wide_is_where_it_belongs(width, height):
    random = np.random.default_rng(0)
    boxes = [block(x, x + 2.1, 5, 90, 9, 10) for x in (20.3, 41.3)]  # two posts
    for x, y, z in random.uniform(0, [180, 100, 8], (12, 3)):
        boxes.append(block(x, x + 25, y, y + 15, z, z + 0.5))
    triangles = np.concatenate(boxes).astype(np.float32)
    ys, xs = np.divmod(np.arange(width * height), width)
    origins = np.column_stack([xs, ys, np.full(len(xs), 20)]).astype(np.float32)
    directions = np.tile(np.float32([0, 0, -1]), (len(xs), 1))

    tracer = Tracer(triangles)
    expected_distances, expected = tracer.first_hits(origins, directions)
    distances, faces = first_hits(tracer, origins, directions, width)
    boxes_seen, expected_boxes = faces // 12, expected // 12
    is_post = np.isin(expected_boxes, (0, 1))
    assert is_post.sum() > 300
    assert np.array_equal(boxes_seen[is_post], expected_boxes[is_post])
    assert np.mean(boxes_seen != expected_boxes) < 0.002
    is_same = boxes_seen == expected_boxes
    np.testing.assert_allclose(distances[is_same], expected_distances[is_same], rtol=1e-5)
