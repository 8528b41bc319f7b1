"""Launches the kernels that only one paper's method needs."""

import numpy as np

from ..structs.core import Array, Batch, Stage
from ..structs.gcm import Colony
from ..structs.hga import Savings
from ..structs.msa import StringSteps
from .launcher import Launcher

_PHEROMONE_ENTRIES = 2**25


class PaperKernels(Launcher):
    def anneal(self, batch: Batch, rows: Array, temperatures: Array, candidates: int) -> None:
        """Replaces each row by the best plan met."""
        part = rows[batch.first : batch.last]
        present, work = self.take(part, np.arange(len(part))), candidates * (30 + 5 * self.depots) + 5 * self.nodes
        for first, last in self._stages(temperatures.shape[1], work):
            args = Stage(first, last, batch.first), rows, present, temperatures, candidates
            self._launch("hga.anneal.anneal", batch, *args, work=work * (last - first), width=self._open_width)

    def descend(self, batch: Batch, rows: Array, cursors: Array, weight: int, budget: int) -> None:
        self._launch(
            "gails.descend.descend", batch, rows, cursors, weight, budget, work=self.depth, width=self._open_width
        )

    def merge_savings(self, batch: Batch, savings: Savings, rows: Array) -> None:
        finished, work = self.upload(np.zeros((batch.last - batch.first, 1))), self.nodes**2 // 25 + 50 * self.nodes
        for first, last in self._stages(self.customers + 1, work):
            args = Stage(first, last, batch.first), savings, rows, finished
            self._launch("hga.savings.merge_savings", batch, *args, work=work * (last - first), width=self._open_width)
            if last <= self.customers and self.backend.download(finished).all():
                break

    def repair_chromosomes(self, batch: Batch, chromosomes: Array) -> None:
        self._launch("hga.repair.repair_chromosomes", batch, chromosomes, work=20 * self.nodes)

    def anneal_strings(self, batch: Batch, steps: StringSteps, strings: Array, bests: Array, records: Array) -> None:
        width = strings.shape[1]
        for first, last in self._stages(steps.last - steps.first, 10 * width):
            args = steps._replace(first=steps.first + first, last=steps.first + last), strings, bests, records
            self._launch("msa.strings.anneal_strings", batch, *args, work=10 * width * (last - first), width=width)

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
            count = part.last - origin
            given = self.take(rows, np.arange(origin, part.last))
            memory = self.new_rows(count, self.width * (colony.stride + 1)), self.backend.empty(given.shape, np.int64)
            for first, last in self._stages(colony.rounds * colony.ants, work):
                args = Stage(first, last, origin), colony, given, *memory, rows
                self._launch("gcm.ants.route_ants", part, *args, work=work * (last - first))
