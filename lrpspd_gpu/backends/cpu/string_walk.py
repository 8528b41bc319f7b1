"""Reads Yu and Lin's string from left to right. -1 is their dummy zero."""

from typing import NamedTuple

from ..structs import Problem, Trail
from .common import Load, Shuffle, arc, depot_excess, join, penalty, stop
from .jit import helper, inline

_WALK_FIELDS = 9


class Walk(NamedTuple):
    """The decoder's state. `fitness` lacks the open route's way home and the open depot's penalty."""

    depot: int
    last: int
    used: int
    load: Load
    delivery: int
    pickup: int
    fitness: int


@inline
def fresh_walk(depot: int, fitness: int) -> Walk:
    return Walk(depot, depot, 0, Load(0, 0, 0), 0, 0, fitness)


@inline
def advance(p: Problem, w: Walk, node: int, weight: int) -> Walk:
    if node >= p.depots:
        load, fitness = join(w.load, stop(p, node)), w.fitness
        if w.last != w.depot and load.peak <= p.capacity:
            fitness += arc(p, w.last, node)
        else:
            load = stop(p, node)
            fitness += arc(p, w.last, w.depot) + p.vehicle_cost + arc(p, w.depot, node)
            fitness += 0 if w.used else p.opening[w.depot]
        return Walk(w.depot, node, 1, load, w.delivery + p.delivery[node], w.pickup + p.pickup[node], fitness)
    fitness = w.fitness + arc(p, w.last, w.depot)
    if node < 0:
        return Walk(w.depot, w.depot, w.used, Load(0, 0, 0), w.delivery, w.pickup, fitness)
    return fresh_walk(node, fitness + penalty(p, depot_excess(p, w.depot, w.delivery, w.pickup), weight))


@inline
def walk_before(t: Trail, position: int, shift: int) -> Walk:
    """The stored state before `position`, with `shift` added to its fitness."""
    at, w = position * _WALK_FIELDS, t.walks
    load = Load(w[at + 3], w[at + 4], w[at + 5])
    return Walk(w[at], w[at + 1], w[at + 2], load, w[at + 6], w[at + 7], w[at + 8] + shift)


@inline
def store_walk(t: Trail, position: int, w: Walk) -> None:
    at = position * _WALK_FIELDS
    t.walks[at], t.walks[at + 1], t.walks[at + 2] = w.depot, w.last, w.used
    t.walks[at + 3], t.walks[at + 4], t.walks[at + 5] = w.load
    t.walks[at + 6], t.walks[at + 7], t.walks[at + 8] = w.delivery, w.pickup, w.fitness


@helper
def trace(p: Problem, t: Trail, length: int, weight: int) -> tuple[int, int]:
    """Stores the state before each entry. Returns the string's fitness and its depot excess."""
    w, excess = fresh_walk(t.node[0], 0), 0
    for position in range(length + 1):
        store_walk(t, position, w)
        node = t.node[position] if position < length else 0
        if 0 <= node < p.depots:
            excess += depot_excess(p, w.depot, w.delivery, w.pickup)
            t.block_end[w.depot] = position
        if node >= 0 and position < length:
            t.position[node] = position
        w = advance(p, w, node, weight)
    return w.fitness, excess


@inline
def fitness_after(p: Problem, t: Trail, length: int, s: Shuffle, weight: int) -> int:
    """Walks the rearranged string. After a depot, a block reads as it did before, so the walk skips to its end."""
    w = walk_before(t, s.low, 0)
    if s.reverse:
        for position in range(s.high - 1, s.low - 1, -1):
            w = advance(p, w, t.node[position], weight)
    blocks = (s.right, s.high), (s.left, s.right), (s.low, s.left), (s.high, length)
    for block in range(3 * s.reverse, 4):
        first, last = blocks[block]
        for position in range(first, last):
            node = t.node[position]
            w = advance(p, w, node, weight)
            if 0 <= node < p.depots:
                w = walk_before(t, last, w.fitness - walk_before(t, position + 1, 0).fitness)
                break
    return advance(p, w, 0, weight).fitness
