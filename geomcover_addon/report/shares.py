"""What each chosen sensor gives the samples of a heat map, as shares of their needs."""

from dataclasses import dataclass

import numpy as np

from ..common.arrays import Array
from ..model.results import PlanData

WHOLE_SHARE = 255  # a share is stored in an unsigned byte


@dataclass(frozen=True)
class Shares:
    """The heat map's rows that one sensor serves, and its share of each one's need as a byte."""

    rows: Array
    values: Array

    @staticmethod
    def of(rows: Array, levels: Array, required: Array, step: int) -> "Shares":
        """From the `levels` that it gives some samples. The heat map keeps every `step`-th."""
        is_kept = (rows % step == 0) & (required[rows] > 0) & (levels > 0)
        scaled = levels[is_kept] * float(WHOLE_SHARE) / required[rows[is_kept]]
        return Shares(rows[is_kept] // step, np.clip(scaled, 1, WHOLE_SHARE).astype(np.uint8))


@dataclass(frozen=True)
class PackedShares:
    """As `HeatMap` holds them."""

    starts: Array
    rows: Array
    values: Array

    @staticmethod
    def of(by_sensor: list[Shares]) -> "PackedShares":
        all_rows = np.concatenate([np.zeros(0, int), *(shares.rows for shares in by_sensor)])
        all_values = [shares.values for shares in by_sensor]
        return PackedShares(
            starts=np.cumsum([0, *map(len, all_values)]),
            rows=np.diff(all_rows, prepend=0).astype(np.int32),
            values=np.concatenate([np.zeros(0, np.uint8), *all_values]),
        )


def shares_by_sensor(plan: PlanData, step: int) -> list[Shares]:
    by_sensor = []
    for sensor, dimming in zip(plan.answer.selected, plan.answer.levels, strict=True):
        column = plan.coverage.matrix.column(sensor)
        levels = column.levels()
        given = dimming * levels[levels > 0]
        by_sensor.append(Shares.of(column.rows(), given, plan.coverage.required, step))
    return by_sensor
