"""Tries a room's arrays from the fewest lamps up, and keeps those that could be the answer.

A trial only estimates the light, so hundreds cost less than measuring a handful. Its readings are
those that a `Brief` judges. Its miss is the share by which they fail, and 0 if they pass.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...common.arrays import Array
from ...common.jobs import Job, Progress
from ...coverage.bounce.photons import Bounce
from ...model.lighting.light import Bounced
from ...model.sensor import origins_of
from ...sensors.lamp import Lamp
from ...solvers.lighting.brief import Attainment, Brief, Standing
from ..space import Space
from .estimates import EstimatedArray, Estimator
from .lattices import Ceiling, Lattice
from .meters import Meters

_PROMISING_MISS = 0.15  # a trial that misses by less may get photons of its own
_NEAR_MISS = 0.05  # one that misses by less is kept, as exact readings may let it pass
_SAFETY_FACTOR = 1.02  # an array passes for sure if it would with its readings so much worse
# Every array that is kept has to be measured.
_MOST_NEAR_MISSES = 2
_MOST_FAILURES = 2  # of a room in which none passes
# Shares of the light that is asked for.
_ENOUGH_DIRECT_LIGHT = 0.7  # bounced light is taken to bring the rest
_SURELY_TOO_DIM = 0.7  # if each lamp gave as much as in the best trial so far
_LEAST_SPILL = 0.01  # less light from other rooms is ignored
_MOST_EXCESS = 3.5  # the search ends at an array that gives so many times what is asked for...
_LEAST_TRIALS = 4  # ...but not before so many were tried
# An array floods a room with so many times the lamps that the lux takes, and so many more.
_FLOODING_FACTOR = 2
_FLOODING_LAMPS = 3
# Advice tries arrays of over so many lamps only at these ratios of their spacings and their counts.
_SMALL_ARRAY = 20
_EVEN = 1.5
_STEP = 1.25
_PLACE_DECIMALS = 2  # arrays whose lamps agree to the centimetre are the same


@dataclass(frozen=True)
class LitArray:
    """The lamps of one array, and the light that they bounce, if that is asked for."""

    lamps: list[Lamp]
    bounced: Bounced | None


@dataclass(frozen=True, kw_only=True)
class Trial:
    lattice: Lattice
    miss: float
    standing: Standing  # ranks those that fail

    @property
    def count(self) -> int:
        return len(self.lattice.places)

    @property
    def passes(self) -> bool:
        return self.miss == 0


@dataclass(frozen=True)
class ShortList:
    trials: list[Trial]  # those that are worth measuring
    has_a_pass: bool  # one of them seems to meet everything
    floods: bool  # any that does takes far more lamps than the lux alone

    @property
    def keeps_the_lux(self) -> bool:
        return any(trial.standing.attainment <= Attainment.LUX for trial in self.trials)


class _Series:
    """The trials of one room, under one assumption on the light that spills in from others."""

    def __init__(self, brief: Brief, spill: Array | float) -> None:
        self._brief = brief
        self._spill = spill
        self._trials: list[Trial] = []
        self._least_miss = np.inf
        self._most_share_per_lamp = 0.0  # of the average that the room asks for
        self.has_a_sure_pass = False
        self.is_done = False

    @property
    def has_a_pass(self) -> bool:
        return self._least_miss == 0

    @property
    def least_count(self) -> float:
        """An array of fewer lamps is surely too dim, going by the trials so far."""
        if not 0 < self._most_share_per_lamp < np.inf:
            return 0.0
        return _SURELY_TOO_DIM / self._most_share_per_lamp

    @property
    def floods(self) -> bool:
        """Whether it passes or may do so, but only with far more lamps than the lux takes."""
        if self._least_miss >= _NEAR_MISS:
            return False
        for_all = min(trial.count for trial in self._trials if trial.miss == self._least_miss)
        keeping = (trial for trial in self._trials if trial.standing.attainment <= Attainment.LUX)
        for_lux = min((trial.count for trial in keeping), default=for_all)
        return for_all >= max(_FLOODING_FACTOR * for_lux, for_lux + _FLOODING_LAMPS)

    def is_promising(self, readings: Array) -> bool:
        """Whether these readings come close to passing, and to the best trial so far."""
        return self._miss(readings) < min(_PROMISING_MISS, self._least_miss + _NEAR_MISS)

    def add(self, lattice: Lattice, readings: Array) -> None:
        """Adds a trial. The series is done once one passes for sure, after another that passes."""
        if self.is_done:
            return
        is_sure = self._miss(readings, _SAFETY_FACTOR) == 0
        self.is_done = self.has_a_pass and is_sure
        self.has_a_sure_pass |= is_sure
        with_spill = readings + self._spill
        standing = self._brief.standing(with_spill, with_spill)
        trial = Trial(lattice=lattice, miss=self._miss(readings), standing=standing)
        self._trials.append(trial)
        share_per_lamp = self._brief.share_of_own_average(with_spill) / trial.count
        self._most_share_per_lamp = max(self._most_share_per_lamp, share_per_lamp)
        self._least_miss = min(self._least_miss, trial.miss)

    def kept(self) -> list[Trial]:
        """The trials that are worth measuring.

        They are the smallest that passes, the largest as a reserve, and any smaller near misses.
        If none passes, they are the near misses and those that come closest.
        """
        passing = [trial for trial in self._trials if trial.passes]
        passing.sort(key=lambda trial: trial.count)
        fewest = passing[0].count if passing else np.inf
        near_misses = [
            trial for trial in self._trials if trial.miss < _NEAR_MISS and trial.count < fewest
        ]
        near_misses.sort(key=lambda trial: trial.miss)
        near_misses = near_misses[:_MOST_NEAR_MISSES]
        if not passing:
            closest = sorted(self._trials, key=lambda trial: trial.standing)
            return near_misses + closest[:_MOST_FAILURES]
        if len(passing) == 1:
            return [passing[0], *near_misses]
        return [passing[0], passing[-1], *near_misses]

    def _miss(self, readings: Array, safety_factor: float = 1.0) -> float:
        """The most that the readings miss by, if each may be off by this factor either way."""
        with_spill = readings + self._spill
        return self._brief.shortfall(with_spill * safety_factor, with_spill / safety_factor)


def _series_for(brief: Brief, spill: Array | None) -> list[_Series]:
    """One with the light from other rooms, if there is any, and one without it."""
    spills: list[Array | float] = [0.0] if spill is None else [spill, 0.0]
    return [_Series(brief, each) for each in spills]


def _some_of(lattices: Iterable[Lattice]) -> Iterator[Lattice]:
    """All the small ones, and then even ones in growing steps, which is enough for advice."""
    last_count = 0
    for lattice in lattices:
        count = len(lattice.places)
        is_even = max(lattice.spacing) < _EVEN * min(lattice.spacing)
        if count <= _SMALL_ARRAY or (is_even and count >= _STEP * last_count):
            last_count = count
            yield lattice


def _distinct(trials: list[Trial]) -> list[Trial]:
    """One for each lattice."""
    return list({trial.lattice.places.tobytes(): trial for trial in trials}.values())


def _kept_of(likely: _Series, alone: _Series | None = None) -> list[Trial]:
    """Also the smallest array that passes `alone`, in case the neighbours give less light."""
    kept = likely.kept()
    if alone is not None and alone.has_a_pass:
        kept.append(alone.kept()[0])
    return kept


class RoomTrials:
    """Estimates the light of one room's arrays, to tell which of them are worth measuring."""

    def __init__(self, space: Space, meters: Meters, bounce: Bounce | None) -> None:
        self._lift = space.samples.lift
        self._estimator = Estimator(space, meters, bounce)
        self._brief = meters.brief
        self._asked_lux = max(self._brief.highest_average, float(self._brief.need.mean()), 1.0)
        self._spill: Array | None = None  # the readings that other rooms' arrays cause here
        self._first_guess: tuple[Lamp, Array] | None = None  # a template, and its bounce per lamp
        self._template: Lamp | None = None
        self._known: dict[bytes, EstimatedArray] = {}  # of that template, by their places

    def likely_array(self, ceiling: Ceiling, template: Lamp) -> LitArray | None:
        """The first array that is about bright enough, as a guess at what neighbours will get.

        It is the largest if none is, and None if no array fits.
        """
        lamps = None
        for lattice in ceiling.lattices():
            lamps = self._lamps(template, ceiling, lattice)
            direct_lux = self._mean_lux(self._estimator.direct_lux(lamps))
            if direct_lux > _ENOUGH_DIRECT_LIGHT * self._asked_lux:
                break
        return None if lamps is None else LitArray(lamps, self._estimator.bounced_by(lamps))

    def short_list(self, ceiling: Ceiling, template: Lamp) -> Job[ShortList]:
        """The arrays worth measuring. If none meets everything, some at least keep the lux."""
        spill = self._spill
        usual = yield from self._short_list(ceiling, template, spill)
        if usual.keeps_the_lux or not usual.trials:
            return usual
        spread = yield from self._short_list(ceiling.with_rows_nearer_the_walls(), template, spill)
        if not spread.keeps_the_lux:
            return usual
        near_misses = [trial for trial in usual.trials if trial.miss < _PROMISING_MISS]
        return replace(spread, trials=_distinct([*near_misses, *spread.trials]))

    def _short_list(self, ceiling: Ceiling, template: Lamp, spill: Array | None) -> Job[ShortList]:
        all_series = yield from self._tried(self._brief, ceiling, template, spill)
        kept = _kept_of(*all_series)
        has_a_pass = any(series.has_a_pass for series in all_series)
        floods = all(each.floods for each in all_series if each.has_a_pass == has_a_pass)
        other_briefs = []
        if not has_a_pass and self._brief.asks_more_than_lux:
            other_briefs.append(self._brief.lux_alone)
        if self._brief.may_dim and spill is not None:  # its neighbours may not be dimmed as far
            other_briefs.append(replace(self._brief, may_dim=False))
        for brief in other_briefs:
            kept += _kept_of(*(yield from self._tried(brief, ceiling, template, spill)))
        return ShortList(_distinct(kept), has_a_pass, floods)

    def surely_passes(self, ceiling: Ceiling, template: Lamp) -> Job[bool]:
        """Whether some array of this lamp meets everything, with a little to spare and no flood.

        It may do so alone, as the lamps beside the room can be exchanged too if they dazzle.
        """
        all_series = _series_for(self._brief, self._spill)
        lattices = _some_of(ceiling.lattices(lambda: all_series[0].least_count))
        yield from self._try_arrays(lattices, ceiling, template, all_series)
        return any(series.has_a_sure_pass and not series.floods for series in all_series)

    def _tried(
        self, brief: Brief, ceiling: Ceiling, template: Lamp, spill: Array | None
    ) -> Job[list[_Series]]:
        all_series = _series_for(brief, spill)
        yield from self._try_arrays(ceiling.lattices(), ceiling, template, all_series)
        return all_series

    def start_from(self, likely: LitArray, template: Lamp) -> None:
        """Later trials of that template use the photons of the room's likely array."""
        array = EstimatedArray(self._estimator, likely.lamps, likely.bounced)
        self._template, self._known = template, {origins_of(likely.lamps).tobytes(): array}
        self._first_guess = template, array.bounced / len(likely.lamps)

    def count_on(self, beside: list[LitArray]) -> None:
        """Later trials allow for the light of these other rooms' arrays, if that matters."""
        if not beside:
            return
        spill = self._estimator.direct_readings([lamp for lit in beside for lamp in lit.lamps])
        for lit in beside:
            spill += self._estimator.bounced_readings(lit.bounced)
        if self._mean_lux(spill) > _LEAST_SPILL * self._asked_lux:
            self._spill = spill

    def _try_arrays(
        self,
        lattices: Iterable[Lattice],
        ceiling: Ceiling,
        template: Lamp,
        all_series: list[_Series],
    ) -> Job[None]:
        """Adds ever larger arrays to each series, until all are done or the light is excessive."""
        # Photons are slow, so most arrays go by the bounce of the last one that had its own.
        bounce_per_lamp: Array | None = None
        if self._first_guess is not None and self._first_guess[0] is template:
            _, bounce_per_lamp = self._first_guess
        tried: set[bytes] = set()
        for lattice in lattices:
            key = np.round(lattice.places, _PLACE_DECIMALS).tobytes()
            if key in tried:
                continue
            tried.add(key)
            array = self._estimated(template, ceiling, lattice)
            count = len(lattice.places)
            if bounce_per_lamp is None or any(
                series.is_promising(array.direct + count * bounce_per_lamp) for series in all_series
            ):
                bounce_per_lamp = array.bounced / count
            readings = array.direct + count * bounce_per_lamp
            for series in all_series:
                series.add(lattice, readings)
            yield Progress("")

            if all(series.is_done for series in all_series):
                return
            is_excessive = self._mean_lux(readings) > _MOST_EXCESS * self._asked_lux
            if is_excessive and len(tried) >= _LEAST_TRIALS:
                return

    def _estimated(self, template: Lamp, ceiling: Ceiling, lattice: Lattice) -> EstimatedArray:
        """An array may come up again under another brief."""
        if template is not self._template:
            self._template, self._known = template, {}
        key = lattice.places.tobytes()
        if key not in self._known:
            lamps = self._lamps(template, ceiling, lattice)
            self._known[key] = EstimatedArray(self._estimator, lamps)
        return self._known[key]

    def _lamps(self, template: Lamp, ceiling: Ceiling, lattice: Lattice) -> list[Lamp]:
        """A copy of the template at each of the lattice's places, shrunk to a point."""
        return template.points_at(lattice.places, ceiling.axes, self._lift)

    def _mean_lux(self, readings: Array) -> float:
        """On the room's own working plane."""
        return readings[: len(self._brief.need)].mean()
