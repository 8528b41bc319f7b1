// Tidies, compares and rewrites well-formed route rows.
#include "walks.cuh"

// Drops empty routes: a head stays only if a customer follows it.
KERNEL compact_rows(Batch batch, Problem problem, Matrix<const int> rows, Matrix<int> results) {
    FOR_ROWS(number, batch) {
        const int* row = rows[number];
        auto kept_entry = [&](int position) {
            bool stays = is_customer(problem, row[position]) ||
                         (position + 1 < rows.width && is_customer(problem, row[position + 1]));
            return stays ? row[position] : -1;
        };
        int length = append(kept_entry, rows.width, results[number], 0);
        fill(results[number], length, results.width, -1);
    }
}

// A rival replaces its row if it is feasible and the row is not, or if no number of its score is higher.
KERNEL keep_better(Batch batch, Matrix<int> rows, Matrix<const i64> scores, Matrix<const int> rivals,
                   Matrix<const i64> rival_scores) {
    FOR_ROWS(index, batch) {
        i64 own = lane() < scores.height ? scores[lane()][index] : 0;
        i64 rival = lane() < scores.height ? rival_scores[lane()][index] : 0;
        bool is_worse = vote(rival > own);
        bool has_excess = vote(lane() > 0 && own);
        bool rival_has_excess = vote(lane() > 0 && rival);
        if (!is_worse || (has_excess && !rival_has_excess)) copy(rivals[index], rows[index], rows.width);
    }
}

// Notes the node before and the node after each customer. Returns the number of arcs.
DEVICE i64 find_neighbours(const Problem& problem, const int* row, int width, int* before, int* after) {
    __syncwarp();
    int arcs = 0;
    int carried_depot = 0;
    FOR_TILES(position, 0, width) {
        int entry = position < width ? row[position] : -1;
        int depot = latest(node_of(entry), is_head(problem, entry), carried_depot);
        if (!is_customer(problem, entry)) continue;
        int previous = node_of(row[position - 1]);
        ++arcs;                                 // This is the arc out of the customer.
        if (previous < problem.depots) ++arcs;  // This is the arc out of the depot.
        before[entry] = previous;
        bool route_goes_on = position + 1 < width && is_customer(problem, row[position + 1]);
        after[entry] = route_goes_on ? row[position + 1] : depot;
    }
    __syncwarp();
    return warp_sum(arcs);
}

// Finds the share of both rows' arcs that only one has. A single other row stands for all.
KERNEL row_distances(Batch batch, Problem problem, Neighbours neighbours, Matrix<const int> rows,
                     Matrix<const int> others, Matrix<double> shares) {
    neighbours = placed(batch, neighbours);
    FOR_ROWS(number, batch) {
        const int* other = others[min(number, others.height - 1)];
        i64 arcs = find_neighbours(problem, rows[number], rows.width, neighbours.before, neighbours.after);
        arcs += find_neighbours(problem, other, others.width, neighbours.other_before, neighbours.other_after);
        i64 common = 0;
        FOR_LANES(customer, problem.depots, problem.nodes) {
            if (neighbours.after[customer] == neighbours.other_after[customer]) ++common;
            // An arc from another customer counts as the arc after that one.
            int previous = neighbours.before[customer];
            if (previous == neighbours.other_before[customer] && previous < problem.depots) ++common;
        }
        common = warp_sum(common);
        if (lane() == 0) shares[number][0] = (double)(arcs - 2 * common) / arcs;
    }
}

// Writes each depot and then its routes. A dummy, -1, follows each route and pads the string.
// The rows must have no empty routes. A lane takes a depot.
KERNEL encode_strings(Batch batch, Problem problem, Matrix<const int> rows, Matrix<int> strings) {
    constexpr int NO_DEPOT = -2;  // It equals no entry of a row, not even the padding.
    FOR_ROWS(number, batch) {
        const int* row = rows[number];
        int* string = strings[number];
        fill(string, 0, strings.width, -1);
        int length = 0;
        FOR_TILES(index, 0, problem.depots) {
            int depot = index < problem.depots ? index : NO_DEPOT;
            // A route takes as many entries as in the row, with a dummy in place of its head.
            int size = depot == NO_DEPOT ? 0 : 1;
            EACH(start, 0, rows.width) {
                if (node_of(row[start]) == depot) size += route_end(problem, row, start, rows.width) - start;
            }
            int end = length + sum_up_to_me(size);
            length = from_lane(end, LANES - 1);

            int place = end - size;
            if (depot != NO_DEPOT) string[place++] = depot;
            EACH(start, 0, rows.width) {
                if (node_of(row[start]) != depot) continue;
                EACH(position, start + 1, route_end(problem, row, start, rows.width)) string[place++] = row[position];
                ++place;  // The dummy is there already.
            }
        }
    }
}
