"""Keeps the last measurement, so that only what changed is rendered again."""

import hashlib
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np

from ..common.arrays import Array
from ..coverage.occlusion_culling import OcclusionCuller
from ..coverage.rays.engine import RayEngine
from ..model.question import SolutionData
from ..model.results import CoverageData
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot
from ..settings.declaration import Outdates
from ..settings.scene import Settings
from ..settings.values import values_that_outdate
from .lighting import LitSite


@dataclass(frozen=True)
class Ground:
    """What is known of the samples before any requirement is."""

    key: bytes
    in_margin: Array
    built_over: Array
    overhead: Array  # the triangle over each, or -1
    is_top: Array


@dataclass(frozen=True)
class Measurement:
    coverage: CoverageData
    sensor_keys: list[bytes]
    engine_choice: str
    engine_notes: list[str]


@dataclass
class CacheEntry:
    key: bytes
    rays: RayEngine
    notes: list[str]
    ground: Ground
    culler: OcclusionCuller
    lit: LitSite
    last: Measurement | None  # which may be from before an edit


_kept: list[CacheEntry] = []
solved_parts: dict[bytes, SolutionData] = {}  # those of the last solve, by their digests


def latest() -> CacheEntry | None:
    return _kept[0] if _kept else None


def keep(kept: CacheEntry) -> CacheEntry:
    _kept[:] = [kept]
    return kept


def forget_site() -> None:
    _kept.clear()


def clear() -> None:
    forget_site()
    solved_parts.clear()


def site_keys(snapshot: Snapshot, settings: Settings) -> tuple[bytes, bytes]:
    """One for all that the samples' places and sight lines depend on, and one with requirements."""
    unasked: dict[str, Any] = {
        "required": 0,
        "thresholds": {},
        "max_glare": 0,
    }
    unasked |= {"limits": None, "reference": ()}
    # With a pattern, the requirement decides which small faces share a sample.
    targets = [t if t.pattern else replace(t, **unasked) for t in snapshot.targets]
    geometry = (snapshot.frame, snapshot.triangles, snapshot.is_clear, snapshot.optics)
    asked = values_that_outdate(settings, Outdates.SAMPLES)
    ground = digest((geometry, snapshot.parts, targets, asked))
    return ground, digest((ground, snapshot.targets))


def sensor_key(sensor: Sensor, memo: dict[int, bytes] | None = None) -> bytes:
    """Changes with all that the sensor's column depends on."""
    nameless = replace(
        sensor.identity, name="", owner="", cost=0, fixed=False, mount="", array="", product=""
    )
    return digest(replace(sensor, identity=nameless, pieces=None, bounced=None), memo)


def digest(value: object, memo: dict[int, bytes] | None = None) -> bytes:
    """`memo` saves hashing again a large array that many values share, and that outlives it."""
    if value is None or isinstance(value, float | int | str):
        return f"{value!r},".encode()
    memo = {} if memo is None else memo
    hasher = hashlib.sha256(type(value).__name__.encode())
    if isinstance(value, np.ndarray):
        if id(value) in memo:
            return memo[id(value)]
        hasher.update(f"{value.dtype.str}{value.shape}".encode())
        hasher.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        if value.size > 1000:
            memo[id(value)] = hasher.digest()
    elif is_dataclass(value):
        for item in fields(value):
            hasher.update(digest(getattr(value, item.name), memo))
    elif isinstance(value, tuple | list):
        for member in value:
            hasher.update(digest(member, memo))
    else:
        hasher.update(repr(value).encode())
    return hasher.digest()
