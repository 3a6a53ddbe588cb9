"""The report's part on what the cameras need: network, storage and power."""

import math
from dataclasses import dataclass

from ...sensors.camera import Camera
from ..handover import Article, Handover
from ..tables import figure_column, text_column, with_total
from .markup import table_of

# A vendor's guide gives this for 1080p in H.264, at 25 frames a second.
_REFERENCE_BIT_RATE = 4.0  # Mbit/s
_REFERENCE_PIXELS = 1920 * 1080
_TERABYTES_A_DAY = 1e6 / 8 * 86_400 / 1e12  # for each Mbit/s


@dataclass(frozen=True)
class _PoeType:
    name: str
    at_camera: float  # the most watts
    at_switch: float  # which also feeds the loss in the cable


# From IEEE 802.3.
_POE_TYPES = (
    _PoeType("802.3af", 12.95, 15.4),
    _PoeType("802.3at", 25.5, 30),
    _PoeType("802.3bt type 3", 51, 60),
    _PoeType("802.3bt type 4", 71.3, 90),
)
_OWN_SUPPLY = _PoeType("own supply", math.inf, 0)


@dataclass(frozen=True, kw_only=True)
class _Line:
    """All the cameras of one product together."""

    name: str
    count: int
    bit_rate: float
    watts: float
    poe: _PoeType


def network_section(handover: Handover) -> str:
    """Empty unless there are cameras."""
    if not handover.cameras:
        return ""
    cameras = [(article, handover.cameras[article.members[0]]) for article in handover.articles]
    lines = [_line(article, camera) for article, camera in cameras]
    days = handover.storage_days

    terabytes = [line.bit_rate * days * _TERABYTES_A_DAY for line in lines]
    table = [
        text_column("Product", [*(line.name for line in lines), "Total"]),
        text_column("PoE", [*(line.poe.name for line in lines), ""]),
        figure_column("Ports", with_total([line.count for line in lines], 0)),
        figure_column("Mbit/s", with_total([line.bit_rate for line in lines], 1)),
        figure_column(f"TB for {days} days", with_total(terabytes, 2)),
        figure_column("W at the cameras", with_total([line.watts for line in lines], 2)),
        figure_column(
            "W to reserve at the switch",
            with_total([line.count * line.poe.at_switch for line in lines], 1),
        ),
    ]
    assumptions = _assumptions([camera for _, camera in cameras])
    return (
        f'<section class="whole"><h2>Network, storage and power</h2>{table_of(table, "bill")}'
        f'<p class="small">{" ".join(assumptions)}</p></section>'
    )


def _line(article: Article, camera: Camera) -> _Line:
    count = len(article.members)
    width, height = camera.pixels
    estimate = _REFERENCE_BIT_RATE * width * height / _REFERENCE_PIXELS
    watts = camera.rated_watts or _POE_TYPES[0].at_camera
    return _Line(
        name=f"{article.name}, installed" if article.existing else article.name,
        count=count,
        bit_rate=count * (camera.datasheet.bit_rate or estimate),
        watts=count * watts,
        poe=next(poe for poe in (*_POE_TYPES, _OWN_SUPPLY) if watts <= poe.at_camera),
    )


def _assumptions(cameras: list[Camera]) -> list[str]:
    assumptions = [
        "Recording runs day and night, with no spare disk. A terabyte is 1,000 GB.",
        "The switch reserves all that a port's type of PoE may draw.",
    ]
    if not all(camera.datasheet.bit_rate for camera in cameras):
        assumptions.append(
            f"Where a product states no bit rate, it is {_REFERENCE_BIT_RATE:g} Mbit/s for each "
            "1920 × 1080 pixels, as H.264 takes at 25 frames a second."
        )
    if not all(camera.rated_watts for camera in cameras):
        assumptions.append(
            f"Where a product states no power, it is {_POE_TYPES[0].at_camera:g} W, the most that "
            f"{_POE_TYPES[0].name} gives."
        )
    return assumptions
