// Indexes a route row, so that moves can be scored by joining stretches.
#pragma once
#include "../core/scan.cuh"
#include "../route/score.cuh"
#include "structs.cuh"

struct Indexed {
    int length;
    Score score;
};

DEVICE WarpPlan prepared_plan(const Batch& batch, const Problem& problem, WarpPlan offsets) {
    WarpPlan plan = placed(batch, offsets);
    FOR_LANES(depot, 0, problem.depots) plan.up_to[depot] = plan.onwards[depot] = home(problem, depot);
    __syncwarp();
    return plan;
}

DEVICE int node_at(const WarpPlan& plan, int position) { return node_in(plan.entry[position]); }

// Returns the route from its depot up to and including a position.
DEVICE Stretch head(const WarpPlan& plan, int position) { return plan.up_to[node_at(plan, position)]; }

// Returns the stop after a position, or `depot` if the position is the `end` of its route.
DEVICE int node_after(const WarpPlan& plan, int position, int end, int depot) {
    return position == end ? depot : plan.entry[position + 1];
}

// Returns all the stops after a position, or `depot` if there are none.
DEVICE Stretch tail_towards(const WarpPlan& plan, int position, int end, int depot) {
    return plan.onwards[node_after(plan, position, end, depot)];
}

// Returns the stop at a position alone. Its demands follow from the head `before` it, which saves two slower reads.
DEVICE Stretch stop_after(const Problem& problem, const WarpPlan& plan, const Stretch& before, int position) {
    Stretch stop = site(problem, plan.entry[position]);
    Load with_stop = plan.up_to[stop.first].load;
    stop.load = Load::of(with_stop.delivery - before.load.delivery, with_stop.pickup - before.load.pickup);
    return stop;
}

// Scores the route of a position as it is.
DEVICE Trip trip_at(const Problem& problem, const WarpPlan& plan, int position) {
    Stretch stops = head(plan, plan.end[position]);
    Stretch route = join(problem, stops, home(problem, stops.first));
    route.load = stops.load;  // The way home changes no load, so a caller that needs only the peak reads no more.
    return trip_of(problem, plan.entry[plan.start[position]], route, stops.last >= (int)problem.depots);
}

DEVICE void find_heads(const Problem& problem, const WarpPlan& plan, int length) {
    RouteScan<Stretch, false> heads;
    FOR_TILES(i, 0, length) {
        int node = i < length ? node_at(plan, i) : 0;
        bool is_depot = node < problem.depots;
        Stretch own = site(problem, node).reached_from(problem, is_depot ? node : node_at(plan, i - 1));
        heads.advance(own, is_depot, i);
        if (i >= length) continue;
        plan.start[i] = heads.origin;
        if (is_depot) continue;
        plan.up_to[node] = heads.joined;
        plan.position[node] = i;
    }
}

// Each lane scans the stop after its own, with the road to it, so a tail has no road before it and none after.
DEVICE void find_tails(const Problem& problem, const WarpPlan& plan, int length) {
    auto is_customer = [&](int i) { return i > 0 && i < length && node_at(plan, i) >= problem.depots; };
    RouteScan<Stretch, true> rests;
    FOR_TILES(from_end, 0, length) {
        int i = length - 1 - from_end;
        int node = i >= 0 ? node_at(plan, i) : 0;
        bool has_next = is_customer(i + 1);
        Stretch next = site(problem, has_next ? plan.entry[i + 1] : 0).reached_from(problem, node);
        rests.advance(next, !has_next || !is_customer(i + 2), has_next ? i + 1 : i);
        if (i < 0) continue;
        plan.end[i] = rests.origin;
        if (node < problem.depots) continue;
        plan.onwards[node] = has_next ? Stretch::join(site(problem, node), rests.joined) : site(problem, node);
    }
}

// Returns this lane's share of the routes' scores, and adds them to their depots and to their types.
DEVICE Score score_routes(const Problem& problem, const WarpPlan& plan, int length) {
    Score mine;
    FOR_LANES(i, 0, length) {
        if (i != plan.start[i] || i == plan.end[i]) continue;
        Trip trip = trip_at(problem, plan, i);
        mine = mine + trip.score;
        add_to(plan.depot_delivery + trip.depot, trip.delivery);
        add_to(plan.depot_pickup + trip.depot, trip.pickup);
        add_to(plan.depot_routes + trip.depot, 1);
        if (HAS_FLEET) add_to(plan.used + trip.vehicle, 1);
    }
    __syncwarp();
    return mine;
}

// Returns this lane's share of what the routes have in common.
DEVICE Score score_depots(const Problem& problem, const WarpPlan& plan) {
    Score mine;
    int counted = 0;
    FOR_LANES(depot, 0, problem.depots) {
        if (!plan.depot_routes[depot]) continue;
        mine.cost += problem.opening[depot];
        mine.depot_excess += above(plan.depot_delivery[depot], 0) + above(plan.depot_pickup[depot], 0);
        counted += is_counted(problem, depot);
    }
    if (HAS_FLEET) {
        FOR_LANES(vehicle, 0, problem.fleet.types)
            mine.fleet_excess += above(plan.used[vehicle], problem.fleet.available[vehicle]);
        counted = warp_count(counted);
        alone([&] {
            plan.counted_depots[0] = counted;
            mine.depot_count_excess = depot_count_excess(problem, counted);
        });
    }
    return mine;
}

DEVICE Indexed index_plan(const Problem& problem, const WarpPlan& plan, int length) {
    __syncwarp();
    FOR_LANES(depot, 0, problem.depots) {
        plan.depot_delivery[depot] = plan.depot_pickup[depot] = -problem.depot_capacity[depot];
        plan.depot_routes[depot] = 0;
    }
    if (HAS_FLEET)
        FOR_LANES(vehicle, 0, problem.fleet.types + 1) plan.used[vehicle] = 0;
    find_heads(problem, plan, length);
    find_tails(problem, plan, length);
    __syncwarp();
    Score of_routes = score_routes(problem, plan, length);
    return {length, warp_sum(of_routes + score_depots(problem, plan))};
}

// Copies a row without its padding and its empty routes. Returns the new length.
template <class Source, class Target>
DEVICE int compact(const Problem& problem, const Source* row, int width, Target* target) {
    auto is_customer = [&](int i) { return i < width && node_in(row[i]) >= problem.depots; };
    __syncwarp();
    int length = 0;
    FOR_TILES(i, 0, width) {
        bool keep = is_customer(i) || is_customer(i + 1);
        unsigned kept = vote(keep);
        if (keep) target[length + count_before_me(kept)] = row[i];
        length += __popc(kept);
    }
    __syncwarp();
    return length;
}

// The first entries of the empty routes that a search adds to a plan, so that its moves can open routes.
struct Spares {
    const int* entries = nullptr;
    int number = 0;
};

// Loads a row in place of the plan.
template <class Entry>
DEVICE Indexed read_plan(const Problem& problem, const WarpPlan& plan, const Entry* row, int width, Spares spares) {
    int length = compact(problem, row, width, plan.entry);
    FOR_LANES(index, 0, spares.number) plan.entry[length + index] = spares.entries[index];
    return index_plan(problem, plan, length + spares.number);
}

DEVICE void write_plan(const Problem& problem, const WarpPlan& plan, int length, int* row, int width) {
    fill(row, compact(problem, plan.entry, length, row), width, -1);
}
