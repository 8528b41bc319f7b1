"""What a search returns."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .checker import Report
from .solution import Solution


class Improvement(NamedTuple):
    """A new best feasible plan, and when it was found."""

    seconds: float
    iteration: int
    cost: float


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best plan of a run, with the checker's report on it. See `feasible` before using the plan.

    `status` is why the run ended: "finished", "optimal", "infeasible", "time limit", "iteration limit",
    "interrupted" or "failed". `settings` has the algorithm, seed, limits, parameters and backend.
    """

    solution: Solution = field(repr=False)
    report: Report = field(repr=False)
    history: tuple[Improvement, ...] = field(repr=False)
    status: str
    seconds: float
    iterations: int
    settings: dict[str, Any] = field(repr=False)
    lower_bound: float | None = None

    @property
    def cost(self) -> float:
        """The checker's cost, or infinity if the run ended without any plan."""
        return self.report.cost if self.solution.routes else float("inf")

    @property
    def feasible(self) -> bool:
        return self.report.feasible

    @property
    def gap(self) -> float | None:
        """The share of the cost by which the plan may exceed the optimum, if a bound is known."""
        if self.lower_bound is None or not self.feasible:
            return None
        return max(0.0, 1 - self.lower_bound / self.cost) if self.cost else 0.0

    def __repr__(self) -> str:
        return f"Result(cost={self.cost}, feasible={self.feasible}, status={self.status!r})"
