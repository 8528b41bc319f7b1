// Moves rows between batches.
#include "../core/warp.cuh"

KERNEL copy_rows(Batch batch, Matrix<const int> origins, Matrix<int> targets, Matrix<const int> pairs) {
    FOR_ROWS(r, batch) copy(origins[pairs[r][0]], targets[pairs[r][1]], targets.width);
}
