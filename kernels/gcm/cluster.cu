// Phases 1 to 3 of the greedy clustering method: cluster, rank the depots, allocate.
#include "../core/random.cuh"
#include "../core/score.cuh"
#include "structs.cuh"

DEVICE int nearest_that_fits(const Problem& p, const Clusters& c, Load load, int last) {
    Choice best;
    FOR_LANES(node, p.depots, p.nodes) {
        bool fits = max(load.delivery + p.delivery[node], load.pickup + p.pickup[node]) <= p.capacity;
        if (fits && !c.taken[node]) best.consider(arc(p, last, node), node);
    }
    return warp_best(best).index;
}

DEVICE int free_customer(const Problem& p, const Clusters& c, int rank) {
    for (int first = p.depots;; first += LANES) {
        unsigned waiting = vote(first + lane() < p.nodes && !c.taken[first + lane()]);
        if (rank < __popc(waiting)) return first + ranked_lane(waiting, rank);
        rank -= __popc(waiting);
    }
}

// Takes up what earlier launches have written. Returns the number of clusters.
DEVICE int read_clusters(const Problem& p, const Clusters& c, const int* row, int length) {
    fill(c.taken, 0, p.nodes, 0);
    int count = 0;
    FOR_TILES(position, 0, length) {
        int node = position < length ? row[position] : 0;
        unsigned heads = vote(position < length && node < p.depots);
        int index = count + count_before_me(heads);
        if (node >= p.depots)
            c.member[position - index] = node, c.taken[node] = 1;
        else if (position < length)
            c.start[index] = position - index, c.owner[index] = node;
        count += __popc(heads);
    }
    alone([&] { c.start[count] = length - count; });
    FOR_LANES(index, 0, count) {
        Load load = {0, 0, 0};
        EACH(at, c.start[index], c.start[index + 1]) load = join(load, stop(p, c.member[at]));
        c.delivery[index] = load.delivery, c.pickup[index] = load.pickup;
    }
    __syncwarp();
    return count;
}

// A cluster grows from a random customer to the nearest one that fits.
DEVICE void form_cluster(const Problem& p, const Clusters& c, int count, int limit, i64 key) {
    Load load = {0, 0, 0};
    int start = c.start[count], placed = start,
        node = free_customer(p, c, below(key, count, customer_count(p) - start));
    while (node >= 0) {
        alone([&] { c.member[placed] = node, c.taken[node] = 1; });
        load = join(load, stop(p, node));
        node = ++placed - start < limit ? nearest_that_fits(p, c, load, node) : -1;
    }
    alone([&] {
        c.start[count + 1] = placed, c.owner[count] = UNOWNED;
        c.delivery[count] = load.delivery, c.pickup[count] = load.pickup;
    });
}

// From a depot to a cluster's centre of gravity or, without coordinates, the mean trip to its customers.
DEVICE i64 separation(const Problem& p, const Clusters& c, const Matrix<const int>& points, int index, int depot) {
    bool located = points.height > 1;
    i64 x = 0, y = 0, trips = 0, size = c.start[index + 1] - c.start[index];
    for (int position = c.start[index]; position < c.start[index + 1]; ++position) {
        int node = c.member[position];
        if (located)
            x += points[node][0], y += points[node][1];
        else
            trips += arc(p, depot, node) + arc(p, node, depot);
    }
    if (!located) return trips / size;
    x = x / size - points[depot][0], y = y / size - points[depot][1];
    return (i64)sqrt((double)(x * x + y * y));  // exact, since the coordinates have 24 bits
}

// The index of the least value, which is then struck out.
DEVICE int take_least(i64* values, int count) {
    __syncwarp();
    Choice best;
    FOR_LANES(index, 0, count) best.consider(values[index], index);
    best = warp_best(best);
    alone([&] { values[best.index] = NEVER; });
    return best.index;
}

DEVICE int nearest_cluster(const Problem& p, const Clusters& c, int count, int depot, i64 delivery, i64 pickup) {
    Choice best;
    FOR_LANES(index, 0, count) {
        if (c.distance[index] < NEVER &&
            !depot_excess(p, depot, delivery + c.delivery[index], pickup + c.pickup[index]))
            best.consider(c.distance[index], index);
    }
    return warp_best(best).index;
}

// Opens depots by their `ranks` or, if -1, their total distance to the clusters. Each takes its nearest clusters that
// fit. Takes and returns how many depots are filled.
DEVICE int allocate(const Problem& p, const Clusters& c, const Matrix<const int>& points, const int* ranks, int count,
                    int filled, int budget) {
    EACH(depot, 0, p.depots) {
        i64 total = 0;
        FOR_LANES(index, 0, ranks[depot] < 0 ? count : 0) total += separation(p, c, points, index, depot);
        total = warp_sum(total) + max(ranks[depot], 0);
        if (lane() == 0) c.remoteness[depot] = total;
    }
    EACH(rank, 0, p.depots) {
        int depot = take_least(c.remoteness, p.depots);
        if (rank < filled) continue;
        i64 delivery = 0, pickup = 0;
        FOR_LANES(index, 0, count) {
            c.distance[index] = c.owner[index] < 0 ? separation(p, c, points, index, depot) : NEVER;
            if (c.owner[index] == depot) delivery += c.delivery[index], pickup += c.pickup[index];
        }
        delivery = warp_sum(delivery), pickup = warp_sum(pickup);
        while (true) {
            if (budget-- <= 0) return rank;
            int index = nearest_cluster(p, c, count, depot, delivery, pickup);
            if (index < 0) break;
            delivery += c.delivery[index], pickup += c.pickup[index];
            alone([&] { c.owner[index] = depot, c.distance[index] = NEVER; });
        }
    }
    return p.depots;
}

// Writes a route for each cluster. One that no depot has room for overloads depot 0.
// A step places a customer or a cluster. A cursor is the row's length so far, and the depots that are filled.
// A row of `limits` is the largest cluster, and then the depots' ranks.
KERNEL cluster(Batch batch, Problem problem, Clusters clusters, Stage stage, Matrix<const int> points,
               Matrix<const int> limits, Matrix<int> rows, Matrix<int> cursors) {
    Clusters c = placed(batch, clusters);
    FOR_ROWS(r, batch) {
        int *cursor = cursors[r - stage.origin], filled = cursor[1], budget = stage.last;
        int count = read_clusters(problem, c, rows[r], cursor[0]);
        for (; c.start[count] < customer_count(problem) && budget > 0; ++count) {
            form_cluster(problem, c, count, limits[r][0], row_key(batch, r));
            budget -= c.start[count + 1] - c.start[count];
        }
        if (budget > 0) filled = allocate(problem, c, points, limits[r] + 1, count, filled, budget);
        alone([&] { cursor[0] = c.start[count] + count, cursor[1] = filled; });
        FOR_LANES(index, 0, count) {
            rows[r][c.start[index] + index] = filled == problem.depots ? max(c.owner[index], 0) : c.owner[index];
            EACH(at, c.start[index], c.start[index + 1]) rows[r][at + index + 1] = c.member[at];
        }
        fill(rows[r], c.start[count] + count, rows.width, -1);
    }
}
