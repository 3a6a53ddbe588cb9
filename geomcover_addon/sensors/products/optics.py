"""Reads a camera's pixels and its angles of view, as datasheets write them."""

import math
import re
from dataclasses import dataclass, replace

from ...common.errors import GeomCoverError
from .figures import BETWEEN_ENDS, QUANTITIES, Cell, figure_in

_WIDEST_ZOOM = 180  # degrees
_LEAST_FISHEYE = 170  # degrees. From here on, the picture may be a circle within the sensor
_FLATTEST = 9 / 16  # height over width of the usual pictures. The others are 3:2 and 4:3
_COUNT = r"\d{1,2}[.,' ]\d{3}|\d{2,5}"
_PIXEL_PAIR = re.compile(
    rf"(?<!\d)({_COUNT})\s*(?:px|\(?[hw]\)?)?\s*(?:[x×*]|by)\s*({_COUNT})(?!\d)"
)
# A length, or a count of sensors as in "4 x 5 MP".
_NO_RESOLUTION = re.compile(
    r"\d\s*(?:[cm]m\b|in\b|inch)|(?<![\d.,])\d\s*[x×*]\s*\d|x\s*\d+\s*x\s*\d"
)
_MEGAPIXELS = re.compile(r"\d+(?:[.,]\d+)?[\s-]*(?:mp|mega\s?pixel)")
_FORMATS = {
    r"2160p\d*|4k|uhd|ultra[ -]?hd": (3840, 2160),
    r"1440p\d*|w?qhd": (2560, 1440),
    r"1080p\d*|full[ -]?hd|fhd|2k": (1920, 1080),
    r"960p\d*": (1280, 960),
    r"720p\d*|hd": (1280, 720),
    r"vga": (640, 480),
}
# The narrowest picture that is commonly sold as so many megapixels. 4 MP may also be 2688 wide.
_WIDTH_BY_MEGAPIXELS = {1: 1280, 2: 1920, 3: 2048, 4: 2560, 5: 2560, 6: 3072, 8: 3840, 12: 4000}
_DIRECTION = re.compile(
    r"\(?(?<![a-z])(h|v|d)(?:or(?:iz(?:ontal)?)?|ert(?:i[ck]al)?|iag(?:onal)?|fov)?(?![a-z])[.:=)]*"
)


@dataclass(frozen=True)
class Pixels:
    width: float
    height: float
    is_inferred: bool = False  # from a name or a number of megapixels


@dataclass(frozen=True)
class Angles:
    """Degrees. The tele end is 0 for a fixed lens, and an angle that is not given is 0."""

    hfov: float
    vfov: float
    hfov_tele: float
    vfov_tele: float


def angles_in(across: list[Cell], up: list[Cell]) -> Angles:
    """The angles in the cells of the HFOV and the VFOV. Each may have a cell for either end."""
    parts = [_by_direction(cell) for cell in across]
    up = up or [part["v"] for part in parts if "v" in part]
    hfov, hfov_tele = _ends("hfov", [part["h"] for part in parts])
    vfov, vfov_tele = _ends("vfov", up)
    if vfov_tele and not hfov_tele:
        raise GeomCoverError("its VFOV is a range, and its HFOV is not. Give both ends of both.")
    if hfov_tele and hfov > _WIDEST_ZOOM:
        raise GeomCoverError(f"it zooms out beyond {_WIDEST_ZOOM}°. Give one HFOV.")
    return Angles(hfov=hfov, vfov=vfov, hfov_tele=hfov_tele, vfov_tele=vfov_tele)


def names_direction(cell: Cell) -> bool:
    return _by_direction(cell)["h"] != cell


