"""Runs a user's generator as a method: each batch that it yields is an iteration."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ..evaluator import Evaluator
from ..io.files import located
from ..model.errors import InputError, shown
from ..solving.custom import UserCall
from ..solving.run import Run
from ..solving.search import Search, default_seconds
from .operators import Operators


class Custom(Search):
    parameter_type = UserCall
    parameters: UserCall
    resumable = False  # a generator's state cannot be saved

    def __init__(self, run: Run, parameters: UserCall) -> None:
        super().__init__(run, parameters)
        if run.time_limit is None and run.iterations is None:
            run.time_limit = default_seconds(run)
        self.operators = Operators(Evaluator._beside(run.engine), run.seed)
        self.operators._run = run

    @classmethod
    def width(cls, parameters: Any, repeatable: bool) -> tuple[float, str | None]:
        return math.inf, None

    def start(self, initial: np.ndarray | None) -> None:
        self.operators.initial = None if initial is None else self.engine.upload([initial])
        self.batches = self.parameters.function(self.operators, **self.parameters.keywords)
        if not isinstance(self.batches, Iterator):
            raise InputError(f"a search must yield its rows, but this one returned {shown(self.batches)}")

    def step(self) -> None:
        try:
            found = next(self.batches)
        except StopIteration:
            self.outcome = "finished"
            self.run.iteration -= 1  # the driver counts this step as one
            return
        names_its_encoding = isinstance(found, tuple) and len(found) == 2 and isinstance(found[1], str)
        rows, encoding = found if names_its_encoding else (found, "routes")
        with located(f"what the search yielded in iteration {self.run.iteration + 1}"):
            batch, kind = self.operators._batch(rows, encoding)
            if len(batch.array) == 0:
                return
            for span in self.operators._parts(len(batch.array)):
                self.run.offer(self.operators._routes(batch.part(span), kind))

    def adopt(self, row: np.ndarray) -> None:
        """The run keeps the row, and the generator goes its own way."""
