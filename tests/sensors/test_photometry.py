"""IES and EULUMDAT files."""

import re

import numpy as np
import pytest

from geomcover_addon.common.errors import GeomCoverError
from geomcover_addon.sensors.photometry.load import load_bytes, load_file
from tests.lamp_builders import ies_text, lopsided, lopsided_ies

RAB_LUMENS = {1: 9217.18, 3: 13359.57, 4: 5821.76, 5: 753.8, 7: 531.98, 8: 828.32}
GAMMA = np.arange(0, 181, 10)


def loaded(text, name="test.ies"):
    return load_bytes(text.encode(), name)


def towards(c, gamma):
    c, gamma = np.broadcast_arrays(np.radians(c), np.radians(gamma))
    ways = np.sin(gamma) * np.cos(c), np.sin(gamma) * np.sin(c), -np.cos(gamma)
    return np.stack(ways, axis=-1).reshape(-1, 3)


def ldt_text(symmetry, stored, c=range(0, 360, 30)):
    header = ["Maker", 1, symmetry, len(c), 30, len(GAMMA), 10, "", "Name", "", "", ""]
    header += [
        600,
        600,
        50,
        580,
        580,
        0,
        0,
        0,
        0,
        100,
        100,
        1.0,
        0,
        1,
        1,
        "LED",
        2000,
        "",
        "",
        18.5,
    ]
    numbers = [*[0.5] * 10, *c, *GAMMA, *np.ravel(stored) / 2]
    return "\n".join(map(str, header + numbers))


def saved_otherwise(text):
    """The same file as other tools write it."""
    yield text.encode("utf-8-sig")
    yield text.encode("latin-1", "replace")
    for encoding in ("utf-16", "utf-16-le", "utf-16-be"):
        yield text.encode(encoding)
    for ending in ("\r\n", "\r"):
        yield text.replace("\n", ending).encode()
    yield re.sub(r"\.(?=\d)|(?<=\d)\.", ",", text).encode()


def test_every_shared_file_loads_alike_in_every_form(shared_data):
    paths = sorted((shared_data / "photometry").iterdir())
    assert len(paths) == 31
    for path in paths:
        original = load_file(path)
        assert original.lumens > 100
        text = re.sub(r"\r+\n?", "\n", path.read_bytes().decode("latin-1"))
        for data in saved_otherwise(text):
            other = load_bytes(data, path.name.upper())
            assert np.array_equal(other.table, original.table), path.name
            assert (other.watts, other.size) == (original.watts, original.size)


@pytest.mark.parametrize(("number", "lumens"), RAB_LUMENS.items())
def test_total_flux(shared_data, number, lumens):
    luminaire = load_file(shared_data / "photometry" / f"rab_{number}.ies")
    assert luminaire.lumens == pytest.approx(lumens, rel=0.01)


@pytest.mark.parametrize("product", ["*007cfb*", "erco_Testlamp*", "avad_Testlamp*"])
def test_both_formats_of_one_product_agree(shared_data, product):
    first, second = map(load_file, (shared_data / "photometry").glob(product))
    ways = towards(np.arange(0, 360, 15)[:, None], np.arange(0, 90, 5))
    assert np.abs(first.candela(ways) - second.candela(ways)).max() < 0.01 * first.table.max()


@pytest.mark.parametrize(
    ("planes", "across", "along"),
    [
        ([0], 0, 0),
        (range(0, 91, 30), 0, 0),
        (range(0, 181, 30), 0.5, 0),
        (range(90, 271, 30), 0, 0.3),
        (range(0, 360, 30), 0.5, 0.3),
        (range(0, 361, 30), 0.5, 0.3),
    ],
)
def test_ies_symmetries(planes, across, along):
    def candela(c):
        c, gamma = np.radians(c)[:, None], np.radians(GAMMA)
        shape = across * np.cos(c) + along * np.sin(c) + 0.1 * np.cos(2 * c) * (len(planes) > 1)
        return 100 * (1 + np.sin(gamma) * shape)

    luminaire, everywhere = loaded(ies_text(GAMMA, planes, candela(planes))), np.arange(0, 360, 30)
    found = luminaire.candela(towards(everywhere[:, None], GAMMA))
    np.testing.assert_allclose(found, candela(everywhere).ravel(), rtol=1e-4)


@pytest.mark.parametrize(
    ("symmetry", "planes", "across", "along"),
    [
        (0, range(0, 360, 30), 0.5, 0.3),
        (1, [0], 0, 0),
        (2, range(0, 181, 30), 0.5, 0),
        (3, range(270, 451, 30), 0, 0.3),
        (4, range(0, 91, 30), 0, 0),
    ],
)
def test_eulumdat_symmetries(symmetry, planes, across, along):
    def candela(c):
        c = np.radians(c)[:, None]
        shape = across * np.cos(c) + along * np.sin(c) + 0.1 * np.cos(2 * c) * (symmetry != 1)
        return 100 * (1 + np.sin(np.radians(GAMMA)) * shape)

    luminaire, everywhere = (
        loaded(ldt_text(symmetry, candela(planes)), "a.ldt"),
        np.arange(0, 360, 30),
    )
    found = luminaire.candela(towards(everywhere[:, None], GAMMA))
    np.testing.assert_allclose(found, candela(everywhere).ravel(), rtol=1e-4)
    assert luminaire.watts == 18.5


