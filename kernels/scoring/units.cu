// Converts scores to the user's units, a thread for each.
#define A_THREAD_FOR_EACH_ROW
#include "../core/warp.cuh"

// Writes score k to column `offset + k` of the results, and sets `faults` if one is MALFORMED.
// A row of the scores whose scale is 0 belongs to no rule of the instance, and has no row in `amounts`.
KERNEL to_units(Batch batch, Matrix<const double> scales, Matrix<const i64> scores, Matrix<double> amounts,
                Matrix<bool> feasible, i64 offset, Matrix<int> faults) {
    for (i64 k = batch.first + warp_in_grid() * LANES + lane(); k < batch.last; k += warps_in_grid() * LANES) {
        if (scores[0][k] < 0) atomicExch(faults.data, 1);
        bool is_feasible = true;
        int written = 0;
        EACH(number, 0, scores.height) {
            i64 value = scores[number][k];
            is_feasible &= number == 0 || value == 0;
            if (scales[0][number]) amounts[written++][offset + k] = value / scales[0][number];
        }
        feasible[0][offset + k] = is_feasible;
    }
}
