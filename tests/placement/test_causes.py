"""When area is lost, the message names the real cause."""

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from tests.builders import box, camera, plane, tag


@pytest.fixture
def floor(scene):
    """10 by 10 m, all of it in the frame of a camera 10 m up."""
    scene.geomcover.engine = "RAYS"
    camera(at=(0, 0, 10), lens=8)
    return plane(size=(10, 10), role="TARGET")


def causes(scene):
    return [note for note in api.measure(scene).notes if note.startswith("About")]


def test_nothing_is_blamed_when_all_is_seen(scene, floor):
    assert causes(scene) == []


def test_clip_end(scene, floor):
    lens = tag(scene.objects["Camera"], omni=True).data
    lens.clip_end = np.hypot(10, 4)  # it reaches a circle of 50 m²
    (note,) = causes(scene)
    assert 'beyond the Clip End of "Camera"' in note
    assert int(note.split()[1].rstrip("%")) == pytest.approx(50, abs=2)


def test_incidence(scene, floor):
    tag(floor, max_incidence=np.radians(20))
    (note,) = causes(scene)
    assert 'Max Incidence on "Floor"' in note


def test_side(scene, floor):
    tag(floor, side="BOTH")
    (note,) = causes(scene)
    assert note.startswith("About 50% of the open area has its back")


def test_a_covering_object_is_named_and_can_be_selected(scene, floor):
    plane("Canopy", (3, 3), (0, 0, 5))
    notes = api.plan(scene).notes
    (number,) = (n for n, note in enumerate(notes) if 'is hidden by "Canopy"' in note)
    bpy.ops.geomcover.select(key=f"note {number}")
    assert [obj.name for obj in bpy.context.selected_objects] == ["Canopy"]


def test_pixel_density_is_named_with_the_range_that_it_allows(scene, floor):
    tag(floor, pixel_density=500)
    with pytest.raises(api.GeomCoverError, match=r"500 px/m allows a range of 0\.85 m") as caught:
        api.plan(scene)  # 1920 px over 36 mm, times 8 mm
    assert "Aim them" not in str(caught.value)
    box("Room", (10.2, 10.2, 3.2), (0, 0, 1.5))
    with pytest.raises(api.GeomCoverError, match=r"500 px/m allows a range of 1\.7 m"):
        api.generate(scene)


def test_generate_names_a_finish_over_the_target(scene, floor):
    box("Room", (10.2, 10.2, 3.2), (0, 0, 1.5))
    box("Parquet", (10, 10, 0.001), (0, 0, 0.0015))
    with pytest.raises(api.GeomCoverError, match='mostly by "Parquet"'):
        api.generate(scene)
