"""After an edit, little is done again, and the result is that of a fresh run."""

from dataclasses import replace

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.coverage.bounce import photons, revising
from geomcover_addon.coverage.bounce.fans import Fans
from geomcover_addon.pipeline.measuring import cache
from tests.builders import box, camera, matrix_of, rectangle, tag, walled_room
from tests.lamp_builders import lamp

EDITS = {
    "requirement": lambda objects: tag(objects["Room 1"], views=2, pixel_density=200, lux=30),
    "plane": lambda objects: tag(objects["Room 1"], offset=0.7),
    "furniture": lambda objects: setattr(objects["Desk 1"].location, "y", 1),
    "new screen": lambda _: box("Screen", (0.1, 2, 2), (8, 2, 1)),
    "no wall": lambda objects: bpy.data.batch_remove(
        [objects["Room 1 Wall.001"], objects["Room 2 Wall.003"]]
    ),
}


@pytest.fixture
def row_of_rooms(scene):
    for number in range(5):
        walled_room(rectangle(5, 4, (x := 5.3 * number, 0)), name=f"Room {number}", lux=20)
        box(f"Desk {number}", (1.5, 0.8, 0.9), (x + 2.5, 2, 0.45))
        for corner in ((x + 0.4, 0.4, 2.5), (x + 4.6, 3.6, 2.5), (x + 0.4, 3.6, 2.5)):
            camera(at=corner, aim=(x + 2.5, 2, 0), lens=12).data.clip_start = 0.01
            lamp(at=corner)
    return tag(scene, scope="EACH", goal=80, samples=10_000, engine="RAYS")


@pytest.mark.slow
@pytest.mark.parametrize("mode", ["CAMERAS", "LAMPS"])
@pytest.mark.parametrize("edit", EDITS)
def test_only_what_an_edit_reaches_is_done_again(row_of_rooms, mode, edit):
    scene = tag(row_of_rooms, mode=mode)
    api.plan(scene)
    solved = set(cache.kept.solved_parts)
    EDITS[edit](scene.objects)
    after = api.plan(scene)
    assert after.coverage._data.measured_count <= (12 if edit == "no wall" else 3)
    assert len(solved & set(cache.kept.solved_parts)) >= (3 if edit == "no wall" else 4)
    cache.clear()
    fresh = api.plan(scene)
    np.testing.assert_array_equal(matrix_of(after.coverage), matrix_of(fresh.coverage))
    assert (after.sensors, after.achieved) == (fresh.sensors, fresh.achieved)


@pytest.mark.slow
@pytest.mark.parametrize(("edit", "measured"), [("requirement", 0), ("plane", 15)])
def test_bounced_light_is_kept_unless_samples_move(row_of_rooms, edit, measured, monkeypatch):
    # Noise does no harm here, since the same rays must give the same numbers.
    monkeypatch.setattr(photons, "_GATHER_RAY_BUDGET", 0)
    monkeypatch.setattr(photons, "_PHOTON_BUDGET", 0)
    scene = tag(row_of_rooms, mode="LAMPS", bounce=True)
    api.measure(scene)
    EDITS[edit](scene.objects)
    after = api.measure(scene)
    cache.clear()
    assert after._data.measured_count == measured
    np.testing.assert_array_equal(matrix_of(after), matrix_of(api.measure(scene)))


def sums_by_room(coverage):
    """(rooms, lamps)"""
    return np.eye(5)[(coverage.points[:, 0] // 5.3).astype(int)].T @ matrix_of(coverage)


@pytest.mark.slow
@pytest.mark.parametrize("edit", ["furniture", "new screen", "no wall", "black desk"])
def test_an_edit_redoes_only_the_bounced_light_that_it_reaches(row_of_rooms, edit, monkeypatch):
    scene = tag(row_of_rooms, mode="LAMPS", bounce=True)
    edits = EDITS | {"black desk": lambda objects: tag(objects["Desk 1"], reflectance=0.01)}
    # An edit keeps these two, where a fresh run would choose them anew.
    monkeypatch.setattr(photons, "_cell_size", lambda *_: 0.25)
    monkeypatch.setattr(photons, "_photons_per_lamp", lambda _: 20_000)
    before = api.measure(scene)
    cast_from = []
    cast_entries = revising.cast_entries

    def watched(fans, nodes, *rest):
        cast_from.extend(fans.points[nodes, 0] + before._data.snapshot.frame.origin[0])
        return cast_entries(fans, nodes, *rest)

    monkeypatch.setattr(revising, "cast_entries", watched)
    edits[edit](scene.objects)
    after = api.measure(scene)
    assert set(np.floor_divide(cast_from, 5.3)) == ({1, 2} if edit == "no wall" else {1})
    assert after._data.measured_count <= (12 if edit == "no wall" else 3)

    cache.clear()
    fresh = api.measure(scene)
    np.testing.assert_allclose(sums_by_room(after), sums_by_room(fresh), rtol=0.01, atol=1)
    assert not np.allclose(sums_by_room(before), sums_by_room(fresh), rtol=0.01, atol=1)

    # Point by point, it is no further from a fresh run than one with other random rays is.
    usual_fans = Fans.of
    monkeypatch.setattr(
        Fans, "of", lambda groups: replace(fans := usual_fans(groups), shifts=1 - fans.shifts)
    )
    cache.clear()
    noise = np.std(matrix_of(api.measure(scene)) - matrix_of(fresh))
    assert np.std(matrix_of(after) - matrix_of(fresh)) < 1.2 * noise
