// Converts scores to the user's units, a thread for each. Sets `faults` if one is MALFORMED.
#define A_THREAD_FOR_EACH_ROW
#include "../core/score.cuh"
#include "structs.cuh"

KERNEL to_units(Batch batch, Amounts amounts, Matrix<const double> scales, Matrix<const i64> scores,
                Matrix<int> faults) {
    for (i64 k = batch.first + warp_in_grid() * LANES + lane(); k < batch.last; k += warps_in_grid() * LANES) {
        const i64* score = scores.data + 3 * k;
        if (score[0] < 0) atomicExch(faults.data, 1);
        amounts.cost[k] = score[0] / scales[0][0];
        amounts.load_excess[k] = score[1] / scales[0][1];
        amounts.depot_excess[k] = score[2] / scales[0][1];
        amounts.feasible[k] = (score[1] | score[2]) == 0;
    }
}
