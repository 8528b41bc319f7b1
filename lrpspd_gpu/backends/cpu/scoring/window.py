"""Split's fast path, for routes whose cost and load are plain sums.

The travel along a tour is the same for every Split, so a label is only what the cuts cost: the least label in a sliding
window plus the new cut. The window's older part has its suffix minima tabled, and the newer part a running minimum.

Routes are often short, and no processor predicts where such a loop ends. So each loop here takes a run of positions
between two tests, and what it computes too far is either not read or overwritten.
"""

from typing import NamedTuple

from ...structs.core import NEVER, Problem
from ...structs.scoring import TOUR_BLOCK, Tours
from ..core.jit import helper, inline
from ..core.loops import keep_apart, keep_rolled
from ..core.numbers import either, is_less, zeros_like
from ..core.pointers import advanced
from ..core.vectors import (
    lane_bits,
    lane_numbers,
    larger_unsigned,
    load,
    lowest_bit,
    scalar_read,
    smaller_unsigned,
    store,
    where,
)
from ..route.travel import arc
from .labels import MARGIN, Labels

_BLOCK = 16  # positions whose earliest starts are found side by side
_RUN = 5  # steps between two tests
_TABLING_RUN = 4  # likewise, for the older part
assert _RUN < TOUR_BLOCK and _BLOCK % TOUR_BLOCK == 0 and _BLOCK + _RUN <= MARGIN, "a vector would leave its array"
_RUN_AND_NEXT = (1 << (_RUN + 1)) - 1  # a bit for each position of a run, and for the one after it


class Start(NamedTuple):
    """A position at which a route may start."""

    label: int
    position: int


@helper
def look_up_positions(problem: Problem, tours: Tours, labels: Labels) -> None:
    """Notes each position's demands, and what a cut after it costs."""
    keep_apart()
    customers = problem.nodes - problem.depots
    node = tours.sequence[0]
    tours.sequence[customers] = 0
    for position in range(customers):
        following = scalar_read(tours.sequence, position + 1)
        depot = tours.owner[position]
        labels.delivery[MARGIN + position] = problem.delivery[node]
        labels.pickup[MARGIN + position] = problem.pickup[node]
        detour = arc(problem, node, depot) + arc(problem, depot, following) - arc(problem, node, following)
        labels.cut[position] = detour + problem.vehicle_cost
        node = following


@inline
def separate_tours(problem: Problem, tours: Tours, labels: Labels) -> None:
    """Fills `joined_delivery`, so that the capacity alone keeps a route within its tour."""
    customers = problem.nodes - problem.depots
    joined = advanced(labels.joined_delivery, MARGIN)
    too_much = zeros_like(load(joined, 0, TOUR_BLOCK)) + (problem.capacity + 1)
    joined[-1] = problem.capacity + 1  # No route reaches before position 0.
    for block in range(0, customers, TOUR_BLOCK):
        keep_rolled()
        goes_on = load(tours.owner, block, TOUR_BLOCK) == load(tours.owner, block + 1, TOUR_BLOCK)
        store(joined, block, where(goes_on, load(labels.delivery, MARGIN + block, TOUR_BLOCK), too_much))
    for offset in range(0, _BLOCK, TOUR_BLOCK):  # Nor does one go on past the last customer.
        store(joined, customers - 1 + offset, too_much)


@inline
def find_earliest(problem: Problem, labels: Labels) -> None:
    """Fills `earliest`, by growing a block of routes backwards side by side.

    A longer route never has a lower peak. A peak stops just above the capacity, so that it cannot overflow.
    That bound may be 2**31, so the comparisons have no sign.
    """
    customers = problem.nodes - problem.depots
    joined = advanced(labels.joined_delivery, MARGIN)
    pickups = advanced(labels.pickup, MARGIN)
    offsets = lane_numbers(load(labels.earliest, 0, _BLOCK))
    too_much = zeros_like(load(pickups, 0, _BLOCK)) + (problem.capacity + 1)
    for block in range(0, customers, _BLOCK):
        keep_rolled()
        delivery = load(labels.delivery, MARGIN + block, _BLOCK)
        peak = larger_unsigned(delivery, load(pickups, block, _BLOCK))
        earliest = offsets + block
        first = block
        while True:
            keep_rolled()
            for _ in range(_RUN):
                first -= 1
                delivery = delivery + load(joined, first, _BLOCK)
                peak = smaller_unsigned(larger_unsigned(peak + load(pickups, first, _BLOCK), delivery), too_much)
                fits = ~(peak == too_much)
                earliest = where(fits, earliest - 1, earliest)
            if not lane_bits(fits):
                break
        store(labels.earliest, block, earliest)
    store(labels.earliest, customers, offsets + customers)  # This ends the last run.


@inline
def better(earlier: Start, later: Start) -> Start:
    """A tie goes to the earlier start, which makes the longer route."""
    is_later = is_less(later.label, earlier.label)
    return Start(either(is_later, later.label, earlier.label), either(is_later, later.position, earlier.position))


@inline
def table_older_part(labels: Labels, newest: int) -> None:
    """Tables the window that ends at `newest`. That position itself begins the newer part."""
    first = labels.earliest[newest]
    labels.least[MARGIN + newest] = NEVER
    best = Start(NEVER, newest)
    position = newest
    while True:
        keep_rolled()
        for _ in range(_TABLING_RUN):
            position -= 1
            best = better(Start(labels.label[MARGIN + position], position), best)
            labels.least[MARGIN + position] = best.label
            labels.least_at[MARGIN + position] = best.position
        if position <= first:
            return


@inline
def slide_window(labels: Labels, newest: int) -> int:
    """Labels the positions from `newest` on. Returns the first one whose window begins beyond the table."""
    newer = Start(labels.label[MARGIN + newest], newest)
    run = newest
    while True:
        keep_rolled()
        for offset in range(_RUN):
            last = run + offset
            first = labels.earliest[last]
            best = better(Start(labels.least[MARGIN + first], labels.least_at[MARGIN + first]), newer)
            labels.start[last] = best.position
            label = best.label + labels.cut[last]
            labels.label[MARGIN + last + 1] = label
            newer = better(newer, Start(label, last + 1))
        beyond = lane_bits(load(labels.earliest, run, TOUR_BLOCK) > newest) & _RUN_AND_NEXT
        if beyond:
            return run + lowest_bit(beyond)
        run += _RUN


@inline
def label_by_sums(problem: Problem, tours: Tours, labels: Labels) -> None:
    look_up_positions(problem, tours, labels)
    separate_tours(problem, tours, labels)
    find_earliest(problem, labels)
    labels.label[MARGIN] = 0
    position = 0
    while position < problem.nodes - problem.depots:
        table_older_part(labels, position)
        position = slide_window(labels, position)
