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

// Each cluster grows from a random customer to the nearest one that fits. Returns their number.
DEVICE int form_clusters(const Problem& p, const Clusters& c, int limit, i64 key) {
    fill(c.taken, 0, p.nodes, 0);
    int placed = 0, count = 0;
    for (; placed < customer_count(p); ++count) {
        Load load = {0, 0, 0};
        int start = placed, node = free_customer(p, c, below(key, count, customer_count(p) - placed));
        while (node >= 0) {
            alone([&] { c.member[placed] = node, c.taken[node] = 1; });
            load = join(load, stop(p, node));
            node = ++placed - start < limit ? nearest_that_fits(p, c, load, node) : -1;
        }
        alone([&] {
            c.start[count] = start, c.start[count + 1] = placed, c.owner[count] = -1;
            c.delivery[count] = load.delivery, c.pickup[count] = load.pickup;
        });
    }
    return count;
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

// Opens depots by their total distance to the clusters. Each takes its nearest clusters that fit.
DEVICE void allocate(const Problem& p, const Clusters& c, const Matrix<const int>& points, int count) {
    for (int depot = 0; depot < p.depots; ++depot) {
        i64 total = 0;
        FOR_LANES(index, 0, count) total += separation(p, c, points, index, depot);
        total = warp_sum(total);
        if (lane() == 0) c.remoteness[depot] = total;
    }
    for (int opened = 0, waiting = count; opened < p.depots && waiting; ++opened) {
        int depot = take_least(c.remoteness, p.depots);
        FOR_LANES(index, 0, count)
            c.distance[index] = c.owner[index] < 0 ? separation(p, c, points, index, depot) : NEVER;
        i64 delivery = 0, pickup = 0;
        for (int turns = waiting; turns; --turns) {
            int index = take_least(c.distance, count);
            if (depot_excess(p, depot, delivery + c.delivery[index], pickup + c.pickup[index])) continue;
            delivery += c.delivery[index], pickup += c.pickup[index], --waiting;
            alone([&] { c.owner[index] = depot; });
        }
    }
}

// Writes a route for each cluster. One that no depot has room for overloads depot 0.
KERNEL cluster(Batch batch, Problem problem, Clusters clusters, Matrix<const int> points, Matrix<const int> limits,
               Matrix<int> rows) {
    Clusters c = placed(batch, clusters);
    FOR_ROWS(r, batch) {
        int count = form_clusters(problem, c, limits[r][0], row_key(batch, r));
        allocate(problem, c, points, count);
        FOR_LANES(index, 0, count) {
            rows[r][c.start[index] + index] = max(c.owner[index], 0);
            for (int at = c.start[index]; at < c.start[index + 1]; ++at) rows[r][at + index + 1] = c.member[at];
        }
        fill(rows[r], customer_count(problem) + count, rows.width, -1);
    }
}
