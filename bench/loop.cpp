// The baseline: one thread, an int32 matrix, no input checks. It computes what Evaluator.evaluate does.
#include <algorithm>
#include <cstdint>
#include <vector>

extern "C" void evaluate(int64_t count, int64_t width, int64_t depots, int64_t nodes, int64_t capacity, int64_t vehicle_cost,
                         const int32_t* rows, const int32_t* arcs, const int32_t* delivery, const int32_t* pickup,
                         const int64_t* depot_capacity, const int64_t* opening, int64_t* scores) {
    std::vector<int32_t> delivered(depots), picked(depots), used(depots);
    for (int64_t r = 0; r < count; ++r, rows += width, scores += 3) {
        int64_t cost = 0, load_excess = 0, depot_excess = 0;
        for (int64_t at = 0; at < width && rows[at] >= 0;) {
            int32_t depot = rows[at++], last = depot, brought = 0, taken = 0, peak = 0;
            for (; at < width && rows[at] >= depots; last = rows[at++]) {
                int32_t node = rows[at];
                cost += arcs[last * nodes + node];
                brought += delivery[node], taken += pickup[node];
                peak = std::max(peak + delivery[node], taken);
            }
            if (last == depot) continue;
            cost += arcs[last * nodes + depot] + vehicle_cost;
            load_excess += std::max<int64_t>(peak - capacity, 0);
            delivered[depot] += brought, picked[depot] += taken, used[depot] = 1;
        }
        for (int64_t k = 0; k < depots; ++k) {
            cost += used[k] * opening[k];
            depot_excess += std::max<int64_t>(delivered[k] - depot_capacity[k], 0) + std::max<int64_t>(picked[k] - depot_capacity[k], 0);
            delivered[k] = picked[k] = used[k] = 0;
        }
        scores[0] = cost, scores[1] = load_excess, scores[2] = depot_excess;
    }
}
