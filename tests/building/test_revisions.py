"""A revised IFC file updates the scene, and the user's work stays."""

import bpy
import ifcopenshell
import pytest

from geomcover_addon import api
from geomcover_addon.report.summary import summary
from geomcover_addon.scene.write.stored import required_record
from tests.builders import box, camera, fingerprint, tag
from tests.building.office import (
    ROOMS,
    notes_in,
    placed_at,
    plan_area,
    planned,
    rooms_of,
    row_of_rooms,
)
from tests.ifc_writer import IfcWriter, block

REVISED = (("1", "Studio", 8.2), ("3", "Kitchen", 4))


@pytest.mark.parametrize("name", ["model.ifc", "model rev B.ifc"])
def test_a_revision_updates_the_scene_and_keeps_the_users_work(scene, tmp_path, name):
    rooms_of(scene, row_of_rooms(), tmp_path)
    tag(scene.objects["1 Office"], pixel_density=250)
    tag(scene.objects["IfcWall/North"], mountable=True)
    bpy.data.objects.remove(scene.objects["IfcWall/West"])
    box("Own Wall", size=(0.2, 4, 3), at=(-0.1, 2, 1.5))
    pinned, banned = camera("Pinned", fixed=True), camera("Banned", banned=True)

    api.import_model(scene, row_of_rooms(REVISED).write(tmp_path / name))
    rooms = {obj.name: plan_area(obj) for obj in bpy.data.collections["GeomCover Rooms"].objects}
    assert rooms == {"1 Studio": 32.8, "3 Kitchen": 16}
    assert scene.objects["1 Studio"].geomcover.pixel_density == 250
    walls = sorted(obj.name[8:] for obj in scene.objects if obj.name.startswith("IfcWall/"))
    assert walls == ["Before 3", "East", "North", "South"]
    north = scene.objects["IfcWall/North"]
    assert (north.geomcover.mountable, north.dimensions.x) == (True, pytest.approx(12.8))
    assert pinned.geomcover.fixed and banned.geomcover.banned and "Own Wall" in scene.objects
    for change in ('added: "3 Kitchen"', 'privacy: "2 Store"', '"1 Office" to "1 Studio"'):
        assert change in notes_in(scene)


def test_the_same_file_again_changes_nothing_and_a_deleted_room_stays_deleted(scene, tmp_path):
    rooms_of(scene, row_of_rooms(), tmp_path)
    bpy.data.objects.remove(scene.objects["2 Store"])
    scene.objects["1 Office"].data.vertices[0].co.x += 0.5
    before, area = fingerprint(scene), plan_area(scene.objects["1 Office"])
    api.import_model(scene, tmp_path / "model.ifc")
    assert (fingerprint(scene), plan_area(scene.objects["1 Office"])) == (before, area)
    assert "The rooms are as they were" in notes_in(scene)


def test_a_cancelled_revision_leaves_the_scene_as_it_was(scene, tmp_path):
    def cancel(progress):
        if progress.stage == "Finding floors":
            raise KeyboardInterrupt

    def state():
        shapes = {obj.name: (obj.location[:], obj.dimensions[:]) for obj in scene.objects}
        names, objects, *rest = fingerprint(scene)
        return names, sorted(objects), rest, shapes

    rooms_of(scene, row_of_rooms(ROOMS), tmp_path)
    before = state()
    with pytest.raises(KeyboardInterrupt):
        api.import_model(scene, row_of_rooms(REVISED).write(tmp_path / "b.ifc"), progress=cancel)
    assert state() == before


def revised(scene, ifc, folder):
    api.import_model(scene, ifc.write(folder / "rev B.ifc"))
    return {obj.name: obj.geomcover for obj in bpy.data.collections["GeomCover Rooms"].objects}


def test_a_revision_may_bring_more_than_there_was(scene, tmp_path):
    rooms_of(scene, row_of_rooms(), tmp_path)
    ifc = row_of_rooms()
    for level in (3.2, 6.4, 9.6):
        ifc.storey(f"At {level}", level)
        ifc.shell(8.2, 4, level=level, floor=False)
    assert len(revised(scene, ifc, tmp_path)) == 5
    assert sum(obj.name.startswith("IfcSpace/") for obj in scene.objects) == 2


