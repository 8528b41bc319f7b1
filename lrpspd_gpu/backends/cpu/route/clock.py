"""How long a stretch takes, and how late it is."""

from typing import Any, NamedTuple

from ...structs.core import Problem
from ..core.jit import inline
from ..core.numbers import above, greater, lesser, units_in, zeros_like
from ..core.pointers import bits_of
from ..core.vectors import as_two_lanes, lane, larger, load_128_bits, smaller


class Clock(NamedTuple):
    """A start from `early` to `late` gives the stretch its least duration and its least time warp."""

    duration: int
    warp: int
    early: int
    late: int


@inline
def clock_at(problem: Problem, node: int) -> Clock:
    return Clock(0, 0, problem.clock.opens[node], problem.clock.closes[node])


@inline
def join_clocks(problem: Problem, a: Clock, road: int, b: Clock) -> Clock:
    """This is proposition 1 of Vidal, Crainic, Gendreau and Prins (2013)."""
    time = problem.clock.roads[road]
    reach = a.duration - a.warp + time
    wait = above(b.early - reach, a.late)
    warp = above(a.early + reach, b.late)
    early = greater(b.early - reach, a.early) - wait
    late = lesser(b.late - reach, a.late) + warp
    return Clock(a.duration + time + wait + b.duration, a.warp + warp + b.warp, early, late)


@inline
def clock_fits(problem: Problem, vehicle: int, clock: Clock) -> bool:
    return clock.duration <= problem.clock.limit[vehicle]


@inline
def clock_excess(problem: Problem, vehicle: int, clock: Clock) -> tuple[int, int]:
    return clock.warp, above(clock.duration, problem.clock.limit[vehicle])


@inline
def clock_strain(problem: Problem, vehicle: int, clock: Clock) -> int:
    return units_in(clock.warp + above(clock.duration, problem.clock.limit[vehicle]), problem.clock.strain_shift)


class RunningClock(NamedTuple):
    """Two vehicles drive along a row, each in one half of these vectors, and `clamps` resets both at every depot.

    The first leaves when its depot opens, so it is the least late. The second leaves when it closes, so it waits least.
    """

    now: Any  # with 32 bits, each has a second lane beside it that nothing clamps, so that its warp is 0
    warp: Any  # since the row began, always with 64 bits


_FIRST, _SECOND = range(2)
_LOWER, _UPPER = range(2)


@inline
def bound_at(problem: Problem, node: int, side: int) -> Any:
    return load_128_bits(problem.clock.clamps, 2 * node + side)


@inline
def started_clock(problem: Problem, depot: int) -> RunningClock:
    now = bound_at(problem, depot, _LOWER)
    return RunningClock(now, zeros_like(as_two_lanes(now)))


@inline
def advanced_clock(problem: Problem, clock: RunningClock, road: int, node: int) -> RunningClock:
    ready = larger(clock.now + problem.clock.roads[road], bound_at(problem, node, _LOWER))
    now = smaller(ready, bound_at(problem, node, _UPPER))
    return RunningClock(now, clock.warp + as_two_lanes(ready - now))


@inline
def clock_of_route(problem: Problem, at_start: RunningClock, at_end: RunningClock, way_home: int, depot: int) -> Clock:
    """Nothing is joined to a whole route, so it needs no `early` and no `late`."""
    time = problem.clock.roads[way_home]
    closes = problem.clock.closes[depot]
    lanes_of_a_clock = 64 // bits_of(problem.clock.clamps)
    first_arrival = lane(at_end.now, _FIRST) + time
    first_warp = lane(at_end.warp, _FIRST) - lane(at_start.warp, _FIRST)
    second_arrival = greater(lane(at_end.now, lanes_of_a_clock) + time, problem.clock.opens[depot])
    second_warp = lane(at_end.warp - at_start.warp, _SECOND)  # the totals may have wrapped round
    duration = second_arrival + second_warp - closes
    warp = first_warp + above(first_arrival, closes)
    return Clock(duration, warp, 0, 0)
