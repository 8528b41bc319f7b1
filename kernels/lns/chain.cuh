// The routes that ruin and recreate works on. Every function here is collective.
// The plan is kept by stop. A step copies the near routes into a draft and edits that, so it has little to undo.
#pragma once
#include "survey.cuh"

// Returns the first position after `at` where a route starts, or the end of the draft.
DEVICE int route_end(const Area& area, int at, int length) {
    return first_where(at + 1, length, [&](int next) { return area.chain.node[next] < area.depots; });
}

DEVICE int route_start(const Area& area, int at) {
    return at - first_where(0, at, [&](int back) { return area.chain.node[at - back] < area.depots; });
}

// Gives the stops of the draft's route from `start` up to `end` a vehicle.
DEVICE void set_vehicle(const Area& area, int start, int end, int vehicle) {
    if (!HAS_FLEET) return;
    __syncwarp();
    FOR_LANES(at, start + 1, end) area.chain.vehicle[area.chain.node[at]] = vehicle;
    __syncwarp();
}

// Lets the draft's route from `start` up to `end` leave from a depot.
DEVICE void set_depot(const Area& area, int start, int end, int depot) {
    __syncwarp();
    if (lane() == 0) area.chain.node[start] = depot;
    FOR_LANES(at, start + 1, end) area.chain.depot[area.chain.node[at]] = depot;
    __syncwarp();
}

// Returns a table by leader for where each route goes in a row. All are -1, which means nowhere.
DEVICE place_t* blank_offsets(const Area& area) {
    fill(area.chain.removed, area.depots, area.nodes, -1);
    return area.chain.removed;
}

// Puts each stop whose route has an offset there, after its depot.
template <class Entry>
DEVICE void scatter(const Area& area, const place_t* offsets, Entry* row, bool names_vehicles) {
    const WarpChain& chain = area.chain;
    __syncwarp();
    FOR_LANES(stop, area.depots, area.nodes) {
        int leader = chain.leader[stop];
        int offset = leader < 0 ? -1 : offsets[leader];
        if (offset < 0) continue;
        int depot = chain.home[leader];
        int vehicle = HAS_FLEET ? chain.kept_vehicle[stop] : 0;
        chain.depot[stop] = depot;
        if (HAS_FLEET) chain.vehicle[stop] = vehicle;
        row[offset + 1 + chain.rank[stop]] = stop;
        if (leader == stop) row[offset] = names_vehicles ? entry_for(area.problem, depot, vehicle) : depot;
    }
    __syncwarp();
}

struct Draft {
    int length;
    int near;  // its routes
};

// Copies the routes of the stops around `centre` to the draft, nearest first.
DEVICE Draft draft_near_routes(const Area& area, int centre) {
    const WarpChain& chain = area.chain;
    place_t* offsets = blank_offsets(area);
    Draft draft = {0, 0};
    int count = min(NEIGHBOURS, area.nodes - area.depots);
    FOR_TILES(index, 0, count) {
        __syncwarp();
        int stop = index < count ? __ldg(area.neighbours + centre * NEIGHBOURS + index) : 0;
        int leader = index < count ? chain.leader[stop] : -1;
        bool is_first = first_lane(__match_any_sync(ALL_LANES, leader)) == lane();
        bool is_new = is_first && leader >= 0 && offsets[leader] < 0;
        unsigned found = vote(is_new);
        int entries = is_new ? chain.size[leader] + 1 : 0;
        int end = draft.length + sum_up_to_me(entries);
        if (is_new) {
            offsets[leader] = end - entries;
            chain.seeds[draft.near + count_before_me(found)] = stop;
        }
        draft = {from_lane(end, LANES - 1), draft.near + __popc(found)};
    }
    scatter(area, offsets, chain.node, false);
    return draft;
}

// Makes the draft's routes the plan's.
DEVICE void accept(const Area& area, int length) {
    const WarpChain& chain = area.chain;
    int carried = 0;
    FOR_TILES(at, 0, length) {
        int node = at < length ? chain.node[at] : 0;
        int start = latest(at, node < area.depots, carried);
        if (node < area.depots) continue;
        int leader = chain.node[start + 1];
        chain.leader[node] = leader;
        chain.rank[node] = at - start - 1;
        if (HAS_FLEET) chain.kept_vehicle[node] = chain.vehicle[node];
        if (at + 1 == length || chain.node[at + 1] < area.depots) {
            chain.size[leader] = at - start;
            chain.home[leader] = chain.node[start];
        }
    }
    copy(chain.totals, totals_of(area, area.depots), TOTALS * area.depots);
    if (HAS_FLEET) copy(chain.used, chain.used + area.problem.fleet.types, area.problem.fleet.types);
}

// Puts back the totals of the plan.
DEVICE void undo(const Area& area) {
    const WarpChain& chain = area.chain;
    copy(totals_of(area, area.depots), chain.totals, TOTALS * area.depots);
    if (HAS_FLEET) copy(chain.used + area.problem.fleet.types, chain.used, area.problem.fleet.types);
}

// Gives each route of the draft the vehicle that the row names, or the default one. A lane takes a route.
DEVICE void read_vehicles(const Area& area, const int* row, int length) {
    const WarpChain& chain = area.chain;
    survey_tails(area, 0, length);
    FOR_LANES(start, 0, length) {
        if (chain.node[start] >= area.depots) continue;
        Route route = route_at(area, start);
        int entry = row[start] - route.depot + chain.entry[route.depot];
        int vehicle = vehicle_for(area.problem, entry, route.peak, route.travel, route.further);
        for (int at = start + 1; at < length && chain.node[at] >= area.depots; ++at)
            chain.vehicle[chain.node[at]] = vehicle;
    }
    fill(chain.used, 0, area.problem.fleet.types, 0);
}

// The row has no empty routes.
DEVICE Counts read_chain(const Area& area, const int* row, int width) {
    const WarpChain& chain = area.chain;
    int length = row_length(row, width);
    fill(chain.leader, 0, area.nodes, -1);
    clear_totals(area);
    int carried = 0;
    FOR_TILES(at, 0, length) {
        int node = at < length ? node_in(row[at]) : 0;
        int depot = latest(node, node < area.depots, carried);
        if (at < length) chain.node[at] = node;
        if (node >= area.depots) chain.depot[node] = depot;
    }
    if (HAS_FLEET) read_vehicles(area, row, length);
    Counts counts;
    book(area, 0, length, 1, counts);
    counts.overfill = total_overfill(area);
    accept(area, length);
    return counts;
}

// Routes come in the order of their first stops.
DEVICE void write_chain(const Area& area, int* row, int width) {
    const WarpChain& chain = area.chain;
    place_t* offsets = blank_offsets(area);
    int length = 0;
    FOR_TILES(stop, area.depots, area.nodes) {
        int entries = stop < area.nodes && chain.leader[stop] == stop ? chain.size[stop] + 1 : 0;
        int end = length + sum_up_to_me(entries);
        if (entries) offsets[stop] = end - entries;
        length = from_lane(end, LANES - 1);
    }
    scatter(area, offsets, row, true);
    fill(row, length, width, -1);
}
