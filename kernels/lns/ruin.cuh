// String removal, after Christiaens and Vanden Berghe, and moving a route to another depot.
#pragma once
#include "../core/random.cuh"
#include "chain.cuh"

// What is left of a draft.
struct Ruined {
    int length;
    int removed;
    int changed;  // entries at its start, whose routes are not booked
};

// In the draft, a stop that is to be removed has its bits flipped, and a route that loses all has this depot.
constexpr int EMPTIED = -1;

// Marks a run of stops around the route's seed. Half the time a stretch inside it stays. Returns its length.
DEVICE int mark_string(const Area& area, int start, int seed, int longest, i64 key) {
    const WarpChain& chain = area.chain;
    int size = chain.size[chain.leader[seed]];
    int length = 1 + below(key, 0, min(size, longest));
    bool is_split = 1 < length && length < size && heads(key, 1);
    int kept = is_split ? 1 + below(key, 2, size - length) : 0;
    int earliest = max(0, chain.rank[seed] - length - kept + 1);
    int latest = min((int)chain.rank[seed], size - length - kept);
    int first = earliest + below(key, 3, latest - earliest + 1);
    int gap = 1 + below(key, 4, length - 1);
    FOR_LANES(index, 0, length) {
        int at = start + 1 + first + index + (index < gap ? 0 : kept);
        chain.node[at] = ~chain.node[at];
    }
    return length;
}

// Moves the marked stops, which lie before `changed`, to chain.removed.
DEVICE Ruined take_out_marked(const Area& area, int length, int changed) {
    const WarpChain& chain = area.chain;
    Ruined left = {0, 0, 0};
    __syncwarp();
    FOR_TILES(at, 0, length) {
        int node = at < length ? chain.node[at] : area.depots;
        bool is_marked = node < 0;
        bool is_emptied = !is_marked && node < area.depots && at < changed && chain.depot[at] == EMPTIED;
        bool stays = at < length && !is_marked && !is_emptied;
        unsigned staying = vote(stays);
        unsigned leaving = vote(is_marked);
        __syncwarp();
        if (stays) chain.node[left.length + count_before_me(staying)] = node;
        if (is_marked) chain.removed[left.removed + count_before_me(leaving)] = ~node;
        left.changed += __popc(vote(stays && at < changed));
        left.length += __popc(staying);
        left.removed += __popc(leaving);
    }
    return left;
}

// Takes one string from each of the first few near routes.
DEVICE Ruined ruin(const Area& area, const Ruin& settings, Draft draft, Counts& counts, i64 key) {
    constexpr int SIXTEENTHS = 16;  // in which the mean number of strings is worked out
    const WarpChain& chain = area.chain;
    // Half the steps take shorter strings from more routes, which long routes need to trade customers.
    int allowed = heads(key, -1) ? settings.max_string / 2 + 1 : settings.max_string;
    int longest = min(allowed, (area.nodes - area.depots - 1) / counts.routes + 2);
    int most_strings = 4 * SIXTEENTHS * (int)settings.mean_removed / (1 + longest) - SIXTEENTHS;
    int strings = min(1 + below(key, 0, max(SIXTEENTHS, most_strings)) / SIXTEENTHS, draft.near);
    int changed = 0;
    EACH(near, 0, strings) changed += 1 + chain.size[chain.leader[chain.seeds[near]]];
    survey(area, 0, changed, -1, counts);
    int start = 0;
    EACH(near, 0, strings) {
        int seed = chain.seeds[near];
        int size = chain.size[chain.leader[seed]];
        int length = mark_string(area, start, seed, longest, mix(key, near + 1));
        if (length == size) alone([&] { chain.depot[start] = EMPTIED; });
        start += size + 1;
    }
    return take_out_marked(area, draft.length, changed);
}

// Gives the draft's first route its cheapest rotation at a depot.
DEVICE void rotate(const Area& area, int size, int depot, bool backwards) {
    const WarpChain& chain = area.chain;
    place_t* stops = chain.removed;  // which is empty in such a step
    FOR_LANES(rank, 0, size) stops[rank] = chain.node[backwards ? size - rank : rank + 1];
    __syncwarp();
    Choice best;
    FOR_LANES(rank, 0, size) {
        int before = stops[rank ? rank - 1 : size - 1];
        best.consider(leg(area, before, depot) + leg(area, depot, stops[rank]) - leg(area, before, stops[rank]), rank);
    }
    int first = warp_best(best).index;
    FOR_LANES(rank, 0, size) chain.node[1 + rank] = stops[(first + rank) % size];
}

// Moves the nearest route to a random depot of the chain.
// Unless it `keeps_order`, as windows may need, it takes its cheapest rotation there, half the time backwards.
DEVICE Ruined reroot(const Area& area, Draft draft, int open, bool keeps_order, Counts& counts, i64 key) {
    const WarpChain& chain = area.chain;
    int depot = chain.open_depots[below(key, 0, open)];
    int size = chain.size[chain.node[1]];
    survey(area, 0, size + 1, -1, counts);
    if (!keeps_order) rotate(area, size, depot, heads(key, 1));
    alone([&] { chain.node[0] = depot; });
    return {draft.length, 0, size + 1};
}
