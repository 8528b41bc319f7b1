// How a plan's score changes when two of its routes make way for others.
#pragma once
#include "plan.cuh"

// What some routes take from a depot.
struct Share {
    load_t delivery = 0;
    load_t pickup = 0;
    int routes = 0;

    DEVICE void add(const Trip& trip, int sign) {
        delivery += sign * trip.delivery;
        pickup += sign * trip.pickup;
        routes += sign * trip.routes;
    }
};

struct DepotChanges {
    Score score;
    int counted_depots = 0;

    DEVICE void add(const Problem& problem, const WarpPlan& plan, int depot, Share gain) {
        i64 delivery = plan.depot_delivery[depot];
        i64 pickup = plan.depot_pickup[depot];
        int routes = plan.depot_routes[depot];
        score.depot_excess += depot_excess(problem, depot, delivery + gain.delivery, pickup + gain.pickup);
        score.depot_excess -= depot_excess(problem, depot, delivery, pickup);
        int opened = (routes + gain.routes > 0) - (routes > 0);
        if (!opened) return;
        score.cost += opened * problem.opening[depot];
        counted_depots += opened * is_counted(problem, depot);
    }

    DEVICE Score total(const Problem& problem, const WarpPlan& plan) {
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

// Each new route has the depot of the old one, and the two have the same customers between them.
DEVICE Score replacing_two(const Problem& problem, const WarpPlan& plan, const Trip& old_a, const Trip& old_b,
                           const Trip& new_a, const Trip& new_b) {
    Score change = new_a.score - old_a.score + new_b.score - old_b.score;
    change = change + fleet_change(problem, plan, old_a.vehicle, old_b.vehicle, new_a.vehicle, new_b.vehicle);
    if (old_a.depot == old_b.depot) return change;
    load_t delivery = new_a.delivery - old_a.delivery;
    load_t pickup = new_a.pickup - old_a.pickup;
    DepotChanges depots;
    depots.add(problem, plan, old_a.depot, {delivery, pickup, new_a.routes - old_a.routes});
    depots.add(problem, plan, old_b.depot, {-delivery, -pickup, new_b.routes - old_b.routes});
    return change + depots.total(problem, plan);
}

// The merged route may start from any depot.
DEVICE Score merging_two(const Problem& problem, const WarpPlan& plan, const Trip& old_a, const Trip& old_b,
                         const Trip& merged) {
    DepotChanges depots;
    auto change_at = [&](int depot) {
        Share gain;
        if (merged.depot == depot) gain.add(merged, 1);
        if (old_a.depot == depot) gain.add(old_a, -1);
        if (old_b.depot == depot) gain.add(old_b, -1);
        depots.add(problem, plan, depot, gain);
    };
    change_at(merged.depot);
    if (old_a.depot != merged.depot) change_at(old_a.depot);
    if (old_b.depot != merged.depot && old_b.depot != old_a.depot) change_at(old_b.depot);
    Score vehicles = fleet_change(problem, plan, old_a.vehicle, old_b.vehicle, merged.vehicle, no_vehicle(problem));
    return merged.score - old_a.score - old_b.score + vehicles + depots.total(problem, plan);
}
