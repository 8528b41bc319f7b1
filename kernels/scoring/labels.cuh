// Prins's shortest path through the tours. A position's label is the least cost of the routes before it, and its link
// is where the last of them starts. Ties go to the longest route. steps.cuh has a fast path.
#pragma once
#include "../route/score.cuh"
#include "tours.cuh"

// Says whether every route with these stops breaks a rule.
DEVICE bool is_hopeless(const Problem& problem, const Stretch& stops) {
    return stops.load.peak > problem.capacity || stops.further().strain(problem, no_vehicle(problem)) > 0;
}

// Wants the fewest broken routes first, and then the least cost. Only a route of one customer may be broken.
// Each lane extends the route from one start.
DEVICE void label_by_joining(const Problem& problem, const WarpTours& tours, const OpenRoutes& open) {
    place_t* broken = tours.spare;  // by position: the routes before it that break a rule
    alone([&] { tours.label[0] = broken[0] = 0; });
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
