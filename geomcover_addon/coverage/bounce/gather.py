"""Which cells of the surfaces each node sees."""

from dataclasses import dataclass

import numpy as np

from ...common.arrays import Array, runs
from ...common.jobs import Job
from ...common.lasting import Lasting
from ...model.lighting.light import Bounced
from .cells import Cells
from .fans import Entries, Fans, cast_entries
from .surfaces import Surfaces


@dataclass(frozen=True)
class Gather(Lasting):
    """Sparse form factors, by cell: the share of each node's view that the cell fills."""

    fans: Fans  # that found them
    starts: Array  # (cells + 1,) each one's first entry
    nodes: Array  # (entries,)
    shares: Array  # (entries, 2) as each half of the node's rays finds it

    @staticmethod
    def of(fans: Fans, surfaces: Surfaces, cells: Cells) -> Job["Gather"]:
        """Casts the rays of all nodes. It adds to `cells` wherever one lands."""
        entries = yield from cast_entries(fans, np.arange(len(fans)), surfaces, cells)
        return Gather.of_entries(fans, entries, len(cells))

    @staticmethod
    def of_entries(fans: Fans, entries: Entries, cell_count: int) -> "Gather":
        order = np.argsort(entries.cells, kind="stable")
        return Gather(
            fans=fans,
            starts=np.cumsum([0, *np.bincount(entries.cells, minlength=cell_count)]),
            nodes=entries.nodes.take(order),
            shares=entries.shares.take(order, axis=0),
        )

    @property
    def entries(self) -> Entries:
        counts = np.diff(self.starts)
        cells = np.repeat(np.arange(len(counts), dtype=np.int32), counts)
        return Entries(cells=cells, nodes=self.nodes, shares=self.shares)

    def light_from(self, cells: Array, exitances: Array) -> Bounced:
        """The lux that some cells give the nodes, from (m, 2) estimates of their lm/m².

        The lux comes from the mean share and the mean exitance. Pairing each half of the rays with
        one of the estimates gives two independent results, and the error is half their difference.
        """
        is_known = cells < len(self.starts) - 1  # none of its nodes sees a cell that came later
        cells, exitances = cells[is_known], exitances[is_known]
        counts = self.starts[cells + 1] - self.starts[cells]
        entries = runs(self.starts[cells], counts)
        nodes = self.nodes.take(entries).astype(np.intp)
        first_node = nodes.min() if len(nodes) else 0  # a lamp reaches few of a large site's
        nodes -= first_node
        first_share, second_share = self.shares.take(entries, axis=0).T
        first_exitance, second_exitance = np.repeat(exitances.T, counts, axis=1)

        products = (first_share + second_share) * (first_exitance + second_exitance)
        lux = np.bincount(nodes, weights=products, minlength=1)
        differences = first_share * first_exitance - second_share * second_exitance
        error = np.bincount(nodes, weights=differences, minlength=1)
        lit = np.flatnonzero(lux > 0)
        return Bounced(
            nodes=(lit + first_node).astype(np.int32),
            lux=(lux[lit] / 4).astype(np.float32),
            error=(error[lit] / 2).astype(np.float32),
        )
