"""Rates the glare that a layout's lamps give the observers in each target."""

from collections.abc import Sequence

import numpy as np

from ..common.arrays import Array
from ..common.jobs import Job, Progress
from ..model.lighting.light import GlareView
from ..model.question import Answer
from ..model.results import CoverageData
from ..sensors.glare import glare_sums
from ..sensors.photometry.ugr import rating


def glare_of(coverage: CoverageData, answer: Answer) -> Job[dict[str, GlareView]]:
    """The worst view that an observer has in each target, with the lamps as new."""
    views = {}
    for name, lamps in lamps_seen(coverage, answer.selected).items():
        _, ratings = _rated(coverage, answer, name, lamps)
        views[name] = coverage.observers[name].worst_view(ratings)
        yield Progress("Rating the glare", len(views) / len(coverage.observers))
    return views


def glare_by_lamp(coverage: CoverageData, answer: Answer, name: str) -> dict[int, float]:
    """The share of a target's worst view's glare that each lamp causes."""
    lamps = lamps_seen(coverage, answer.selected)[name]
    sums, ratings = _rated(coverage, answer, name, lamps)
    parts = sums[:, ratings.argmax()]
    shares = parts / parts.sum()
    return dict(zip(lamps, shares.tolist(), strict=True))


def _rated(
    coverage: CoverageData, answer: Answer, name: str, lamps: list[int]
) -> tuple[Array, Array]:
    """At the answer's levels: (lamps, views) each lamp's part of the sums, and (views,) the UGR."""
    level_of = dict(zip(answer.selected, answer.levels, strict=True))
    levels = np.array([level_of[lamp] for lamp in lamps])
    at_full, backgrounds = glare_readings(coverage, name, lamps)
    sums = levels[:, None] ** 2 * at_full  # a lamp's part goes with the square of its luminance
    return sums, rating(sums.sum(axis=0), levels @ backgrounds)


def lamps_seen(coverage: CoverageData, among: Sequence[int]) -> dict[str, list[int]]:
    """For each target with observers, the lamps whose light reaches them."""
    names = list(coverage.observers)
    if not names:
        return {}
    first_nodes = [coverage.observers[name].nodes.min() for name in names]
    seen: dict[str, list[int]] = {name: [] for name in names}
    for lamp in among:
        bounced = coverage.snapshot.sensors[lamp].bounced
        if bounced is None:
            continue
        # The nodes before the first target's lie on the samples, and get the number -1.
        owners = np.searchsorted(first_nodes, bounced.nodes, side="right") - 1
        reached = [names[owner] for owner in np.unique(owners[owners >= 0])]
        # Among black walls nothing comes back, and the lamp still dazzles.
        if not len(bounced.nodes):
            reached = names
        elif not reached:
            reached = [name for name in _targets_lit_by(coverage, lamp) if name in seen]
        for name in reached:
            seen[name].append(lamp)
    return seen


def _targets_lit_by(coverage: CoverageData, lamp: int) -> list[str]:
    numbers = np.unique(coverage.samples.target[coverage.matrix.column(lamp).rows()])
    return [coverage.snapshot.targets[number].name for number in numbers]


def glare_readings(coverage: CoverageData, name: str, lamps: list[int]) -> tuple[Array, Array]:
    """What each lamp adds to the sum and to the background of each view: (lamps, views) twice."""
    observers = coverage.observers[name]
    sensors = [coverage.snapshot.sensors[lamp] for lamp in lamps]
    sums = glare_sums(sensors, observers, coverage.rays)
    backgrounds = [observers.backgrounds(sensor.bounced) for sensor in sensors]
    return sums, np.reshape(backgrounds, sums.shape)
