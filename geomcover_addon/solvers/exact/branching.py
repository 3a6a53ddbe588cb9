"""A small branch-and-bound tree over the linear program, which gains rows as it goes.

HiGHS starts its own tree anew after each batch of rows. Where the gap is narrow, this one ends
before HiGHS has finished its first root.
"""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array

# Linear programs times sensors. A count, not a time, so that a run repeats.
_BUDGET = 20_000
_INTEGRALITY_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Node:
    """The bounds on every sensor's variable."""

    lower: Array  # (sensors,) True for one that must be chosen
    upper: Array  # (sensors,) False for one that must not


class Tree:
    """A stack of open nodes, searched depth first. Once it is empty, nothing cheaper exists."""

    def __init__(self, fixed: Array) -> None:
        self.root = Node(lower=fixed.copy(), upper=np.ones(len(fixed), bool))
        self.open_nodes = [self.root]
        self.most_linear_programs = _BUDGET // len(fixed)

    def split(self, values: Array, reduced_costs: Array, gap: float) -> bool:
        """Replace the last node by two, given the optimum of its linear program.

        Returns False, and keeps the node, if that optimum is whole. `gap` is how far the node's
        cost may still rise.
        """
        is_fractional = np.abs(values - np.round(values)) > _INTEGRALITY_TOLERANCE
        if not is_fractional.any():
            return False
        node = self.open_nodes.pop()

        # Reduced-cost fixing: flipping one of these would cost more than the gap.
        stays_put = ~is_fractional & (np.abs(reduced_costs) > gap)
        lower = node.lower | (stays_put & (values > 0.5))
        upper = node.upper & ~(stays_put & (values < 0.5))

        # Branch on the fractional variable that is nearest to 1, and try it at 1 first.
        is_branch = np.arange(len(values)) == np.argmax(np.where(is_fractional, values, 0))
        self.open_nodes.append(Node(lower=lower, upper=upper & ~is_branch))
        self.open_nodes.append(Node(lower=lower | is_branch, upper=upper))
        return True
