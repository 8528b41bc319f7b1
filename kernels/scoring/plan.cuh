// Indexes a route row by position, so that moves can be scored by joining segments.
#pragma once
#include "../core/score.cuh"
#include "structs.cuh"

struct Indexed {
    int length;
    Score score;
};

DEVICE Load head(const WarpPlan& plan, int i) {
    return {plan.head_delivery[i], plan.head_pickup[i], plan.head_peak[i]};
}

DEVICE Load tail(const WarpPlan& plan, int i) {
    Load before = head(plan, i), whole = head(plan, plan.end[i]);
    return {whole.delivery - before.delivery, whole.pickup - before.pickup, plan.tail_peak[i]};
}

DEVICE i64 route_excess(const Problem& p, const WarpPlan& plan, int i) {
    return above(plan.head_peak[plan.end[i]], p.capacity);
}

DEVICE void set_head(const WarpPlan& plan, int i, Load load) {
    plan.head_delivery[i] = load.delivery, plan.head_pickup[i] = load.pickup, plan.head_peak[i] = load.peak;
}

// One scan forwards for the heads, and one backwards for the tails.
DEVICE Indexed index_plan(const Problem& p, const WarpPlan& plan, int length) {
    clear_depots(p, plan);
    RouteScan<false> heads;
    FOR_TILES(i, 0, length) {
        int node = i < length ? plan.node[i] : 0;
        heads.advance(stop(p, node), node < p.depots, i);
        if (i >= length) continue;
        set_head(plan, i, heads.load);
        plan.start[i] = heads.origin, plan.depot[i] = plan.node[heads.origin];
        if (node >= p.depots) plan.position[node] = i;
    }
    __syncwarp();
    Score mine = {0, 0, 0};
    RouteScan<true> tails;
    FOR_TILES(from_end, 0, length) {
        int i = length - 1 - from_end, next = i >= 0 && from_end ? plan.node[i + 1] : 0;
        tails.advance(stop(p, next), next < p.depots, i);
        if (i < 0) continue;
        plan.tail_peak[i] = tails.load.peak, plan.end[i] = tails.origin;
        plan.after[i] = next < p.depots ? plan.depot[i] : next;
        mine.cost += arc(p, plan.node[i], plan.after[i]);
        if (i == plan.start[i] && i < tails.origin) {
            mine.load_excess += route_excess(p, plan, i);
            add_route(plan, plan.node[i], tails.load);
        }
    }
    return {length, total_score(p, plan, mine)};
}

// Copies a row without its padding and empty routes. Returns the new length.
template <class Source, class Target>
DEVICE int compact(const Problem& p, const Source* row, int width, Target* target) {
    __syncwarp();
    int length = 0;
    FOR_TILES(i, 0, width) {
        bool keep = i < width && (row[i] >= p.depots || (i + 1 < width && row[i + 1] >= p.depots));
        unsigned kept = vote(keep);
        if (keep) target[length + count_before_me(kept)] = row[i];
        length += __popc(kept);
    }
    __syncwarp();
    return length;
}

// Loads a row, adding an empty route for each of the first `spare_routes` depots.
template <class Entry>
DEVICE Indexed read_plan(const Problem& p, const WarpPlan& plan, const Entry* row, int width, int spare_routes) {
    int length = compact(p, row, width, plan.node);
    FOR_LANES(depot, 0, spare_routes) plan.node[length + depot] = depot;
    return index_plan(p, plan, length + spare_routes);
}

DEVICE void write_plan(const Problem& p, const WarpPlan& plan, int length, int* row, int width) {
    fill(row, compact(p, plan.node, length, row), width, -1);
}
