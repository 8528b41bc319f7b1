"""What the two genetic algorithms share: a population on the device, and its fitness on the host."""

from typing import Any, ClassVar

import numpy as np

from ..backends.structs.core import NEVER, Array
from ..model.encodings import Encoding
from ..solving.search import Search, penalised

MEMBERS_FOR_A_CHILD = 10_000  # in a generation of the default size
_CHUNK_ENTRIES = 2**22


class GeneticSearch(Search):
    encoding: ClassVar[Encoding]
    device_state = ("population",)
    population: Array
    fitness: np.ndarray
    weight: int

    @classmethod
    def width(cls, parameters: Any, repeatable: bool) -> tuple[float, str | None]:
        return parameters.offspring or max(1, (parameters.population or 0) // MEMBERS_FOR_A_CHILD), "--set offspring="

    def allocate(self, size: int, width: int) -> None:
        self.population = self.engine.new_rows(size, width)
        self.fitness = np.full(size, NEVER)

    def chunk_limit(self) -> int:
        """Says how many members to build at a time, so that their route rows stay small beside the population."""
        return max(1, _CHUNK_ENTRIES // self.engine.width)

    def rate(self, rows: Array) -> np.ndarray:
        """Returns the fitness of route rows, and offers them to the run."""
        return penalised(self.run, self.run.offer(rows), self.weight)

    def store(self, rows: Array, fitness: np.ndarray, chosen: np.ndarray, places: np.ndarray) -> None:
        """Puts the `chosen` route rows into `places` of the population."""
        self.engine.copy_rows(self.engine.recode(rows, Encoding.ROUTES, self.encoding), chosen, self.population, places)
        self.fitness[places] = fitness[chosen]

    def adopt(self, row: np.ndarray) -> None:
        rows = self.engine.upload([row])
        self.store(rows, self.rate(rows), np.arange(1), worst(self.fitness, 1))

    def shrink(self, size: int) -> None:
        """Drops the members that there was no time to build."""
        self.population = self.population[:size]
        self.fitness = self.fitness[:size]


def worst(fitness: np.ndarray, count: int) -> np.ndarray:
    """Finds the places of the `count` worst members, in linear time. Ties go to the lowest index."""
    if count == 1:
        return np.array([fitness.argmax()])
    bar = np.partition(fitness, len(fitness) - count)[len(fitness) - count]
    beyond = np.flatnonzero(fitness > bar)
    return np.concatenate([beyond, np.flatnonzero(fitness == bar)[: count - len(beyond)]])
