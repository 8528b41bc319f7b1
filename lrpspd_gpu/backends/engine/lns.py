"""Launches ruin and recreate."""

from typing import Any

import numpy as np

from ..structs.core import Array, Batch, Stage
from ..structs.lns import Cooling, Ruin, Widening
from .launcher import Launcher, every


class LnsKernels(Launcher):
    def enter_chains(self, rows: Array, widening: Widening, local: Array, first_state: Array) -> tuple[Array, ...]:
        """The arrays that `ruin_recreate` takes. A chain has no best row until it has a best cost."""
        count, states = rows.shape[0], self.backend.empty((rows.shape[0], first_state.shape[1]), np.int64)
        chains, allowed = self.new_rows(count), self.new_rows(count, self.depots)
        args = widening, rows, local, first_state, chains, allowed, states
        self._launch("lns.transfer.enter_chains", every(rows), *args, work=5 * self.width)
        return chains, self.new_rows(count), allowed, states

    def leave_chains(self, chains: tuple[Array, ...], nodes: Array) -> Array:
        rows, args = self.new_rows(chains[0].shape[0]), (chains[0], chains[1], chains[3], nodes)
        self.backend.launch("lns.transfer.leave_chains", every(rows), self.shape, *args, rows, work=2 * self.width)
        return rows

    def ruin_recreate(
        self,
        batch: Batch,
        settings: Ruin,
        cooling: Cooling,
        tables: tuple[Any, ...],
        chains: tuple[Array, ...],
        build: bool,
    ) -> None:
        """`chains` is their rows, best rows, allowed depots and states. With `build` it only completes the rows.

        `tables` is the `Regions` and, with further rules, the `Rules` and the `RegionRules`.
        """
        regions = tables[0]
        stops = regions.nodes - regions.depots
        origin, work = -stops * build, (300 if self.rules else 100) * settings.mean_removed + regions.nodes
        for first, last in self._stages(stops if build else cooling.steps, work, may_stop=not build):
            args = Stage(origin + first, origin + last, 0), settings, cooling, *tables, *chains
            sizes = self._region_sizes(regions.depots, regions.nodes)
            self._launch(self._ruin_recreate, batch, *args, work=work * (last - first), **sizes)

    def resident_chains(self, depots: int, stops: int) -> int:
        return self.backend.width(
            self._ruin_recreate, self.shape._replace(**self._region_sizes(depots, depots + stops))
        )

    @property
    def _ruin_recreate(self) -> str:
        return "lns.ruled.ruin_recreate_ruled" if self.rules else "lns.ruin_recreate.ruin_recreate"

    def _region_sizes(self, depots: int, nodes: int) -> dict[str, Any]:
        return {"depots": depots, "nodes": nodes, "width": 2 * (nodes - depots)}
