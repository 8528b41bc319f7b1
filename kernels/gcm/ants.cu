// Phase 4 of the greedy clustering method: an ant colony system orders each route, keeping its load feasible.
// Ants of one colony run in turn, so each lane takes a route. Its stops are numbered from 0, the depot.
#include "../core/random.cuh"
#include "../core/score.cuh"
#include "structs.cuh"

// One route's part of the scratch.
struct Stops {
    int count;
    const int* node;
    int *tour, *best, *pheromone;
    i64 *appeal, *shortest;
};

// (small + 1) / (large + 1) as a fraction, for small <= large.
DEVICE i64 ratio(i64 small, i64 large) {
    while (large >= 1LL << 46) small >>= 8, large >>= 8;
    return ((small + 1) << FRACTION_BITS) / (large + 1);
}

DEVICE int& trail(const Colony& colony, const Stops& s, int origin, int target) {
    return s.pheromone[origin * colony.stride + target];
}

DEVICE void blend(const Colony& colony, int& pheromone, i64 level) {
    pheromone = (int)(share(pheromone, ONE - colony.evaporation) + share(level, colony.evaporation));
}

// Which of the unvisited stops, tour[place:], comes next. One always fits.
DEVICE int choose(const Problem& p, const Colony& colony, const Stops& s, int place, i64 load, i64 key) {
    int here = s.tour[place - 1], favourite = place;
    i64 nearest = NEVER, total = 0;
    for (int index = place; index < s.count; ++index) {
        int node = s.node[s.tour[index]];
        s.appeal[index] = load - p.surplus[node] <= p.capacity ? arc(p, s.node[here], node) : NEVER;
        nearest = min(nearest, s.appeal[index]);
    }
    for (int index = place; index < s.count; ++index) {
        i64 appeal = 0;
        if (s.appeal[index] < NEVER) {
            i64 closeness = ratio(nearest, s.appeal[index]);
            appeal = 1LL << 44;
            for (int power = 0; power < colony.alpha; ++power)
                appeal = share(appeal, trail(colony, s, here, s.tour[index]));
            for (int power = 0; power < colony.beta; ++power) appeal = share(appeal, closeness);
            ++appeal;
        }
        s.appeal[index] = appeal, total += appeal;
        if (appeal > s.appeal[favourite]) favourite = index;
    }
    if (chance(key, 0, colony.greed)) return favourite;
    i64 ticket = share(total, below(key, 1, ONE));
    for (int index = place; index < s.count; ++index) {
        if ((ticket -= s.appeal[index]) < 0) return index;
    }
    return favourite;
}

// Builds s.tour, with the local update after each step. Returns its travel.
DEVICE i64 send_ant(const Problem& p, const Colony& colony, const Stops& s, i64 key) {
    i64 load = 0, travel = 0;
    for (int place = 0; place < s.count; ++place) s.tour[place] = place, load += p.delivery[s.node[place]];
    for (int place = 1; place < s.count; ++place) {
        int index = choose(p, colony, s, place, load, mix(key, place)), here = s.tour[place - 1], there = s.tour[index];
        s.tour[index] = s.tour[place], s.tour[place] = there;
        blend(colony, trail(colony, s, here, there), (int)ONE / s.count);
        load -= p.surplus[s.node[there]], travel += arc(p, s.node[here], s.node[there]);
    }
    return travel + arc(p, s.node[s.tour[s.count - 1]], s.node[0]);
}

// Leaves the best tour in s.best. Pheromone is in units of 1 / (best length), so it starts at 1 / stops.
DEVICE void route_colony(const Problem& p, const Colony& colony, const Stops& s, Stage stage, i64 key) {
    if (stage.first == 0) {
        *s.shortest = NEVER;
        EACH(index, 0, s.count * colony.stride) s.pheromone[index] = (int)ONE / s.count;
    }
    EACH(ant, stage.first, stage.last) {
        i64 travel = send_ant(p, colony, s, mix(key, ant));
        if (travel < *s.shortest) {
            *s.shortest = travel;
            EACH(index, 0, s.count) s.best[index] = s.tour[index];
        }
        if ((ant + 1) % (int)colony.ants) continue;
        EACH(index, 1, s.count) blend(colony, trail(colony, s, s.best[index - 1], s.best[index]), ONE);
    }
}

// A step is an ant on every route. A row of `memory` has the best tours, then the pheromone.
KERNEL route_ants(Batch batch, Problem problem, Trails trails, Stage stage, Colony colony, Matrix<const int> given,
                  Matrix<int> memory, Matrix<i64> shortest, Matrix<int> rows) {
    Trails t = placed(batch, trails);
    FOR_ROWS(r, batch) {
        const int* nodes = given[r - stage.origin];
        int length = row_length(nodes, rows.width), routes = 0, *best = memory[r - stage.origin];
        __syncwarp();
        FOR_TILES(position, 0, length) {
            bool begins = position < length && nodes[position] < problem.depots;
            unsigned beginnings = vote(begins);
            if (begins) t.starts[routes + count_before_me(beginnings)] = position;
            routes += __popc(beginnings);
        }
        __syncwarp();
        FOR_LANES(route, 0, routes) {
            int at = t.starts[route], count = (route + 1 < routes ? t.starts[route + 1] : length) - at;
            int* pheromone = best + rows.width + at * colony.stride;
            Stops stops = {
                count, nodes + at, t.tour + at, best + at, pheromone, t.appeal + at, shortest[r - stage.origin] + at};
            route_colony(problem, colony, stops, stage, mix(row_key(batch, r), at));
            EACH(index, 0, count) rows[r][at + index] = stops.node[stops.best[index]];
        }
    }
}
