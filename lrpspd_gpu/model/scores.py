"""What the evaluator returns."""

from contextlib import AbstractContextManager, nullcontext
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
        with device_of(self.cost):
            excess = sum(self._further.values(), self.load_excess + self.depot_excess)
            return self.cost + number(weight, "the weight") * excess

    def __len__(self) -> int:
        return len(self.cost)

    def __bool__(self) -> bool:
        return True  # even of no rows, or of one that has no length

    def __getitem__(self, index: Any) -> "Scores":
        """Indexes, slices or masks every array alike."""
        with device_of(self.cost):
            further = {name: excess[index] for name, excess in self._further.items()}
            return Scores(
                self.cost[index], self.load_excess[index], self.depot_excess[index], self.feasible[index], further
            )

    def _excess(self, name: str) -> Any:
        if name in self._further:
            return self._further[name]
        with device_of(self.cost):
            return 0 * self.load_excess


def device_of(array: Any) -> AbstractContextManager[Any]:
    """CuPy computes on the current GPU, which may be unable to read the array. Inside, the array's own is current."""
    device = getattr(array, "device", None)
    return device if isinstance(device, AbstractContextManager) else nullcontext()
