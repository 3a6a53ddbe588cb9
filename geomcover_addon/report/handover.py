"""All that a report, a drawing or an IFC file is made from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common.arrays import Array
from ..coverage.rays.tracer import Tracer
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot, Target
from .colours import Palette
from .heat import HeatMap
from .record import Record, SensorRecord


@dataclass(frozen=True)
class Article:
    """One line of the bill of materials."""

    name: str
    description: str
    price: float
    watts: float  # of one at full power; 0 if unknown
    sensor: Sensor  # the first of them
    members: list[int]  # their places in the schedule


@dataclass(frozen=True)
class Handover:
    """Lengths are in metres, in the snapshot's frame."""

    record: Record
    heat: HeatMap
    snapshot: Snapshot
    project: str
    client: str
    north: float  # its heading, clockwise from +Y
    palette: Palette

    @cached_property
    def sensors(self) -> list[Sensor]:
        """The chosen ones, in the schedule's order."""
        by_name = {sensor.name: sensor for sensor in self.snapshot.sensors}
        return [by_name[entry.name] for entry in self.record.schedule]

    @cached_property
    def places(self) -> Array:
        return np.reshape([sensor.identity.origin for sensor in self.sensors], (-1, 3))

    @cached_property
    def targets(self) -> list[Target]:
        """As the record lists them."""
        by_name = {target.name: target for target in self.snapshot.targets}
        return [by_name[entry.name] for entry in self.record.targets]

    @cached_property
    def nominal(self) -> Array:
        """As the heat map's. One from the first release holds no averages."""
        averages = np.array([target.limits.average for target in self.targets], np.float32)
        return replace(self.heat, averages=averages).nominal

    @cached_property
    def tracer(self) -> Tracer:
        """Of what stops the sensors."""
        return Tracer(self.snapshot.blockers)

    @cached_property
    def to_model(self) -> Array:
        """Add this for the model's own coordinates, in metres."""
        frame = self.snapshot.frame
        return frame.to_model(np.zeros(3)) * frame.metres_per_unit

    @cached_property
    def heights(self) -> list[float]:
        """Each sensor's over its room's floor, or else over the lowest target near it."""
        frame, points = self.snapshot.frame, self.heat.points[:: len(self.heat.points) // 5000 + 1]
        offsets = np.array([target.offset for target in self.targets])
        grounds = points[:, 2] - offsets[self.heat.targets[:: len(self.heat.points) // 5000 + 1]]
        floors = {t.name: t.elevation - frame.origin[2] for t in self.record.targets if t.storey}
        heights = []
        for entry, place in zip(self.record.schedule, self.places, strict=True):
            gaps = np.hypot(*(points[:, :2] - place[:2]).T) + 1e6 * (grounds > place[2] + 0.01)
            near = grounds[gaps <= gaps.min() + 1]
            floor = near[near > near.max() - 1.5].min()  # not a table, nor the storey below
            floor = floors[entry.room] * frame.metres_per_unit if entry.room in floors else floor
            heights.append(float(place[2] - floor))
        return heights

    @cached_property
    def articles(self) -> list[Article]:
        kind = self.record.kind
        found: dict[tuple[str, str, float], Article] = {}
        for place, sensor in enumerate(self.sensors):
            identity, description = sensor.identity, kind.describe(sensor)
            if (key := (identity.product, description, identity.cost)) not in found:
                name = identity.product or f"{kind.noun.title()} type {len(found) + 1}"
                watts = sensor.rated_watts
                found[key] = Article(name, description, identity.cost, watts, sensor, [])
            found[key].members.append(place)
        return list(found.values())

    @cached_property
    def article_of(self) -> dict[int, Article]:
        return {place: article for article in self.articles for place in article.members}


def heading_and_tilt(entry: SensorRecord) -> tuple[int, int]:
    """Of an entry of the schedule, in degrees: clockwise from +Y, and below the horizon."""
    x, y, z = entry.direction
    # Looking straight down, the top of the picture is what points somewhere.
    x, y = (x, y) if abs(z) < 0.9999 else entry.up[:2]
    return round(np.degrees(np.arctan2(x, y))) % 360, round(np.degrees(-np.arcsin(z)))
