"""Launches the kernels that score, decode and move rows."""

from functools import cached_property

import numpy as np

from ...model.encodings import Encoding
from ..structs.core import Array, Batch
from ..structs.fields import Shape, type_name
from .launcher import Launcher, every

_SCORE_MOVES = "scoring.candidates.score_moves"
_LEAST_MOVES_OF_A_COPY = 250  # of a row, which is indexed anew


class ScoringKernels(Launcher):
    """On the backend, scores are a matrix with a row for each number: the cost, the excesses of load, the others."""

    def evaluate(self, rows: Array) -> Array:
        """The rows may have any of the backend's `row_types`."""
        count, width = rows.shape
        scores = self.backend.empty((self.score_size, count), np.int64)
        sizes = {"width": width, "row_type": type_name(rows.dtype), "has_few_rows": count < self.backend.few_rows}
        self._launch("scoring.evaluate.evaluate", every(rows), rows, scores, work=5 * self._effort * width, **sizes)
        return scores

    def scores(self, rows: Array) -> np.ndarray:
        """Returns a score for each route row, on the host."""
        return self.backend.download(self.evaluate(rows)).T

    @property
    def amount_names(self) -> list[str]:
        """Names the rows that `to_units` writes."""
        further = [excess.name for excess in self.fixed.further if excess.is_possible]
        return ["cost", "load_excess", "depot_excess", *further]

    def to_units(self, scores: Array, amounts: Array, feasible: Array, offset: int, faults: Array) -> None:
        """Fills the columns from `offset` on. A MALFORMED score gets a negative cost, and sets the flag in `faults`."""
        args = self._scales, scores, amounts, feasible, offset, faults
        self._launch_bare("scoring.units.to_units", Batch(0, scores.shape[1], 0, 0), self.shape, *args, work=2)

    def narrowed(self, given: Array) -> Array:
        """Returns a contiguous matrix of any integer type as int32. An entry that is not valid stays so."""
        if given.dtype == np.int32:
            return given
        lowest = -1
        if given.dtype.kind == "u":
            lowest = 0
            if given.itemsize >= 4:  # These are read as signed, so their upper half falls below the lowest entry.
                given = given.view(f"i{given.itemsize}")
        result = self.new_rows(*given.shape)
        shape = Shape(0, 0, 0, row_type=type_name(given.dtype))  # One compilation serves all instances.
        entries = Batch(0, given.size, 0, 0)
        self._launch_bare("scoring.narrow.narrow_entries", entries, shape, given, lowest, result, work=1)
        return result

    def width_of(self, encoding: Encoding) -> int:
        """Returns that of the rows that the kernels write. Route rows and strings that they read may have any."""
        return {Encoding.CHROMOSOME: self.nodes, Encoding.STRING: self.nodes + self.customers}.get(encoding, self.width)

    def encoded(self, routes: Array, encoding: Encoding) -> Array:
        """Route rows stay as they are, where `recode` would split them anew."""
        return routes if encoding == Encoding.ROUTES else self.recode(routes, Encoding.ROUTES, encoding)

    def recode(self, rows: Array, given: Encoding, wanted: Encoding) -> Array:
        """Rewrites rows in another encoding. A malformed row comes out malformed."""
        if given == Encoding.STRING:
            return self.decode_strings(rows)
        result = self.new_rows(rows.shape[0], self.width_of(wanted))
        work = (1000 if self.has_rules and wanted == Encoding.ROUTES else 30) * self.nodes
        if wanted == Encoding.STRING:
            routes = self.compacted(rows)
            self._launch("operators.rows.encode_strings", every(rows), routes, result, work=self.depots * self.width)
        elif (given, wanted) == (Encoding.CHROMOSOME, Encoding.ROUTES):
            self._launch("scoring.split.split_chromosomes", every(rows), rows, result, work=work)
        else:
            self._launch("scoring.split.recode", every(rows), rows, result, int(given), int(wanted), work=work)
        return result

    def decode_strings(self, strings: Array, named_types: int = 0) -> Array:
        """Dummies may name that many types of vehicle."""
        rows = self.new_rows(strings.shape[0])
        self._launch("scoring.strings.decode_strings", every(rows), strings, rows, named_types, work=10 * self.nodes)
        return rows

    def compacted(self, rows: Array) -> Array:
        """Returns well-formed route rows at the usual width, without their empty routes."""
        result = self.new_rows(rows.shape[0])
        self._launch("operators.rows.compact_rows", every(rows), rows, result, work=2 * self.width)
        return result

    def score_moves(self, rows: Array, moves: Array) -> Array:
        """`moves` has four numbers for each move of a well-formed row. The scores come row after row."""
        rows, moves = self._spread_out(rows, moves)
        count = moves.shape[1] // 4
        width = rows.shape[1]
        scores = self.backend.empty((self.score_size, rows.shape[0] * count), np.int64)
        work = self._effort * (20 * width + 50 * count)
        self._launch(_SCORE_MOVES, every(rows), rows, moves, scores, work=work, width=width)
        return scores

    def apply_moves(self, rows: Array, moves: Array, results: Array = None) -> Array:
        """Returns each well-formed row after its one move. One whose move is malformed starts with MALFORMED."""
        results = self.new_rows(*rows.shape) if results is None else results
        self._launch("scoring.candidates.apply_moves", every(rows), rows, moves, results, work=2 * rows.shape[1])
        return results

    def _spread_out(self, rows: Array, moves: Array) -> tuple[Array, Array]:
        """Few rows with many moves are repeated, each copy with an equal share of the moves, to fill a GPU."""
        count = moves.shape[1] // 4
        if not 0 < len(rows) < self.backend.few_rows:
            return rows, moves
        resident = self.backend.width(_SCORE_MOVES, self.shape._replace(width=rows.shape[1]))
        wanted = min(resident // len(rows), count // max(_LEAST_MOVES_OF_A_COPY, rows.shape[1]))
        copies = next((number for number in range(wanted, 1, -1) if count % number == 0), 1)
        if copies == 1:
            return rows, moves
        return self.take(rows, np.arange(len(rows)).repeat(copies)), moves.reshape(copies * len(rows), -1)

    @cached_property
    def _scales(self) -> Array:
        fixed = self.fixed
        further = [excess.unit.scale if excess.is_possible else 0 for excess in fixed.further]
        return self.backend.upload(np.array([[fixed.cost_scale, fixed.load_scale, fixed.load_scale, *further]]))
