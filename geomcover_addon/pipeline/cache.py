"""Keeps the last measurement, so that only what changed is rendered again."""

import hashlib
from dataclasses import dataclass, field, fields, is_dataclass, replace

import numpy as np

from ..coverage.rays.engine import RayEngine
from ..coverage.shutters import Shutters
from ..model.results import CoverageData
from ..model.sensor import Sensor
from ..model.settings import Settings
from ..model.snapshot import Snapshot
from .lighting import LitSite


@dataclass
class CacheEntry:
    key: bytes
    rays: RayEngine
    notes: list[str]
    shutters: Shutters
    lit: LitSite
    coverage: CoverageData | None = None
    engine_choice: str = ""
    engine_notes: list[str] = field(default_factory=list)
    sensor_keys: list[bytes] = field(default_factory=list)


_kept: list[CacheEntry] = []


def find(key: bytes) -> CacheEntry | None:
    """Anything else is dropped at once, to make room for what replaces it."""
    _kept[:] = [kept for kept in _kept if kept.key == key]
    return _kept[0] if _kept else None


def keep(kept: CacheEntry) -> CacheEntry:
    _kept[:] = [kept]
    return kept


def clear() -> None:
    _kept.clear()


def site_key(snapshot: Snapshot, settings: Settings) -> bytes:
    """Changes with all that the samples and their sight lines depend on."""
    glass = snapshot.is_clear, snapshot.optics
    geometry = (snapshot.frame, snapshot.triangles, glass, snapshot.parts, snapshot.targets)
    return _digest(
        (
            geometry,
            settings.samples,
            settings.scope,
            settings.uses_grid,
            settings.arrays,
            settings.bounces,
        )
    )


def sensor_key(sensor: Sensor, memo: dict[int, bytes] | None = None) -> bytes:
    """Changes with all that the sensor's column depends on."""
    nameless = replace(
        sensor.about, name="", owner="", cost=0, fixed=False, mount="", array="", product=""
    )
    return _digest(replace(sensor, about=nameless, pieces=None, bounced=None), memo)


def _digest(value: object, memo: dict[int, bytes] | None = None) -> bytes:
    """`memo` saves hashing again a large array that many values share, and that outlives it."""
    memo = {} if memo is None else memo
    hasher = hashlib.sha256(type(value).__name__.encode())
    if isinstance(value, np.ndarray):
        if id(value) in memo:
            return memo[id(value)]
        hasher.update(f"{value.dtype}{value.shape}".encode())
        hasher.update(np.ascontiguousarray(value).reshape(-1).view(np.uint8).data)
        if value.size > 1000:
            memo[id(value)] = hasher.digest()
    elif is_dataclass(value):
        for item in fields(value):
            hasher.update(_digest(getattr(value, item.name), memo))
    elif isinstance(value, tuple | list):
        for member in value:
            hasher.update(_digest(member, memo))
    else:
        hasher.update(repr(value).encode())
    return hasher.digest()
