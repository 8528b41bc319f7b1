// Reads Yu and Lin's string from left to right. A negative entry is their dummy zero.
// A type of vehicle that is scarce is to be had only from the dummies that name it, so a walk need not count them.
#pragma once
#include "../core/shuffle.cuh"
#include "../route/score.cuh"
#include "../scoring/structs.cuh"
#include "structs.cuh"

// What the routes and the depots that a walk has finished add up to.
struct Sums {
    i64 fitness;
    i64 penalty;  // its part of the fitness. A stored walk has only that of the present depot
    i64 counted_depots;
    i64 delivery;  // of the present depot
    i64 pickup;
};

// The decoder's state.
struct Walk {
    Stretch route;  // from the present depot up to the last entry
    int entry;      // that route's first in a route row
    int is_open;    // the depot has had a route
    Sums sums;
};

static_assert(sizeof(Walk) <= WALK_BYTES, "value_bytes in cuda/arguments.py leaves it too little room");

DEVICE Walk first_walk(const Problem& problem, int depot) { return {home(problem, depot), depot, 0, {}}; }

DEVICE void end_route(const Problem& problem, Walk& walk, Prices prices) {
    int depot = walk.route.first;
    if (walk.route.last != depot) {
        Trip trip = trip_home(problem, walk.entry, walk.route);
        i64 penalty = HAS_RULES ? penalties(problem, trip.score, prices) : 0;
        if (walk.entry == depot && is_scarce(problem, trip.vehicle)) penalty += STOP_STRAIN * prices.strain;
        walk.sums.fitness += trip.score.cost + penalty;
        walk.sums.penalty += penalty;
        walk.sums.delivery += trip.delivery;
        walk.sums.pickup += trip.pickup;
        walk.is_open = 1;
    }
    walk.route = home(problem, depot);
    walk.entry = depot;
}

// The depot's last route has ended.
DEVICE void end_depot(const Problem& problem, Walk& walk, int next_depot, Prices prices) {
    int depot = walk.route.first;
    Sums sums = walk.sums;
    if (walk.is_open) {
        i64 penalty = load_penalty(problem, depot_excess(problem, depot, sums.delivery, sums.pickup), prices.load);
        sums.fitness += problem.opening[depot] + penalty;
        sums.penalty += penalty;
        sums.counted_depots += is_counted(problem, depot);
    }
    walk = {home(problem, next_depot), next_depot, 0, {sums.fitness, sums.penalty, sums.counted_depots, 0, 0}};
}

DEVICE void advance(const Problem& problem, Walk& walk, int node, Prices prices) {
    if (node >= problem.depots) {
        Stretch own = site(problem, node);
        if (Load::join(walk.route.load, own.load).peak > problem.capacity && walk.route.last >= problem.depots)
            end_route(problem, walk, prices);
        walk.route = join(problem, walk.route, own);
        return;
    }
    end_route(problem, walk, prices);
    if (node >= 0)
        end_depot(problem, walk, node, prices);
    else if (HAS_FLEET)
        walk.entry += (DUMMY - node) << VEHICLE_BITS;
}

DEVICE Sums sums_after_block(const Problem& problem, Walk walk, Prices prices) {
    advance(problem, walk, 0, prices);
    return walk.sums;
}

DEVICE i64 count_penalty(const Problem& problem, int counted_depots, Prices prices) {
    return STOP_STRAIN * prices.strain * depot_count_excess(problem, counted_depots);
}

