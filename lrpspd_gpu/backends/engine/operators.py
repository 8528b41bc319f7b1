"""Launches the operators that users and several methods share."""

import numpy as np

from ..structs.core import Array, Batch
from ..structs.operators import MOVE_FIELDS
from .launcher import Launcher, every


class OperatorKernels(Launcher):
    """The kernels say what each operator does. Rates are fractions of ONE, and `work` guesses a row's operations."""

    def keep_better(self, rows: Array, scores: Array, rivals: Array, rival_scores: Array) -> None:
        args = rows, scores, rivals, rival_scores
        self._launch_bare("operators.rows.keep_better", every(rows), self.shape, *args, work=self.width)

    def row_distances(self, rows: Array, others: Array) -> Array:
        """Returns a column with the share of each pair's arcs that only one of the two has."""
        shares = self.backend.empty((rows.shape[0], 1), np.float64)
        self._launch("operators.rows.row_distances", every(rows), rows, others, shares, work=5 * self.width)
        return shares

    def random_assignments(self, batch: Batch) -> Array:
        rows = self.new_rows(batch.last)
        self._launch("operators.variation.random_assignments", batch, rows, work=10 * self.nodes)
        return rows

    def exchange_routes(self, batch: Batch, mothers: Array, fathers: Array) -> Array:
        children = self.new_rows(mothers.shape[0])
        self._launch("operators.variation.exchange_routes", batch, mothers, fathers, children, work=10 * self.nodes)
        return children

    def mutate_routes(self, batch: Batch, rows: Array, near: Array, rate: int) -> None:
        """Changes the rows in place."""
        self._launch("operators.variation.mutate_routes", batch, rows, near, rate, work=10 * self.nodes)

    def random_moves(self, batch: Batch, rows: Array, near: Array, count: int) -> Array:
        """Returns a row for each of `rows`, with its `count` moves one after another."""
        moves = self.new_rows(rows.shape[0], MOVE_FIELDS * count)
        self._launch("operators.variation.random_moves", batch, rows, near, moves, work=self.width + 30 * count)
        return moves

    def breed_chromosomes(self, batch: Batch, parents: Array, mates: Array, crossover: int, mutation: int) -> Array:
        """Returns a child for each pair of `mates`. The children need `repair_chromosomes` before they are decoded."""
        children = self.new_rows(mates.shape[0], self.nodes)
        args = parents, mates, children, crossover, mutation
        self._launch("operators.breed.breed_chromosomes", batch, *args, work=10 * self.nodes)
        return children

    def breed_assignments(self, batch: Batch, parents: Array, mates: Array, reassign: int, reorder: int) -> Array:
        """Returns a child for each pair of `mates`. `reassign` and `reorder` are the rates of its two mutations."""
        children = self.new_rows(mates.shape[0])
        args = parents, mates, children, reassign, reorder
        self._launch("operators.breed.breed_assignments", batch, *args, work=10 * self.nodes)
        return children

    def perturb_assignments(self, batch: Batch, assignments: Array) -> None:
        """Changes the assignments in place."""
        self._launch("operators.breed.perturb_assignments", batch, assignments, work=5 * self.nodes)
