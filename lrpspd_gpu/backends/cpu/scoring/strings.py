"""Decodes Yu and Lin's strings into route rows."""

from ...structs.core import Array, Batch, Problem
from ...structs.scoring import Tours
from ..core.jit import helper, kernel, pointers, row_of
from ..core.rows import fill
from ..core.stretch import Load, join, stop


@helper
def is_string(p: Problem, t: Tours, row: Array, width: int) -> bool:
    fill(t.seen, 0, p.nodes, 0)
    count = 0
    for position in range(width):
        node = row[position]
        if not -1 <= node < p.nodes or (node >= 0 and t.seen[node]):
            return False
        if node >= 0:
            t.seen[node], count = 1, count + 1
    return count == p.nodes and 0 <= row[0] < p.depots


@kernel
def decode_strings(batch: Batch, problem: Problem, tours: Tours, strings: Array, rows: Array) -> None:
    p, t = pointers(problem), pointers(tours)
    for r in range(batch.first, batch.last):
        string, row = row_of(strings, r), row_of(rows, r)
        length, depot, on_route, load = 0, 0, False, Load(0, 0, 0)
        for position in range(strings.shape[1] if is_string(p, t, string, strings.shape[1]) else 0):
            node = string[position]
            if node < p.depots:
                depot, on_route = depot if node < 0 else node, False
                continue
            load = join(load, stop(p, node))
            if not on_route or load.peak > p.capacity:
                row[length], length, on_route, load = depot, length + 1, True, stop(p, node)
            row[length], length = node, length + 1
        fill(row, length, rows.shape[1], -1)
