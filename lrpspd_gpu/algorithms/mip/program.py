"""A mixed-integer program with named columns."""

import math
from collections.abc import Iterable

import highspy
import numpy as np

Key = tuple[str | int, ...]
Terms = Iterable[tuple[Key, float]]


class Program:
    """A term whose column does not exist counts as zero, which is how arcs are fixed."""

    def __init__(self) -> None:
        self.columns: dict[Key, int] = {}
        self._costs: list[float] = []
        self._upper_bounds: list[float] = []
        self._binary: list[bool] = []
        self._ranges: list[tuple[float, float]] = []
        self._starts, self._indices, self._values = [0], list[int](), list[float]()

    def add(self, key: Key, cost: float = 0, most: float | None = None) -> None:
        """A binary column, or a continuous one from 0 to `most`."""
        self.columns[key] = len(self.columns)
        self._costs.append(cost)
        self._upper_bounds.append(1 if most is None else most)
        self._binary.append(most is None)

    def require(self, terms: Terms, least: float = -math.inf, most: float = math.inf) -> None:
        for key, value in terms:
            if value and key in self.columns:
                self._indices.append(self.columns[key])
                self._values.append(value)
        self._starts.append(len(self._indices))
        self._ranges.append((least, most))

    def equate(self, terms: Terms, value: float) -> None:
        self.require(terms, value, value)

    def to_highs(self, cost_unit: float = 1) -> highspy.Highs:
        model = highspy.HighsLp()
        model.num_col_, model.num_row_ = len(self.columns), len(self._ranges)
        model.col_names_ = ["_".join(map(str, key)) for key in self.columns]
        model.col_cost_ = np.array(self._costs) / cost_unit
        model.col_lower_, model.col_upper_ = np.zeros(len(self.columns)), self._upper_bounds
        model.row_lower_, model.row_upper_ = np.array(self._ranges).T.copy()
        kinds = highspy.HighsVarType
        model.integrality_ = [kinds.kInteger if binary else kinds.kContinuous for binary in self._binary]
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_, matrix.index_, matrix.value_ = self._starts, self._indices, self._values
        highs = highspy.Highs()
        highs.silent()
        highs.passModel(model)
        return highs
