"""Rearrangements of a row, each described by five numbers."""

from typing import NamedTuple

from ...structs.core import Array
from .jit import advanced, helper, inline
from .rows import copy


class Shuffle(NamedTuple):
    """Positions [low, left) trade places with [right, high), or all of [low, high) is reversed."""

    low: int
    left: int
    right: int
    high: int
    reverse: int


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


@helper
def rearrange(nodes: Array, length: int, s: Shuffle, target: Array) -> None:
    copy(nodes, target, length)
    if s.reverse:
        for position in range(s.low, s.high):
            target[position] = nodes[s.low + s.high - 1 - position]
    else:
        copy(advanced(nodes, s.right), advanced(target, s.low), s.high - s.right)
        copy(advanced(nodes, s.left), advanced(target, s.low + s.high - s.right), s.right - s.left)
        copy(advanced(nodes, s.low), advanced(target, s.high - (s.left - s.low)), s.left - s.low)
