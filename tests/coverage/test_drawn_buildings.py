"""With the engine set to GPU, rooms are drawn too, and a place's headings share a drawing."""

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.coverage.gpu.id_pass import IdPass
from geomcover_addon.coverage.verifier import RayVerifier
from geomcover_addon.pipeline.measuring import cache
from tests.builders import box, camera, matrix_of, plane, rectangle, tag, walled_room
from tests.lamp_builders import lamp
from tests.reference import exact_matrix

CORNERS = [(4.2 * x, 4.2 * y) for x, y in np.ndindex(4, 3)]


@pytest.fixture
def pictures(monkeypatch):
    """The views that pass I has drawn."""
    views = []
    draw = IdPass.draw

    def counted(self, view):
        views.append(view)
        draw(self, view)

    monkeypatch.setattr(IdPass, "draw", counted)
    return views


def drawn_and_cast(scene):
    """Both engines' matrices. The first is as the passes left it, before any ray confirms it."""

    def as_drawn(verifier, _wanted):
        yield from ()
        return verifier._matrix

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(RayVerifier, "exact_matrix", as_drawn)
        drawn = api.measure(tag(scene, engine="GPU"))
    assert (drawn.engine, drawn.drawn) == ("GPU", len(drawn.sensors))  # so no spot check failed
    cache.clear()
    cast = api.measure(tag(scene, engine="RAYS"))
    assert (cast.engine, cast.drawn) == ("RAYS", 0)
    return matrix_of(drawn), matrix_of(cast)


def furnished_rooms(with_people):
    for number, (x, y) in enumerate(CORNERS):
        is_for_people = with_people and number % 2 == 0
        walled_room(rectangle(4, 4, (x, y)), name=f"Room {number}", person=is_for_people)
        box("Cupboard", (0.6, 1.2, 1.7), (x + 2.4, y + 1.5, 0.85))
        box("Desk", (1.4, 0.7, 0.04), (x + 1.2, y + 3, 0.75))


def assert_agree(drawn, cast):
    assert cast.any(axis=0).all()
    assert (drawn >= cast).all()
    assert (drawn > 1.002 * cast).sum() <= 0.002 * np.count_nonzero(cast)


@pytest.mark.parametrize("with_people", [False, True])
def test_the_cameras_of_a_building_are_drawn(scene, pictures, with_people):
    furnished_rooms(with_people)
    for x, y in CORNERS:
        camera(at=(x + 0.2, y + 0.2, 2.6), aim=(x + 2, y + 2, 1), lens=12)
    assert_agree(*drawn_and_cast(tag(scene, samples=24_000)))
    assert len({view.eye.origin.tobytes() for view in pictures}) == len(CORNERS)


def test_the_lamps_of_a_building_are_drawn(scene, pictures):
    furnished_rooms(with_people=False)
    for x, y in CORNERS:
        lamp(at=(x + 1.5, y + 2, 2.6))
    assert_agree(*drawn_and_cast(tag(scene, samples=24_000)))
    assert len({view.eye.origin.tobytes() for view in pictures}) == len(CORNERS)


def headings(at, lenses, clip_start=0.01):
    for lens in lenses:
        for turn in np.arange(8) * np.pi / 4:
            aim = np.add(at, (np.cos(turn), np.sin(turn), -0.5))
            camera(at=at, aim=tuple(aim), lens=lens).data.clip_start = clip_start


def cluttered_yard(**tags):
    plane(size=(12, 12), role="TARGET", **tags)
    for x, y in np.random.default_rng(0).uniform(-5, 5, (12, 2)):
        box("Post", (0.3, 0.3, 2), (x, y, 1))


@pytest.mark.parametrize("tags", [{}, {"pixel_density": 120}, {"person": True}])
def test_the_headings_of_a_place_share_their_pictures(scene, pictures, tags):
    cluttered_yard(**tags)
    headings((0, 0, 3), lenses=(12, 24))
    drawn, cast = drawn_and_cast(tag(scene, samples=30_000))
    assert_agree(drawn, cast)
    layer_count = 9 if "person" in tags else 1
    assert 0 < len(pictures) <= 6 * layer_count


def test_each_heading_keeps_its_own_clip_planes(scene):
    """The floor comes nearer than the near clip's corners, and a screen stands just past it."""
    cluttered_yard()
    box("Screen", (0.02, 0.5, 0.5), (0.75, 0, 0.5))
    headings((0, 0, 0.7), lenses=(14,), clip_start=0.5)
    for number, obj in enumerate(obj for obj in scene.objects if obj.type == "CAMERA"):
        obj.data.clip_end = 3 + number % 3
    coverage = api.measure(tag(scene, engine="GPU", samples=60_000))
    assert coverage.drawn == 8
    assert (matrix_of(coverage) != exact_matrix(scene, coverage)).sum() <= 10
