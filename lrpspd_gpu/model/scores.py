"""What the evaluator returns."""

from dataclasses import dataclass, field
from typing import Any

from .numbers import number


@dataclass(frozen=True, eq=False)
class Scores:
    """Arrays with an entry for each row or move, in the user's units. A feasible plan has no excess of any kind.

    `load_excess` sums each route's peak load above its vehicle's capacity, and `depot_excess` each depot's
    delivery and pickup above its own.
    """

    cost: Any
    load_excess: Any
    depot_excess: Any
    feasible: Any
    _further: dict[str, Any] = field(default_factory=dict, repr=False)  # only those that the rules can cause

    @property
    def time_excess(self) -> Any:
        """The total lateness. After a late stop the clock goes on from the end of its window."""
        return self._excess("time_excess")

    @property
    def duration_excess(self) -> Any:
        """The time by which routes exceed their longest duration."""
        return self._excess("duration_excess")

    @property
    def distance_excess(self) -> Any:
        """The distance by which routes exceed their longest."""
        return self._excess("distance_excess")

    @property
    def stops_excess(self) -> Any:
        """The stops beyond routes' limits."""
        return self._excess("stops_excess")

    @property
    def forbidden_arcs(self) -> Any:
        """How many are driven."""
        return self._excess("forbidden_arcs")

    @property
    def fleet_excess(self) -> Any:
        """The routes beyond each type's count, and those whose vehicle may not start at their depot."""
        return self._excess("fleet_excess")

    @property
    def depot_count_excess(self) -> Any:
        """By how many the open depots are too few or too many."""
        return self._excess("depot_count_excess")

    def penalised(self, weight: float = 100) -> Any:
        """The cost, plus `weight` for each unit of every excess."""
        return self.cost + number(weight, "the weight") * sum(
            self._further.values(), self.load_excess + self.depot_excess
        )

    def __len__(self) -> int:
        return len(self.cost)

    def __bool__(self) -> bool:
        return True  # even of no rows, or of one that has no length

    def __getitem__(self, index: Any) -> "Scores":
        """Indexes, slices or masks every array alike."""
        cost, load, depot, feasible = (
            a[index] for a in (self.cost, self.load_excess, self.depot_excess, self.feasible)
        )
        return Scores(cost, load, depot, feasible, {k: v[index] for k, v in self._further.items()})

    def _excess(self, name: str) -> Any:
        return self._further[name] if name in self._further else 0 * self.load_excess
