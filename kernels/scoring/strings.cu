// Decodes Yu and Lin's strings into route rows.
#include "../core/stretch.cuh"
#include "structs.cuh"

// On success t.genes holds each depot's position.
DEVICE bool is_string(const Problem& p, const Tours& t, const int* row, int width) {
    fill(t.seen, 0, p.nodes, 0);
    bool wrong = false;
    i64 count = 0;
    FOR_LANES(position, 0, width) {
        int node = row[position];
        wrong |= node < -1 || node >= p.nodes || (node >= 0 && atomicAdd(t.seen + node, 1));
        if (node >= 0 && node < p.depots) t.genes[node] = position;
        count += node >= 0;
    }
    __syncwarp();
    return !vote(wrong) && warp_sum(count) == p.nodes && row[0] >= 0 && row[0] < p.depots;
}

// Sets t.seen to the depot for each customer of its block that starts a route, and to -1 for the others.
DEVICE void mark_routes(const Problem& p, const Tours& t, const int* string, int width, int depot) {
    Load load = {0, 0, 0};
    for (int position = t.genes[depot] + 1; position < width; ++position) {
        int node = string[position];
        if (node < 0) continue;
        if (node < p.depots) break;
        load = join(load, stop(p, node));
        bool starts = string[position - 1] < p.depots || load.peak > p.capacity;
        if (starts) load = stop(p, node);
        t.seen[node] = starts ? depot : -1;
    }
}

KERNEL decode_strings(Batch batch, Problem problem, Tours tours, Matrix<const int> strings, Matrix<int> rows) {
    const Problem& p = problem;
    Tours t = placed(batch, tours);
    FOR_ROWS(r, batch) {
        int width = is_string(p, t, strings[r], strings.width) ? strings.width : 0, length = 0;
        FOR_LANES(depot, 0, width ? p.depots : 0) mark_routes(p, t, strings[r], width, depot);
        __syncwarp();
        FOR_TILES(position, 0, width) {
            int node = position < width ? strings[r][position] : -1;
            int entries = node < p.depots ? 0 : 1 + (t.seen[node] >= 0), end = length + sum_up_to_me(entries);
            if (entries == 2) rows[r][end - 2] = t.seen[node];
            if (entries) rows[r][end - 1] = node;
            length = from_lane(end, LANES - 1);
        }
        fill(rows[r], length, rows.width, -1);
    }
}
