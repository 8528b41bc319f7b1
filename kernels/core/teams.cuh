// For serial work that would leave most lanes of each warp idle. One warp does it for all the rows of its block, with a
// team of lanes for each row, while the other warps wait.
#pragma once
#include "warp.cuh"

constexpr int TEAM_SIZE = 8;
static_assert(MOST_THREADS / LANES <= LANES / TEAM_SIZE, "a warp must have a team for each warp of its block");

DEVICE int warps_in_block() { return blockDim.x / LANES; }
DEVICE int my_warp() { return threadIdx.x / LANES; }
DEVICE int my_team() { return lane() / TEAM_SIZE; }
DEVICE int place_in_team() { return lane() % TEAM_SIZE; }

// Every warp of a block makes every turn, so the body may use `in_teams`. It must test `row < batch.last` itself.
#define FOR_ROWS_IN_STEP(row, batch) \
    for (i64 row = batch.first + warp_in_grid(); row - my_warp() < batch.last; row += warps_in_grid())

template <class Value>
DEVICE Value from_teammate(Value value, int place) {
    return word_by_word(value, [=](int word) { return __shfl_sync(ALL_LANES, word, place, (unsigned)TEAM_SIZE); });
}

// Turns a pointer into this warp's scratch into one to the same place in that of the team's row.
template <class T>
DEVICE T* of_my_team(const Batch& batch, T* mine) {
    return (T*)((signed char*)mine + (my_team() - my_warp()) * (int)batch.scratch_bytes);
}

// Runs an action on one warp, between barriers of the whole block. A hash of the block's rows chooses that warp, since
// the same warp of every block would have the same scheduler.
template <class Action>
DEVICE void in_teams(i64 row, Action action) {
    constexpr unsigned GOLDEN_RATIO = 0x9e3779b9;
    unsigned first_row = row - my_warp();
    unsigned fraction = first_row * GOLDEN_RATIO;  // of 2**32
    int chosen_warp = (u64)fraction * warps_in_block() >> 32;
    __syncthreads();
    if (my_warp() == chosen_warp) action();
    __syncthreads();
}
