"""Launches the kernels that score, decode and move rows."""

import numpy as np

from ...model.encodings import Encoding
from ..structs.core import Array
from ..structs.rules import RuledAmounts
from ..structs.scoring import Amounts
from .launcher import Launcher, every


class ScoringKernels(Launcher):
    def evaluate(self, rows: Array) -> Array:
        """The cost, load excess and depot excess of each route row, and with further rules an excess for each."""
        scores, width = self.backend.empty((rows.shape[0], self.marks), np.int64), rows.shape[1]
        if self.rules:
            self._launch(
                "rules.evaluate.evaluate_ruled", every(rows), self.rules, rows, scores, work=15 * width, width=width
            )
        else:
            self._launch("scoring.evaluate.evaluate", every(rows), rows, scores, work=5 * width, width=width)
        return scores

    def scores(self, rows: Array) -> np.ndarray:
        return self.backend.download(self.evaluate(rows))

    def to_units(self, scores: Array, amounts: Amounts | RuledAmounts) -> bool:
        """Returns whether no score is MALFORMED, which saves a second pass over them."""
        faults = self.upload([[0]])
        name = "rules.units.marks_to_units" if self.rules else "scoring.units.to_units"
        self.backend.launch(name, every(amounts.cost), self.shape, amounts, self._scales, scores, faults, work=2)
        return not self.backend.download(faults)[0, 0]

    def width_of(self, encoding: Encoding) -> int:
        """Of the rows that the kernels write. Route rows and strings that they read may have any width."""
        return {Encoding.CHROMOSOME: self.nodes, Encoding.STRING: self.nodes + self.customers}.get(encoding, self.width)

    def encoded(self, routes: Array, encoding: Encoding) -> Array:
        """Route rows stay as they are, where `recode` would split them anew."""
        return routes if encoding == Encoding.ROUTES else self.recode(routes, Encoding.ROUTES, encoding)

    def recode(self, rows: Array, given: Encoding, wanted: Encoding) -> Array:
        """Rewrites rows in another encoding. A malformed row comes out malformed."""
        if self.rules and wanted == Encoding.ROUTES and given != Encoding.STRING:
            tours = self.recode(rows, given, Encoding.TOURS)
            self._launch("rules.split.split_ruled", every(tours), self.rules, tours, work=1000 * self.nodes)
            return tours
        result = self.new_rows(rows.shape[0], self.width_of(wanted))
        if wanted == Encoding.STRING:
            routes = self.compacted(rows)
            self._launch("operators.rows.encode_strings", every(rows), routes, result, work=self.depots * self.width)
        elif given == Encoding.STRING:
            self._launch("scoring.strings.decode_strings", every(rows), rows, result, work=10 * self.nodes)
        elif (given, wanted) == (Encoding.CHROMOSOME, Encoding.ROUTES):
            self._launch("scoring.split.split_chromosomes", every(rows), rows, result, work=30 * self.nodes)
        else:
            codes = int(given), int(wanted)
            self._launch("scoring.split.recode", every(rows), rows, result, *codes, work=30 * self.nodes)
        return result

    def compacted(self, rows: Array) -> Array:
        """Well-formed route rows at the usual width, without empty routes."""
        result = self.new_rows(rows.shape[0])
        self._launch("operators.rows.compact_rows", every(rows), rows, result, work=2 * self.width)
        return result

    def score_moves(self, rows: Array, moves: Array) -> Array:
        """`moves` has four numbers for each move of a row, and the result a score. The rows are well formed."""
        count, width = moves.shape[1] // 4, rows.shape[1]
        scores, work = self.backend.empty((rows.shape[0], self.marks * count), np.int64), 20 * width + 50 * count
        if self.rules:
            args = self.rules, rows, moves, scores
            self._launch("rules.candidates.score_ruled_moves", every(rows), *args, work=8 * work, width=width)
        else:
            self._launch("scoring.candidates.score_moves", every(rows), rows, moves, scores, work=work, width=width)
        return scores

    def apply_moves(self, rows: Array, moves: Array, results: Array = None) -> Array:
        """Each well-formed row after its one move. One whose move is malformed starts with MALFORMED."""
        results = self.new_rows(*rows.shape) if results is None else results
        self._launch("scoring.candidates.apply_moves", every(rows), rows, moves, results, work=2 * rows.shape[1])
        return results
