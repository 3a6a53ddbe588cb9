"""Which objects are sensors in each mode, and what reads them."""

from collections.abc import Callable
from dataclasses import dataclass

from bpy.types import ID, Object

from ....model.sensor import Sensor
from ..placed import Placed, Reading
from .cameras import read_camera
from .emitters import read_antenna, read_sprinkler
from .lamps import read_lamp


@dataclass(frozen=True)
class Kind:
    object_type: str
    read: Callable[[Placed, Reading], Sensor]
    tag: str = ""  # the value of the tag `kind`, where the object's type does not tell

    def fits(self, obj: Object, holder: ID) -> bool:
        if not self.tag:
            return obj.type == self.object_type
        # A mesh in a tagged collection is only the body of a sensor.
        allowed = obj.type == self.object_type or (obj.type == "MESH" and holder == obj)
        return allowed and holder.geomcover.kind == self.tag


KINDS = {
    "CAMERAS": Kind("CAMERA", read_camera),
    "LAMPS": Kind("LIGHT", read_lamp),
    "ANTENNAS": Kind("EMPTY", read_antenna, "ANTENNA"),
    "SPRINKLERS": Kind("EMPTY", read_sprinkler, "SPRINKLER"),
}
