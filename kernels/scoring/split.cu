// Converts between encodings. Route rows come from an optimal Split of each depot's tour.
#define RESIDENT_BLOCKS 5
#include "tours.cuh"

// One past the last customer that a route starting at `first` can hold.
DEVICE int reach(const Problem& p, const Tours& t, int first) {
    Load load = stop(p, t.sequence[first]);
    int last = first + 1;
    for (; last < customer_count(p) && t.owner[last] == t.owner[first]; ++last) {
        load = join(load, stop(p, t.sequence[last]));
        // Appending never lowers the peak, so the first overload ends the route.
        if (load.peak > p.capacity) break;
    }
    return last;
}

// Prins's shortest path. link[j] is where the last route starts in the best split of the first j customers.
DEVICE void split(const Problem& p, const Tours& t) {
    int customers = customer_count(p);
    i64 travelled = 0;
    FOR_TILES(position, 0, customers) {
        bool inside = position < customers;
        i64 travel =
            travelled + sum_up_to_me(inside && position ? arc(p, t.sequence[position - 1], t.sequence[position]) : 0);
        if (inside)
            t.travel[position] = travel, t.spare[position] = reach(p, t, position), t.label[position + 1] = NEVER;
        travelled = from_lane(travel, LANES - 1);
    }
    for (int first = 0; first < customers; ++first) {
        __syncwarp();
        int depot = t.owner[first];
        i64 cost = (first ? t.label[first] : 0) + p.vehicle_cost + arc(p, depot, t.sequence[first]) - t.travel[first];
        FOR_LANES(last, first, t.spare[first]) {
            i64 total = cost + t.travel[last] + arc(p, t.sequence[last], depot);
            if (total < t.label[last + 1]) t.label[last + 1] = total, t.link[last + 1] = first;
        }
    }
}

DEVICE void write_routes(const Problem& p, const Tours& t, int* row, int width, bool one_for_each_depot) {
    int customers = customer_count(p), routes = 0;
    if (!one_for_each_depot) split(p, t);
    fill(t.spare, 0, customers, 0);
    if (!one_for_each_depot)
        alone([&] {
            for (int end = customers; end; t.spare[end] = 1) end = t.link[end];
        });
    FOR_TILES(position, 0, customers) {
        bool starts = position < customers && (t.spare[position] || starts_tour(t, position));
        unsigned starters = vote(starts);
        int place = position + routes + __popc(up_to_me(starters));
        if (starts) row[place - 1] = t.owner[position];
        if (position < customers) row[place] = t.sequence[position];
        routes += __popc(starters);
    }
    fill(row, customers + routes, width, -1);
}

KERNEL recode(Batch batch, Problem problem, Tours tours, Matrix<const int> rows, Matrix<int> results, i64 given,
              i64 wanted) {
    const Problem& p = problem;
    Tours t = placed(batch, tours);
    FOR_ROWS(r, batch) {
        if (given == ROUTES) {
            read_routes(p, t, rows[r], rows.width);
        } else if (!(given == CHROMOSOME ? read_chromosome(p, t, rows[r]) : read_assignment(p, t, rows[r]))) {
            fill(results[r], 0, results.width, -1);
            continue;
        }
        if (given != CHROMOSOME) group_by_depot(p, t);
        if (wanted == CHROMOSOME)
            write_chromosome(p, t, results[r]);
        else if (wanted == ASSIGNMENT)
            write_assignment(p, t, results[r]);
        else
            write_routes(p, t, results[r], results.width, wanted == TOURS);
    }
}
