"""A result at sample resolution: what the overlay, the result mesh and the pictures show."""

import io
import zipfile
from dataclasses import dataclass, fields

import numpy as np

from ..common.arrays import Array, lengths
from ..common.choices import Choice
from ..model.results import PlanData
from . import colours

FORMAT_VERSION = 1
MOST_STORED = 400_000  # samples; a finer result is thinned before it goes into the scene
# Squares overlap a little, because only a private atlas spaces samples on a true grid.
_OVERLAP = 1.45
# Triangles with this few samples are off the grid. Theirs lie unevenly, and overlap more.
_FEW_SAMPLES, _UNEVEN_OVERLAP = 5, 2.2
_CUBE = np.concatenate([np.eye(3), -np.eye(3)]).astype(np.float32)


class View(Choice):
    LEVEL = "LEVEL", 0, "Level", "The views, lux or mm/h that each point gets"
    SHARE = "SHARE", 1, "Share", "How much of its requirement each point gets"
    GAPS = "GAPS", 2, "Gaps", "Where the requirement is not met"
    SENSOR = "SENSOR", 3, "Sensor", "The share that the sensor active in the list gives"


@dataclass(frozen=True)
class HeatMap:
    origin: Array  # (3,) world space
    metres_per_unit: Array  # ()
    counts: Array  # () whether levels are counts of sensors
    points: Array  # (n, 3) metres from the origin
    normals: Array  # (n, 3) int8, times 127; zero on a curve
    areas: Array
    targets: Array  # (n,) index into the record's targets
    required: Array
    levels: Array
    coverable: Array
    satisfied: Array
    # Each chosen sensor's share of the requirement, from 1 to 255, where it gives any.
    share_starts: Array
    share_rows: Array
    share_values: Array
    uneven: Array  # (n,) whether the sample is off the grid
    exempt: Array  # (n,) whether it is built over or in a margin
    averages: Array  # that each target asks for, or 0

    @staticmethod
    def of(plan: PlanData, most: int | None = MOST_STORED) -> "HeatMap":
        coverage = plan.coverage
        samples, frame = coverage.samples, coverage.snapshot.frame
        step = -(-len(samples) // (most or len(samples)))
        kept = slice(None, None, step)
        targets = np.zeros(len(samples), np.int32)
        for index, rows in enumerate(coverage.target_rows.values()):
            targets[rows] = index
        averages = {target.name: target.limits.average for target in coverage.snapshot.targets}
        on_curve = np.array([target.is_curve for target in coverage.snapshot.targets])
        normals = samples.normals[kept] * 127 * ~on_curve[samples.target[kept], None]
        required, reached, shares = (
            coverage.requirements.required[kept],
            [np.zeros(0, int)],
            [np.zeros(0)],
        )
        for sensor, level in zip(plan.answer.selected, plan.answer.levels, strict=True):
            column = coverage.matrix.column(sensor)
            levels = column.levels()
            rows, given = column.rows(), levels[levels > 0]
            wanted = (rows % step == 0) & (coverage.requirements.required[rows] > 0)
            reached.append(rows[wanted] // step)
            shares.append(np.clip(given[wanted] * (255.0 * level) / required[reached[-1]], 1, 255))
        return HeatMap(
            frame.origin,
            np.array(frame.metres_per_unit),
            np.array(coverage.matrix.binary),
            samples.points[kept],
            np.round(normals).astype(np.int8),
            (samples.areas[kept] * step).astype(np.float32),
            targets[kept],
            required,
            plan.judgement.levels[kept].astype(np.float32),
            coverage.coverable[kept],
            plan.judgement.satisfied[kept],
            np.cumsum([len(rows) for rows in reached]),
            # As gaps between rows, which are nearly all 1 and so compress to nothing.
            np.diff(np.concatenate(reached), prepend=0).astype(np.int32),
            np.concatenate(shares).astype(np.uint8),
            (np.bincount(samples.triangle) <= _FEW_SAMPLES * step)[samples.triangle[kept]],
            coverage.requirements.exempt[kept],
            np.array([averages[name] for name in coverage.target_rows], np.float32),
        )

    def to_bytes(self) -> bytes:
        """A zip of .npy files, with no pickles."""
        arrays = {field.name: getattr(self, field.name) for field in fields(self)}
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", compresslevel=1) as archive:
            for name, values in {"format_version": np.array(FORMAT_VERSION), **arrays}.items():
                member = io.BytesIO()
                np.save(member, values, allow_pickle=False)
                noisy = name == "points" or (name in ("levels", "required") and not self.counts)
                packing = zipfile.ZIP_STORED if noisy else zipfile.ZIP_DEFLATED
                archive.writestr(f"{name}.npy", member.getvalue(), packing)
        return file.getvalue()

    @staticmethod
    def from_bytes(data: bytes) -> "HeatMap | None":
        """None if it is damaged or from a newer version."""
        try:
            with np.load(io.BytesIO(data), allow_pickle=False) as arrays:
                if arrays["format_version"] > FORMAT_VERSION:
                    return None
                absent = dict.fromkeys(("uneven", "exempt"), np.zeros(len(arrays["areas"]), bool))
                held = {**absent, "averages": np.zeros(1, np.float32), **arrays}
                return HeatMap(**{field.name: held[field.name] for field in fields(HeatMap)})
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile):
            return None

    @property
    def is_open(self) -> Array:
        return (self.required > 0) & ~self.exempt

    @property
    def served_rows(self) -> list[Array]:
        """For each chosen sensor, the samples that it gives anything."""
        return np.split(np.cumsum(self.share_rows), self.share_starts[1:])[:-1]

    def shades(self, view: View, sensor: int = 0) -> Array:
        """(n,) indices into a palette. `sensor` is a place among the chosen ones."""
        levels, coverable = self.levels, self.coverable
        if view is View.SENSOR:
            levels, coverable = np.zeros(len(levels)), np.ones(len(levels), bool)
            if 0 <= sensor < len(self.share_starts) - 1:
                own = slice(*self.share_starts[sensor : sensor + 2])
                levels[np.cumsum(self.share_rows)[own]] = self.share_values[own] / 255
            shades = colours.sample_shades(levels, self.required > 0, coverable, False)
            return np.where(levels > 0, shades, colours.NOT_REQUIRED)
        if view is View.LEVEL and not self.counts:
            shares = levels / self.nominal * (1 + 1e-6)
            shades = colours.FIRST_SHARE + np.minimum(shares, 1) * colours.SHARE_STEPS
            for least, shade in colours.SURPLUS_SHADES:
                shades[shares >= least] = shade
            return np.where(self.exempt, colours.NOT_REQUIRED, shades).astype(np.uint8)
        levels = np.where(self.satisfied, np.maximum(levels, self.required), levels)
        asked = self.required * ~self.exempt
        shades = colours.sample_shades(levels, asked, coverable, view is View.LEVEL)
        if view is View.GAPS:
            gaps = np.where(self.satisfied | self.exempt, colours.NOT_REQUIRED, colours.FIRST_SHARE)
            return np.where(shades == colours.UNCOVERABLE, shades, gaps)
        return shades

    @property
    def nominal(self) -> Array:
        """(n,) what a level is judged by: the target's average, or the sample's requirement."""
        asked = np.maximum(self.required, self.averages.take(self.targets, mode="clip"))
        usual = np.zeros(self.targets.max() + 1, np.float32)
        np.maximum.at(usual, self.targets, asked)
        return np.where(
            asked > 0, asked, np.where(usual > 0, usual, usual.max() or 1)[self.targets]
        )

    def legend(self, view: View, unit: str) -> tuple[str, list[tuple[int, str]]]:
        """A title, and each shade with its label."""
        unasked = "Not required" if (self.required == 0).any() else "Built over"
        states = [(colours.UNCOVERABLE, "Out of reach"), (colours.NOT_REQUIRED, unasked)]
        present = [(~self.coverable & self.is_open).any(), (~self.is_open).any()]
        states = [state for state, shown in zip(states, present, strict=True) if shown]
        quarters = [(colours.FIRST_SHARE + colours.SHARE_STEPS * i // 4, i / 4) for i in range(5)]
        if view is View.GAPS:
            met = [(colours.FIRST_SHARE, "Not met"), (colours.NOT_REQUIRED, "Met")]
            return "Gaps", met + states[: int(present[0])]
        if view is View.LEVEL and self.counts:
            counts = [
                (n, f"{n}{'+' * (n == colours.MOST_VIEWS)}") for n in range(colours.MOST_VIEWS + 1)
            ]
            return unit.capitalize(), counts + states
        if view is View.LEVEL:
            steps = [*quarters, *((shade, least) for least, shade in colours.SURPLUS_SHADES)]
            unasked_keys = [(colours.NOT_REQUIRED, unasked)] * bool(self.exempt.any())
            if np.ptp(nominal := self.nominal) > 1e-3 * nominal[0]:
                keys = [(shade, f"{share:.0%}") for shade, share in steps]
                return "Level, of what is asked", keys + unasked_keys
            keys = [(shade, f"{share * nominal[0]:.5g} {unit}") for shade, share in steps]
            return "Level", keys + unasked_keys
        shares = [(shade, f"{share:.0%}") for shade, share in quarters]
        if view is View.SENSOR:
            return "This sensor's share", [(colours.NOT_REQUIRED, "None"), *shares[1:]]
        return "Share of requirement", shares + states

    def squares(self) -> tuple[Array, Array]:
        """(m, 4, 3) corners of a square for each sample, and the sample of each.

        A point of a curve gets a cube, which shows from every side.
        """
        normals, sides = self.normals.astype(np.float32), np.sqrt(self.areas)
        surface = self.normals.any(axis=1)
        # A lone sample can stand for scattered scraps, and must not paint over its neighbours.
        sides = np.minimum(sides, 2 * np.median(sides[surface]) if surface.any() else 0)
        sides *= np.where(self.uneven, np.float32(_UNEVEN_OVERLAP), np.float32(_OVERLAP))
        rows, on_curve = np.flatnonzero(surface), np.flatnonzero(~surface)
        normals, sides = normals[rows], sides[rows]
        normals /= lengths(normals)[:, None]
        # A gap lies a little higher, so that neighbours of its size do not paint over it.
        lifts = np.where(self.satisfied | ~self.is_open, np.float32(0.1), np.float32(0.17))
        centres = self.points[rows] + normals * (lifts[rows] * sides)[:, None]
        if len(on_curve):
            on_curve = on_curve[:: len(on_curve) // 8000 + 1]
            width = np.float32(0.008 * np.ptp(self.points, axis=0).max())
            ways = np.tile(_CUBE, (len(on_curve), 1))
            rows = np.concatenate([rows, np.repeat(on_curve, 6)])
            centres = np.concatenate([centres, self.points[rows[len(sides) :]] + ways * width / 2])
            normals, sides = np.concatenate([normals, ways]), np.append(sides, [width] * len(ways))
        along = np.eye(3, dtype=np.float32)[(np.abs(normals).argmax(axis=1) + 1) % 3]
        up = np.cross(normals, along)
        up *= (sides / 2 / lengths(up))[:, None]
        right = np.cross(up, normals)
        corners = [
            centres - right - up,
            centres + right - up,
            centres + right + up,
            centres - right + up,
        ]
        return np.stack(corners, axis=1), rows