@pytest.mark.parametrize("symmetry", [2, 3, 4])
def test_eulumdat_planes_may_be_unevenly_spaced(symmetry):
    def candela(c):
        c = np.radians(c)[:, None]
        shape = {2: np.cos(c), 3: np.sin(c), 4: np.cos(2 * c)}[symmetry]
        return 100 * (1 + 0.4 * np.sin(np.radians(GAMMA)) * shape)

    quarter = np.array([0, 5, 10, 15, 20, 30, 45, 60, 75, 90])
    c = np.unique(np.concatenate([quarter, 180 - quarter, 180 + quarter, 360 - quarter]) % 360)
    stored = {2: c[c <= 180], 3: np.append(c[c >= 270], quarter), 4: quarter}[symmetry]
    luminaire = loaded(ldt_text(symmetry, candela(stored), c), "a.ldt")
    found = luminaire.candela(towards(c[:, None], GAMMA))
    np.testing.assert_allclose(found, candela(c).ravel(), rtol=1e-4)


def test_type_b_turns_about_a_level_axis():
    vertical, lateral = np.arange(-90, 91, 10), np.arange(0, 91, 10)
    luminaire = loaded(
        ies_text(vertical, lateral, (200 + vertical) * (100 - lateral[:, None]), kind=2)
    )
    v, h = np.radians(30), np.radians(40)
    ways = [(np.cos(h) * np.sin(v), side * np.sin(h), -np.cos(h) * np.cos(v)) for side in (1, -1)]
    assert luminaire.candela(np.array([*ways, (0, 0, 1)])) == pytest.approx(
        [13800, 13800, 0], rel=1e-3
    )


@pytest.mark.parametrize(
    ("fields", "factor"),
    [
        ({"lumens": 5000, "multiplier": 2.5}, 2.5),
        ({"ballast": 0.9}, 0.9),
        ({"header": "Some lamp, 1986", "second": 0.8}, 0.8),
        ({"header": "IES:LM-63-2019", "second": 1.11}, 1),
    ],
)
def test_multipliers(fields, factor):
    assert loaded(ies_text([0, 180], [0], [10, 10], **fields)).lumens == pytest.approx(
        40 * np.pi * factor
    )


def test_feet_and_round_openings():
    assert loaded(lopsided_ies(unit=1, size=-2.0)).size == pytest.approx(0.6096)


def test_commas_between_numbers():
    text = "TILT=NONE\n1,-1,1,2,1,1,2,0,0,0\n1,1,9\n0,180\n0\n10,10\n"
    assert loaded(text).lumens == pytest.approx(40 * np.pi)


def test_tilt_inside_and_beside_the_file(tmp_path):
    tilt = "1\n3\n0 90 180\n1.0 0.8 0.9"
    (tmp_path / "lamp.tlt").write_text(tilt)
    (tmp_path / "a.ies").write_text(lopsided_ies(tilt="lamp.tlt"))
    for luminaire in (loaded(lopsided_ies(tilt=f"INCLUDE\n{tilt}")), load_file(tmp_path / "a.ies")):
        assert luminaire.tilt_factor(45) == pytest.approx(0.9)
        assert luminaire.candela(towards(0, 0)) == pytest.approx(lopsided(0, 0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n".join(lopsided_ies().split("\n")[:20]), "line 20: the file ends after"),
        (
            lopsided_ies().replace(" 37 37 ", " 1000000000 1000000000 "),
            "line 4: the number of vertical",
        ),
        (lopsided_ies().replace(" 37 37 ", " 100000 100000 "), "line 4: the number of horizontal"),
        (lopsided_ies().replace("2050.0000", "nan", 1), "line 8: 'nan' is not"),
        (lopsided_ies().replace("10.0000 15.0000", "15.0000 10.0000"), "line 6: .* must rise"),
        (lopsided_ies() + "5 5 5", "line 45: there are more numbers"),
        (lopsided_ies(kind=3), "line 4: only type C"),
        (lopsided_ies(tilt="gone.tlt"), "line 3: its TILT file"),
        ("<html>\nNot found", "line 2: .* without the TILT"),
        ("", "line 1"),
        (ldt_text(1, np.ones(10)), "line 83: the file ends after 10 of 19"),
        (ldt_text(1, np.ones(19))[:40], r"line \d+: the file ends inside"),
        (ldt_text(1, np.ones(19)).replace("\n12\n", "\n99999999\n"), "line 4: the number of C"),
        ("x" * 20_000_001, "over 20 MB"),
    ],
    ids=range(14),
)
def test_a_wrong_file_is_named_with_its_line(text, message):
    with pytest.raises(GeomCoverError, match=rf'"wrong.ies".*{message}'):
        loaded(text, "wrong.ies")


@pytest.mark.parametrize("seed", range(3))
def test_any_bytes_give_a_result_or_a_message(seed):
    random = np.random.default_rng(seed)
    sources = [
        ies_text([0, 45, 90], [0, 90], np.ones(6), tilt="INCLUDE\n1 2 0 90 1 1"),
        ldt_text(4, np.ones(76)),
    ]
    sources.append(ies_text([-90, 0, 90], [-30, 30], np.ones(6), kind=2))
    words = [
        b"",
        b"0",
        b"-1",
        b"1e308",
        b"1e-320",
        b"nan",
        b"2",
        b"360",
        b",",
        b"\n",
        b"\x00",
        b"\xff\xfe",
        b"TILT=\x00",
    ]
    outcomes = set()
    for _ in range(150):
        parts = re.split(rb"(\s+)", sources[seed].encode())
        for place in random.integers(len(parts), size=random.integers(1, 4)):
            parts[place] = (
                words[random.integers(len(words))] if random.random() < 0.8 else random.bytes(3)
            )
        try:
            outcomes.add(bool(np.isfinite(load_bytes(b"".join(parts), "fuzzed").table).all()))
        except GeomCoverError:
            outcomes.add("refused")
    assert outcomes == {True, "refused"}
