// Converts scores with every kind of excess to the user's units, a thread for each. Sets `faults` if one is MALFORMED.
#define A_THREAD_FOR_EACH_ROW
#include "../core/warp.cuh"
#include "structs.cuh"

KERNEL marks_to_units(Batch batch, RuledAmounts amounts, Matrix<const double> scales, Matrix<const i64> scores,
                      Matrix<int> faults) {
    double cost = scales[0][0], load = scales[0][1], time = scales[0][2], length = scales[0][3];
    for (i64 k = batch.first + warp_in_grid() * LANES + lane(); k < batch.last; k += warps_in_grid() * LANES) {
        const i64* score = scores.data + MARKS * k;
        i64 excess = 0;
        for (int column = 1; column < MARKS; ++column) excess |= score[column];
        if (score[0] < 0) atomicExch(faults.data, 1);
        amounts.cost[k] = score[0] / cost, amounts.feasible[k] = excess == 0;
        amounts.load_excess[k] = score[1] / load, amounts.depot_excess[k] = score[2] / load;
        amounts.time_excess[k] = score[3] / time, amounts.duration_excess[k] = score[4] / time;
        amounts.distance_excess[k] = score[5] / length, amounts.stops_excess[k] = score[6];
        amounts.forbidden_arcs[k] = score[7], amounts.fleet_excess[k] = score[8];
        amounts.depot_count_excess[k] = score[9];
    }
}
