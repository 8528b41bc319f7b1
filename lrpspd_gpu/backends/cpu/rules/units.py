"""Converts scores with every kind of excess to the user's units."""

from ...structs.core import Array, Batch
from ...structs.rules import MARKS, RuledAmounts
from ..core.jit import kernel, row_of


@kernel
def marks_to_units(batch: Batch, amounts: RuledAmounts, scales: Array, scores: Array, faults: Array) -> None:
    """The batch counts scores. Sets `faults` if one is MALFORMED."""
    numbers = row_of(scores, 0)
    cost, load, time, length = scales[0, 0], scales[0, 1], scales[0, 2], scales[0, 3]
    for k in range(batch.first, batch.last):
        at, excess = MARKS * k, 0
        for column in range(1, MARKS):
            excess |= numbers[at + column]
        if numbers[at] < 0:
            faults[0, 0] = 1
        amounts.cost[k], amounts.feasible[k] = numbers[at] / cost, excess == 0
        amounts.load_excess[k], amounts.depot_excess[k] = numbers[at + 1] / load, numbers[at + 2] / load
        amounts.time_excess[k], amounts.duration_excess[k] = numbers[at + 3] / time, numbers[at + 4] / time
        amounts.distance_excess[k], amounts.stops_excess[k] = numbers[at + 5] / length, numbers[at + 6]
        amounts.forbidden_arcs[k], amounts.fleet_excess[k] = numbers[at + 7], numbers[at + 8]
        amounts.depot_count_excess[k] = numbers[at + 9]
