// Moves rows between batches.
#include "../core/warp.cuh"

// A pair is the number of a row of `origins`, and that of the row of `targets` which it overwrites.
KERNEL copy_rows(Batch batch, Matrix<const int> origins, Matrix<int> targets, Matrix<const int> pairs) {
    FOR_ROWS(number, batch) {
        const int* pair = pairs[number];
        copy(origins[pair[0]], targets[pair[1]], targets.width);
    }
}
