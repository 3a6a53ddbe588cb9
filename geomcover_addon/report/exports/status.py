"""Whether a sensor is to be bought, in the words that IFC has for it. The drawing uses them too."""

from ..record import SensorRecord


def status_of(entry: SensorRecord) -> str:
    return "EXISTING" if entry.existing else "NEW"
