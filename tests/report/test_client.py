"""What the report tells a client, and what it spares them."""

import base64
import re
from dataclasses import replace

import bpy
import numpy as np
import pytest

from geomcover_addon import api
from geomcover_addon.common import jobs
from geomcover_addon.common.notes import Code, Note, Remark
from geomcover_addon.model.snapshot import AreaType
from geomcover_addon.pipeline.handover import handover_of
from geomcover_addon.report.pages.document import document
from geomcover_addon.report.png import png
from geomcover_addon.scene.names import NUMBER_KEY
from geomcover_addon.scene.tagging.people import guess_private
from geomcover_addon.scene.tagging.presets import apply_preset
from geomcover_addon.scene.write.saving import keep_paths_valid
from tests.builders import camera, plane, tag
from tests.lamp_builders import lamp
from tests.report.reading import measured, part_of, report_of, words_of

SVG = b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 4 2"><circle r="1"/></svg>'
PNG = png(np.zeros((2, 4, 3)))


@pytest.fixture
def cameras(scene):
    """Three yards that need a camera each, and a fourth camera that sees nothing."""
    tag(scene, engine="RAYS", samples=900, scope="EACH")
    for index, name in enumerate(("North", "Middle", "South")):
        plane(name, (1, 1), (10 * index, 0, 0), role="TARGET")
    places = {"Candidate 0025": 0, "Candidate 0026": 10, "Gate Cam": 20, "Candidate 0027": 90}
    return [camera(name, (x, 0, 5)) for name, x in places.items()]


def solved(scene, folder):
    api.plan(scene)
    return report_of(scene, folder)


def with_record(scene, **changes):
    handover = handover_of(scene)
    return jobs.run(document(replace(handover, record=replace(handover.record, **changes))))


def test_the_parts_come_in_the_clients_order_and_the_log_last(scene, cameras, tmp_path):
    html = solved(tag(scene, max_sensors=2), tmp_path)
    first_page, _, rest = html.partition("</section>")
    headings = ["What was asked", "What to buy", "Where it goes", "What falls short"]
    assert re.findall("<h2>(.*?)</h2>", first_page) == headings
    assert 'aria-label="Key plan"' in first_page
    assert re.findall("<h2>(.*?)</h2>", rest)[-2] == "What was assumed"
    before, _, appendix = words_of(html).partition("Appendix")
    for word in ("Exact rays", "Optimal", "Candidates", "Samples"):
        assert (word in before, word in appendix) == (False, True)


def test_without_prices_there_are_only_quantities(scene, cameras, tmp_path):
    tag(cameras[2], existing=True)
    bill = part_of(solved(tag(scene, currency="EUR"), tmp_path), "What to buy")
    assert "Total 2" in bill
    assert not re.search(r"Price|EUR|\d\.00", bill)


def test_an_installed_camera_is_not_bought_and_a_pinned_one_is(scene, cameras, tmp_path):
    for each in cameras:
        tag(each, cost=120)
    tag(cameras[0], fixed=True)
    tag(cameras[2], existing=True)
    html = solved(tag(scene, currency="CHF"), tmp_path)
    bought, _, installed = part_of(html, "What to buy").partition("Installed already")
    assert ("Price (CHF)" in bought, bought.endswith("Total 2 240.00 ")) == (True, True)
    assert installed.endswith("Total 1")
    new, _, installed = part_of(html, "Schedule").partition("Installed already")
    assert (new.count("Camera type"), installed.count("Camera type")) == (2, 1)
    assert "Gate Cam" in installed
    assert "Total 3 " in part_of(html, "Network")
    plan = html.partition("<h2>Plans")[2].partition("</figure>")[0]
    assert (plan.count('rect class="solid"'), plan.count('rect class="hollow"')) == (2, 1)
    assert "Installed already" in plan


