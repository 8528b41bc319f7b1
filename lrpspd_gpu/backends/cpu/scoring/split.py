"""Converts between encodings. Route rows come from an optimal Split of each depot's tour."""

from ...structs.core import Array, Batch, Problem
from ...structs.parts import HAS_RULES
from ...structs.scoring import ASSIGNMENT, CHROMOSOME, ROUTES, TOUR_BLOCK, TOURS, Tours
from ..core.jit import inline, kernel
from ..core.loops import keep_rolled
from ..core.pointers import advanced, pointers, row_of
from ..core.rows import blank, copy, prefetch_row
from ..core.vectors import load, store
from .labels import Labels, label_by_joining
from .tours import group_by_depot, read_assignment, read_chromosome, read_routes, write_assignment, write_chromosome
from .window import label_by_sums


@inline
def tour_start(tours: Tours, last: int) -> int:
    first = last
    while first and tours.owner[first - 1] == tours.owner[last]:
        first -= 1
    return first


@inline
def list_route_ends(problem: Problem, tours: Tours, labels: Labels, one_for_each_depot: bool) -> int:
    """Fills `tours.link` with the position after each route, from the last to the first. Returns their number."""
    if not one_for_each_depot:
        if HAS_RULES:
            label_by_joining(problem, tours, labels)
        else:
            label_by_sums(problem, tours, labels)
    end = problem.nodes - problem.depots
    routes = 0
    while end:
        tours.link[routes] = end
        routes += 1
        end = tour_start(tours, end - 1) if one_for_each_depot else labels.start[end - 1]
    return routes


@inline
def write_routes(
    problem: Problem, tours: Tours, labels: Labels, row: Array, width: int, one_for_each_depot: bool
) -> None:
    routes = list_route_ends(problem, tours, labels, one_for_each_depot)
    first = 0
    for route in range(routes):
        keep_rolled()
        end = tours.link[routes - 1 - route]
        row[first + route] = tours.owner[first]
        stops = advanced(row, first + route + 1)
        if end - first <= 2 * TOUR_BLOCK and first + route + 2 * TOUR_BLOCK < width:  # what is too much is overwritten
            store(stops, 0, load(tours.sequence, first, TOUR_BLOCK))
            store(stops, TOUR_BLOCK, load(tours.sequence, min(first + TOUR_BLOCK, end), TOUR_BLOCK))
        else:
            copy(advanced(tours.sequence, first), stops, end - first)
        first = end
    blank(row, first + routes, width)


@kernel
def recode(
    batch: Batch, problem: Problem, tours: Tours, labels: Labels, rows: Array, results: Array, given: int, wanted: int
) -> None:
    problem = pointers(problem)
    tours = pointers(tours)
    for index in range(batch.first, batch.last):
        row = row_of(rows, index)
        result = row_of(results, index)
        is_readable = True
        if given == ROUTES:
            read_routes(problem, tours, row, rows.shape[1])
        elif given == CHROMOSOME:
            is_readable = read_chromosome(problem, tours, row)
        else:
            is_readable = read_assignment(problem, tours, row)
        if not is_readable:
            blank(result, 0, results.shape[1])
            continue
        if given != CHROMOSOME:
            group_by_depot(problem, tours)
        if wanted == CHROMOSOME:
            write_chromosome(problem, tours, result)
        elif wanted == ASSIGNMENT:
            write_assignment(problem, tours, result)
        else:
            write_routes(problem, tours, pointers(labels), result, results.shape[1], wanted == TOURS)


@kernel
def split_chromosomes(
    batch: Batch, problem: Problem, tours: Tours, labels: Labels, rows: Array, results: Array
) -> None:
    problem = pointers(problem)
    tours = pointers(tours)
    for index in range(batch.first, batch.last):
        result = row_of(results, index)
        prefetch_row(rows, index + 1)
        prefetch_row(results, index + 1)
        if read_chromosome(problem, tours, row_of(rows, index)):
            write_routes(problem, tours, pointers(labels), result, results.shape[1], False)
        else:
            blank(result, 0, results.shape[1])