def _by_direction(cell: Cell) -> dict[str, Cell]:
    """The parts of "H: 103°, V: 55°", "103° (H) 55° (V)" or "103° x 55°", by their letter."""
    text = cell.text.lower()
    pieces = [piece.strip(" ,;/|x×:") for piece in _DIRECTION.split(text)]
    letters, figures = pieces[1::2], [piece for piece in pieces[::2] if piece]
    if not letters and (pair := re.fullmatch(r"(.+°)\s*[x×]\s*(.+°)", text)):
        letters, figures = ["h", "v"], list(pair.groups())
    if "h" not in letters or not len(set(letters)) == len(letters) == len(figures):
        return {"h": cell}
    return {key: replace(cell, text=part) for key, part in zip(letters, figures, strict=True)}


def _ends(column: str, cells: list[Cell]) -> tuple[float, float]:
    """The wide and the tele end of angles such as "103° to 32°"."""
    angles = []
    for cell in cells:
        texts = BETWEEN_ENDS.split(re.sub(r"(?i)\(?\b(?:wide|weit|tele)\b\)?", "", cell.text))
        ends = [replace(cell, text=text) for text in texts] if len(texts) <= 2 else [cell]
        angles += [figure_in(column, end) for end in ends]
    widest, narrowest = max(angles, default=0.0), min(angles, default=0.0)
    return widest, narrowest if narrowest < widest else 0.0


def pixels_in(cell: Cell, angles: Angles) -> Pixels:
    """The picture that a resolution such as "2688x1520", "1080p" or "4 MP" stands for."""
    text = cell.text.lower()
    megapixel_units = QUANTITIES["resolution"].units
    is_unit_known = cell.heading_unit in ("", *megapixel_units, *QUANTITIES["width"].units)
    remedy = 'Give the pixels of one picture, as in "2688x1520", "1080p" or "4 MP".'
    if _NO_RESOLUTION.search(_joined_thousands(text)) or not is_unit_known:
        raise cell.fault(remedy)
    pairs = [[_count(side) for side in pair] for pair in _PIXEL_PAIR.findall(text)]
    if pairs:
        width, height = max(pairs, key=math.prod)  # the others are its lesser streams
        if not width or not height:
            raise cell.fault(remedy)
        return Pixels(width, height)

    if match := _MEGAPIXELS.search(text):
        megapixels = figure_in("resolution", replace(cell, text=match[0].replace("-", "")))
    elif named := _named_format(text):
        return _of_format(named, angles)
    elif cell.heading_unit in megapixel_units:
        megapixels = figure_in("resolution", cell)
    else:
        raise cell.fault(remedy)
    if not megapixels:
        raise cell.fault(remedy)
    return _of_megapixels(megapixels, angles)


def _joined_thousands(text: str) -> str:
    return re.sub(r"(?<=\d)[.,' ](?=\d{3})", "", text)


def _count(digits: str) -> int:
    return int(re.sub(r"\D", "", digits))


def _named_format(text: str) -> tuple[int, int] | None:
    return next(
        (size for name, size in _FORMATS.items() if re.search(rf"\b({name})\b", text)), None
    )


def _of_format(size: tuple[int, int], angles: Angles) -> Pixels:
    width, height = size
    if angles.hfov >= _LEAST_FISHEYE:
        return _of_fisheye(height, angles)
    return Pixels(width, height, is_inferred=True)


def _of_megapixels(megapixels: float, angles: Angles) -> Pixels:
    """The narrowest usual width sets the sharpness, and the flattest usual shape the height."""
    count = megapixels * 1e6
    if angles.hfov >= _LEAST_FISHEYE:
        return _of_fisheye(math.isqrt(round(count * _FLATTEST)), angles)
    width = _WIDTH_BY_MEGAPIXELS.get(math.floor(megapixels)) or math.isqrt(round(count * 4 / 3))
    return Pixels(width, math.ceil(width * _FLATTEST), is_inferred=True)


def _of_fisheye(short_side: int, angles: Angles) -> Pixels:
    """Its circle spans the sensor's short side at the least."""
    shape = min(angles.vfov / angles.hfov, 1.0) or _FLATTEST
    return Pixels(short_side, math.ceil(short_side * shape), is_inferred=True)
