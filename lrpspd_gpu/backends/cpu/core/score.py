"""Scores, excesses and their penalties."""

from typing import Any, NamedTuple

from ...structs.core import Array, Problem
from .jit import inline


class Score(NamedTuple):
    cost: int
    load_excess: int
    depot_excess: int


@inline
def above(amount: int, limit: int) -> int:
    return max(amount - limit, 0)


@inline
def depot_excess(p: Problem, depot: int, delivery: int, pickup: int) -> int:
    return above(delivery, p.depot_capacity[depot]) + above(pickup, p.depot_capacity[depot])


@inline
def penalty(p: Any, excess: int, weight: int) -> int:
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


@inline
def lesser(a: int, b: int) -> int:
    """LLVM turns a chain of `min` into branches, which the processor often mispredicts."""
    return b + ((a - b) & (a - b) >> 63)


@inline
def greater(a: int, b: int) -> int:
    return a - ((a - b) & (a - b) >> 63)
