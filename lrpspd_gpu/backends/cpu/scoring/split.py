"""Converts between encodings. Route rows come from an optimal Split of each depot's tour."""

from typing import NamedTuple

from ...structs.core import NEVER, Array, Batch, Problem
from ...structs.fields import CUSTOMERS, Ints, Longs
from ...structs.scoring import ASSIGNMENT, CHROMOSOME, ROUTES, TOUR_BLOCK, TOURS, Tours
from ..core.jit import advanced, helper, inline, kernel, pointers, row_of
from ..core.rows import copy, fill
from ..core.score import lesser
from ..core.stretch import arc
from ..core.vectors import lane_bits, larger, load, scalar_read, store, where
from .tours import group_by_depot, read_assignment, read_chromosome, read_routes, write_assignment, write_chromosome

_BLOCK = TOUR_BLOCK


class Windows(NamedTuple):
    """Scratch of the CPU alone, by position. A vector may reach past either end of the owners."""

    owner: Ints = CUSTOMERS + 2 * _BLOCK
    room: Ints = CUSTOMERS + _BLOCK  # for how many of the customers before it a route that ends here has room
    cut: Longs = CUSTOMERS  # what a cut after it costs
    least: Longs = CUSTOMERS  # the least label among those starts
    least_from: Longs = CUSTOMERS


@inline
def fetch(p: Problem, t: Tours, w: Windows) -> None:
    """Looks up each position's demands, and what a cut after it costs."""
    customers, node = p.nodes - p.depots, t.sequence[0]
    t.sequence[customers] = 0
    for position in range(customers):
        following, depot = scalar_read(t.sequence, position + 1), t.owner[position]
        t.delivery[_BLOCK + position], t.pickup[_BLOCK + position] = p.delivery[node], p.pickup[node]
        w.cut[position] = arc(p, node, depot) + p.vehicle_cost + arc(p, depot, following) - arc(p, node, following)
        node = following


@inline
def find_windows(p: Problem, t: Tours, w: Windows) -> None:
    """Grows eight routes backwards at a time. A longer one never has a lower peak."""
    customers = p.nodes - p.depots
    deliveries, pickups, owners = advanced(t.delivery, _BLOCK), advanced(t.pickup, _BLOCK), advanced(w.owner, _BLOCK)
    copy(t.owner, owners, customers)
    for offset in range(_BLOCK):
        w.owner[offset], owners[customers + offset] = -1, -2 - offset
    for block in range(0, customers, _BLOCK):
        delivery, owner, first = load(deliveries, block, _BLOCK), load(owners, block, _BLOCK), block
        peak, room = larger(delivery, load(pickups, block, _BLOCK)), owner & 0
        fits = room == 0
        while lane_bits(fits):
            first -= 1
            delivery = delivery + load(deliveries, first, _BLOCK)
            peak = larger(peak + load(pickups, first, _BLOCK), delivery)
            fits = fits & (load(owners, first, _BLOCK) == owner) & ~(peak > p.capacity)
            room = where(fits, room + 1, room)
        store(w.room, block, room)


@inline
def split(p: Problem, t: Tours, w: Windows) -> None:
    """Prins's shortest path, in one pass.

    A position's label is what the cuts cost up to one just before it. Each is the least label in a sliding
    window, plus the new cut. The window's older part has its suffix minima tabled, and the newer a running one.
    """
    customers, label, newer, tabled_to = p.nodes - p.depots, 0, NEVER, -1
    for last in range(customers):
        first, t.label[last], newer = last - w.room[last], label, min(newer, label)
        if first > tabled_to:
            least, position = NEVER, last
            while position >= first:
                w.least_from[position] = least = lesser(least, scalar_read(t.label, position))
                position -= 1
            tabled_to, newer = last, NEVER
        w.least[last] = least = min(newer, w.least_from[first])
        label = least + w.cut[last]


@inline
def route_start(t: Tours, w: Windows, last: int) -> int:
    """Ties go to the longest route."""
    first = last - w.room[last]
    while t.label[first] != w.least[last]:
        first += 1
    return first


@inline
def tour_start(t: Tours, last: int) -> int:
    first = last
    while first and t.owner[first - 1] == t.owner[last]:
        first -= 1
    return first


@helper
def write_routes(p: Problem, t: Tours, w: Windows, row: Array, width: int, one_for_each_depot: bool) -> None:
    if not one_for_each_depot:
        fetch(p, t, w)
        find_windows(p, t, w)
        split(p, t, w)
    end, routes = p.nodes - p.depots, 0
    while end:
        t.link[routes], routes = end, routes + 1
        end = tour_start(t, end - 1) if one_for_each_depot else route_start(t, w, end - 1)
    for route in range(routes):
        first, end, entries = end, t.link[routes - 1 - route], advanced(row, route + 1)
        row[first + route] = t.owner[first]
        if end - first <= _BLOCK and first + route + _BLOCK < width:
            store(entries, first, load(t.sequence, first, _BLOCK))
        else:
            copy(advanced(t.sequence, first), advanced(entries, first), end - first)
    fill(row, end + routes, width, -1)


@kernel
def recode(
    batch: Batch, problem: Problem, tours: Tours, windows: Windows, rows: Array, results: Array, given: int, wanted: int
) -> None:
    p, t, w = pointers(problem), pointers(tours), pointers(windows)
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
            write_routes(p, t, w, result, results.shape[1], wanted == TOURS)


@kernel
def split_chromosomes(
    batch: Batch, problem: Problem, tours: Tours, windows: Windows, rows: Array, results: Array
) -> None:
    p, t, w = pointers(problem), pointers(tours), pointers(windows)
    for r in range(batch.first, batch.last):
        if read_chromosome(p, t, row_of(rows, r)):
            write_routes(p, t, w, row_of(results, r), results.shape[1], False)
        else:
            fill(row_of(results, r), 0, results.shape[1], -1)
