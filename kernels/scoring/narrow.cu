// Converts a user's integers to the 32 bits that kernels read, a thread for each.
#define A_THREAD_FOR_EACH_ROW
#include "../core/warp.cuh"

constexpr int OUT_OF_RANGE = -2;  // No row or move may hold this.

// The batch counts entries. One below `lowest` or beyond 32 bits is marked, since it could wrap into a valid one.
KERNEL narrow_entries(Batch batch, Matrix<const row_t> given, i64 lowest, Matrix<int> narrowed) {
    for (i64 k = batch.first + warp_in_grid() * LANES + lane(); k < batch.last; k += warps_in_grid() * LANES) {
        i64 entry = given.data[k];
        narrowed.data[k] = lowest <= entry && entry <= MOST_INT ? (int)entry : OUT_OF_RANGE;
    }
}