// Stores the state before each entry, and after the last. Each depot's block is walked by a lane of its own,
// from sums of zero, and a scan then adds what came before.
DEVICE Sums trace(const Problem& problem, const Trail& trail, int length, Prices prices) {
    auto ends_block = [&](int i) { return i == length || (unsigned)trail.node[i] < (unsigned)problem.depots; };
    FOR_LANES(i, 0, length)
        if (trail.node[i] >= 0) trail.position[trail.node[i]] = i;
    __syncwarp();
    FOR_LANES(depot, 0, problem.depots) {
        Walk walk = first_walk(problem, depot);
        int i = trail.position[depot] + 1;
        if (i == 1) trail.walks[0] = walk;
        for (; !ends_block(i); ++i) {
            trail.walks[i] = walk;
            advance(problem, walk, trail.node[i], prices);
        }
        trail.walks[i] = walk;
        trail.block_end[depot] = i;
    }
    __syncwarp();
    i64 fitness = 0;
    i64 my_penalty = 0;
    int counted = 0;
    FOR_TILES(i, 1, length + 1) {
        Sums block = i <= length && ends_block(i) ? sums_after_block(problem, trail.walks[i], prices) : Sums{};
        i64 fitness_so_far = fitness + sum_up_to_me(block.fitness);
        int counted_so_far = HAS_FLEET ? counted + sum_up_to_me((int)block.counted_depots) : 0;
        if (i <= length) {
            trail.walks[i].sums.fitness += fitness_so_far - block.fitness;
            trail.walks[i].sums.counted_depots = counted_so_far - block.counted_depots;
        }
        my_penalty += block.penalty;
        fitness = from_lane(fitness_so_far, LANES - 1);
        counted = from_lane(counted_so_far, LANES - 1);
    }
    __syncwarp();
    i64 penalty = count_penalty(problem, counted, prices);
    return {fitness + penalty, warp_sum(my_penalty) + penalty};
}

// Says whether both walks, which are at the same entry, would go on alike. With one rate, travel may differ.
DEVICE bool is_in_step(const Walk& walk, const Walk& stored) {
    if (walk.entry != stored.entry || walk.is_open != stored.is_open) return false;
    if (HAS_FLEET && walk.route.travel != stored.route.travel) return false;
    return walk.route.load == stored.route.load && walk.route.further() == stored.route.further();
}

// If the depot's totals differ from the stored ones, so may its penalty, and the skip ends with its block.
DEVICE int skip_ahead(const Trail& trail, Walk& walk, int position, int last) {
    const Walk& stored = trail.walks[position];
    i64 fitness = walk.sums.fitness + walk.route.travel - stored.sums.fitness - stored.route.travel;
    i64 counted = walk.sums.counted_depots - stored.sums.counted_depots;
    i64 delivery = walk.sums.delivery - stored.sums.delivery;
    i64 pickup = walk.sums.pickup - stored.sums.pickup;
    position = delivery || pickup ? min(last, trail.block_end[walk.route.first]) : last;
    walk = trail.walks[position];
    walk.sums.fitness += fitness;
    walk.sums.counted_depots += counted;
    walk.sums.delivery += delivery;
    walk.sums.pickup += pickup;
    return position;
}

// Walks up to `last`, and skips ahead once it is in step with the stored walk.
DEVICE void follow(const Problem& problem, const Trail& trail, Walk& walk, int position, int last, Prices prices) {
    while (position < last) {
        advance(problem, walk, trail.node[position], prices);
        ++position;
        if (is_in_step(walk, trail.walks[position])) position = skip_ahead(trail, walk, position, last);
    }
}

DEVICE i64 fitness_after(const Problem& problem, const Trail& trail, int length, Shuffle shuffle, Prices prices) {
    Walk walk = trail.walks[shuffle.low];
    if (shuffle.reverse) {
        for (int position = shuffle.high - 1; position >= shuffle.low; --position)
            advance(problem, walk, trail.node[position], prices);
    } else {
        follow(problem, trail, walk, shuffle.right, shuffle.high, prices);
        follow(problem, trail, walk, shuffle.left, shuffle.right, prices);
        follow(problem, trail, walk, shuffle.low, shuffle.left, prices);
    }
    follow(problem, trail, walk, shuffle.high, length, prices);
    Sums sums = sums_after_block(problem, walk, prices);
    return sums.fitness + count_penalty(problem, sums.counted_depots, prices);
}
