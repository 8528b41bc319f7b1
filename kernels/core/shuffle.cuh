// Rearrangements of a row, each described by five numbers.
#pragma once
#include "warp.cuh"

// The left block [low, left) and the right block [right, high) trade places, around the middle [left, right).
// With `reverse`, all of [low, high) is reversed instead.
struct Shuffle {
    int low, left, right, high, reverse;
};

// Two blocks that do not overlap trade places. Either may be empty, which makes an insertion.
DEVICE Shuffle trade(int one_start, int one_end, int other_start, int other_end) {
    return one_end <= other_start ? Shuffle{one_start, one_end, other_start, other_end, 0}
                                  : Shuffle{other_start, other_end, one_start, one_end, 0};
}

DEVICE Shuffle reversal(int start, int end) { return {start, start, end, end, 1}; }

// Returns where the entry that ends up at `position` comes from.
DEVICE int source(Shuffle shuffle, int position) {
    if (position < shuffle.low || position >= shuffle.high) return position;
    if (shuffle.reverse) return shuffle.low + shuffle.high - 1 - position;
    // The new order is the right block, the middle, the left block. The offset counts from the middle's new start.
    int right_size = shuffle.high - shuffle.right;
    int offset = position - shuffle.low - right_size;
    if (offset < 0) return shuffle.high + offset;
    int middle_size = shuffle.right - shuffle.left;
    return offset < middle_size ? shuffle.left + offset : shuffle.low + offset - middle_size;
}

// Writes the shuffled nodes to `target`, which must not overlap them.
template <class Entry>
DEVICE void rearrange(const Entry* nodes, int length, Shuffle shuffle, Entry* target) {
    __syncwarp();
    FOR_LANES(position, 0, length) target[position] = nodes[source(shuffle, position)];
    __syncwarp();
}
