"""Scores route rows under all the rules."""

from ...structs.core import MALFORMED, Array, Batch, Problem
from ...structs.rules import MARKS, VEHICLE_BITS, Rules, Usage
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.rows import fill, node_of
from ..scoring.evaluate import Totals, prepare
from .marks import Marks, add_route, clear_usage, no_marks, store_marks
from .stretch import join_stretches, site
from .windows import Clocks, prepare_clocks, score_timed_row


@inline
def starts_route(p: Problem, r: Rules, entry: int) -> bool:
    return 0 <= node_of(entry) < p.depots and 0 <= entry >> VEHICLE_BITS <= r.types * (r.types > 1)


@helper
def score_ruled_row(p: Problem, r: Rules, usage: Usage, seen: Array, row: Array, width: int) -> Marks:
    clear_usage(p, r, usage)
    fill(seen, 0, p.nodes, 0)
    total, position, visits = no_marks(0), 0, 0
    while position < width and starts_route(p, r, row[position]):
        entry, stops, position = row[position], site(p, r, 0), position + 1
        while position < width and p.depots <= row[position] < p.nodes and not seen[row[position]]:
            own, seen[row[position]] = site(p, r, row[position]), 1
            stops, position = join_stretches(p, r, stops, own) if stops.way.stops else own, position + 1
        total, visits = add_route(p, r, usage, total, entry, stops), visits + stops.way.stops
    while position < width and row[position] == -1:
        position += 1
    return total if position == width and visits == p.nodes - p.depots else no_marks(MALFORMED)


@kernel
def evaluate_ruled(
    batch: Batch,
    problem: Problem,
    totals: Totals,
    clocks: Clocks,
    used: Usage,
    rules: Rules,
    rows: Array,
    scores: Array,
) -> None:
    p, r, t, k, usage = pointers(problem), pointers(rules), pointers(totals), pointers(clocks), pointers(used)
    if r.only_windows:
        prepare(p, t)
        prepare_clocks(p, r, k)
    for index in range(batch.first, batch.last):
        row, score = row_of(rows, index), row_of(scores, index)
        if r.only_windows:
            store_marks(r, score, 0, score_timed_row(p, r, t, k, row, rows.shape[1]))
        else:
            store_marks(r, score, 0, score_ruled_row(p, r, usage, t.seen, row, rows.shape[1]))
        if score[0] == MALFORMED:
            score[MARKS - 1] = 0
