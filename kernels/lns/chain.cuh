// The routes that ruin and recreate works on. Every function here is collective.
// The plan is kept by stop. A step copies the near routes into a draft and edits that, so it has little to undo.
#pragma once
#include "survey.cuh"

// Returns the first position after `at` where a route starts, or the end of the draft.
DEVICE int route_end(const Area& area, int at, int length) {
    FOR_TILES(next, at + 1, length) {
        unsigned starts = vote(next >= length || area.chain.node[next] < area.depots);
        if (starts) return next - lane() + first_lane(starts);
    }
    return length;
}

DEVICE int route_start(const Area& area, int at) {
    FOR_TILES(back, 0, at + 1) {
        unsigned starts = vote(back <= at && area.chain.node[at - back] < area.depots);
        if (starts) return at - (back - lane() + first_lane(starts));
    }
    return 0;
}

// Gives the stops of the draft's route from `start` up to `end` a vehicle.
DEVICE void set_vehicle(const Area& area, int start, int end, int vehicle) {
    if (!HAS_FLEET) return;
    __syncwarp();
    FOR_LANES(at, start + 1, end) area.chain.vehicle[area.chain.node[at]] = vehicle;
    __syncwarp();
}

// Puts each stop whose route has an offset there, after its depot, and clears the offsets.
template <class Entry>
DEVICE void scatter(const Area& area, Entry* row, bool names_vehicles) {
    const WarpChain& chain = area.chain;
    __syncwarp();
    FOR_LANES(stop, area.depots, area.nodes) {
        int leader = chain.leader[stop];
        int offset = leader < 0 ? -1 : chain.offset[leader];
        if (offset < 0) continue;
        int vehicle = HAS_FLEET ? chain.kept_vehicle[stop] : 0;
        if (HAS_FLEET) chain.vehicle[stop] = vehicle;
        row[offset + 1 + chain.rank[stop]] = stop;
        if (leader != stop) continue;
        row[offset] = names_vehicles ? entry_for(area.problem, chain.home[stop], vehicle) : chain.home[stop];
    }
    fill(chain.offset, area.depots, area.nodes, -1);
}

struct Draft {
    int length;
    int near;  // its routes
};

// Copies the routes of the stops around `centre` to the draft, nearest first.
DEVICE Draft draft_near_routes(const Area& area, int centre) {
    const WarpChain& chain = area.chain;
    Draft draft = {0, 0};
    int count = min(NEIGHBOURS, area.nodes - area.depots);
    FOR_TILES(index, 0, count) {
        __syncwarp();
        int stop = index < count ? __ldg(area.neighbours + centre * NEIGHBOURS + index) : 0;
        int leader = index < count ? chain.leader[stop] : -1;
        bool is_first = first_lane(__match_any_sync(ALL_LANES, leader)) == lane();
        bool is_new = is_first && leader >= 0 && chain.offset[leader] < 0;
        unsigned found = vote(is_new);
        int entries = is_new ? chain.size[leader] + 1 : 0;
        int end = draft.length + sum_up_to_me(entries);
        if (is_new) {
            chain.offset[leader] = end - entries;
            chain.seeds[draft.near + count_before_me(found)] = stop;
        }
        draft = {from_lane(end, LANES - 1), draft.near + __popc(found)};
    }
    scatter(area, chain.node, false);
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
    Counts unused;
    survey(area, 0, length, 0, unused);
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
    fill(chain.offset, 0, area.nodes, -1);
    fill(chain.totals, 0, TOTALS * area.depots, 0);
    FOR_LANES(at, 0, length) chain.node[at] = node_in(row[at]);
    if (HAS_FLEET) read_vehicles(area, row, length);
    Counts counts;
    survey(area, 0, length, 1, counts);
    counts.overfill = total_overfill(area);
    accept(area, length);
    return counts;
}

// Routes come in the order of their first stops.
DEVICE void write_chain(const Area& area, int* row, int width) {
    const WarpChain& chain = area.chain;
    int length = 0;
    FOR_TILES(stop, area.depots, area.nodes) {
        int entries = stop < area.nodes && chain.leader[stop] == stop ? chain.size[stop] + 1 : 0;
        int end = length + sum_up_to_me(entries);
        if (entries) chain.offset[stop] = end - entries;
        length = from_lane(end, LANES - 1);
    }
    scatter(area, row, true);
    fill(row, length, width, -1);
}
