"""Converts between encodings. Route rows come from an optimal Split of each depot's tour."""

from ...structs import NEVER, Array, Batch, Problem
from ..core.jit import helper, kernel, pointers, row_of
from ..core.rows import fill
from ..core.stretch import Load, arc, join, stop
from .structs import ASSIGNMENT, CHROMOSOME, ROUTES, TOURS, Tours
from .tours import group_by_depot, read_assignment, read_chromosome, read_routes, write_assignment, write_chromosome


@helper
def split(p: Problem, t: Tours) -> None:
    """Prins's shortest path. link[j] is where the last route starts in the best split of the first j customers."""
    customers = p.nodes - p.depots
    t.label[0] = 0
    fill(t.label, 1, customers + 1, NEVER)
    for position in range(1, customers):
        t.travel[position - 1] = arc(p, t.sequence[position - 1], t.sequence[position])
    for first in range(customers):
        depot = t.owner[first]
        cost = t.label[first] + p.vehicle_cost + arc(p, depot, t.sequence[first])
        load = Load(0, 0, 0)
        for last in range(first, customers):
            load = join(load, stop(p, t.sequence[last]))
            # Appending never lowers the peak, so the first overload ends the route.
            if last > first and (load.peak > p.capacity or t.owner[last] != depot):
                break
            total = cost + arc(p, t.sequence[last], depot)
            if total < t.label[last + 1]:
                t.label[last + 1], t.link[last + 1] = total, first
            cost += t.travel[last]


@helper
def write_routes(p: Problem, t: Tours, row: Array, width: int, one_for_each_depot: bool) -> None:
    customers = p.nodes - p.depots
    for position in range(customers):
        t.spare[position] = position == 0 or t.owner[position] != t.owner[position - 1]
    if not one_for_each_depot:
        split(p, t)
        end = customers
        while end:
            end = t.link[end]
            t.spare[end] = 1
    length = 0
    for position in range(customers):
        row[length] = t.owner[position]
        length += t.spare[position]
        row[length] = t.sequence[position]
        length += 1
    fill(row, length, width, -1)


@kernel
def recode(batch: Batch, problem: Problem, tours: Tours, rows: Array, results: Array, given: int, wanted: int) -> None:
    p, t = pointers(problem), pointers(tours)
    for r in range(batch.first, batch.last):
        row, result = row_of(rows, r), row_of(results, r)
        if given == ROUTES:
            read_routes(p, t, row, rows.shape[1])
        elif not (read_chromosome(p, t, row) if given == CHROMOSOME else read_assignment(p, t, row)):
            fill(result, 0, results.shape[1], -1)
            continue
        if given != CHROMOSOME:
            group_by_depot(p, t)
        if wanted == CHROMOSOME:
            write_chromosome(p, t, result)
        elif wanted == ASSIGNMENT:
            write_assignment(p, t, result)
        else:
            write_routes(p, t, result, results.shape[1], wanted == TOURS)
