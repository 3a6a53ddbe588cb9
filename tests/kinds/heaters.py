"""A made-up kind of sensor, whole in this one file: a radiant heater that warms alike all round."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from geomcover_addon.common.choices import Item
from geomcover_addon.common.fields import Number
from geomcover_addon.kinds.kind import IfcClass, Kind
from geomcover_addon.model.eye import Eye
from geomcover_addon.model.sensor import Sensor
from geomcover_addon.model.thresholds import Threshold

SAFE_DISTANCE = Threshold("safe distance")  # nearer than this, a heater does not count


@dataclass(frozen=True)
class Heater(Sensor):
    output: float  # radiant watts
    is_binary: ClassVar[bool] = False

    def fitted(self, site):
        eye = Eye(self.identity.origin, self.identity.axes, site.samples.lift, 100.0)
        return replace(self, eyes=(eye,))

    def response(self, eye, samples, rows):
        distances = np.linalg.norm(samples.points[rows] - self.identity.origin, axis=1)
        is_safe = distances >= samples.threshold(SAFE_DISTANCE)[samples.target[rows]]
        return np.where(is_safe, self.output / (4 * np.pi * distances**2), 0).astype(np.float32)


class Heaters(Kind[Heater]):
    mode = Item("HEATERS", 90, "Heaters", "Cover with warmth", icon="LIGHT_SUN")

    noun = "heater"
    unit = "W/m²"
    advice = "Check their output"
    limits_of_method = "Draughts are left out."

    marker = Item("HEATER", 90, "Heater", "Warms alike in all directions")
    sensor_tags = {"heat_output": Number("Output (W)", "Radiant", default=2000)}
    target_tags = {
        "warmth": Number("Warmth (W/m²)", "The least at each point", default=10),
        "safe_distance": Number("Safe Distance (m)", "A nearer heater does not count"),
    }
    requirement_tag = "warmth"
    sensor_class = Heater

    ifc_class = IfcClass("IfcSpaceHeater", "RADIATOR", "IfcElectricApplianceType")

    def read_sensor(self, source):
        return Heater(source.identity, eyes=(), output=source.tags.heat_output)

    def with_needs(self, target, source):
        tags = source.tags
        return replace(target, thresholds={SAFE_DISTANCE: tags.safe_distance})

    def requirement_words(self, target):
        return [f"{target.required:g} W/m² of warmth"]

    def describe(self, sensor):
        return f"{sensor.output:g} W radiant"

    def product_figures(self, sensor):
        return {"RadiantWatts": sensor.output}
