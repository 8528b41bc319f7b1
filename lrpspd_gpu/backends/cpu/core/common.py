"""Loads, penalties, random numbers and rearrangements, shared by all kernels."""

from typing import NamedTuple

import numpy as np

from ...structs import FRACTION_BITS, ONE, THRESHOLD_COUNT, Array, Batch, Problem
from .jit import helper, inline

INSERT, SWAP, OPT, MERGE = range(4)  # model.encodings.Move


class Load(NamedTuple):
    """A stretch of a route: what it delivers, what it picks up, and its highest load on its own."""

    delivery: int
    pickup: int
    peak: int


class Score(NamedTuple):
    cost: int
    load_excess: int
    depot_excess: int


class Shuffle(NamedTuple):
    """Positions [low, left) trade places with [right, high), or all of [low, high) is reversed."""

    low: int
    left: int
    right: int
    high: int
    reverse: int


@inline
def join(a: Load, b: Load) -> Load:
    """Along a the vehicle also carries b's deliveries, and along b it also carries a's pickups."""
    return Load(a.delivery + b.delivery, a.pickup + b.pickup, max(a.peak + b.delivery, b.peak + a.pickup))


@inline
def stop(p: Problem, node: int) -> Load:
    return Load(p.delivery[node], p.pickup[node], max(p.delivery[node], p.pickup[node]))


@inline
def arc(p: Problem, origin: int, target: int) -> int:
    return p.arcs[origin * p.nodes + target]


@inline
def above(amount: int, limit: int) -> int:
    return max(amount - limit, 0)


@inline
def depot_excess(p: Problem, depot: int, delivery: int, pickup: int) -> int:
    return above(delivery, p.depot_capacity[depot]) + above(pickup, p.depot_capacity[depot])


@inline
def penalty(p: Problem, excess: int, weight: int) -> int:
    """Rounds the excess up, so that the smallest one is paid for."""
    return -(-excess >> p.load_shift) * weight


@inline
def add_scores(a: Score, b: Score) -> Score:
    return Score(a.cost + b.cost, a.load_excess + b.load_excess, a.depot_excess + b.depot_excess)


@inline
def store_score(scores: Array, index: int, score: Score) -> None:
    scores[3 * index] = score.cost
    scores[3 * index + 1] = score.load_excess
    scores[3 * index + 2] = score.depot_excess


@helper
def fill(target: Array, first: int, last: int, value: int) -> None:
    for index in range(first, last):
        target[index] = value


@helper
def copy(source: Array, target: Array, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@helper
def row_length(row: Array, width: int) -> int:
    """The number of entries that are not padding."""
    length = 0
    for index in range(width):
        length += row[index] != -1
    return length


@inline
def mix(key: int, counter: int) -> int:
    """Output number `counter` of the SplitMix64 stream that starts at `key`."""
    bits = np.uint64(key) + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@inline
def row_key(batch: Batch, row: int) -> int:
    return mix(mix(batch.seed, batch.step), row)


@inline
def below(key: int, counter: int, count: int) -> int:
    """A random number from 0 to count - 1."""
    return ((mix(key, counter) & 0x7FFFFFFF) * count) >> 31


@inline
def chance(key: int, counter: int, rate: int) -> bool:
    return below(key, counter, ONE) < rate


@inline
def share(amount: int, fraction: int) -> int:
    """amount * fraction / ONE, without overflow."""
    return (amount >> FRACTION_BITS) * fraction + (((amount & (ONE - 1)) * fraction) >> FRACTION_BITS)


@inline
def tolerance(p: Problem, key: int, counter: int, temperature: int) -> int:
    """The largest increase to accept: an increase d passes with probability exp(-d / temperature)."""
    return share(temperature, p.thresholds[below(key, counter, THRESHOLD_COUNT)])


@inline
def trade(a_first: int, a_last: int, b_first: int, b_last: int) -> Shuffle:
    """Two blocks that do not overlap trade places. Either may be empty."""
    if a_last <= b_first:
        return Shuffle(a_first, a_last, b_first, b_last, 0)
    return Shuffle(b_first, b_last, a_first, a_last, 0)


@inline
def reversal(first: int, last: int) -> Shuffle:
    return Shuffle(first, first, last, last, 1)


@inline
def source(s: Shuffle, position: int) -> int:
    """Where the entry that ends up at `position` comes from."""
    if position < s.low or position >= s.high:
        return position
    if s.reverse:
        return s.low + s.high - 1 - position
    offset = position - s.low - (s.high - s.right)
    if offset < 0:
        return s.high + offset
    return s.left + offset if offset < s.right - s.left else s.low + offset - (s.right - s.left)