def test_a_long_bill_follows_the_first_page(scene, tmp_path):
    for index in range(9):
        plane(f"Yard {index}", (1, 1), (10 * index, 0, 0), role="TARGET")
        camera(f"Camera {index}", (10 * index, 0, 5), cost=10 + index)
    html = solved(tag(scene, engine="RAYS", samples=900), tmp_path)
    assert part_of(html, "What to buy").startswith("9 cameras of 9 types.")
    assert part_of(html, "Bill of materials").endswith("Total 9 126.00")


def test_a_sensor_has_its_lasting_number_and_no_other(scene, cameras, tmp_path):
    for each, number in zip(cameras, (41, 7, 19), strict=False):
        each[NUMBER_KEY] = number
    html = solved(scene, tmp_path)
    assert "Candidate 00" not in html
    titles = re.findall(r"<h3><b>(\d+)</b> ([^<]*)", html)
    assert titles == [("7", "Camera"), ("19", "Gate Cam"), ("41", "Camera")]
    schedule = html.partition("<h2>Schedule")[2].partition("</table>")[0]
    assert re.findall(r"<tr><td[^>]*>(\d+)<", schedule) == ["7", "19", "41"]
    plans = html.partition("</figure>")[0]  # the key plan, and the storey's
    assert re.findall(r'class="number[^>]*>(\d+)<', plans) == 2 * ["7", "19", "41"]


def test_notes_give_their_facts_without_advice_or_candidates(scene, cameras):
    cameras[0][NUMBER_KEY] = 8
    api.plan(scene)
    in_solid = Remark(Code.SENSOR_IN_SOLID, "Inside a wall: {names}. Move it.")
    hidden = Remark(Code.OUT_OF_REACH, "About 2.5% is hidden by {names}. Set it to Ignore.")
    notes = (
        *in_solid.on(["Candidate 0027", "Candidate 0025"]),
        *Remark(Code.HOUSINGS, "Of no concern: {names}.").on(["Candidate 0027"]),
        *hidden.on(['No. 5 "Big" shelf']),
        Note(Code.NOT_REFINED, "Refining found no better place."),
        Note(Code.TIME_RAN_OUT, "Time ran out. Raise the limit."),
    )
    html = with_record(scene, notes=notes)
    assert part_of(html, "What falls short") == (
        'Inside a wall: camera 8. About 2.5% is hidden by "No. 5 "Big" shelf".'
    )
    assert not re.search("Refining|no concern|Raise the limit", html)
    assert (html.count("Time ran out"), "Time ran out." in part_of(html, "Appendix")) == (1, True)


def test_guesses_are_owned_up_to(scene, cameras, tmp_path):
    toilet = plane("Toilet", (1, 1), (0, 30, 0), role="TARGET")
    guess_private([toilet])
    assumed = part_of(solved(scene, tmp_path), "What was assumed")
    assert 'private is a guess from their names: "Toilet".' in assumed
    lamp()
    rooms = {room: room for room in (toilet, scene.objects["North"])}
    apply_preset(scene, "AUTO", rooms, with_working_plane=False)
    api.evaluate(scene)
    assumed = part_of(report_of(scene, tmp_path), "What was assumed")
    assert 'a guess from their names. Washroom: "Toilet". ' in assumed
    assert 'which is a guess, as their names do not tell their use: "North".' in assumed


def test_an_edited_layout_says_so(scene, cameras, tmp_path):
    api.plan(scene)
    bpy.data.objects.remove(cameras[1])
    api.update(scene)
    first_page = words_of(report_of(scene, tmp_path).partition("<h2>")[0])
    assert "2 cameras, edited by hand" in first_page
    assert "1 camera fewer than the proven best" in first_page


def test_a_stair_is_no_room(scene, cameras):
    api.plan(scene)
    types = (AreaType.ROOM, AreaType.ROOM, AreaType.STAIR)
    targets = tuple(
        replace(target, storey="Ground", type=area_type)
        for target, area_type in zip(handover_of(scene).record.targets, types, strict=True)
    )
    words = words_of(with_record(scene, targets=targets))
    assert "Rooms that pass 2 of 2 Stairs that pass 1 of 1" in words


