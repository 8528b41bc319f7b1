// Tidies, compares and rewrites well-formed route rows.
#include "walks.cuh"

// Drops empty routes.
KERNEL compact_rows(Batch batch, Problem problem, Matrix<const int> rows, Matrix<int> results) {
    FOR_ROWS(r, batch) {
        const int* row = rows[r];
        auto kept = [&](int at) {
            return is_customer(problem, row[at]) || (at + 1 < rows.width && is_customer(problem, row[at + 1])) ? row[at]
                                                                                                               : -1;
        };
        fill(results[r], append(kept, rows.width, results[r], 0), results.width, -1);
    }
}

// A rival replaces its row if it is feasible and the row is not, or if no number of its score is higher.
KERNEL keep_better(Batch batch, Matrix<int> rows, Matrix<const i64> scores, Matrix<const int> rivals,
                   Matrix<const i64> rival_scores) {
    FOR_ROWS(r, batch) {
        i64 own = lane() < scores.width ? scores[r][lane()] : 0,
            other = lane() < scores.width ? rival_scores[r][lane()] : 0;
        unsigned worse = vote(other > own), own_excess = vote(lane() && own), other_excess = vote(lane() && other);
        if (!worse || (own_excess && !other_excess)) copy(rivals[r], rows[r], rows.width);
    }
}

// Notes the node before and the node after each customer. Returns the number of arcs.
DEVICE i64 link(const Problem& p, const int* row, int width, int* links) {
    __syncwarp();
    int arcs = 0, carried = 0;
    FOR_TILES(at, 0, width) {
        int entry = at < width ? row[at] : -1, depot = latest(node_of(entry), is_head(p, entry), carried);
        if (!is_customer(p, entry)) continue;
        links[2 * entry] = node_of(row[at - 1]), arcs += 1 + is_head(p, row[at - 1]);
        links[2 * entry + 1] = at + 1 < width && is_customer(p, row[at + 1]) ? row[at + 1] : depot;
    }
    __syncwarp();
    return warp_sum(arcs);
}

// The share of both rows' arcs that only one has. A single other row stands for all.
KERNEL row_distances(Batch batch, Problem problem, Links links, Matrix<const int> rows, Matrix<const int> others,
                     Matrix<double> shares) {
    const Problem& p = problem;
    Links s = placed(batch, links);
    FOR_ROWS(r, batch) {
        i64 arcs = link(p, rows[r], rows.width, s.first), shared = 0;
        arcs += link(p, others[min(r, others.height - 1)], others.width, s.second);
        FOR_LANES(node, p.depots, p.nodes) {
            shared += s.first[2 * node + 1] == s.second[2 * node + 1];
            shared += s.first[2 * node] == s.second[2 * node] && s.first[2 * node] < p.depots;
        }
        shared = warp_sum(shared);
        if (lane() == 0) shares[r][0] = (double)(arcs - 2 * shared) / arcs;
    }
}

// Of rows without empty routes. A dummy follows each route, and pads the string. A lane takes a depot.
KERNEL encode_strings(Batch batch, Problem problem, Matrix<const int> rows, Matrix<int> strings) {
    FOR_ROWS(r, batch) {
        int length = 0;
        fill(strings[r], 0, strings.width, -1);
        FOR_TILES(depot, 0, problem.depots) {
            int own = depot < problem.depots ? depot : -2, size = own >= 0;
            EACH(start, 0, rows.width) {
                if (node_of(rows[r][start]) == own) size += route_end(problem, rows[r], start, rows.width) - start;
            }
            int end = length + sum_up_to_me(size), place = end - size;
            length = from_lane(end, LANES - 1);
            if (own >= 0) strings[r][place++] = depot;
            EACH(start, 0, rows.width) {
                if (node_of(rows[r][start]) != own) continue;
                EACH(at, start + 1, route_end(problem, rows[r], start, rows.width)) strings[r][place++] = rows[r][at];
                ++place;
            }
        }
    }
}
