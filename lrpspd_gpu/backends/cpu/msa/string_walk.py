"""Reads Yu and Lin's string from left to right. -1 is their dummy zero."""

from typing import NamedTuple

from ...structs.core import Problem
from ...structs.msa import WALK_FIELDS, Trail
from ..core.jit import helper, inline
from ..core.score import depot_excess, penalty
from ..core.shuffle import Shuffle
from ..core.stretch import Load, arc, join, stop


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
def same_load(a: Load, b: Load) -> bool:
    return (a.delivery ^ b.delivery) | (a.pickup ^ b.pickup) | (a.peak ^ b.peak) == 0


@inline
def walk_before(t: Trail, position: int) -> Walk:
    at, w = position * WALK_FIELDS, t.walks
    load = Load(w[at + 3], w[at + 4], w[at + 5])
    return Walk(w[at], w[at + 1], w[at + 2], load, w[at + 6], w[at + 7], w[at + 8])


@inline
def store_walk(t: Trail, position: int, w: Walk) -> None:
    at = position * WALK_FIELDS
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
def extend(p: Problem, t: Trail, w: Walk, position: int, last: int) -> tuple[Walk, int]:
    """The common case of `advance` in a tight loop: customers who join the open route."""
    node, load, fitness = w.last, w.load, w.fitness
    while position < last and t.node[position] >= p.depots:
        longer = join(load, stop(p, t.node[position]))
        if longer.peak > p.capacity:
            break
        node, load, fitness = t.node[position], longer, fitness + arc(p, node, t.node[position])
        position += 1
    delivery, pickup = w.delivery + load.delivery - w.load.delivery, w.pickup + load.pickup - w.load.pickup
    return Walk(w.depot, node, w.used, load, delivery, pickup, fitness), position


@inline
def follow(p: Problem, t: Trail, w: Walk, position: int, last: int, weight: int) -> Walk:
    """Walks up to `last`, and skips ahead once it is in step with the stored walk.

    If the depot's totals differ, so may its penalty, and the skip ends with the depot's block.
    """
    while position < last:
        w, position = advance(p, w, t.node[position], weight), position + 1
        old = walk_before(t, position)
        if w.depot == old.depot and w.used == old.used and same_load(w.load, old.load):
            delivery, pickup, shift = w.delivery - old.delivery, w.pickup - old.pickup, w.fitness - old.fitness
            position = min(last, t.block_end[w.depot]) if delivery | pickup else last
            w = walk_before(t, position)
            w = Walk(w.depot, w.last, w.used, w.load, w.delivery + delivery, w.pickup + pickup, w.fitness + shift)
        elif w.last != w.depot:
            w, position = extend(p, t, w, position, last)
    return w


@inline
def fitness_after(p: Problem, t: Trail, length: int, s: Shuffle, weight: int) -> int:
    w = walk_before(t, s.low)
    if s.reverse:
        for position in range(s.high - 1, s.low - 1, -1):
            w = advance(p, w, t.node[position], weight)
    else:
        w = follow(p, t, w, s.right, s.high, weight)
        w = follow(p, t, w, s.left, s.right, weight)
        w = follow(p, t, w, s.low, s.left, weight)
    return advance(p, follow(p, t, w, s.high, length, weight), 0, weight).fitness
