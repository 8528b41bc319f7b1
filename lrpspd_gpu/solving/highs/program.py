"""A mixed-integer program with named columns."""

import math
from array import array
from collections.abc import Callable, Iterable

import numpy as np

Key = tuple[str | int, ...]
Terms = Iterable[tuple[Key, float]]
_ROWS_BETWEEN_LOOKS = 1024


class OutOfTime(Exception):
    """The run ended while its program was being built."""


class Program:
    """A term whose column does not exist counts as zero, which is how arcs are fixed."""

    def __init__(self, must_stop: Callable[[], bool] = lambda: False) -> None:
        self.columns: dict[Key, int] = {}
        self._must_stop = must_stop
        self._costs, self._upper_bounds, self._whole = array("d"), array("d"), array("i")
        self._least, self._most = array("d"), array("d")
        self._starts, self._indices, self._values = array("i", [0]), array("i"), array("d")

    @property
    def rows(self) -> int:
        return len(self._least)

    def add(self, key: Key, cost: float = 0, most: float | None = None, whole: bool = False) -> None:
        """A binary column, or one from 0 to `most`."""
        self.columns[key] = len(self.columns)
        self._costs.append(cost)
        self._upper_bounds.append(1 if most is None else most)
        self._whole.append(whole or most is None)
        self._look(len(self.columns))

    def require(self, terms: Terms, least: float = -math.inf, most: float = math.inf) -> None:
        for key, value in terms:
            if value and key in self.columns:
                self._indices.append(self.columns[key])
                self._values.append(value)
        self._starts.append(len(self._indices))
        self._least.append(least)
        self._most.append(most)
        self._look(len(self._starts))

    def equate(self, terms: Terms, value: float) -> None:
        self.require(terms, value, value)

    def arrays(self) -> dict[str, np.ndarray]:
        names = "costs", "upper_bounds", "whole", "least", "most", "starts", "indices", "values"
        return {name: np.array(getattr(self, f"_{name}")) for name in names}

    def _look(self, count: int) -> None:
        if count % _ROWS_BETWEEN_LOOKS == 0 and self._must_stop():
            raise OutOfTime
