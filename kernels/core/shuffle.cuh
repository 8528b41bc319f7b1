// Rearrangements of a row, each described by five numbers.
#pragma once
#include "warp.cuh"

// Positions [low, left) trade places with [right, high), or all of [low, high) is reversed.
struct Shuffle {
    int low, left, right, high, reverse;
};

// Two blocks that do not overlap trade places. Either may be empty.
DEVICE Shuffle trade(int a_first, int a_last, int b_first, int b_last) {
    return a_last <= b_first ? Shuffle{a_first, a_last, b_first, b_last, 0}
                             : Shuffle{b_first, b_last, a_first, a_last, 0};
}

DEVICE Shuffle reversal(int first, int last) { return {first, first, last, last, 1}; }

// Where the entry that ends up at `position` comes from.
DEVICE int source(Shuffle s, int position) {
    if (position < s.low || position >= s.high) return position;
    if (s.reverse) return s.low + s.high - 1 - position;
    int offset = position - s.low - (s.high - s.right);
    if (offset < 0) return s.high + offset;
    return offset < s.right - s.left ? s.left + offset : s.low + offset - (s.right - s.left);
}

template <class Entry>
DEVICE void rearrange(const Entry* nodes, int length, Shuffle shuffle, Entry* target) {
    __syncwarp();
    FOR_LANES(position, 0, length) target[position] = nodes[source(shuffle, position)];
    __syncwarp();
}
