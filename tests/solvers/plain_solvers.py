"""Answers by enumeration, or by HiGHS given every row. They share no code with the add-on."""

from itertools import product

import highspy
import numpy as np


def every_choice(levels, required, areas):
    """All subsets as (2 ** sensors, sensors) masks, and the percent that each one covers."""
    masks = np.array(list(product((False, True), repeat=levels.shape[1])))
    met = masks @ levels.T.astype(float) >= required * (1 - 1e-9)
    counted = areas * (met[-1] & (required > 0))
    if not counted.any():
        return masks, np.full(len(masks), 100.0)
    return masks, 100 * (1 - ~met @ counted / counted.sum())


def whole_program(levels, required, time_limit=np.inf):
    """HiGHS, run on all distinct coverable rows at once."""
    kept = (levels.sum(axis=1) >= required) & (required > 0)
    levels, required = levels[kept], required[kept]
    if levels.dtype == bool:
        keys = np.c_[np.packbits(levels, axis=1), required.astype(np.uint8)].copy(order="C")
        first = np.unique(keys.view(f"V{keys.shape[1]}").ravel(), return_index=True)[1]
        levels, required = levels[first], required[first]
    sensors = levels.shape[1]
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", float(time_limit))
    highs.addVars(sensors, np.zeros(sensors), np.ones(sensors))
    every = np.arange(sensors, dtype=np.int32)
    highs.changeColsCost(sensors, every, np.ones(sensors))
    highs.changeColsIntegrality(sensors, every, np.ones(sensors, np.uint8))
    starts = np.concatenate([[0], np.cumsum((levels > 0).sum(axis=1))[:-1]]).astype(np.int32)
    columns = np.broadcast_to(every, levels.shape)[levels > 0]
    values, unbounded = levels[levels > 0].astype(float), np.full(len(levels), np.inf)
    highs.addRows(
        len(levels), required.astype(float), unbounded, len(values), starts, columns, values
    )
    highs.run()
    return highs


def announced_whole_program(started, levels, required):
    """Run `whole_program` in a child process, and set the event `started` just before."""
    started.set()
    whole_program(levels, required)


def fewest(levels, required):
    """The least number of sensors that satisfy every coverable row."""
    return round(whole_program(levels, required).getInfo().objective_function_value)
