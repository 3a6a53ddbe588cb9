"""All that a report, a drawing or an IFC file is made from."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..common.arrays import Array
from ..coverage.rays.tracer import Tracer
from ..model.sensor import Sensor
from ..model.snapshot import Snapshot, Target
from ..sensors.camera import Camera
from .colours import Palette
from .heat import HeatMap
from .record import Record, SensorRecord
from .thinning import thinned

VERTICAL_COSINE = 0.9999  # a direction is straight up or down if its Z is so large

# The ground under a sensor is looked for among so many samples. Lengths are in metres.
_GROUND_PROBES = 5000
_GROUND_RADIUS = 1  # beyond the nearest one, seen from above
_GROUND_DEPTH = 1.5  # below the highest one: more than a table's height, and less than a storey's
_ABOVE_SENSOR = 0.01  # a sample that is higher by this counts only if all are
_LAST_RESORT = 1e6  # for that, it is taken to be so much further off


@dataclass(frozen=True, eq=False)
class Article:
    """One line of the bill of materials."""

    name: str
    description: str
    price: float
    watts: float  # of one at full power; 0 if unknown
    sensor: Sensor  # the first of them
    members: list[int]  # their indices in the schedule


@dataclass(frozen=True)
class Handover:
    """A result with its scene. Lengths are in metres, in the snapshot's frame.

    A sensor is known by its index in the record's schedule, and a target by its index in the
    record's targets.
    """

    record: Record
    heat: HeatMap
    snapshot: Snapshot
    project: str
    client: str
    north: float  # its heading in radians, clockwise from +Y
    palette: Palette

    @cached_property
    def sensors(self) -> list[Sensor]:
        """The chosen ones, in the schedule's order."""
        by_name = {sensor.name: sensor for sensor in self.snapshot.sensors}
        return [by_name[entry.name] for entry in self.record.schedule]

    @cached_property
    def cameras(self) -> dict[int, Camera]:
        """The chosen sensors by their index, if they are cameras. Empty for any other kind."""
        return {
            index: sensor for index, sensor in enumerate(self.sensors) if isinstance(sensor, Camera)
        }

    @cached_property
    def positions(self) -> Array:
        """(sensors, 3) where the chosen ones are."""
        return np.reshape([sensor.identity.origin for sensor in self.sensors], (-1, 3))

    @cached_property
    def targets(self) -> list[Target]:
        """The snapshot's targets, in the record's order."""
        by_name = {target.name: target for target in self.snapshot.targets}
        return [by_name[entry.name] for entry in self.record.targets]

    @cached_property
    def nominal(self) -> Array:
        """(n,) `HeatMap.nominal` with the scene's averages, which the first release left out."""
        averages = np.array([target.limits.average for target in self.targets], np.float32)
        return replace(self.heat, averages=averages).nominal

    @cached_property
    def ground_levels(self) -> Array:
        """(n,) the Z of each sample without its target's offset, as of the floor under a desk."""
        offsets = np.array([target.offset for target in self.targets])
        return self.heat.points[:, 2] - offsets[self.heat.targets]

    @cached_property
    def tracer(self) -> Tracer:
        """Casts rays at all that stops the sensors."""
        return Tracer(self.snapshot.blockers)

    @cached_property
    def to_model(self) -> Array:
        """(3,) add this for the model's own coordinates, in metres."""
        frame = self.snapshot.frame
        return frame.to_model(np.zeros(3)) * frame.metres_per_unit

    @cached_property
    def mounting_heights(self) -> list[float]:
        """Each sensor's height over its room's floor, or else over the lowest target near it."""
        frame = self.snapshot.frame
        floor_levels = {
            room.name: (room.elevation - frame.origin[2]) * frame.metres_per_unit
            for room in self.record.targets
            if room.storey
        }
        heights = []
        for entry, position in zip(self.record.schedule, self.positions, strict=True):
            if entry.room in floor_levels:
                heights.append(float(position[2] - floor_levels[entry.room]))
            else:
                heights.append(float(position[2] - self._ground_under(position)))
        return heights

    def _ground_under(self, position: Array) -> float:
        """The Z of the targets around a point: not of a table, nor of the storey below."""
        points = thinned(self.heat.points, _GROUND_PROBES)
        levels = thinned(self.ground_levels, _GROUND_PROBES)
        x, y = (points[:, :2] - position[:2]).T
        distances = np.hypot(x, y)
        distances[levels > position[2] + _ABOVE_SENSOR] += _LAST_RESORT
        nearby = levels[distances <= distances.min() + _GROUND_RADIUS]
        return nearby[nearby > nearby.max() - _GROUND_DEPTH].min()

    @cached_property
    def articles(self) -> list[Article]:
        """The bill of materials. Sensors with one product, description and cost share a line."""
        kind = self.record.kind
        articles: dict[object, Article] = {}
        for index, sensor in enumerate(self.sensors):
            identity = sensor.identity
            description = kind.describe(sensor)
            key = (identity.product, description, identity.cost)
            if key not in articles:
                articles[key] = Article(
                    name=identity.product or f"{kind.noun.title()} type {len(articles) + 1}",
                    description=description,
                    price=identity.cost,
                    watts=sensor.rated_watts,
                    sensor=sensor,
                    members=[],
                )
            articles[key].members.append(index)
        return list(articles.values())

    @cached_property
    def article_of(self) -> dict[int, Article]:
        """By the sensor's index."""
        return {index: article for article in self.articles for index in article.members}


def heading_and_tilt(entry: SensorRecord) -> tuple[int, int]:
    """A sensor's aim in whole degrees: clockwise from +Y, and below the horizon."""
    x, y, z = entry.direction
    if abs(z) >= VERTICAL_COSINE:  # only the top of the picture then points somewhere
        x, y, _ = entry.up
    heading = round(np.degrees(np.arctan2(x, y))) % 360
    tilt = round(np.degrees(-np.arcsin(z)))
    return heading, tilt
