"""A note has a code, its objects and an audience. What stages pass on stays as it is."""

import shutil

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.common.notes import Audience, Code
from geomcover_addon.scene.write.stored import required_record
from tests.builders import box, camera, plane, tag
from tests.lamp_builders import lamp
from tests.results import stored_json
from tests.shared import FIXTURES

AWKWARD = ['Shelf "A"', "Shelf B", "Shelf C", "Shelf D", "Shelf E"]


@pytest.fixture
def noted(scene):
    """Five occluders are switched off, and two targets share a mesh."""
    floor = plane(role="TARGET")
    plane("Twin", role="TARGET", at=(0, 0.5, -1)).data = floor.data
    for name in AWKWARD:
        box(name, at=(9, 0, 0)).hide_render = True
    camera()
    api.plan(tag(scene, engine="RAYS", samples=500))
    return scene


def test_a_note_keeps_its_code_and_all_its_objects_through_saving(noted, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "noted.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "noted.blend"))
    notes = required_record(bpy.context.scene).notes
    assert (notes[0].code, list(notes[0].objects)) == (Code.UNTAGGED_AND_SWITCHED_OFF, AWKWARD)
    assert notes[0].text.endswith("and 2 more.")
    assert stored_json(bpy.context.scene)["notes"] == [note.text for note in notes]
    bpy.ops.geomcover.select(key="note 0")
    assert sorted(obj.name for obj in bpy.context.selected_objects) == AWKWARD


@pytest.mark.parametrize(("factor", "module", "count"), [(0.8, 0.6, 0), (80, 0.6, 1), (80, 600, 2)])
def test_a_setting_in_the_wrong_unit_gets_a_note(scene, factor, module, count):
    plane(role="TARGET")
    lamp()
    tag(scene, mode="LAMPS", engine="RAYS", samples=500, maintenance_factor=factor)
    scene.geomcover.placement.layout = "ARRAY"
    scene.geomcover.placement.module = module
    api.evaluate(scene)
    codes = [note.code for note in required_record(scene).notes]
    assert codes.count(Code.IMPLAUSIBLE_SETTING) == count


def test_the_report_has_the_notes_for_the_client_and_no_others(noted, tmp_path):
    audiences = {note.code: note.audience for note in required_record(noted).notes}
    assert audiences[Code.UNTAGGED_AND_SWITCHED_OFF] is Audience.CLIENT
    assert audiences[Code.MESH_UNSHARED] is Audience.USER
    api.export(noted, report=tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert ("blocking nothing" in report, "its own mesh" in report) == (True, False)


def test_a_released_note_goes_to_the_client_and_keeps_the_objects_that_it_names(scene, tmp_path):
    fixture = FIXTURES / "4589c6f_cameras.blend"
    bpy.ops.wm.open_mainfile(filepath=shutil.copy(fixture, str(tmp_path)))
    (note,) = required_record(bpy.context.scene).notes
    assert (note.code, note.audience) == (Code.UNKNOWN, Audience.CLIENT)
    assert note.objects == ("Bathroom", "Cloakroom", "Guest Room")


def test_no_stage_can_write_into_what_another_passed_on(noted):
    plan = api.plan(noted)
    coverage = plan._data.coverage
    passed_on = (coverage, coverage.snapshot, coverage.samples, coverage.requirements)
    for value in (*passed_on, plan._data.judgement):
        arrays = [getattr(value, name) for name in value.__dataclass_fields__]
        arrays = [array for array in arrays if isinstance(array, np.ndarray)]
        assert arrays
        assert not any(array.flags.writeable for array in arrays)
    plan.levels[:] = 0  # a script's own copy, as it always was
