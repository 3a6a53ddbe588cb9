"""Which objects are sensors in each mode, and what reads them."""

from collections.abc import Callable

from ..sensors.base import Sensor
from .cameras import read_camera
from .lamps import read_lamp
from .placed import Placed, Reading

READERS: dict[str, tuple[str, Callable[[Placed, Reading], Sensor]]] = {
    "CAMERAS": ("CAMERA", read_camera),
    "LAMPS": ("LIGHT", read_lamp),
}
