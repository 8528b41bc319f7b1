"""The shape of an algorithm."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

import numpy as np

from ..backends.base import host_memory
from ..model.errors import InputError
from .parameters import Parameters
from .run import Run


class Search(ABC):
    """`__init__` sets up what follows from the instance and parameters. All else is in the state.

    A checkpoint holds the attributes named in `host_state` (numbers and NumPy arrays) and in
    `device_state` (the backend's arrays).
    """

    parameter_type: ClassVar[type[Parameters]]
    resumable: ClassVar[bool] = True
    compares: ClassVar[bool] = False  # has `alternatives`
    host_state: ClassVar[tuple[str, ...]] = ()
    device_state: ClassVar[tuple[str, ...]] = ()

    def __init__(self, run: Run, parameters: Any) -> None:
        self.run, self.engine, self.parameters = run, run.engine, parameters
        self.outcome: str | None = None  # set when the method's own stopping rule ends the run
        self.lower_bound: float | None = None
        self.has_time_limit = run.time_limit is not None and run.iterations is None

    @classmethod
    def width(cls, parameters: Any, repeatable: bool) -> tuple[float, str | None]:
        """How many rows its launches have, and the option that raises that."""
        return parameters.population, "--population"

    @abstractmethod
    def start(self, initial: np.ndarray | None) -> None:
        """Builds the state, from a route row if there is one, and offers the run a first plan."""

    @abstractmethod
    def step(self) -> None:
        """One iteration."""

    @abstractmethod
    def adopt(self, row: np.ndarray) -> None:
        """Takes in a route row from outside, such as a migrant from another island."""

    def alternatives(self, count: int, seconds: float) -> list[np.ndarray]:
        """After the search: the best feasible route rows with different depots."""
        raise NotImplementedError

    def finish(self, restart: bool) -> None:
        """By the method's own rule. With `restart` and a time limit of the user's, it starts anew instead."""
        if restart and self.has_time_limit and not self.run.must_stop:
            self.start(None)
        else:
            self.outcome = "finished"

    def state(self) -> dict[str, Any]:
        """Numbers and NumPy arrays."""
        arrays = {name: self.engine.backend.download(getattr(self, name)) for name in self.device_state}
        return {name: getattr(self, name) for name in self.host_state} | arrays

    def load_state(self, state: dict[str, Any]) -> bool:
        """Returns False for a state that an earlier release laid out otherwise."""
        if state.keys() != {*self.host_state, *self.device_state}:
            return False
        for name, value in state.items():
            setattr(self, name, self.engine.backend.upload(value) if name in self.device_state else value)
        return True

    def require_memory(self, what: str, count: int, device_bytes: int, host_bytes: int = 0) -> None:
        """Refuses `count` members of the given size each if they cannot fit."""
        backend = self.engine.backend
        if backend.name == "cpu":
            device_bytes += host_bytes
        fits = int(0.8 * min(backend.free_memory() / device_bytes, host_memory() / max(1, host_bytes)))
        if count > fits:
            raise InputError(
                f"{what} of {count:,} needs {count * device_bytes / 1e9:,.1f} GB of memory; "
                f"the largest that fits here is {fits:,}"
            )


def penalised(run: Run, scores: np.ndarray, weight: int) -> np.ndarray:
    """Cost plus `weight` for each unit of excess, rounded as the kernels round it."""
    fixed = run.engine.fixed
    return scores[:, 0] + fixed.penalty_units(fixed.excess(scores)) * weight


def benchmark_units(run: Run) -> tuple[float, float]:
    """The powers of ten that take the papers' costs and loads (arcs of about 30, demands of about 12) to these data."""
    fixed, p = run.engine.fixed, run.engine.host
    sample = p.arcs[:: max(1, p.nodes // 200)]
    arc = np.median(sample[sample > 0]) / fixed.cost_scale if sample.any() else 30
    demand = np.maximum(p.delivery, p.pickup)[p.depots :].mean() / fixed.load_scale or 12
    return 10.0 ** round(np.log10(arc / 30)), 10.0 ** round(np.log10(demand / 12))


def default_seconds(run: Run) -> float:
    return min(max(run.engine.customers / 10, 1), 300)