@pytest.mark.parametrize(("given", "shown"), [("", "EUR"), ("€", "€"), ("USD", None)])
def test_the_lists_currency_is_never_relabelled(scene, cameras, tmp_path, given, shown):
    prices = tmp_path / "prices.csv"
    prices.write_text("Name,Price (EUR),Width,Height,HFOV\nDome,99,1920,1080,90\n", "utf-8")
    scene.geomcover.placement.products = str(prices)
    for camera_object in cameras:
        camera_object.select_set(True)
    bpy.ops.geomcover.set_product(product="Dome")
    api.plan(tag(scene, currency=given))
    if shown is None:
        with pytest.raises(api.GeomCoverError, match=r'Currency is "USD", but .* in EUR'):
            report_of(scene, tmp_path)
    else:
        assert f"Price ({shown})" in report_of(scene, tmp_path)


def jpeg(folder):
    image = bpy.data.images.new("Logo", 4, 2)
    image.file_format = "JPEG"
    image.save(filepath=str(folder / "made.jpg"))
    return (folder / "made.jpg").read_bytes()


def test_a_logo_is_embedded_as_what_it_is(scene, cameras, tmp_path):
    api.plan(scene)
    logo = tmp_path / "logo.png"
    for data, media_type in ((PNG, "png"), (jpeg(tmp_path), "jpeg"), (SVG, "svg+xml")):
        logo.write_bytes(data)
        html = report_of(tag(scene, logo=str(logo)), tmp_path)
        assert f'src="data:image/{media_type};base64,{base64.b64encode(data).decode()}"' in html


def test_a_bad_logo_is_named_and_stops_only_the_report(scene, cameras, tmp_path):
    logo = tmp_path / "logo.png"
    api.plan(tag(scene, logo=str(logo)))
    with pytest.raises(api.GeomCoverError, match=r'logo\.png" is not there.*clear Logo'):
        report_of(scene, tmp_path)
    for data in (b"", b"GIF89a", PNG[:-12], jpeg(tmp_path)[:-9], SVG[:-3], b"<svg/>"):
        logo.write_bytes(data)
        with pytest.raises(api.GeomCoverError, match=r'logo\.png" is no PNG, JPEG or SVG'):
            report_of(scene, tmp_path)
    api.export(scene, schedule=tmp_path / "schedule.csv")
    assert not (tmp_path / "report.html").exists()


def test_a_relative_logo_survives_saving_elsewhere(scene, cameras, tmp_path):
    (tmp_path / "logo.svg").write_bytes(SVG)
    (tmp_path / "other").mkdir()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    api.plan(tag(scene, logo="//logo.svg"))
    elsewhere = str(tmp_path / "other" / "a.blend")
    keep_paths_valid(elsewhere)
    bpy.ops.wm.save_as_mainfile(filepath=elsewhere, relative_remap=False)
    assert "image/svg+xml" in report_of(scene, tmp_path)


@pytest.mark.slow
def test_long_words_stay_whole_and_on_the_page(scene, cameras, tmp_path):
    scene.objects["North"].name = "Hausanschlussraumerweiterung Nord"
    cameras[2].name = "Aussenbereichsueberwachung DS-2CD2143G2-IU/2.8mm am Tor"
    html = solved(scene, tmp_path)
    tables = """[...document.querySelectorAll("table")].map(table => {
        const texts = document.createTreeWalker(table, NodeFilter.SHOW_TEXT), broken = [];
        while (texts.nextNode()) for (const word of texts.currentNode.data.matchAll(/\\S+/g)) {
            const range = new Range();
            range.setStart(texts.currentNode, word.index);
            range.setEnd(texts.currentNode, word.index + word[0].length);
            if (range.getClientRects().length > 1) broken.push(word[0]);
        }
        return [broken, table.offsetWidth - document.body.offsetWidth];
    })"""
    found = measured(html, tmp_path, tables)
    assert len(found) > 4
    assert all(not broken and too_wide <= 1 for broken, too_wide in found), found
