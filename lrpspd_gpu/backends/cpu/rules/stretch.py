"""A stretch of a route under all the rules: its load, its way and its clock, with one `join`."""

from typing import NamedTuple

from ...structs.core import Array, Problem
from ...structs.rules import STRETCH, Rules
from ..core.jit import helper, inline
from ..core.stretch import Load, arc, join, stop


class Way(NamedTuple):
    travel: int  # its cost at the highest rate
    length: int
    stops: int
    closed: int  # forbidden arcs


class Clock(NamedTuple):
    """Starting from `early` to `late` gives its least duration and its least time warp."""

    duration: int
    warp: int
    early: int
    late: int


class Stretch(NamedTuple):
    load: Load
    way: Way
    clock: Clock
    first: int  # its nodes at both ends
    last: int


@inline
def join_clocks(a: Clock, time: int, b: Clock) -> Clock:
    """Vidal, Crainic, Gendreau and Prins (2013), proposition 1."""
    reach = a.duration - a.warp + time
    wait, warp = max(b.early - reach - a.late, 0), max(a.early + reach - b.late, 0)
    early, late = max(b.early - reach, a.early) - wait, min(b.late - reach, a.late) + warp
    return Clock(a.duration + time + wait + b.duration, a.warp + warp + b.warp, early, late)


@inline
def join_ways(a: Way, b: Way) -> Way:
    return Way(a.travel + b.travel, a.length + b.length, a.stops + b.stops, a.closed + b.closed)


@inline
def road(r: Rules, travel: int, origin: int, target: int) -> Way:
    length = r.lengths[origin * r.length_stride + target]
    return Way(travel, length ^ length >> 63, 0, -(length >> 63))


@inline
def time_between(r: Rules, origin: int, target: int) -> int:
    return r.times[origin * r.time_stride + target]


@inline
def window(r: Rules, node: int) -> Clock:
    return Clock(0, 0, r.opens[node], r.closes[node])


@inline
def site(p: Problem, r: Rules, node: int) -> Stretch:
    """A depot's has no stops, so it also stands for an empty stretch."""
    return Stretch(stop(p, node), Way(0, 0, int(node >= p.depots), 0), window(r, node), node, node)


@inline
def join_stretches(p: Problem, r: Rules, a: Stretch, b: Stretch) -> Stretch:
    way = join_ways(join_ways(a.way, road(r, arc(p, a.last, b.first), a.last, b.first)), b.way)
    clock = join_clocks(a.clock, time_between(r, a.last, b.first), b.clock)
    return Stretch(join(a.load, b.load), way, clock, a.first, b.last)


@helper
def join_stops(p: Problem, r: Rules, a: Stretch, b: Stretch) -> Stretch:
    """Either may be empty."""
    if a.way.stops == 0:
        return b
    return a if b.way.stops == 0 else join_stretches(p, r, a, b)


@inline
def round_trip(p: Problem, r: Rules, depot: int, stops: Stretch) -> Stretch:
    home = site(p, r, depot)
    return join_stretches(p, r, join_stretches(p, r, home, stops), home)


@inline
def clock_at(numbers: Array, at: int) -> Clock:
    return Clock(numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3])


@inline
def way_at(numbers: Array, at: int) -> Way:
    return Way(numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3])


@inline
def store_four(numbers: Array, at: int, four: Clock | Way) -> None:
    numbers[at], numbers[at + 1], numbers[at + 2], numbers[at + 3] = four


@inline
def stretch_at(numbers: Array, index: int) -> Stretch:
    at = STRETCH * index
    load = Load(numbers[at], numbers[at + 1], numbers[at + 2])
    return Stretch(load, way_at(numbers, at + 3), clock_at(numbers, at + 7), numbers[at + 11], numbers[at + 12])


@inline
def store_stretch(numbers: Array, index: int, s: Stretch) -> None:
    at = STRETCH * index
    numbers[at], numbers[at + 1], numbers[at + 2] = s.load
    store_four(numbers, at + 3, s.way)
    store_four(numbers, at + 7, s.clock)
    numbers[at + 11], numbers[at + 12] = s.first, s.last
