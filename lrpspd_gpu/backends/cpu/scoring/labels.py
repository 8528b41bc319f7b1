"""Prins's shortest path through the tours. A position's label is the least cost of the routes before it.

Ties go to the longest route. Where a route's cost and load are plain sums, `window` is a fast path.
"""

from typing import NamedTuple

from ...structs.core import NEVER, Problem
from ...structs.fields import CUSTOMERS, Ints, Loads, Longs
from ...structs.scoring import Tours
from ..core.jit import helper, inline
from ..route.fleet import no_vehicle
from ..route.further import further_strain
from ..route.score import trip_through
from ..route.stretch import Stretch, home, join, site

MARGIN = 32  # The fast path may reach this far past either end of the positions.
_SPAN = MARGIN + CUSTOMERS + MARGIN


class Labels(NamedTuple):
    """Scratch of the CPU alone, by position."""

    start: Ints = CUSTOMERS + MARGIN  # of the best route that ends here
    broken: Ints = CUSTOMERS + 1  # the routes before here that break a rule
    # For the fast path:
    earliest: Ints = CUSTOMERS + MARGIN  # the first position from which a route that ends here fits
    cut: Longs = CUSTOMERS + MARGIN  # what a cut after it costs
    # These have position 0 at MARGIN:
    delivery: Loads = _SPAN
    pickup: Loads = _SPAN
    joined_delivery: Loads = _SPAN  # what it adds to a route that goes on after it: too much, at the end of a tour
    label: Longs = _SPAN
    least: Longs = _SPAN  # the least label from here to the end of the tabled part of the window
    least_at: Ints = _SPAN


@inline
def is_hopeless(problem: Problem, stops: Stretch) -> bool:
    """Says whether every route with these stops breaks a rule."""
    return stops.load.peak > problem.capacity or further_strain(problem, no_vehicle(problem), stops.further) > 0


@helper
def label_by_joining(problem: Problem, tours: Tours, labels: Labels) -> None:
    """Wants the fewest broken routes first, and then the least cost. Only a route of one customer may be broken."""
    tours.label[0] = labels.broken[0] = 0
    for last in range(problem.nodes - problem.depots):
        depot = tours.owner[last]
        stops = site(problem, tours.sequence[last])
        first = last
        best = NEVER, NEVER
        while True:
            score = trip_through(problem, depot, home(problem, depot), stops).score
            is_broken = score.load_excess + score.strain > 0
            label = labels.broken[first] + is_broken, tours.label[first] + score.cost
            if label <= best and (first == last or not is_broken):
                best = label
                labels.start[last] = first
            if first == 0 or tours.owner[first - 1] != depot:
                break
            first -= 1
            stops = join(problem, site(problem, tours.sequence[first]), stops)
            if is_hopeless(problem, stops):
                break
        labels.broken[last + 1], tours.label[last + 1] = best
