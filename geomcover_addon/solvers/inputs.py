"""Checks the arguments of `api.solve`."""

from dataclasses import replace
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Array, spans
from ..common.errors import GeomCoverError
from ..model.matrix import Matrix
from ..model.question import Method, Question, Rank, RankingRules


def matrix_of(levels: ArrayLike) -> Matrix:
    values = _numbers("levels", levels)
    if values.ndim != 2 or not values.size:
        raise GeomCoverError(
            f"levels has the shape {values.shape}. Pass an array of (samples, sensors) with at "
            "least one of each."
        )
    if values.dtype != bool:
        _check_amounts("levels", values)
        pieces = (values[part] for part in spans(len(values), 1 << 14))
        if all(((piece == 0) | (piece == 1)).all() for piece in pieces):
            values = values != 0
        else:
            values = values.astype(np.result_type(values.dtype, np.float32), copy=False)
    return Matrix.from_dense(values)


def amounts(name: str, given: ArrayLike, count: int, per: str) -> Array:
    """(count,) numbers of zero or more, from that many or from one for all."""
    values = _numbers(name, given)
    if values.shape not in ((), (count,)):
        raise GeomCoverError(
            f"{name} has the shape {values.shape}, but levels has {count} {per}s. Pass one "
            f"value per {per}, or one for all."
        )
    values = np.broadcast_to(values.astype(np.float64), (count,))
    _check_amounts(name, values)
    return values


def question_of(
    sensors: int,
    method: str,
    costs: ArrayLike | None,
    fixed: ArrayLike | None,
    goal: float,
    max_sensors: int,
    time_limit: float,
    device: str,
    ranking_rules: RankingRules,
) -> Question:
    if method not in list(Method):
        raise GeomCoverError(f"method is {method!r}. Use one of {', '.join(Method)}.")
    if not (isinstance(goal, Real) and 0 <= float(goal) <= 100):
        raise GeomCoverError(f"goal is {goal!r}. Use a percentage from 0 to 100.")
    if not (isinstance(max_sensors, Integral) and int(max_sensors) >= 0):
        raise GeomCoverError(f"max_sensors is {max_sensors!r}. Use a count, or 0 for no limit.")
    if not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise GeomCoverError(f"time_limit is {time_limit!r}. Use a number of seconds.")
    installed = _mask(fixed, sensors)
    if 0 < max_sensors < installed.sum():
        raise GeomCoverError(
            f"{installed.sum()} sensors are fixed, but max_sensors is {max_sensors}. Raise it."
        )
    prices = amounts("costs", 1 if costs is None else costs, sensors, "sensor")
    if method != Method.EXHAUSTIVE and (
        ranking_rules.filters or ranking_rules.count > 1 or ranking_rules.rank is not Rank.AREA
    ):
        raise GeomCoverError(
            f"{method} cannot rank or filter alternatives. Use the method EXHAUSTIVE for that."
        )
    limits = float(goal), int(max_sensors), float(time_limit)
    return Question(Method(method), prices, installed, *limits, str(device), ranking_rules)


def with_mounts(question: Question, mounts: ArrayLike | None) -> Question:
    if mounts is None:
        return question
    numbers = np.unique(
        amounts("mounts", mounts, len(question.costs), "sensor"), return_inverse=True
    )[1]
    if np.bincount(numbers, question.fixed).max() > 1:
        raise GeomCoverError("Several fixed sensors share a mount. Free all but one.")
    return replace(question, mounts=numbers)


def ranking_rules_of(
    sensors: int,
    count: int,
    rank: str,
    max_cost: float,
    min_spacing: float,
    positions: ArrayLike | None,
) -> RankingRules:
    if not (isinstance(count, Integral) and int(count) >= 1):
        raise GeomCoverError(f"alternatives is {count!r}. Use a count of 1 or more.")
    if rank not in list(Rank):
        raise GeomCoverError(f"rank is {rank!r}. Use one of {', '.join(Rank)}.")
    for name, value in (("max_cost", max_cost), ("min_spacing", min_spacing)):
        if not (isinstance(value, Real) and float(value) >= 0):
            raise GeomCoverError(f"{name} is {value!r}. Use a number, or 0 for no filter.")
    places = None
    if positions is not None or rank == Rank.SPACING or min_spacing:
        places = _numbers("positions", [] if positions is None else positions).astype(float)
        if places.ndim != 2 or len(places) != sensors or not np.isfinite(places).all():
            raise GeomCoverError(
                f"Spacing needs positions of the shape ({sensors}, 3). Pass each sensor's place."
            )
    return RankingRules(int(count), Rank(rank), float(max_cost), float(min_spacing), places)


def _mask(fixed: ArrayLike | None, sensors: int) -> Array:
    given = _numbers("fixed", [] if fixed is None else fixed)
    if given.dtype == bool and given.shape == (sensors,):
        return given
    mask = np.isin(np.arange(sensors), given)
    if given.dtype == bool or given.ndim != 1 or mask.sum() != len(np.unique(given)):
        raise GeomCoverError(
            f"fixed does not fit {sensors} sensors. Pass column indices, or one bool per sensor."
        )
    return mask


def _numbers(name: str, given: ArrayLike) -> Array:
    try:
        values = np.asarray(given)
    except ValueError:
        values = np.array(None)
    if values.dtype.kind not in "biuf":
        raise GeomCoverError(f"{name} is not an array of numbers. Pass one, with even rows.")
    return values


def _check_amounts(name: str, values: Array) -> None:
    if values.min() >= 0 and values.max() < np.inf:
        return
    place = np.argwhere(~((values >= 0) & (values < np.inf)))[0]
    raise GeomCoverError(
        f"{name}{place.tolist()} is {values[tuple(place)]}. Use finite numbers of zero or more."
    )
