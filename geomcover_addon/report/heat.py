"""A result at sample resolution: what the overlay, the result mesh and the pictures show."""

import io
import math
import zipfile
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from ..common.arrays import Array, grouped, lengths, thinned
from ..common.choices import Choice
from ..common.lasting import Lasting
from ..model.radio.reception import Reception
from ..model.results import CoverageData, PlanData
from ..model.thresholds import SIGNAL
from . import colours
from .radio.signal_map import signal_keys, signal_shades
from .shares import WHOLE_SHARE, PackedShares, Shares, shares_by_sensor
from .squares import FACES_PER_CUBE, cube_corners, square_corners

FORMAT_VERSION = 1
MOST_STORED = 400_000  # samples; a finer result is thinned before it goes into the scene
_NORMAL_SCALE = 127  # a normal is stored in signed bytes

# Squares overlap a little, because only a private atlas spaces samples on a true grid.
_OVERLAP = np.float32(1.45)
# Triangles with this few samples are off the grid. Theirs lie unevenly, and overlap more.
_FEW_SAMPLES = 5
_UNEVEN_OVERLAP = np.float32(2.2)
# A square hovers by this share of its side. A gap's lies higher, so that neighbours of its size do
# not paint over it.
_LIFT = np.float32(0.1)
_GAP_LIFT = np.float32(0.17)
_MOST_CUBES = 8000
_CUBE_WIDTH = 0.008  # of the targets' size

