"""Times and distances in whole steps, each far above a solver's tolerances.

What a route uses rounds down and what it may use rounds up. So the model loses no plan that the checker passes, and its
bound holds however coarse the steps are. Everything else here only keeps them fine. A missing limit is NaN.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ...backends.scaling.timeline import (
    Timeline,
    given_timeline,
    longest_route,
    service_times,
    tight_timeline,
    within_reach,
)
from ...model.instance import Instance
from ...model.roads import finite_times

SPAN = 1024  # what the latest time, and the longest distance, are scaled to
_STEPS = 2**17  # in the span. As both are powers of two, sums of steps are exact
_FEWEST_STEPS = 10  # between neighbours, or else the grid is coarse
_FORGIVEN = 1.2e-12  # of a deadline: the lateness that the checker takes for noise, and the noise of its own sums
_SURELY = 1e-9  # as a share, this is more than the checker forgives along a whole route

Rounding = Callable[[Any], float]  # `math.floor`, or `float` for a model that is not rounded


class Grid(NamedTuple):
    arcs: np.ndarray
    hopeless: np.ndarray  # marks the arcs that no feasible route drives. They are 0 in `arcs`
    is_coarse: bool


class Lengths(NamedTuple):
    grid: Grid
    limits: np.ndarray  # by type of vehicle. Each has one


class Clocks(NamedTuple):
    grid: Grid  # each arc has the service at its origin
    opens: np.ndarray  # by node
    closes: np.ndarray  # each node has a deadline
    limits: np.ndarray  # on the duration, by type of vehicle
    binds: bool  # a route can be late or take too long


def lengths_on_grid(amounts: np.ndarray, limits: np.ndarray, depots: int, rounded: Rounding) -> Lengths:
    """Rounds distances or stops. They need no slack, since the checker forgives far less than a step."""
    hopeless = amounts > _loosest(limits) * (1 + _SURELY)
    amounts = np.where(hopeless, 0, amounts)
    limits = within_reach(limits, longest_route(amounts.max(axis=1), depots))
    if np.isnan(limits).all():
        amounts = np.zeros_like(amounts)
    amounts = _capped(amounts, np.nanmax(limits, initial=0))
    limits = np.fmin(limits, longest_route(amounts.max(axis=1), depots))
    span = limits.max() or 1
    grid = Grid(_down(amounts, span, rounded), hopeless, _is_coarse(amounts, span))
    return Lengths(grid, _up(limits, span, rounded))


def clocks_on_grid(instance: Instance, rounded: Rounding) -> Clocks:
    depots = instance.num_depots
    given = given_timeline(instance)
    times = finite_times(instance) + service_times(instance)[:, None]
    hopeless = _too_slow(times, given, depots)
    times[hopeless] = 0
    timeline = tight_timeline(instance, times.max(axis=1))
    timeline = _with_gaps_closed(timeline, longest_route(times.max(axis=1), depots))
    times = _capped(times, timeline.latest)
    _, opens, closes, limits = timeline
    horizon = min(opens.max() + longest_route(times.max(axis=1), depots), _loosest(closes[:depots]))
    span = max(horizon, opens.max()) or 1
    # A step is no finer than what the checker can tell apart.
    is_coarse = timeline.binds and _is_coarse(times, max(span, _FORGIVEN * given.opens.max() * _STEPS))

    if rounded is not float:
        # The checker's clock goes on from a deadline that was just missed, as if the arc to it had been shorter.
        times = times - _FORGIVEN * np.where(np.isnan(closes), 0, given.closes)
        limits = limits + _FORGIVEN * (given.opens.max() + limits)
    return Clocks(
        grid=Grid(_down(times, span, rounded), hopeless, is_coarse),
        opens=_down(opens, span, rounded),
        closes=_up(np.fmin(closes, horizon), span, rounded),
        limits=_up(limits, span, rounded),
        binds=timeline.binds,
    )


def _too_slow(times: np.ndarray, given: Timeline, depots: int) -> np.ndarray:
    """Marks the arcs that make any route late, or too long."""
    deadlines = np.fmin(given.closes, _loosest(given.closes[:depots]))
    is_late = given.opens[:, None] + times > deadlines * (1 + _SURELY)
    longest = _loosest(given.durations)
    return is_late | (times > longest + _SURELY * (given.opens.max() + longest))


def _with_gaps_closed(timeline: Timeline, driving: float) -> Timeline:
    """Shortens each time in which nothing opens or closes, to one that still outlasts any drive and any limit."""
    _, opens, closes, limits = timeline
    longest_gap = 2 * max(driving, np.nanmax(limits, initial=0)) or 1
    events = np.unique(np.concatenate([[0], opens, closes[~np.isnan(closes)]]))
    moved = np.append(0, np.cumsum(np.minimum(np.diff(events), longest_gap)))
    closes = np.where(np.isnan(closes), np.nan, np.interp(closes, events, moved))
    return timeline._replace(opens=np.interp(opens, events, moved), closes=closes)


def _loosest(limits: np.ndarray) -> float:
    return math.inf if np.isnan(limits).any() else limits.max()


def _capped(amounts: np.ndarray, largest_limit: float) -> np.ndarray:
    """An arc that is twice any limit breaks it as well as a longer one does. If all limits are 0, any arc does."""
    return np.minimum(amounts, 2 * largest_limit or amounts.min(where=amounts > 0, initial=math.inf))


def _is_coarse(amounts: np.ndarray, span: float) -> bool:
    to_neighbours = amounts.min(axis=1, where=amounts > 0, initial=span)
    return bool(np.median(to_neighbours) / span * _STEPS < _FEWEST_STEPS)


def _down(values: np.ndarray, span: float, rounded: Rounding) -> np.ndarray:
    """Nothing needs to be more than twice the span, in either direction."""
    steps = np.clip(values, -2 * span, 2 * span) / span * _STEPS
    return (steps if rounded is float else np.floor(steps)) * (SPAN / _STEPS)


def _up(values: np.ndarray, span: float, rounded: Rounding) -> np.ndarray:
    return -_down(-values, span, rounded)
