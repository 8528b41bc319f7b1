// How a plan's score changes when two of its routes make way for others.
#pragma once
#include "plan.cuh"

// What some routes take from a depot.
struct Share {
    load_t delivery = 0;
    load_t pickup = 0;
    int routes = 0;

    DEVICE Share operator+(Share other) const {
        return {delivery + other.delivery, pickup + other.pickup, routes + other.routes};
    }

    DEVICE Share operator-(Share other) const {
        return {delivery - other.delivery, pickup - other.pickup, routes - other.routes};
    }
};

DEVICE Share share_of(const Trip& trip) { return {trip.delivery, trip.pickup, trip.routes}; }

// Returns how a gain changes the excess of a load that is `over` its capacity, or below it if that is negative.
DEVICE load_t excess_change(load_t over, load_t gain) { return max(over + gain, (load_t)0) - max(over, (load_t)0); }

struct DepotChanges {
    i64 cost = 0;
    load_t excess = 0;
    int counted_depots = 0;

    DEVICE void add(const Problem& problem, const WarpPlan& plan, int depot, Share gain) {
        excess += excess_change(plan.depot_delivery[depot], gain.delivery);
        excess += excess_change(plan.depot_pickup[depot], gain.pickup);
        int routes = plan.depot_routes[depot];
        bool was_open = routes > 0;
        if (was_open == (routes + gain.routes > 0)) return;
        i64 opening = __ldg(problem.opening + depot);
        cost += was_open ? -opening : opening;
        counted_depots += was_open ? -is_counted(problem, depot) : is_counted(problem, depot);
    }

    DEVICE Score total(const Problem& problem, const WarpPlan& plan) const {
        Score score;
        score.cost = cost;
        score.depot_excess = excess;
        if (HAS_FLEET) {
            int counted = plan.counted_depots[0];
            score.depot_count_excess =
                depot_count_excess(problem, counted + counted_depots) - depot_count_excess(problem, counted);
        }
        return score;
    }
};

// Counts the unused vehicles of a type. The count is negative if the plan uses too many.
DEVICE int spare(const Problem& problem, const WarpPlan& plan, int vehicle) {
    return problem.fleet.available[vehicle] - plan.used[vehicle];
}

// Hands back two vehicles and takes two, one after the other, and counts the spare ones before each step.
DEVICE Score fleet_change(const Problem& problem, const WarpPlan& plan, int old_a, int old_b, int new_a, int new_b) {
    Score change;
    if (!HAS_FLEET) return change;
    int before_returning_a = spare(problem, plan, old_a);
    int before_returning_b = spare(problem, plan, old_b) + (old_b == old_a);
    int before_taking_a = spare(problem, plan, new_a) + (new_a == old_a) + (new_a == old_b);
    int before_taking_b = spare(problem, plan, new_b) + (new_b == old_a) + (new_b == old_b) - (new_b == new_a);
    int mended = (before_returning_a < 0) + (before_returning_b < 0);
    int overdrawn = (before_taking_a <= 0) + (before_taking_b <= 0);
    change.fleet_excess = overdrawn - mended;
    return change;
}

// The new route has the same depot and the same customers.
DEVICE Score replacing_one(const Problem& problem, const WarpPlan& plan, const Trip& old, const Trip& changed) {
    int none = no_vehicle(problem);
    return changed.score - old.score + fleet_change(problem, plan, old.vehicle, none, changed.vehicle, none);
}

// The new routes have the same customers between them as the old ones. Only `new_a` may have another depot.
DEVICE Score replacing_two(const Problem& problem, const WarpPlan& plan, const Trip& old_a, const Trip& old_b,
                           const Trip& new_a, const Trip& new_b) {
    Score change = new_a.score - old_a.score + new_b.score - old_b.score;
    change = change + fleet_change(problem, plan, old_a.vehicle, old_b.vehicle, new_a.vehicle, new_b.vehicle);
    Share at_b = share_of(new_b) - share_of(old_b);
    Share at_a = {-at_b.delivery, -at_b.pickup, new_a.routes - old_a.routes};
    if (old_a.depot == old_b.depot) {
        at_a = at_a + at_b;
        at_b = {};
    }
    DepotChanges depots;
    if (new_a.depot != old_a.depot) {
        at_a = at_a - share_of(new_a);
        if (new_a.depot == old_b.depot)
            at_b = at_b + share_of(new_a);
        else
            depots.add(problem, plan, new_a.depot, share_of(new_a));
    }
    depots.add(problem, plan, old_a.depot, at_a);
    depots.add(problem, plan, old_b.depot, at_b);
    return change + depots.total(problem, plan);
}
