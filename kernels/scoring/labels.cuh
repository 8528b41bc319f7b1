// Prins's shortest path through the tours. A position's label is the least cost of the routes before it, and its link
// is where the last of them starts. Ties go to the longest route. Plain sums have a fast path.
#pragma once
#include "../route/score.cuh"
#include "tours.cuh"

// Says whether every route with these stops breaks a rule.
DEVICE bool is_hopeless(const Problem& problem, const Stretch& stops) {
    return stops.load.peak > problem.capacity || stops.further().strain(problem, no_vehicle(problem)) > 0;
}

// Wants the fewest broken routes first, and then the least cost. Only a route of one customer may be broken.
// Each lane extends the route from one start.
DEVICE void label_by_joining(const Problem& problem, const Tours& tours, const OpenRoutes& open) {
    int* broken = tours.spare;  // by position: the routes before it that break a rule
    alone([&] {
        tours.label[0] = broken[0] = 0;
        tours.link[0] = STARTS;
    });
    int earliest = 0;
    EACH(last, 0, customer_count(problem)) {
        int depot = tours.owner[last];
        Stretch own = site(problem, tours.sequence[last]);
        i64 fewest = NEVER;
        int earliest_with_hope = last;
        Choice best;
        FOR_LANES(first, starts_tour(tours, last) ? last : earliest, last + 1) {
            Stretch stops = first < last ? join(problem, open.stops[first], own) : own;
            open.stops[first] = stops;
            if (first < last && is_hopeless(problem, stops)) continue;
            earliest_with_hope = min(earliest_with_hope, first);
            Score score = trip_through(problem, depot, home(problem, depot), stops).score;
            bool is_broken = score.load_excess + score.strain > 0;
            i64 faults = broken[first] + is_broken;
            if (faults > fewest || (first < last && is_broken)) continue;
            if (faults < fewest) best = {};
            fewest = faults;
            best.consider(tours.label[first] + score.cost, first);
        }
        i64 fewest_of_all = warp_min(fewest);
        best = warp_best(fewest == fewest_of_all ? best : Choice{});
        earliest = warp_min(earliest_with_hope);
        alone([&] {
            broken[last + 1] = fewest_of_all;
            tours.label[last + 1] = best.value;
            tours.link[last + 1] = best.index;
        });
    }
}

struct Start {
    i64 label;
    int position;
    int earliest;  // that has room
};

// Grows a route backwards from `last` until it is overloaded, and returns its best start up to `known`.
// Demands are stored one place late, after a wall that no route passes. The last stop of a tour is such a wall.
DEVICE Start best_known_start(const Problem& problem, const Tours& tours, int last, Load own, int known) {
    wider_load_t delivery = own.delivery;
    wider_load_t peak = own.peak;
    Start best = {NEVER, last, last + 1};
#pragma unroll 1
    do {
        --best.earliest;
        i64 label = tours.label[min(best.earliest, known)];
        if ((best.earliest <= known) & (label <= best.label)) best = {label, best.earliest, best.earliest};
        delivery += tours.delivery[best.earliest];
        peak = max(peak + (wider_load_t)tours.pickup[best.earliest], delivery);
    } while (peak <= (wider_load_t)problem.capacity);
    return best;
}

DEVICE i64 cut_after(const Problem& problem, const Tours& tours, int last) {
    int node = tours.sequence[last];
    int depot = tours.owner[last];
    int next = last + 1 < customer_count(problem) ? tours.sequence[last + 1] : 0;
    return arc(problem, node, depot) + problem.vehicle_cost + arc(problem, depot, next) - arc(problem, node, next);
}

// Here a label is only what the cuts cost. Each lane finds where the route that ends at its position starts: first
// among earlier tiles, and then among the labels that its own tile hands on, lane by lane.
DEVICE void label_by_sums(const Problem& problem, const Tours& tours) {
    int customers = customer_count(problem);
    load_t wall = problem.capacity + 1;
    alone([&] {
        tours.label[0] = tours.delivery[0] = 0;
        tours.pickup[0] = wall;
        tours.link[0] = STARTS;
    });
    FOR_TILES(last, 0, customers) {
        int tile = last - lane();
        int at = min(last, customers - 1);
        Load own = Load::at(problem, tours.sequence[at]);
        bool ends_tour = last + 1 >= customers || tours.owner[last + 1] != tours.owner[at];
        if (last < customers) {
            tours.delivery[last + 1] = own.delivery;
            tours.pickup[last + 1] = ends_tour ? wall : own.pickup;
        }
        __syncwarp();
        Start start = best_known_start(problem, tours, at, own, tile);
        i64 least = start.label;
        i64 cut = cut_after(problem, tours, at);
        int after_lane = start.position - tile - 1;
        // Bit k is set if the route may start just after lane k.
        unsigned earlier_lanes = ~(ALL_LANES << lane());
        unsigned within_reach = ALL_LANES << max(start.earliest - tile - 1, 0);
        unsigned sources = earlier_lanes & within_reach;
#pragma unroll
        for (int source = 0; source < LANES - 1; ++source) {
            if (source % 8 == 7 && tile + source + 1 >= customers) break;
            i64 label = from_lane(least + cut, source);
            if ((sources >> source & 1) & (label < least)) {
                least = label;
                after_lane = source;
            }
        }
        if (last < customers) {
            tours.label[last + 1] = least + cut;
            tours.link[last + 1] = tile + 1 + after_lane;
        }
        __syncwarp();
    }
}
