// Converts between encodings. Route rows come from an optimal Split of each depot's tour.
#define RESIDENT_BLOCKS 5
#include "tours.cuh"

struct Start {
    i64 label;
    int position, earliest;
};

// Grows a route backwards from `last` until it is overloaded, and returns its best start up to `known`.
// Demands are stored one place late, after a wall that no route passes. The last stop of a tour is such a wall.
DEVICE Start best_known_start(const Problem& p, const Tours& t, int last, Load own, int known) {
    wider_load_t delivery = own.delivery, peak = own.peak;
    Start best = {NEVER, last, last + 1};
#pragma unroll 1
    do {
        i64 label = t.label[min(--best.earliest, known)];
        if ((best.earliest <= known) & (label <= best.label)) best.label = label, best.position = best.earliest;
        delivery += t.delivery[best.earliest], peak = max(peak + (wider_load_t)t.pickup[best.earliest], delivery);
    } while (peak <= (wider_load_t)p.capacity);  // turns: 5
    return best;
}

DEVICE i64 cut_after(const Problem& p, const Tours& t, int last) {
    int node = t.sequence[last], depot = t.owner[last], next = last + 1 < customer_count(p) ? t.sequence[last + 1] : 0;
    return arc(p, node, depot) + p.vehicle_cost + arc(p, depot, next) - arc(p, node, next);
}

// Prins's shortest path, with the labels of the CPU twin. Each lane finds where the route that ends at its
// position starts: first among earlier tiles, and then among the labels that its own tile hands on, lane by lane.
DEVICE void find_starts(const Problem& p, const Tours& t) {
    int customers = customer_count(p);
    alone([&] { t.label[0] = t.delivery[0] = 0, t.pickup[0] = p.capacity + 1, t.link[0] = STARTS; });
    FOR_TILES(last, 0, customers) {
        int tile = last - lane(), at = min(last, customers - 1);
        Load own = stop(p, t.sequence[at]);
        bool ends_tour = last + 1 >= customers || t.owner[last + 1] != t.owner[at];
        if (last < customers)
            t.delivery[last + 1] = own.delivery, t.pickup[last + 1] = ends_tour ? p.capacity + 1 : own.pickup;
        __syncwarp();
        Start start = best_known_start(p, t, at, own, tile);
        i64 least = start.label, cut = cut_after(p, t, at);
        int from = start.position - tile - 1;
        // Bit k is set if the route may start just after lane k.
        unsigned sources = ~(ALL_LANES << lane()) & ALL_LANES << max(start.earliest - tile - 1, 0);
#pragma unroll
        for (int source = 0; source < LANES - 1; ++source) {
            if (source % 8 == 7 && tile + source + 1 >= customers) break;
            i64 label = from_lane(least + cut, source);                                   // share: 0.81
            if ((sources >> source & 1) & (label < least)) least = label, from = source;  // share: 0.81
        }
        if (last < customers) t.label[last + 1] = least + cut, t.link[last + 1] = tile + 1 + from;
        __syncwarp();
    }
}

DEVICE void write_tours(const Problem& p, const Tours& t, int* row, int width) {
    FOR_LANES(position, 0, customer_count(p)) t.link[position] = starts_tour(t, position) ? STARTS : 0;
    write_routes(p, t, row, width);
}

DEVICE void split(const Problem& p, const Tours& t, int* row, int width) {
    find_starts(p, t);
    write_split(p, t, row, width);
}

// The most common conversion has a kernel of its own, which needs fewer registers.
KERNEL split_chromosomes(Batch batch, Problem problem, Tours tours, Matrix<const int> rows, Matrix<int> results) {
    Tours t = placed(batch, tours);
    FOR_ROWS(r, batch) {
        if (read_chromosome(problem, t, rows[r]))
            split(problem, t, results[r], results.width);
        else
            fill(results[r], 0, results.width, -1);  // share: 0
    }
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
        else if (wanted == ROUTES)
            split(p, t, results[r], results.width);
        else
            write_tours(p, t, results[r], results.width);
    }
}
