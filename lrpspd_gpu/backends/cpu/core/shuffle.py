"""Rearrangements of a row, each described by five numbers."""

from typing import NamedTuple

from ...structs.core import Array
from .jit import helper, inline
from .pointers import advanced
from .rows import copy


class Shuffle(NamedTuple):
    """The left block [low, left) and the right block [right, high) trade places, around the middle [left, right).

    With `reverse`, all of [low, high) is reversed instead.
    """

    low: int
    left: int
    right: int
    high: int
    reverse: int


@inline
def trade(one_start: int, one_end: int, other_start: int, other_end: int) -> Shuffle:
    """Two blocks that do not overlap trade places. Either may be empty, which makes an insertion."""
    if one_end <= other_start:
        return Shuffle(one_start, one_end, other_start, other_end, 0)
    return Shuffle(other_start, other_end, one_start, one_end, 0)


@inline
def reversal(start: int, end: int) -> Shuffle:
    return Shuffle(start, start, end, end, 1)


@inline
def source(shuffle: Shuffle, position: int) -> int:
    """Returns where the entry that ends up at `position` comes from."""
    if position < shuffle.low or position >= shuffle.high:
        return position
    if shuffle.reverse:
        return shuffle.low + shuffle.high - 1 - position
    # The new order is the right block, the middle, the left block. The offset counts from the middle's new start.
    right_size = shuffle.high - shuffle.right
    offset = position - shuffle.low - right_size
    if offset < 0:
        return shuffle.high + offset
    middle_size = shuffle.right - shuffle.left
    if offset < middle_size:
        return shuffle.left + offset
    return shuffle.low + offset - middle_size


@helper
def rearrange(nodes: Array, length: int, shuffle: Shuffle, target: Array) -> None:
    """Writes the shuffled nodes to `target`, which must not overlap them."""
    copy(nodes, target, length)
    if shuffle.reverse:
        for position in range(shuffle.low, shuffle.high):
            target[position] = nodes[shuffle.low + shuffle.high - 1 - position]
    else:
        left_size = shuffle.left - shuffle.low
        middle_size = shuffle.right - shuffle.left
        right_size = shuffle.high - shuffle.right
        copy(advanced(nodes, shuffle.right), advanced(target, shuffle.low), right_size)
        copy(advanced(nodes, shuffle.left), advanced(target, shuffle.low + right_size), middle_size)
        copy(advanced(nodes, shuffle.low), advanced(target, shuffle.high - left_size), left_size)
