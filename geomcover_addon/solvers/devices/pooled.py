"""What the exhaustive search hands to its kernels, and what it gets back."""

from dataclasses import dataclass
from functools import cached_property

from ...common.arrays import Array

TEAM_SIZE = 8  # candidates that share the work on one prefix
POOLS_PER_CHECK = 256  # pools between a kernel's looks at whether it can stop early


@dataclass(frozen=True)
class Relaxation:
    """An optimistic copy of a problem, with a pool in place of each run of rows.

    A pool is satisfied once the chosen sensors' shares add up to 1. The number of pools is a
    multiple of `POOLS_PER_CHECK`.
    """

    shares: Array  # (sensors, pools) float32: of what each pool misses beyond the fixed sensors
    weights: Array  # (pools,) float32: shares of the whole area

    @property
    def pool_count(self) -> int:
        return len(self.weights)

    @cached_property
    def largest_shares(self) -> Array:
        """(pools,) the most that any one sensor gives."""
        return self.shares.max(axis=0)


@dataclass(frozen=True)
class Teams:
    """Candidates to try one at a time as the next sensor after a prefix, a partial subset.

    What a prefix leaves missing is worked out once for each team of its candidates.
    """

    prefixes: Array  # (m, depth) sensors
    prefix_of: Array  # (teams,) a row of `prefixes`
    candidates: Array  # (teams, TEAM_SIZE) sensors

    def __len__(self) -> int:
        return len(self.candidates)


@dataclass(frozen=True)
class TeamCredits:
    """What bounds the loss of any subset that starts with a team's prefix. All are area shares."""

    credits: Array  # (teams, TEAM_SIZE) for each candidate, on the pools that are not hopeless
    prefix_loss: Array  # (teams,) of the prefix alone
    hopeless_loss: Array  # (teams,) the part of that which the picks to come cannot regain
