"""Checks the arguments of `api.solve`."""

from dataclasses import replace
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike

from ..common.arrays import Array, spans
from ..common.errors import GeomCoverError
from ..model.matrix import Matrix
from ..model.question import Method, Question, Rank, RankingRules

_ROWS_AT_ONCE = 1 << 14  # keeps the temporary arrays small


def matrix_of(levels: ArrayLike) -> Matrix:
    """The matrix of (samples, sensors) levels. If all are 0 or 1, it stores them as bits."""
    values = _numbers("levels", levels)
    if values.ndim != 2 or not values.size:
        raise GeomCoverError(
            f"levels has the shape {values.shape}. Pass an array of (samples, sensors) with at "
            "least one of each."
        )
    if values.dtype != bool:
        _check_amounts("levels", values)
        if _holds_only_bits(values):
            values = values != 0
        else:
            values = values.astype(np.result_type(values.dtype, np.float32), copy=False)
    return Matrix.from_dense(values)


def amounts(name: str, given: ArrayLike, count: int, per: str) -> Array:
    """(count,) numbers of zero or more, from that many or from one for all.

    `name` is the argument's and `per` what it has one value for. Both are for the message.
    """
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
    sensor_count: int,
    method: str,
    costs: ArrayLike | None,
    fixed: ArrayLike | None,
    goal: float,
    max_sensors: int,
    time_limit: float,
    device: str,
    ranking_rules: RankingRules,
) -> Question:
    """The question that these arguments ask, or an error that names the one at fault."""
    if method not in list(Method):
        raise GeomCoverError(f"method is {method!r}. Use one of {', '.join(Method)}.")
    if not (isinstance(goal, Real) and 0 <= float(goal) <= 100):
        raise GeomCoverError(f"goal is {goal!r}. Use a percentage from 0 to 100.")
    if not (isinstance(max_sensors, Integral) and int(max_sensors) >= 0):
        raise GeomCoverError(f"max_sensors is {max_sensors!r}. Use a count, or 0 for no limit.")
    if not (isinstance(time_limit, Real) and float(time_limit) >= 0):
        raise GeomCoverError(f"time_limit is {time_limit!r}. Use a number of seconds.")
    is_fixed = _fixed_mask(fixed, sensor_count)
    if 0 < max_sensors < is_fixed.sum():
        raise GeomCoverError(
            f"{is_fixed.sum()} sensors are fixed, but max_sensors is {max_sensors}. Raise it."
        )
    sensor_costs = amounts("costs", 1 if costs is None else costs, sensor_count, "sensor")
    asks_for_ranking = (
        ranking_rules.filters or ranking_rules.count > 1 or ranking_rules.rank is not Rank.AREA
    )
    if asks_for_ranking and method != Method.EXHAUSTIVE:
        raise GeomCoverError(
            f"{method} cannot rank or filter alternatives. Use the method EXHAUSTIVE for that."
        )
    return Question(
        method=Method(method),
        costs=sensor_costs,
        fixed=is_fixed,
        goal=float(goal),
        max_sensors=int(max_sensors),
        time_limit=float(time_limit),
        device=str(device),
        ranking_rules=ranking_rules,
    )


def with_mounts(question: Question, mounts: ArrayLike | None) -> Question:
    """The question with at most one sensor for each of the (sensors,) mount labels."""
    if mounts is None:
        return question
    labels = amounts("mounts", mounts, len(question.costs), "sensor")
    _, numbers = np.unique(labels, return_inverse=True)
    fixed_per_mount = np.bincount(numbers[question.fixed])
    if (fixed_per_mount > 1).any():
        raise GeomCoverError("Several fixed sensors share a mount. Free all but one.")
    return replace(question, mounts=numbers)


def ranking_rules_of(
    sensor_count: int,
    count: int,
    rank: str,
    max_cost: float,
    min_spacing: float,
    positions: ArrayLike | None,
) -> RankingRules:
    """The rules for alternatives that these arguments set, or an error that names the wrong one."""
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
        if places.ndim != 2 or len(places) != sensor_count or not np.isfinite(places).all():
            raise GeomCoverError(
                f"Spacing needs positions of the shape ({sensor_count}, 3). Pass each sensor's "
                "place."
            )
    return RankingRules(
        count=int(count),
        rank=Rank(rank),
        max_cost=float(max_cost),
        min_spacing=float(min_spacing),
        positions=places,
    )


def _holds_only_bits(values: Array) -> bool:
    pieces = (values[rows] for rows in spans(len(values), _ROWS_AT_ONCE))
    return all(((piece == 0) | (piece == 1)).all() for piece in pieces)


def _fixed_mask(fixed: ArrayLike | None, sensor_count: int) -> Array:
    """(sensors,) bool, from such a mask or from column indices."""
    given = _numbers("fixed", [] if fixed is None else fixed)
    if given.dtype == bool and given.shape == (sensor_count,):
        return given
    mask = np.isin(np.arange(sensor_count), given)
    all_are_columns = mask.sum() == len(np.unique(given))
    if given.dtype == bool or given.ndim != 1 or not all_are_columns:
        raise GeomCoverError(
            f"fixed does not fit {sensor_count} sensors. Pass column indices, or one bool per "
            "sensor."
        )
    return mask


def _numbers(name: str, given: ArrayLike) -> Array:
    try:
        values = np.asarray(given)
    except ValueError:  # its rows are uneven
        values = None
    if values is None or values.dtype.kind not in "biuf":  # bool, integer, unsigned or float
        raise GeomCoverError(f"{name} is not an array of numbers. Pass one, with even rows.")
    return values


def _check_amounts(name: str, values: Array) -> None:
    """Raise an error that names the first value that is negative, infinite or not a number."""
    if values.min() >= 0 and values.max() < np.inf:
        return
    is_valid = (values >= 0) & (values < np.inf)
    place = np.argwhere(~is_valid)[0]
    raise GeomCoverError(
        f"{name}{place.tolist()} is {values[tuple(place)]}. Use finite numbers of zero or more."
    )
