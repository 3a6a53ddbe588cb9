"""Hands objects of the scene to their kind, which reads them as sensors."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ...common.arrays import Array
from ...common.errors import GeomCoverError
from ...common.fields import as_typed
from ...model.sensor import Identity, Sensor
from ...sensors.photometry.load import load_bytes, load_file
from ...sensors.photometry.luminaire import Luminaire
from ...settings.scene import Settings
from ..lights import ies_node, radiant_power, resolve_path
from ..products.applied_levels import AppliedLevel, applied_level_of
from .placed import Placed, Reading


def read_sensor(placed: Placed, reading: Reading) -> Sensor:
    return reading.settings.kind.read_sensor(_SensorObject(placed, reading))


@dataclass(frozen=True)
class _SensorObject:
    """What a kind may ask about an object that it reads. See `kinds.kind.SensorObject`."""

    placed: Placed
    reading: Reading

    @cached_property
    def identity(self) -> Identity:
        identity = self.placed.identity(self.reading.frame)
        applied = self._applied_level
        if applied is None:
            return identity
        return replace(identity, applied_level=applied.level, watts=as_typed(applied.rated.watts))

    @cached_property
    def _applied_level(self) -> AppliedLevel | None:
        return applied_level_of(self.placed.source) if self.reading.as_rated else None

    @property
    def tags(self) -> Any:
        return self.placed.tags

    @property
    def data(self) -> Any:
        return self.placed.data

    @property
    def scales(self) -> Array:
        return self.placed.scales

    @property
    def metres_per_unit(self) -> float:
        return self.reading.frame.metres_per_unit

    @property
    def render(self) -> Any:
        return self.reading.scene.render

    @property
    def settings(self) -> Settings:
        return self.reading.settings

    def radiant_watts(self) -> float:
        applied = self._applied_level
        if applied is None or not applied.dimmed.energy:
            return radiant_power(self.data)
        return radiant_power(self.data) / applied.dimmed.energy * applied.rated.energy

    def tagged_output(self) -> tuple[float, float]:
        output = self.tags if self._applied_level is None else self._applied_level.rated
        return output.lumens, output.watts

    def luminaire(self) -> Luminaire | None:
        """From the file that its tags name, or else from its IES node. None if it has neither."""
        try:
            if self.tags.photometry:
                return load_file(resolve_path(self.tags.photometry, self.tags.id_data))
            node = ies_node(self.data.original)
            if node is None:
                return None
            if node.mode == "INTERNAL":
                return load_bytes(node.ies.as_string().encode(), node.ies.name)
            return load_file(resolve_path(node.filepath, node.id_data))
        except GeomCoverError as error:
            raise GeomCoverError(f'Lamp "{self.placed.name}": {error}') from error
