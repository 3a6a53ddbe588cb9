"""Product lists as spreadsheets save them, and lenses as datasheets give them."""

import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.common.notes import Audience
from geomcover_addon.scene.products.lists import listing_of
from geomcover_addon.scene.settings import read_settings
from geomcover_addon.scene.write.stored import required_record
from geomcover_addon.sensors.products.catalogue import (
    CAMERAS,
    GENERIC,
    LUMINAIRES,
    Product,
    read_products,
)
from geomcover_addon.ui.panels.products import sections_about
from tests.builders import camera, plane, rectangle, tag, walled_room
from tests.lamp_builders import lopsided_ies
from tests.results import stored_json

DOME = Product("Dôme, weiß", 1249.5, 7.5, 2688, 1512, 130, 71.5, 30.48)
HEADER = "Name,Price,Width,Height,HFOV\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (
            "Name,Price,Watts,Width,Height,HFOV,VFOV,Range\n"
            '"Dôme, weiß",1249.5,7.5,2688,1512,130,71.5,30.48\n',
            "utf-8",
        ),
        (
            "Preisliste 2026;;\r\n\r\nhfov;NAME;vfov;Width;Height;price;Range;watts;Notes\r\n"
            "130°;Dôme, weiß;71,5 °;2.688 px;1.512;1.249,50 €;30,48 m;7,5 W;neu\r\n"
            ";;;\r\n;Summe;;;;9\r\n",
            "cp1252",
        ),
        (
            "Name\tPrice ($)\tWatts\tWidth [px]\tHeight\tH-FOV\tV FOV\tRange (ft)\n"
            "Dôme, weiß\t$1,249.50\t7.5\t2,688\t1512\t130 deg\t71.5\t100\n",
            "utf-16",
        ),
    ],
)
def test_a_list_as_spreadsheets_save_it(tmp_path, text, encoding):
    (tmp_path / "list.csv").write_bytes(text.encode(encoding))
    assert read_products(tmp_path / "list.csv", CAMERAS) == [DOME]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{HEADER}A,1,9,9,90\nB,1,9,9,30x90", r'row 3 \("B"\): its HFOV is "30x90"'),
        (f"{HEADER}A,,9,9,90", 'row 2 .*"A".* has no Price'),
        (f"{HEADER}A,-5,9,9,90", 'its Price is "-5"'),
        (f"{HEADER}A,#DIV/0!,9,9,90", 'its Price is "#DIV/0!"'),
        (f"{HEADER}A,1,9,9,400", "Give 1 to 360"),
        (f"{HEADER}A,1,9,9,2.8 mm", "Give one number in °"),
        (f"{HEADER}A,1,50,9,9,90", "more cells than the header"),
        (f"{HEADER}A,1,9,9,90\nA,2,9,9,60", "row 3 .* an earlier row has that name"),
        ("Name,Price,Width\nA,1,9", 'no column "Height", "HFOV"'),
        (HEADER, "lists no cameras"),
        ("", 'no column "Name"'),
    ],
)
def test_a_bad_row_is_named(tmp_path, text, said):
    (tmp_path / "list.csv").write_text(text, encoding="utf-8")
    with pytest.raises(api.GeomCoverError, match=said):
        read_products(tmp_path / "list.csv", CAMERAS)


def test_the_generic_list_has_both_kinds():
    names = (
        p.name.split()[1] for form in (CAMERAS, LUMINAIRES) for p in read_products(GENERIC, form)
    )
    assert list(names) == ["dome", "bullet", "varifocal", "fisheye", "panel", "downlight"]


@pytest.mark.parametrize(("density", "chosen"), [(0, "Cheap"), (150, "Sharp")])
def test_the_cheapest_camera_that_will_do_is_chosen(scene, tmp_path, density, chosen):
    (tmp_path / "list.csv").write_text(f"{HEADER}Cheap,50,640,480,110\nSharp,120,3840,2880,110\n")
    walled_room(rectangle(6, 4), pixel_density=density)
    tag(scene, goal=90, scope="EACH", engine="RAYS")
    scene.geomcover.placement.products = str(tmp_path / "list.csv")
    api.generate(scene)
    plan = api.plan(scene)
    assert [scene.objects[name].data.name for name in plan.sensors] == [chosen]
    assert plan.solution.cost == {"Cheap": 50, "Sharp": 120}[chosen]


def test_a_luminaire_finds_its_file_beside_the_list(scene, tmp_path):
    (tmp_path / "globe.ies").write_text(lopsided_ies())
    text = "Name;Price;Photometry;Lumens;Watts\nGlobe;80;C:\\Data\\globe.ies;3.000;25\n"
    (tmp_path / "list.csv").write_text(text)
    walled_room(rectangle(4, 3), lux=0, average_lux=100)
    tag(scene, mode="LAMPS", engine="RAYS")
    scene.geomcover.placement.products = str(tmp_path / "list.csv")
    scene.geomcover.placement.layout = "ARRAY"
    api.generate(scene)
    api.plan(scene)
    lamps = stored_json(scene)["schedule"]
    assert {(lamp["cost"], lamp["lumens"], lamp["watts"]) for lamp in lamps} == {(80, 3000, 25)}


