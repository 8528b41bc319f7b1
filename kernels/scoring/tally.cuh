// For kernels in which a thread scores a row. A warp stages a tile of 32 rows, so that its reads coalesce.
#pragma once
#include "../core/numbers.cuh"
#include "structs.cuh"

// Returns this lane's place for an item of the tally.
DEVICE int mine(int item) { return item * LANES + lane(); }

// Returns whether the node was marked before.
DEVICE bool mark(const Tally& tally, int node) {
    unsigned word = tally.seen[mine(node >> 5)];
    unsigned bit = 1u << (node & 31);
    tally.seen[mine(node >> 5)] = word | bit;
    return word & bit;
}

// Copies the columns from `first` on of `count` rows to the tile, and pads the rest of it.
DEVICE void stage(const Tally& tally, const row_t* rows, int count, int width, int first) {
    int column = lane() % TILE_WIDTH;
    __syncwarp();
#pragma unroll
    for (int turn = 0; turn < TILE_WIDTH; ++turn) {
        int row = turn * (LANES / TILE_WIDTH) + lane() / TILE_WIDTH;
        bool inside = row < count && first + column < width;
        tally.tile[row * (TILE_WIDTH + 1) + column] = inside ? rows[(i64)row * width + first + column] : -1;
    }
    __syncwarp();
}

DEVICE void clear_tally(const Problem& problem, const Tally& tally) {
    EACH(word, 0, problem.nodes / 32 + 1) tally.seen[mine(word)] = 0;
    EACH(depot, 0, problem.depots) {
        tally.depot_delivery[mine(depot)] = 0;
        tally.depot_pickup[mine(depot)] = 0;
    }
    if (HAS_FLEET)
        EACH(vehicle, 0, problem.fleet.types) tally.used[mine(vehicle)] = 0;
}
