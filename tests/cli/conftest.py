import bpy
import pytest

from tests.builders import camera, plane


@pytest.fixture
def room(scene, tmp_path):
    """The path of a file whose floor takes both of its two cameras."""
    plane(size=(16, 4), role="TARGET")
    camera("Left", (-4, 0, 5))
    camera("Right", (4, 0, 5))
    path = tmp_path / "a room.blend"
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    return path
