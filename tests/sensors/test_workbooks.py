"""Price lists as .xlsx files."""

import datetime
import re
import zipfile

import openpyxl
import pytest
from openpyxl.styles import Font

from geomcover_addon.common.errors import GeomCoverError
from geomcover_addon.sensors.products.catalogue import CAMERAS, Product, read_listing

HEADER = ("Model", "Price", "Resolution", "HFOV")
ROW = ("Dome", 150, "2688x1520", 103)
DOME = Product("Dome", 150, width=2688, height=1520, hfov=103)


def workbook_of(**rows_by_sheet):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in rows_by_sheet.items():
        sheet = workbook.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return workbook


@pytest.fixture
def path(tmp_path):
    return tmp_path / "list.xlsx"


def read(workbook, path):
    workbook.save(path)
    return read_listing(path, CAMERAS)


def test_every_sheet_is_read_or_accounted_for(path):
    workbook = workbook_of(
        Cover=[["Example Security Ltd"], ["All prices in GBP"]],
        Domes=[["Domes 2027"], [], HEADER, ROW],
        Bullets=[[None, "Preis", "Modell", "HFOV", "MP"], [None, 90, 4711, 52, 2]],
        Brackets=[["Model", "Price"], ["Arm", 12]],
        Old=[HEADER, ["Relic", 1, "640x480", 60]],
    )
    workbook["Old"].sheet_state = "hidden"
    listing = read(workbook, path)
    assert listing.products == (DOME, Product("4711", 90, width=1920, height=1080, hfov=52))
    assert listing.currency == "GBP"
    assert [(one.sheet, one.row, one.reason) for one in listing.skipped] == [
        ("Cover", 1, "no header was found"),
        ("Cover", 2, "no header was found"),
        ("Domes", 1, "above the header"),
        ("Brackets", 2, 'no column "Width", "Height", "HFOV"'),
        ("Old", 2, "hidden"),
    ]


def test_merged_headings_and_cells(path):
    rows = [
        ["Price list"],
        ["Model", "Price", "Resolution", None, "Field of view", None, "Housing (mm)"],
        [None, None, "H", "V", "Horizontal", "Vertical", "Width", "Height"],
        ["Domes"],
        ["Wide", 150, 2688, 1520, 103, 55, 121, 92],
        ["Narrow", None, None, None, 52, 29, 121, 92],
    ]
    workbook = workbook_of(List=rows)
    merged = "A1:H1 A2:A3 B2:B3 C2:D2 E2:F2 G2:H2 A4:H4 B5:B6 C5:C6 D5:D6"
    for cells in merged.split():
        workbook["List"].merge_cells(cells)
    assert read(workbook, path).products == (
        Product("Wide", 150, width=2688, height=1520, hfov=103, vfov=55),
        Product("Narrow", 150, width=2688, height=1520, hfov=52, vfov=29),
    )


def test_what_the_dealer_hid_or_struck_out_is_not_bought(path):
    rows = [(*HEADER, "Net price"), (*ROW, 99), ("Hid", 1, "1080p", 90), ("Gone", 1, "1080p", 90)]
    workbook = workbook_of(List=rows)
    sheet = workbook["List"]
    sheet["B1"] = "List price"
    sheet.column_dimensions["E"].hidden = True
    sheet.row_dimensions[3].hidden = True
    for cell in sheet[4]:
        cell.font = Font(strike=True)
    sheet["XFD1048576"].font = Font(bold=True)
    listing = read(workbook, path)
    assert listing.products == (DOME,)
    assert [(one.row, one.reason) for one in listing.skipped] == [(3, "hidden"), (4, "struck out")]


@pytest.mark.parametrize(
    ("number_format", "currency"),
    [
        (r'#,##0.00\ "€"', "EUR"),
        (r"#,##0.00\ [$€-407];[Red]\-#,##0.00\ [$€-407]", "EUR"),
        (r'_("$"* #,##0.00_);_("$"* \(#,##0.00\);_("$"* "-"??_);_(@_)', "$"),
        (r"[$CHF-807]\ #,##0.\-", "CHF"),
        (r"_-* #,##0.00\ _€_-", ""),
        ("[$-409]0.00E+00", ""),
        ("General", ""),
    ],
)
def test_a_currency_or_a_unit_in_the_number_format(path, number_format, currency):
    workbook = workbook_of(List=[(*HEADER, "Range"), ("Dome", 149.995, "1080p", 103, 100)])
    workbook["List"]["B2"].number_format = number_format
    workbook["List"]["E2"].number_format = '0" ft"'
    listing = read(workbook, path)
    assert listing.currency == currency
    assert (listing.products[0].price, listing.products[0].range) == (149.995, 30.48)


def test_sheets_in_different_currencies_are_refused(path):
    workbook = workbook_of(EU=[HEADER, ROW], UK=[HEADER, ROW])
    workbook["EU"]["B2"].number_format = '0 "€"'
    workbook["UK"]["B2"].number_format = '"£"0'
    with pytest.raises(GeomCoverError, match='GBP in sheet "UK", row 2'):
        read(workbook, path)


def test_a_formula_counts_by_its_saved_result(path):
    rows = [(*HEADER, "Range"), ("Dome", "=200*0.75", "2688x1520", 103, '=""')]
    with pytest.raises(GeomCoverError, match=r"row 2 .* formula whose result is not in the file"):
        read(workbook_of(List=rows), path)

    # openpyxl calculates nothing, so the results are put in as a spreadsheet saves them.
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in parts.items():
            text = re.sub(r"(0\.75</f>)<v ?(/>|></v>)", r"\1<v>150</v>", text)
            archive.writestr(name, text.replace('<c r="E2">', '<c r="E2" t="str">'))
    assert read_listing(path, CAMERAS).products == (DOME,)


def test_a_zoom_that_the_spreadsheet_made_a_date_of_is_refused(path):
    with pytest.raises(GeomCoverError, match='its HFOV is "2027-12-30'):
        read(workbook_of(List=[HEADER, (*ROW[:3], datetime.date(2027, 12, 30))]), path)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda data: data[: len(data) // 2], "is damaged"),
        (lambda data: data.replace(b"xl/workbook.xml", b"xl/workbook.bin"), "no Excel workbook"),
        (lambda data: b"", "is damaged"),
        (lambda data: bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600), r"old \.xls .* password"),
        (lambda data: b"<html><table></table></html>", "a web page"),
        (lambda data: b"%PDF-1.7", "a PDF"),
    ],
)
def test_a_file_that_is_no_workbook_gets_a_remedy(path, spoil, said):
    workbook_of(List=[HEADER, ROW]).save(path)
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(GeomCoverError, match=rf"list\.xlsx.*{said}"):
        read_listing(path, CAMERAS)


def test_the_contents_count_for_more_than_the_name(tmp_path):
    assert read(workbook_of(List=[HEADER, ROW]), tmp_path / "list.csv").products == (DOME,)
    (tmp_path / "list.xls").write_text("Model\tPrice\tPixels\tHFOV\nDome\t150\t2688x1520\t103")
    assert read_listing(tmp_path / "list.xls", CAMERAS).products == (DOME,)
