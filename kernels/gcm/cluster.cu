// Phases 1 to 3 of the greedy clustering method: cluster, rank the depots, allocate.
// Clusters are numbered by `index`. In a row each is a route, so index + 1 heads come before its members.
#include "../core/random.cuh"
#include "../route/load.cuh"
#include "../route/travel.cuh"
#include "structs.cuh"

// Returns the free customer nearest to `last` that a vehicle with these loads has room for, or -1.
DEVICE int nearest_that_fits(const Problem& problem, const Clusters& clusters, int last, load_t delivery,
                             load_t pickup) {
    Choice nearest;
    FOR_LANES(node, problem.depots, problem.nodes) {
        bool fits = max(delivery + problem.delivery[node], pickup + problem.pickup[node]) <= problem.capacity;
        if (fits && !clusters.taken[node]) nearest.consider(arc(problem, last, node), node);
    }
    return warp_best(nearest).index;
}

// Of the customers that are in no cluster yet, returns number `rank`, counted from 0.
DEVICE int free_customer(const Problem& problem, const Clusters& clusters, int rank) {
    for (int first = problem.depots;; first += LANES) {
        int node = first + lane();
        unsigned free_lanes = vote(node < problem.nodes && !clusters.taken[node]);
        if (rank < __popc(free_lanes)) return first + ranked_lane(free_lanes, rank);
        rank -= __popc(free_lanes);
    }
}

// Takes up what earlier launches have written. Returns the number of clusters.
DEVICE int read_clusters(const Problem& problem, const Clusters& clusters, const int* row, int length) {
    fill(clusters.taken, 0, problem.nodes, 0);
    int count = 0;
    FOR_TILES(position, 0, length) {
        int node = position < length ? row[position] : 0;
        bool is_head = position < length && node < problem.depots;
        unsigned heads = vote(is_head);
        int heads_before = count + count_before_me(heads);
        if (node >= problem.depots) {
            clusters.member[position - heads_before] = node;
            clusters.taken[node] = 1;
        } else if (is_head) {
            clusters.start[heads_before] = position - heads_before;
            clusters.owner[heads_before] = node;
        }
        count += __popc(heads);
    }
    alone([&] { clusters.start[count] = length - count; });
    FOR_LANES(index, 0, count) {
        load_t delivery = 0;
        load_t pickup = 0;
        EACH(position, clusters.start[index], clusters.start[index + 1]) {
            int node = clusters.member[position];
            delivery += __ldg(problem.delivery + node);
            pickup += __ldg(problem.pickup + node);
        }
        clusters.delivery[index] = delivery;
        clusters.pickup[index] = pickup;
    }
    __syncwarp();
    return count;
}

// A cluster grows from a random customer, each time to the nearest one that fits.
DEVICE void form_cluster(const Problem& problem, const Clusters& clusters, int index, int size_limit, i64 key) {
    int start = clusters.start[index];
    int end = start;
    load_t delivery = 0;
    load_t pickup = 0;
    int free_count = customer_count(problem) - start;
    int node = free_customer(problem, clusters, below(key, index, free_count));
    while (node >= 0) {
        alone([&] {
            clusters.member[end] = node;
            clusters.taken[node] = 1;
        });
        ++end;
        delivery += __ldg(problem.delivery + node);
        pickup += __ldg(problem.pickup + node);
        if (end - start >= size_limit) break;
        node = nearest_that_fits(problem, clusters, node, delivery, pickup);
    }
    alone([&] {
        clusters.start[index + 1] = end;
        clusters.owner[index] = UNOWNED;
        clusters.delivery[index] = delivery;
        clusters.pickup[index] = pickup;
    });
}

// Measures from a depot to a cluster's centre of gravity or, without coordinates, the mean trip to its members.
DEVICE i64 separation(const Problem& problem, const Clusters& clusters, const Matrix<const int>& points, int index,
                      int depot) {
    int start = clusters.start[index];
    int end = clusters.start[index + 1];
    i64 size = end - start;
    bool has_points = points.height > 1;
    if (!has_points) {
        i64 trips = 0;
        for (int position = start; position < end; ++position) {
            int node = clusters.member[position];
            trips += arc(problem, depot, node) + arc(problem, node, depot);
        }
        return trips / size;
    }
    i64 sum_x = 0;
    i64 sum_y = 0;
    for (int position = start; position < end; ++position) {
        int node = clusters.member[position];
        sum_x += points[node][0];
        sum_y += points[node][1];
    }
    i64 x = sum_x / size - points[depot][0];
    i64 y = sum_y / size - points[depot][1];
    return (i64)sqrt((double)(x * x + y * y));  // The twins agree on this, since the coordinates have only 24 bits.
}

