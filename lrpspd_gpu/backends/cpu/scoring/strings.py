"""Decodes Yu and Lin's strings into route rows."""

from ...structs.core import Array, Batch, Problem
from ...structs.scoring import DUMMY, Tours
from ..core.jit import helper, inline, kernel
from ..core.pointers import pointers, row_of
from ..core.rows import fill
from ..route.fleet import entry_for
from ..route.load import Load, join_loads, load_at


@helper
def is_string(problem: Problem, tours: Tours, string: Array, width: int, types: int) -> bool:
    fill(tours.seen, 0, problem.nodes, 0)
    count = 0
    for position in range(width):
        node = string[position]
        if not DUMMY - types <= node < problem.nodes or (node >= 0 and tours.seen[node]):
            return False
        if node >= 0:
            tours.seen[node] = 1
            count += 1
    return count == problem.nodes and 0 <= string[0] < problem.depots


@inline
def write_string_routes(problem: Problem, string: Array, width: int, row: Array) -> int:
    """Returns the row's length."""
    length = depot = entry = 0
    is_on_route = False
    load = Load(0, 0, 0)
    for position in range(width):
        node = string[position]
        if node < problem.depots:
            if node >= 0:
                depot = node
            entry = entry_for(problem, depot, DUMMY - 1 - node) if node < DUMMY else depot
            is_on_route = False
            continue
        load = join_loads(load, load_at(problem, node))
        if not is_on_route or load.peak > problem.capacity:
            row[length] = entry
            length += 1
            entry = depot
            is_on_route = True
            load = load_at(problem, node)
        row[length] = node
        length += 1
    return length


@kernel
def decode_strings(batch: Batch, problem: Problem, tours: Tours, strings: Array, rows: Array, types: int) -> None:
    """Dummies may name the first `types` types of vehicle."""
    problem = pointers(problem)
    for index in range(batch.first, batch.last):
        string = row_of(strings, index)
        length = 0
        if is_string(problem, pointers(tours), string, strings.shape[1], types):
            length = write_string_routes(problem, string, strings.shape[1], row_of(rows, index))
        fill(row_of(rows, index), length, rows.shape[1], -1)