LegendKey = tuple[int, str]  # a shade and its label
# By shade, the shares of a requirement that a legend shows.
_QUARTERS = {colours.FIRST_SHARE + colours.SHARE_STEPS * i // 4: i / 4 for i in range(5)}


class View(Choice):
    LEVEL = "LEVEL", 0, "Level", "The views, lux, dBm or mm/h that each point gets"
    SHARE = "SHARE", 1, "Share", "How much of its requirement each point gets"
    GAPS = "GAPS", 2, "Gaps", "Where the requirement is not met"
    SENSOR = "SENSOR", 3, "Sensor", "The share that the sensor active in the list gives"


@dataclass(frozen=True)
class HeatMap(Lasting):
    """What each sample needs and gets. Scenes store these fields, so each name and dtype stays."""

    origin: Array  # (3,) world space
    metres_per_unit: Array  # ()
    counts: Array  # () whether levels are counts of sensors
    points: Array  # (n, 3) metres from the origin
    normals: Array  # (n, 3) int8, times 127; zero on a curve
    areas: Array  # (n,) square metres
    targets: Array  # (n,) index into the record's targets
    required: Array
    levels: Array
    coverable: Array
    satisfied: Array
    # Each chosen sensor's share of the requirement where it gives any, one sensor after another.
    share_starts: Array  # (sensors + 1,) where each one's part of the next two starts
    share_rows: Array  # as steps from the row before, which are nearly all 1 and so compress well
    share_values: Array  # from 1 to 255
    uneven: Array  # (n,) whether the sample is off the grid
    exempt: Array  # (n,) whether it is built over or in a margin
    averages: Array  # that each target asks for, or what `scale_levels` has stand in; or 0
    # Of antennas. For other sensors the first three are empty.
    dbm: Array  # (n,) the best signal
    servers: Array  # (n,) whose that is, as in `Reception`
    second_dbm: Array  # (n,) the next best. Empty unless a target asks for two antennas
    needed_dbm: Array  # () the least that any target asks for, with its fade margin
    # The points of the calculation grids. Thinning leaves them all.
    grid_points: Array  # (g, 3)
    grid_levels: Array
    grid_targets: Array

    @staticmethod
    def of(plan: PlanData, most: int | None = MOST_STORED) -> "HeatMap":
        """With the plan's samples, or with `most` of them at even steps if there are more."""
        coverage = plan.coverage
        samples, snapshot = coverage.samples, coverage.snapshot
        step = stored_step(len(samples), most)
        kept = slice(None, None, step)

        is_curve = np.array([target.is_curve for target in snapshot.targets])
        normals = np.round(samples.normals[kept] * _NORMAL_SCALE).astype(np.int8)
        normals[is_curve[samples.target[kept]]] = 0
        has_few_samples = np.bincount(samples.triangle) <= _FEW_SAMPLES * step
        packed = PackedShares.of(shares_by_sensor(plan, step))
        targets = _target_indices(coverage)
        grid = _grid_rows(coverage, targets)
        averages = colours.scale_levels(
            [coverage.target_named(name) for name in coverage.target_rows],
            coverage.rooms_of_tasks,
            targets[kept],
            plan.judgement.levels[kept],
        )
        reception = plan.judgement.reception
        signal = reception or Reception.silent(0)
        return HeatMap(
            origin=snapshot.frame.origin,
            metres_per_unit=np.array(snapshot.frame.metres_per_unit),
            counts=np.array(coverage.matrix.binary or reception is not None),
            points=samples.points[kept],
            normals=normals,
            areas=(samples.areas[kept] * step).astype(np.float32),
            targets=targets[kept],
            required=coverage.requirements.required[kept],
            levels=plan.judgement.levels[kept].astype(np.float32),
            coverable=coverage.coverable[kept],
            satisfied=plan.judgement.satisfied[kept],
            share_starts=packed.starts,
            share_rows=packed.rows,
            share_values=packed.values,
            uneven=has_few_samples[samples.triangle[kept]],
            exempt=coverage.requirements.exempt[kept],
            averages=averages,
            dbm=signal.dbm[kept],
            servers=signal.servers[kept],
            second_dbm=signal.second_dbm[kept],
            needed_dbm=samples.threshold(SIGNAL).min(),
            grid_points=_grid_points(coverage, grid),
            grid_levels=plan.judgement.levels[grid].astype(np.float32),
            grid_targets=targets[grid],
        )

    def world_points(self, rows: Array | int) -> Array:
        """Where some samples are in world space."""
        return self.origin + self.points[rows] / self.metres_per_unit

    def from_world(self, points: Array) -> Array:
        """Points of world space, in metres from the origin."""
        return (points - self.origin) * self.metres_per_unit

    def with_shares(self, changed: dict[int, Shares]) -> "HeatMap":
        """With other shares for some of the chosen sensors, given by their indices."""
        values = np.split(self.share_values, self.share_starts[1:])[:-1]
        all_shares = [Shares(*pair) for pair in zip(self.served_rows, values, strict=True)]
        packed = PackedShares.of([changed.get(i, old) for i, old in enumerate(all_shares)])
        return replace(
            self, share_starts=packed.starts, share_rows=packed.rows, share_values=packed.values
        )

    def with_reception(self, reception: Reception, step: int) -> "HeatMap":
        """With another signal, of whose samples it holds every `step`-th."""
        return replace(
            self,
            dbm=reception.dbm[::step],
            servers=reception.servers[::step],
            second_dbm=reception.second_dbm[::step],
        )

    # Storing

    def to_bytes(self) -> bytes:
        """A zip of .npy files, with no pickles."""
        arrays = {"format_version": np.array(FORMAT_VERSION)}
        arrays |= {field.name: getattr(self, field.name) for field in fields(self)}
        incompressible = ("points",) if self.counts else ("points", "levels", "required")
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", compresslevel=1) as archive:
            for name, values in arrays.items():
                member = io.BytesIO()
                np.save(member, values, allow_pickle=False)
                packing = zipfile.ZIP_STORED if name in incompressible else zipfile.ZIP_DEFLATED
                archive.writestr(f"{name}.npy", member.getvalue(), packing)
        return file.getvalue()

    @staticmethod
    def from_bytes(data: bytes) -> "HeatMap | None":
        """Reads what `to_bytes` wrote. None if it is damaged or from a newer version."""
        try:
            with np.load(io.BytesIO(data), allow_pickle=False) as stored:
                if stored["format_version"] > FORMAT_VERSION:
                    return None
                no_samples = np.zeros(len(stored["areas"]), bool)
                not_in_earlier_releases = {
                    "uneven": no_samples,
                    "exempt": no_samples,
                    "averages": np.zeros(1, np.float32),
                    "grid_points": np.zeros((0, 3), np.float32),
                    "grid_levels": np.zeros(0, np.float32),
                    "grid_targets": np.zeros(0, np.int32),
                    "dbm": np.zeros(0, np.float32),
                    "servers": np.zeros(0, np.int16),
                    "second_dbm": np.zeros(0, np.float32),
                    "needed_dbm": np.zeros(()),
                }
                arrays = {**not_in_earlier_releases, **stored}
                return HeatMap(**{field.name: arrays[field.name] for field in fields(HeatMap)})
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    # What it says of each sample

    @property
    def has_signal(self) -> bool:
        return len(self.dbm) > 0

    @property
    def has_second_signal(self) -> bool:
        return len(self.second_dbm) > 0

    @property
    def is_open(self) -> Array:
        """(n,) whether the sample has a requirement that it is judged by."""
        return (self.required > 0) & ~self.exempt

    @property
    def is_gap(self) -> Array:
        return self.is_open & ~self.satisfied

    @property
    def is_built_over(self) -> Array:
        return self.exempt & (self.required > 0)

    @property
    def is_in_a_dark_margin(self) -> Array:
        """(n,) whether the sample is in a margin, and inside a solid there."""
        return self.exempt & (self.required == 0) & (self.levels == 0)

    @cached_property
    def served_rows(self) -> list[Array]:
        """For each chosen sensor, the samples that it gives anything."""
        return np.split(np.cumsum(self.share_rows), self.share_starts[1:])[:-1]

    def rows_served_by(self, sensor: int) -> Array:
        """One of `served_rows`, without working out the others."""
        start, stop = self.share_starts[sensor : sensor + 2]
        return self.share_rows[:start].sum() + np.cumsum(self.share_rows[start:stop])

    @property
    def nominal(self) -> Array:
        """(n,) what a level is judged by: the target's average, or the sample's requirement.

        A sample that asks for nothing takes the most that its target asks, or else any target.
        """
        # One from the first release holds a single average, of 0.
        asked = np.maximum(self.required, self.averages.take(self.targets, mode="clip"))
        most_by_target = np.zeros(self.targets.max() + 1, np.float32)
        np.maximum.at(most_by_target, self.targets, asked)
        stand_ins = np.where(most_by_target > 0, most_by_target, most_by_target.max() or 1)
        return np.where(asked > 0, asked, stand_ins[self.targets])

    # Colours

    def shades(self, view: View, sensor: int = 0) -> Array:
        """(n,) indices into a palette. `sensor` is an index among the chosen ones."""
        if view is View.SENSOR:
            return self._sensor_shades(sensor)
        if view is View.LEVEL and self.has_signal:
            shades = signal_shades(self.dbm, float(self.needed_dbm), self.is_gap)
            return np.where(self.is_open, shades, colours.NOT_REQUIRED).astype(np.uint8)
        if view is View.LEVEL and not self.counts:
            return self._level_shades()
        # A sample that passed within the tolerance is shown as met.
        levels = np.where(self.satisfied, np.maximum(self.levels, self.required), self.levels)
        asked = np.where(self.exempt, 0, self.required)
        shades = colours.sample_shades(levels, asked, self.coverable, counts=view is View.LEVEL)
        if view is View.GAPS:
            gaps = np.where(self.satisfied | self.exempt, colours.NOT_REQUIRED, colours.FIRST_SHARE)
            return np.where(shades == colours.UNCOVERABLE, shades, gaps)
        if view is View.LEVEL:
            shades[self._has_too_few] = colours.TOO_FEW
        return shades

    @property
    def _has_too_few(self) -> Array:
        """(n,) whether some sensors count for a sample, but not all that it needs and could get."""
        return self.is_gap & self.coverable & (self.levels > 0)

    @property
    def _has_no_level_to_meet(self) -> Array:
        """(n,) whether nothing is asked of a sample, while something is of others."""
        asks_nothing = (self.required == 0) & (self.averages.take(self.targets, mode="clip") == 0)
        if asks_nothing.all():
            return self.exempt
        return self.exempt | asks_nothing

    def _sensor_shades(self, sensor: int) -> Array:
        shares = np.zeros(len(self.levels))
        if 0 <= sensor < len(self.share_starts) - 1:
            part = slice(self.share_starts[sensor], self.share_starts[sensor + 1])
            shares[self.rows_served_by(sensor)] = self.share_values[part] / WHOLE_SHARE
        # A share is the level that a requirement of 1 gets.
        required = np.where(self.required > 0, 1.0, 0.0)
        shades = colours.sample_shades(shares, required, np.ones(len(shares), bool), counts=False)
        return np.where(shares > 0, shades, colours.NOT_REQUIRED)

    def _level_shades(self) -> Array:
        """For levels that are no counts: by their share of the nominal one, also beyond it."""
        shares = self.levels / self.nominal * (1 + 1e-6)  # so that just enough is not rounded down
        shades = colours.FIRST_SHARE + np.minimum(shares, 1) * colours.SHARE_STEPS
        for multiple, shade in colours.SURPLUS_SHADES.items():
            shades[shares >= multiple] = shade
        return np.where(self._has_no_level_to_meet, colours.NOT_REQUIRED, shades).astype(np.uint8)

    def legend(self, view: View, unit: str) -> tuple[str, list[LegendKey]]:
        """A title, and the keys to the shades of that view."""
        if view is View.LEVEL and self.has_signal:
            keys = signal_keys(self.dbm, float(self.needed_dbm), self.is_gap)
            if not self.is_open.all():
                keys.append(self._not_required_key())
            return "Signal (dBm)", keys
        if view is View.LEVEL and not self.counts:
            return self._level_legend(unit)
        shares = [(shade, f"{share:.0%}") for shade, share in _QUARTERS.items()]
        if view is View.SENSOR:
            return "This sensor's share", [(colours.NOT_REQUIRED, "None"), *shares[1:]]

        states = []
        if (self.is_open & ~self.coverable).any():
            states.append((colours.UNCOVERABLE, "Out of reach"))
        if view is View.GAPS:
            verdicts = [(colours.FIRST_SHARE, "Not met"), (colours.NOT_REQUIRED, "Met")]
            return "Gaps", verdicts + states
        if not self.is_open.all():
            states.append(self._not_required_key())
        if view is View.SHARE:
            return "Share of requirement", shares + states
        return unit.capitalize(), self._count_keys() + states

    def _count_keys(self) -> list[LegendKey]:
        """None, too few if any sample has that, and each count that can be enough."""
        keys = [(0, "0")]
        if self._has_too_few.any():
            keys.append((colours.TOO_FEW, "Too few"))
        asked = self.required[self.is_open]
        least_enough = max(int(asked.min()), 1) if len(asked) else 1
        keys += [(count, str(count)) for count in range(least_enough, colours.MOST_VIEWS)]
        return [*keys, (colours.MOST_VIEWS, f"{colours.MOST_VIEWS}+")]

    def _level_legend(self, unit: str) -> tuple[str, list[LegendKey]]:
        """In that unit if all samples ask for the same, and otherwise in shares."""
        surpluses = {shade: multiple for multiple, shade in colours.SURPLUS_SHADES.items()}
        shares = {**_QUARTERS, **surpluses}
        nominal = self.nominal
        if np.ptp(nominal) > 1e-3 * nominal[0]:
            title = "Level, of what is asked"
            keys = [(shade, f"{share:.0%}") for shade, share in shares.items()]
        else:
            title = "Level"
            keys = [(shade, f"{share * nominal[0]:.5g} {unit}") for shade, share in shares.items()]
        if self._has_no_level_to_meet.any():
            keys.append(self._not_required_key())
        return title, keys

    def _not_required_key(self) -> LegendKey:
        label = "Not required" if (self.required == 0).any() else "Built over"
        return colours.NOT_REQUIRED, label

    # Shapes

    def squares(self) -> tuple[Array, Array]:
        """(m, 4, 3) corners of a square for each sample, and (m,) the sample of each.

        A point of a curve gets a cube, which shows from every side.
        """
        is_on_surface = self.normals.any(axis=1)
        rows = np.flatnonzero(is_on_surface)
        corners = self._surface_squares(rows)
        if is_on_surface.all():
            return corners, rows
        curve_rows = thinned(np.flatnonzero(~is_on_surface), _MOST_CUBES)
        width = np.float32(_CUBE_WIDTH * np.ptp(self.points, axis=0).max())
        corners = np.concatenate([corners, cube_corners(self.points[curve_rows], width)])
        return corners, np.concatenate([rows, np.repeat(curve_rows, FACES_PER_CUBE)])

    def _surface_squares(self, rows: Array) -> Array:
        """(m, 4, 3) corners of squares that hover over these samples, and hide their surface."""
        sides = np.sqrt(self.areas[rows])
        if len(rows):
            # A lone sample can stand for scattered scraps, and must not paint over its neighbours.
            sides = np.minimum(sides, 2 * np.median(sides))
        sides *= np.where(self.uneven[rows], _UNEVEN_OVERLAP, _OVERLAP)
        normals = self.normals[rows].astype(np.float32)
        normals /= lengths(normals)[:, None]
        lifts = np.where(self.is_gap[rows], _GAP_LIFT, _LIFT) * sides
        return square_corners(self.points[rows] + normals * lifts[:, None], normals, sides)


def stored_step(sample_count: int, most: int | None = MOST_STORED) -> int:
    """A heat map of at most so many samples holds every this-many-th."""
    return math.ceil(sample_count / most) if most else 1


def _grid_rows(coverage: CoverageData, targets: Array) -> Array:
    """The samples on a calculation grid. A target that is judged by all its samples has none."""
    requirements = coverage.requirements
    is_between_points = ~requirements.on_grid & ~requirements.exempt
    has_grid = np.bincount(targets, is_between_points) > 0
    return np.flatnonzero(requirements.on_grid & has_grid[targets])


def _grid_points(coverage: CoverageData, grid: Array) -> Array:
    """(g, 3) the points of the grids, from which the samples that stand for them are a bit off."""
    from ..building.calculation_grid import grid_places  # registering must not load its Embree

    samples, exempt = coverage.samples, coverage.requirements.exempt
    points = samples.points[grid]
    if not len(grid):
        return points
    rows_by_target = grouped(samples.target, len(coverage.snapshot.targets))
    for target, axes in coverage.grid_axes.items():
        is_own = samples.target[grid] == target
        points[is_own, :2] = grid_places(
            samples, exempt, rows_by_target[target], axes, grid[is_own]
        )
    return points


def _target_indices(coverage: CoverageData) -> Array:
    """(n,) each sample's target as the record counts them, where parts with one name are one."""
    indices = np.zeros(len(coverage.samples), np.int32)
    for index, rows in enumerate(coverage.target_rows.values()):
        indices[rows] = index
    return indices