// Returns the index of the least value, which is then struck out.
DEVICE int take_least(i64* values, int count) {
    __syncwarp();
    Choice least;
    FOR_LANES(index, 0, count) least.consider(values[index], index);
    least = warp_best(least);
    alone([&] { values[least.index] = NEVER; });
    return least.index;
}

// Returns the nearest cluster without an owner that a depot with these loads has room for, or -1.
DEVICE int nearest_cluster(const Problem& problem, const Clusters& clusters, int count, int depot, i64 delivery,
                           i64 pickup) {
    Choice nearest;
    FOR_LANES(index, 0, count) {
        if (clusters.distance[index] >= NEVER) continue;
        if (!depot_excess(problem, depot, delivery + clusters.delivery[index], pickup + clusters.pickup[index])) {
            nearest.consider(clusters.distance[index], index);
        }
    }
    return warp_best(nearest).index;
}

// A depot's remoteness is its given rank or, if that is -1, its total distance to the clusters.
DEVICE void rank_depots(const Problem& problem, const Clusters& clusters, const Matrix<const int>& points,
                        const int* ranks, int count) {
    EACH(depot, 0, problem.depots) {
        i64 remoteness = ranks[depot];
        if (remoteness < 0) {
            i64 distances = 0;
            FOR_LANES(index, 0, count) distances += separation(problem, clusters, points, index, depot);
            remoteness = warp_sum(distances);
        }
        if (lane() == 0) clusters.remoteness[depot] = remoteness;
    }
}

// Each depot in turn, the least remote first, takes its nearest clusters that fit.
// Earlier launches have `filled` that many depots. Returns how many are filled when the budget of steps is spent.
DEVICE int allocate(const Problem& problem, const Clusters& clusters, const Matrix<const int>& points, int count,
                    int filled, int budget) {
    EACH(rank, 0, problem.depots) {
        int depot = take_least(clusters.remoteness, problem.depots);
        if (rank < filled) continue;
        i64 delivery = 0;
        i64 pickup = 0;
        FOR_LANES(index, 0, count) {
            int owner = clusters.owner[index];
            clusters.distance[index] = owner == UNOWNED ? separation(problem, clusters, points, index, depot) : NEVER;
            if (owner == depot) {  // An earlier launch began to fill this depot.
                delivery += clusters.delivery[index];
                pickup += clusters.pickup[index];
            }
        }
        delivery = warp_sum(delivery);
        pickup = warp_sum(pickup);
        while (true) {
            if (budget <= 0) return rank;
            --budget;
            int index = nearest_cluster(problem, clusters, count, depot, delivery, pickup);
            if (index < 0) break;
            delivery += clusters.delivery[index];
            pickup += clusters.pickup[index];
            alone([&] {
                clusters.owner[index] = depot;
                clusters.distance[index] = NEVER;
            });
        }
    }
    return problem.depots;
}

// Writes a route for each cluster. In a finished row, one that no depot has room for overloads depot 0.
DEVICE void write_clusters(const Clusters& clusters, int count, bool is_finished, int* row) {
    FOR_LANES(index, 0, count) {
        int owner = clusters.owner[index];
        if (is_finished && owner == UNOWNED) owner = 0;
        row[clusters.start[index] + index] = owner;
        EACH(position, clusters.start[index], clusters.start[index + 1]) {
            row[position + index + 1] = clusters.member[position];
        }
    }
}

// Carries on with each row for `stage.last` steps. A step places a customer or a cluster.
// A row of `limits` is the size of the largest cluster, and then the depots' ranks.
// `points` has each node's x and y, or a single row if the instance has no coordinates.
KERNEL cluster(Batch batch, Problem problem, Clusters clusters, Stage stage, Matrix<const int> points,
               Matrix<const int> limits, Matrix<int> rows, Matrix<int> cursors) {
    clusters = placed(batch, clusters);
    FOR_ROWS(number, batch) {
        int* row = rows[number];
        int* cursor = cursors[number - stage.origin];
        int size_limit = limits[number][0];
        const int* ranks = limits[number] + 1;
        int filled = cursor[FILLED_DEPOTS];
        int budget = stage.last;

        int count = read_clusters(problem, clusters, row, cursor[WRITTEN_LENGTH]);
        while (clusters.start[count] < customer_count(problem) && budget > 0) {
            form_cluster(problem, clusters, count, size_limit, row_key(batch, number));
            budget -= clusters.start[count + 1] - clusters.start[count];
            ++count;
        }
        if (budget > 0) {
            rank_depots(problem, clusters, points, ranks, count);
            filled = allocate(problem, clusters, points, count, filled, budget);
        }

        int length = clusters.start[count] + count;
        alone([&] {
            cursor[WRITTEN_LENGTH] = length;
            cursor[FILLED_DEPOTS] = filled;
        });
        write_clusters(clusters, count, filled == problem.depots, row);
        fill(row, length, rows.width, -1);
    }
}
