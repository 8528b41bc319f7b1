"""Launches ruin and recreate."""

from typing import Any, NamedTuple

import numpy as np

from ..structs.core import Array, Batch, Stage
from ..structs.fields import MOST_VALUE_BYTES
from ..structs.lns import Cooling, Members, RegionRules, Regions, Ruin, Widening
from .launcher import Launcher, every

_RUIN_RECREATE = "lns.ruin_recreate.ruin_recreate"


class ChainArrays(NamedTuple):
    """Each has a row for each chain. A chain has no best row until it has a best cost."""

    rows: Array
    bests: Array
    allowed: Array  # a mask of its depots
    states: Array


class LnsKernels(Launcher):
    def enter_chains(self, rows: Array, widening: Widening, local: Array, first_state: Array) -> ChainArrays:
        count = rows.shape[0]
        states = self.backend.empty((count, first_state.shape[1]), np.int64)
        chains = ChainArrays(self.new_rows(count), self.new_rows(count), self.new_rows(count, self.depots), states)
        args = widening, rows, local, first_state, chains.rows, chains.allowed, chains.states
        self._launch("lns.transfer.enter_chains", every(rows), *args, work=5 * self.width)
        return chains

    def leave_chains(self, chains: ChainArrays, nodes: Array) -> Array:
        rows = self.new_rows(chains.rows.shape[0])
        args = chains.rows, chains.bests, chains.states, nodes, rows
        self._launch_bare("lns.transfer.leave_chains", every(rows), self.shape, *args, work=2 * self.width)
        return rows

    def join_members(self, nodes: np.ndarray, first: np.ndarray, end: np.ndarray) -> Array:
        """Returns the stretch of each range of `nodes`, in a form that only kernels read."""
        stops = self.backend.empty((first.size * MOST_VALUE_BYTES,), np.int8)
        members = Members(self.upload(nodes), self.upload(first.ravel()), self.upload(end.ravel()), stops)
        self._launch("lns.stops.join_members", every(members.first), members, work=100)
        return stops

    def ruin_recreate(
        self,
        batch: Batch,
        settings: Ruin,
        cooling: Cooling,
        regions: Regions,
        rules: RegionRules,
        chains: ChainArrays,
        build: bool,
    ) -> None:
        """With `build` it only completes the rows, by steps with negative numbers."""
        stops = regions.nodes - regions.depots
        origin = -stops if build else 0
        work = 100 * self._effort * settings.mean_removed + regions.nodes
        sizes = _region_sizes(regions.depots, stops)
        for first, last in self._stages(stops if build else cooling.steps, work, may_stop=not build):
            args = Stage(origin + first, origin + last, 0), settings, cooling, regions, rules, *chains
            self._launch(_RUIN_RECREATE, batch, *args, work=work * (last - first), **sizes)

    def resident_chains(self, depots: int, stops: int) -> int:
        return self.backend.width(_RUIN_RECREATE, self.shape._replace(**_region_sizes(depots, stops)))


def _region_sizes(depots: int, stops: int) -> dict[str, Any]:
    return {"depots": depots, "nodes": depots + stops, "width": 2 * stops}
