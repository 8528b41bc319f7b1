"""Split under all the rules."""

from ...structs.core import NEVER, Array, Batch, Problem
from ...structs.rules import Rules
from ...structs.scoring import Tours
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.rows import fill
from ..scoring.tours import read_routes
from .marks import Marks, route_marks
from .stretch import Stretch, join_stops, site
from .vehicles import can_drive


@inline
def is_hopeless(r: Rules, stops: Stretch) -> bool:
    """No route that has these stops keeps the rules."""
    return (stops.clock.warp | stops.way.closed) > 0 or not can_drive(
        r, r.types, stops.load.peak, stops.way, stops.clock
    )


@inline
def is_broken(marks: Marks) -> bool:
    return (marks.load | marks.warp | marks.duration | marks.length | marks.stops | marks.closed) > 0


@helper
def find_starts(p: Problem, r: Rules, t: Tours) -> None:
    """Prins's shortest path: first for the fewest broken routes, which t.spare counts, and then for the least cost.

    Only a route of one customer may break a rule. Ties go to the longest route.
    """
    t.label[0] = t.spare[0] = 0
    for last in range(p.nodes - p.depots):
        stops, first, best = site(p, r, 0), last, (NEVER, NEVER)
        while first >= 0 and t.owner[first] == t.owner[last]:
            stops = join_stops(p, r, site(p, r, t.sequence[first]), stops)
            if first < last and is_hopeless(r, stops):
                break
            marks = route_marks(p, r, t.owner[last], stops)[1]
            label = t.spare[first] + is_broken(marks), t.label[first] + marks.cost
            if label <= best and (first == last or not is_broken(marks)):
                best, t.link[last + 1] = label, first
            first -= 1
        t.spare[last + 1], t.label[last + 1] = best


@kernel
def split_ruled(batch: Batch, problem: Problem, tours: Tours, rules: Rules, rows: Array) -> None:
    """Cuts each tour into routes, in place. A row is full width, and is all padding if it was not readable."""
    p, r, t, width = pointers(problem), pointers(rules), pointers(tours), rows.shape[1]
    for index in range(batch.first, batch.last):
        row = row_of(rows, index)
        if row[0] < 0:
            continue
        read_routes(p, t, row, width)
        find_starts(p, r, t)
        end = length = p.nodes - p.depots
        while end:
            end, length = t.link[end], length + 1
        fill(row, length, width, -1)
        end = p.nodes - p.depots
        while end:
            start, length = t.link[end], length - (end - t.link[end]) - 1
            row[length] = t.owner[start]
            for position in range(start, end):
                row[length + 1 + position - start] = t.sequence[position]
            end = start