def test_new_global_ids_keep_the_tags_of_elements_and_rooms(scene, tmp_path):
    rooms_of(scene, row_of_rooms(), tmp_path)
    count = len(scene.objects)
    tag(scene.objects["IfcWall/North"], mountable=True)
    tag(scene.objects["2 Store"], pixel_density=250)
    for _ in range(2):
        ifc = row_of_rooms((("1", "Office", 4), ("2", "Store", 4)))
        for product in ifc.file.by_type("IfcProduct"):
            product.GlobalId = ifcopenshell.guid.new()
        assert revised(scene, ifc, tmp_path)["2 Store"].pixel_density == 250
        assert scene.objects["IfcWall/North"].geomcover.mountable
        assert (len(scene.objects), plan_area(scene.objects["2 Store"])) == (count, 16)


def test_a_room_that_the_user_renamed_is_private_once_it_is_a_toilet(scene, tmp_path):
    rooms_of(scene, row_of_rooms(), tmp_path)
    api.find_rooms(scene, people=True)
    scene.objects["2 Store"].name = "Stock"
    assert revised(scene, row_of_rooms((ROOMS[0], ("2", "WC", 3))), tmp_path)["Stock"].private
    revised(scene, row_of_rooms(), tmp_path)
    assert 'still private, though their new names do not say so: "Stock"' in notes_in(scene)


def test_a_room_that_is_cut_from_another_asks_for_the_same(scene, tmp_path):
    rooms_of(scene, row_of_rooms(), tmp_path)
    tag(scene.objects["1 Office"], pixel_density=137)
    ifc = row_of_rooms((("1", "Office", 2.8), ("4", "Study", 2), ROOMS[1]))
    densities = {name: tags.pixel_density for name, tags in revised(scene, ifc, tmp_path).items()}
    assert densities == {"1 Office": 137, "4 Study": 137, "2 Store": 0}


def test_a_new_outside_door_is_watched_and_a_pin_in_the_air_is_named(scene, tmp_path):
    def with_doors(rooms, *places):
        ifc = row_of_rooms(rooms)
        for x in places:
            ifc.add("IfcDoor", f"At {x}", block(x, x + 0.9, -0.22, 0.02, 0, 2.1))
        return ifc

    rooms_of(scene, with_doors(ROOMS, 1), tmp_path)
    (door,) = api.find_doors(scene)
    tag(scene.objects[door], pixel_density=250)
    camera("Pinned", at=(4.9, 2, 2), fixed=True)
    revised(scene, with_doors((("1", "Office", 7), ROOMS[1]), 1, 8), tmp_path)
    doors = bpy.data.collections["GeomCover Doors and Perimeter"].objects
    assert [obj.geomcover.pixel_density for obj in doors] == [250, 250]
    assert 'no wall or ceiling beside them: "Pinned"' in notes_in(scene)


def test_an_engineers_file_with_the_architects_walls_revises_nothing(scene, tmp_path):
    rooms_of(scene, row_of_rooms(), tmp_path)
    ifc = IfcWriter()
    ifc.storey("Ground", 0.0)
    ifc.shell(8.2, 4)
    assert list(revised(scene, ifc, tmp_path)) == ["1 Office", "2 Store"]
    camera(at=(2, 2, 2.9), omni=True)
    planned(scene)
    assert "added after the rooms were found" in summary(required_record(scene))
    api.find_rooms(scene)
    planned(scene)
    assert "added after" not in summary(required_record(scene))


def test_a_source_that_changed_since_its_import_is_not_exported_into(scene, tmp_path):
    rooms_of(scene, row_of_rooms(), tmp_path)
    camera(at=(2, 2, 2.9), omni=True)
    planned(scene)
    row_of_rooms(matrix=placed_at(50, 0)).write(tmp_path / "model.ifc")
    with pytest.raises(api.GeomCoverError, match="changed since its import"):
        api.export(scene, ifc=tmp_path / "planned.ifc")
