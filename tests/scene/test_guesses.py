"""What was guessed from a room's name is repeated by each result, for as long as it stands."""

import pytest

from geomcover_addon import api
from geomcover_addon.common.notes import Code
from geomcover_addon.scene.changes.stamps import is_current
from geomcover_addon.scene.guesses.by_name import keep_class_guess
from geomcover_addon.scene.tagging.people import guess_private
from geomcover_addon.scene.tagging.presets import apply_preset
from geomcover_addon.scene.write.stored import required_record
from tests.builders import camera, plane, tag
from tests.lamp_builders import lamp


@pytest.fixture
def rooms(scene):
    tag(scene, engine="RAYS", samples=500)
    names = ("Kitchen", "Room 7", "Room 8", "Toilet")
    return {name: plane(name, at=(9 * n, 0, 0), role="TARGET") for n, name in enumerate(names)}


def give(scene, preset, *rooms):
    apply_preset(scene, preset, {room: room for room in rooms}, with_working_plane=False)


def noted(scene, code):
    api.evaluate(scene)
    notes = required_record(scene).notes
    return [name for note in notes if note.code is code for name in note.objects]


def test_a_guessed_class_is_noted_until_the_user_says_what_the_room_is(scene, rooms):
    lamp()
    give(scene, "AUTO", *rooms.values())
    assert noted(scene, Code.ROOM_CLASS_GUESSED) == ["Room 7", "Room 8"]
    give(scene, "OFFICE", rooms["Room 7"])
    rooms["Room 8"].name = "Room 9"
    assert noted(scene, Code.ROOM_CLASS_GUESSED) == ["Room 9"]
    tag(rooms["Room 8"], average_lux=300)
    assert noted(scene, Code.ROOM_CLASS_GUESSED) == []


def test_guessed_privacy_is_noted_for_cameras_and_a_class_is_not(scene, rooms):
    camera()
    give(scene, "AUTO", *rooms.values())
    guess_private(rooms.values())
    tag(scene, mode="CAMERAS")
    assert noted(scene, Code.PRIVATE_BY_NAME) == ["Toilet"]
    assert noted(scene, Code.ROOM_CLASS_GUESSED) == []
    tag(rooms["Toilet"], private=False)
    assert noted(scene, Code.PRIVATE_BY_NAME) == []
    give(scene, "PRIVATE", rooms["Toilet"])
    assert noted(scene, Code.PRIVATE_BY_NAME) == []


def test_a_guess_is_no_part_of_the_stamp(scene, rooms):
    camera()
    api.evaluate(scene)
    keep_class_guess(rooms["Kitchen"], "KITCHEN")
    assert is_current(scene)