@pytest.mark.parametrize("density", [0, 200])
def test_a_datasheet_lens_against_the_equidistant_closed_form(scene, engine, density):
    """In such a lens, angles from the axis are in proportion to distances in the picture."""
    across, up = np.radians([130, 130 * 1512 / 2688])
    plane(size=(24, 24), role="TARGET", pixel_density=density)
    camera(at=(0, 0, 3), resolution=(2688, 1512), hfov=across, vfov=up)
    coverage = api.measure(tag(scene, samples=60_000))
    x, y, _ = coverage.points.T
    per_metre = np.arctan2(np.hypot(x, y), 3) / np.hypot(x, y)
    expected = (np.abs(x * per_metre) <= across / 2) & (np.abs(y * per_metre) <= up / 2)
    expected &= 2688 / across / np.sqrt(x**2 + y**2 + 9) >= density
    assert expected.sum() > 3000
    assert (coverage.column(0) != expected).sum() <= 0.002 * expected.sum()


@pytest.mark.parametrize("angles", [(130, 71), (103, 55), (90, 58.7)])
def test_a_datasheet_lens_has_both_its_angles(scene, angles):
    across, up = np.radians(angles)
    plane(size=(16, 16), role="TARGET")
    camera(at=(0, 0, 3), resolution=(2688, 1512), hfov=across, vfov=up)
    coverage = api.measure(tag(scene, samples=100_000, engine="RAYS"))
    x, y, _ = np.abs(coverage.points[coverage.column(0) > 0]).T
    reach = x[y < 0.05].max(), y[x < 0.05].max()
    np.testing.assert_allclose(reach, 3 * np.tan([across / 2, up / 2]), atol=0.06)


@pytest.mark.parametrize("angles", ["103° to 32°", "32-103", "103 ~ 32", "32°\N{EN DASH}103°"])
def test_a_range_of_angles_is_a_varifocal_lens(tmp_path, angles):
    path = tmp_path / "list.csv"
    header = "Name;Price;Width;Height;HFOV;Mount;Use;Bitrate (kbit/s)"
    rows = [f"A;1;9;9;{angles};Wall bracket;Indoor/Outdoor;512-4096", "B;1;9;9;90;pole;indoor;VBR"]
    path.write_text("\n".join([header, *rows]), encoding="utf-8")
    first, second = read_products(path, CAMERAS)
    assert (first.hfov, first.hfov_tele, first.bit_rate) == (103, 32, 4.096)
    assert (first.mounting, first.environment) == ("WALL", "ANY")
    assert (second.hfov_tele, second.bit_rate) == (0, 0)
    assert (second.mounting, second.environment) == ("ANY", "INDOOR")


def test_a_distributors_headings_are_read_and_the_others_are_named(tmp_path):
    path = tmp_path / "list.csv"
    header = "Name,Price,Width,Height,HFOV,Indoor/Outdoor,Mount Type,Power (W),IP Rating"
    path.write_text(f"{header}\nA,1,9,9,90,Internal,Ceiling,25,IP54\n", encoding="utf-8")
    (product,) = read_products(path, CAMERAS)
    assert (product.environment, product.mounting, product.watts) == ("INDOOR", "CEILING", 25)
    assert product.unread == ("IP Rating",)


@pytest.mark.parametrize(
    ("price", "currency"), [("9 €", "EUR"), ("$9", "$"), ("US$ 9", "USD"), ("9", "")]
)
def test_the_currency_of_a_scenes_list(scene, tmp_path, price, currency):
    (tmp_path / "list.csv").write_text(f"{HEADER}A,{price},640,480,90\n", encoding="utf-8")
    scene.geomcover.placement.products = str(tmp_path / "list.csv")
    assert listing_of(scene, read_settings(scene)).currency == currency


DEALERS = (
    "Model,Price EUR,Resolution,HFOV,Range (ft)\nDome,150,4 MP,103,100\nArm,12\nPTZ,POA,4K,60\n"
)


def test_the_user_and_not_the_client_is_told_what_was_read_and_skipped(scene, tmp_path):
    (tmp_path / "list.csv").write_text(DEALERS)
    walled_room(rectangle(6, 4))
    tag(scene, goal=90, scope="EACH", engine="RAYS")
    scene.geomcover.placement.products = str(tmp_path / "list.csv")
    api.generate(scene)
    api.plan(scene)
    notes = [note for note in required_record(scene).notes if note.audience is Audience.USER]
    told = " ".join(note.text for note in notes)
    assert 'Read 1 camera from "list.csv"' in told
    assert '"Dome": 150.00 EUR, 2560 × 1440 px, HFOV 103°, 30.5 m' in told
    assert '"Range (ft)" as Range' in told
    assert '"4 MP" is taken as 2560 × 1440' in told
    assert 'row 4 ("PTZ"): its price is "POA"; row 3 ("Arm")' in told


def test_the_sidebar_reads_a_list_again_only_when_it_changes(tmp_path):
    path = tmp_path / "list.csv"
    assert "Check the path" in sections_about(path, CAMERAS)[0].items[0]
    path.write_text(DEALERS)
    sections = sections_about(path, CAMERAS)
    assert {"Read 1 camera", "Skipped 2 rows"} <= {section.title for section in sections}
    assert sections_about(path, CAMERAS) is sections
    path.write_text(DEALERS.replace("POA", "1900"))
    assert sections_about(path, CAMERAS)[0].title == "Read 2 cameras"
