// Phase 4 of the greedy clustering method: an ant colony system orders each route, keeping its load feasible.
// Ants of one colony run in turn, so each lane takes a route. Its stops are numbered from 0, the depot.
#include "../core/random.cuh"
#include "../route/load.cuh"
#include "../route/travel.cuh"
#include "structs.cuh"

// One route's part of the scratch, and of what the ants remember between launches.
struct Nest {
    int stops;        // The depot counts as one.
    const int* node;  // This is each stop's node in the instance.
    int* tour;        // The present ant's stops come first, and then the unvisited ones.
    i64* appeal;      // It has an entry for each place in `tour`.
    int* best_tour;
    i64* best_travel;  // It has a single entry.
    int* pheromone;
};

// Returns (small + 1) / (large + 1) as a fraction, for small <= large.
DEVICE i64 ratio(i64 small, i64 large) {
    while (large >= RATIO_LIMIT) {
        small >>= COARSENING_BITS;
        large >>= COARSENING_BITS;
    }
    return ((small + 1) << FRACTION_BITS) / (large + 1);
}

// Returns where a nest keeps the pheromone between two stops.
DEVICE i64 trail(const Colony& colony, int origin, int target) { return origin * colony.stride + target; }

// Moves the pheromone between two stops towards `level`, by the share that evaporates.
DEVICE void blend(const Colony& colony, const Nest& nest, int origin, int target, i64 level) {
    i64 index = trail(colony, origin, target);
    i64 kept = share(nest.pheromone[index], ONE - colony.evaporation);
    nest.pheromone[index] = (int)(kept + share(level, colony.evaporation));
}

// Returns pheromone ** alpha * closeness ** beta in fixed point. It is never 0, which marks a stop as unfit.
DEVICE i64 appeal_of(const Colony& colony, int pheromone, i64 closeness) {
    i64 appeal = FULL_APPEAL;
    for (int power = 0; power < colony.alpha; ++power) appeal = share(appeal, pheromone);
    for (int power = 0; power < colony.beta; ++power) appeal = share(appeal, closeness);
    return appeal + 1;
}

// Returns the index in the tour, from `place` on, of the unvisited stop that comes next.
// One always fits: a net delivery does, and once only net pickups are left the load rises to the route's pickup.
DEVICE int choose(const Problem& problem, const Colony& colony, const Nest& nest, int place, i64 load, i64 key) {
    int here = nest.tour[place - 1];
    i64* distances = nest.appeal;  // Each distance is read once, just before the appeal takes its place.
    i64 nearest = NEVER;
    for (int index = place; index < nest.stops; ++index) {
        int node = nest.node[nest.tour[index]];
        bool fits = load - problem.surplus[node] <= problem.capacity;
        distances[index] = fits ? arc(problem, nest.node[here], node) : NEVER;
        nearest = min(nearest, distances[index]);
    }

    i64 total = 0;
    int favourite = place;
    for (int index = place; index < nest.stops; ++index) {
        i64 appeal = 0;
        if (distances[index] < NEVER) {
            int pheromone = nest.pheromone[trail(colony, here, nest.tour[index])];
            appeal = appeal_of(colony, pheromone, ratio(nearest, distances[index]));
        }
        nest.appeal[index] = appeal;
        total += appeal;
        if (appeal > nest.appeal[favourite]) favourite = index;
    }
    if (chance(key, 0, colony.greed)) return favourite;

    // A roulette wheel gives each stop a chance in proportion to its appeal.
    i64 ticket = share(total, below(key, 1, ONE));
    for (int index = place; index < nest.stops; ++index) {
        ticket -= nest.appeal[index];
        if (ticket < 0) return index;
    }
    return favourite;
}

// Builds `nest.tour`, with the local update of the pheromone after each step. Returns its travel.
DEVICE i64 send_ant(const Problem& problem, const Colony& colony, const Nest& nest, i64 key) {
    i64 load = 0;
    for (int place = 0; place < nest.stops; ++place) {
        nest.tour[place] = place;
        load += problem.delivery[nest.node[place]];
    }
    i64 travel = 0;
    for (int place = 1; place < nest.stops; ++place) {
        int index = choose(problem, colony, nest, place, load, mix(key, place));
        int here = nest.tour[place - 1];
        int there = nest.tour[index];
        nest.tour[index] = nest.tour[place];
        nest.tour[place] = there;
        blend(colony, nest, here, there, ONE / nest.stops);
        load -= problem.surplus[nest.node[there]];
        travel += arc(problem, nest.node[here], nest.node[there]);
    }
    int last = nest.tour[nest.stops - 1];
    return travel + arc(problem, nest.node[last], nest.node[0]);
}

// Sends the stage's ants. Pheromone is in units of 1 / (best travel), so it starts at 1 / stops.
DEVICE void route_colony(const Problem& problem, const Colony& colony, const Nest& nest, Stage stage, i64 key) {
    if (stage.first == 0) {
        *nest.best_travel = NEVER;
        EACH(index, 0, nest.stops * colony.stride) nest.pheromone[index] = ONE / nest.stops;
    }
    EACH(ant, stage.first, stage.last) {
        i64 travel = send_ant(problem, colony, nest, mix(key, ant));
        if (travel < *nest.best_travel) {
            *nest.best_travel = travel;
            EACH(place, 0, nest.stops) nest.best_tour[place] = nest.tour[place];
        }
        // After a round's last ant, the global update strengthens the best tour.
        if ((ant + 1) % (int)colony.ants == 0) {
            EACH(place, 1, nest.stops) blend(colony, nest, nest.best_tour[place - 1], nest.best_tour[place], ONE);
        }
    }
}

// Lists the positions where the routes of a row start, and returns how many there are.
DEVICE int find_route_starts(const Problem& problem, const int* nodes, int length, int* starts) {
    __syncwarp();
    int routes = 0;
    FOR_TILES(position, 0, length) {
        bool is_start = position < length && nodes[position] < problem.depots;
        unsigned starting = vote(is_start);
        if (is_start) starts[routes + count_before_me(starting)] = position;
        routes += __popc(starting);
    }
    __syncwarp();
    return routes;
}

// Writes each route of the `given` rows in the best order found so far. A step is an ant on every route.
// A row of `memory` has the best tours and then the pheromone, and a row of `shortest` has those tours' travel.
KERNEL route_ants(Batch batch, Problem problem, Trails trails, Stage stage, Colony colony, Matrix<const int> given,
                  Matrix<int> memory, Matrix<i64> shortest, Matrix<int> rows) {
    trails = placed(batch, trails);
    FOR_ROWS(number, batch) {
        const int* nodes = given[number - stage.origin];
        i64* best_travels = shortest[number - stage.origin];
        int* best_tours = memory[number - stage.origin];
        int* pheromones = best_tours + rows.width;
        int length = row_length(nodes, rows.width);
        int routes = find_route_starts(problem, nodes, length, trails.starts);
        FOR_LANES(route, 0, routes) {
            int start = trails.starts[route];
            int end = route + 1 < routes ? trails.starts[route + 1] : length;
            Nest nest;
            nest.stops = end - start;
            nest.node = nodes + start;
            nest.tour = trails.tour + start;
            nest.appeal = trails.appeal + start;
            nest.best_tour = best_tours + start;
            nest.best_travel = best_travels + start;
            nest.pheromone = pheromones + start * colony.stride;
            route_colony(problem, colony, nest, stage, mix(row_key(batch, number), start));
            EACH(place, 0, nest.stops) rows[number][start + place] = nest.node[nest.best_tour[place]];
        }
    }
}
