// For kernels in which a thread scores a row. A warp stages a tile of 32 rows, so that its reads coalesce.
#pragma once
#include "../core/score.cuh"
#include "structs.cuh"

DEVICE int mine(int item) { return item * LANES + lane(); }

// Returns whether the node was marked before.
DEVICE bool mark(const Tally& t, int node) {
    unsigned word = t.seen[mine(node >> 5)], bit = 1u << (node & 31);
    t.seen[mine(node >> 5)] = word | bit;
    return word & bit;
}

DEVICE void stage(const Tally& t, const int* rows, int count, int width, int first) {
    int column = lane() % TILE_WIDTH;
    __syncwarp();
#pragma unroll
    for (int turn = 0; turn < TILE_WIDTH; ++turn) {
        int row = turn * (LANES / TILE_WIDTH) + lane() / TILE_WIDTH;
        bool inside = row < count && first + column < width;
        t.tile[row * (TILE_WIDTH + 1) + column] = inside ? rows[(i64)row * width + first + column] : -1;
    }
    __syncwarp();
}

DEVICE void clear_tally(const Problem& p, const Tally& t) {
    EACH(word, 0, p.nodes / 32 + 1) t.seen[mine(word)] = 0;                                    // turns: 4
    EACH(depot, 0, p.depots) t.depot_delivery[mine(depot)] = t.depot_pickup[mine(depot)] = 0;  // turns: 10
}
