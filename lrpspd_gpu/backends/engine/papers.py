"""Launches the kernels that only one paper's method needs."""

from functools import cached_property

import numpy as np

from ..structs.core import Array, Batch, Prices, Stage
from ..structs.gails import INSERT_WITHIN, TRADE_ROUTES
from ..structs.gcm import Colony
from ..structs.hga import Savings
from ..structs.msa import StringSteps
from ..structs.parts import VEHICLE_BITS
from .launcher import Launcher

_PHEROMONE_ENTRIES = 2**25


class PaperKernels(Launcher):
    @property
    def has_scarce_vehicles(self) -> bool:
        return bool(self.host.fleet) and self.host.fleet.available.min() < self.customers

    @property
    def neighbourhoods(self) -> int:
        """Counts those that `descend` searches."""
        return TRADE_ROUTES + 1 if self.has_rules else INSERT_WITHIN + 1

    def anneal(self, batch: Batch, rows: Array, temperatures: Array, candidates: int) -> None:
        """Replaces each row by the best plan met."""
        part = rows[batch.first : batch.last]
        present = self.take(part, np.arange(len(part)))
        work = self._effort * (candidates * (30 + 5 * self.depots) + 5 * self.nodes)
        width = self.width + self._empty_routes.shape[1]
        for first, last in self._stages(temperatures.shape[1], work):
            args = Stage(first, last, batch.first), rows, present, self._empty_routes, temperatures, candidates
            self._launch("hga.anneal.anneal", batch, *args, work=work * (last - first), width=width)

    def descend(self, batch: Batch, rows: Array, cursors: Array, prices: Prices, budget: int) -> None:
        """The paper's moves open no route. Further rules may need one more than Split has made."""
        empty_routes = self._empty_routes if self.has_rules else self.new_rows(1, 0)
        args = rows, cursors, empty_routes, prices, self.neighbourhoods, budget
        self._launch("gails.descend.descend", batch, *args, work=self.depth, width=self.width + empty_routes.shape[1])

    def merge_savings(self, batch: Batch, savings: Savings, rows: Array) -> None:
        finished = self.upload(np.zeros((batch.last - batch.first, 1)))
        work = self._effort * (self.nodes**2 // 25 + 50 * self.nodes)
        for first, last in self._stages(self.customers + 1, work):
            args = Stage(first, last, batch.first), savings, rows, finished
            width = self.width + self.depots
            self._launch("hga.savings.merge_savings", batch, *args, work=work * (last - first), width=width)
            if last <= self.customers and self.backend.download(finished).all():
                break

    def repair_chromosomes(self, batch: Batch, chromosomes: Array) -> None:
        self._launch("hga.repair.repair_chromosomes", batch, chromosomes, work=20 * self.nodes)

    def anneal_strings(
        self, batch: Batch, steps: StringSteps, prices: Prices, strings: Array, bests: Array, records: Array
    ) -> None:
        width = strings.shape[1]
        work = 10 * self._effort * width
        for first, last in self._stages(steps.last - steps.first, work):
            part = steps._replace(first=steps.first + first, last=steps.first + last)
            args = part, prices, strings, bests, records
            self._launch("msa.strings.anneal_strings", batch, *args, work=work * (last - first), width=width)

    def cluster(self, batch: Batch, points: Array, limits: Array, rows: Array) -> None:
        """It has no plan before its end, so it does not stop early."""
        cursors = self.upload(np.zeros((batch.last - batch.first, 2)))
        stage = Stage(0, max(1, self.depth // self.nodes), batch.first)
        while True:
            self._launch("gcm.cluster.cluster", batch, stage, points, limits, rows, cursors, work=self.nodes**2)
            if self.backend.download(cursors)[:, 1].min() == self.depots:
                return

    def route_ants(self, batch: Batch, colony: Colony, rows: Array) -> None:
        work = 30 * self.nodes * colony.stride // min(32, 1 + self.nodes // colony.stride)
        rows_at_once = max(1, _PHEROMONE_ENTRIES // (self.width * colony.stride))
        for origin in range(batch.first, batch.last, rows_at_once):
            part = batch._replace(first=origin, last=min(origin + rows_at_once, batch.last))
            given = self.take(rows, np.arange(origin, part.last))
            memory = self.new_rows(part.last - origin, self.width * (colony.stride + 1))
            shortest = self.backend.empty(given.shape, np.int64)
            for first, last in self._stages(colony.rounds * colony.ants, work):
                args = Stage(first, last, origin), colony, given, memory, shortest, rows
                self._launch("gcm.ants.route_ants", part, *args, work=work * (last - first))

    @cached_property
    def _empty_routes(self) -> Array:
        """A move opens a route by filling one of these: one for each depot, and each type there if some are scarce.

        A route whose vehicle is not named takes the cheapest, which is best unless that has run out.
        """
        depots = np.arange(self.depots)
        fleet = self.host.fleet
        if not self.has_scarce_vehicles or fleet.types == 1:
            return self.upload([depots])
        named = np.repeat(depots, np.diff(fleet.first_option)) + ((fleet.options + 1) << VEHICLE_BITS)
        return self.upload([np.concatenate([depots, named])])
