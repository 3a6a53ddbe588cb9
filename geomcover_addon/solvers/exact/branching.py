"""A small search tree over the linear program, which gains rows as it goes.

HiGHS starts its own tree anew after each batch of rows. Where the gap is narrow, this one ends
before HiGHS has finished its first root.
"""

import numpy as np

from ...common.arrays import Array

# Linear programs times sensors. A count, not a time, so that a run repeats.
_BUDGET = 20_000
_WHOLE = 1e-6


class Tree:
    """Each open node is a lower and an upper limit on every sensor's variable."""

    def __init__(self, fixed: Array) -> None:
        self.root = (fixed.copy(), np.ones(len(fixed), bool))
        self.nodes = [self.root]
        self.budget = _BUDGET // len(fixed)

    def split(self, shares: Array, reduced_costs: Array, room: float) -> bool:
        """Replace the last node by two, unless all its shares are whole.

        `room` is how far its cost may still rise. A variable whose reduced cost is more stays put.
        """
        partial = np.abs(shares - np.round(shares)) > _WHOLE
        if not partial.any():
            return False
        lower, upper = self.nodes.pop()
        settled = ~partial & (np.abs(reduced_costs) > room)
        lower, upper = lower | settled & (shares > 0.5), upper & ~(settled & (shares < 0.5))
        branch = np.arange(len(shares)) == np.argmax(shares * partial)
        self.nodes += [(lower, upper & ~branch), (lower | branch, upper)]
        return True
