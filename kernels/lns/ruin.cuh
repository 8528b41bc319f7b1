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

// Division is quicker without a sign.
DEVICE int quotient(unsigned dividend, unsigned divisor) { return dividend / divisor; }

// Marks a run of stops around the route's seed, by flipping their bits. Half the time a stretch inside it stays.
// If no stop stays, the depot is marked too. Returns where the route ends.
DEVICE int mark_string(const Area& area, int start, int seed, int longest, WarpKey key) {
    const WarpChain& chain = area.chain;
    int size = chain.size[chain.leader[seed]];
    int rank = chain.rank[seed];
    int length = 1 + below(key, 0, min(size, longest));
    bool is_split = 1 < length && length < size && heads(key, 1);
    int kept = is_split ? 1 + below(key, 2, size - length) : 0;
    int earliest = max(0, rank - length - kept + 1);
    int latest = min(rank, size - length - kept);
    int first = earliest + below(key, 3, latest - earliest + 1);
    int gap = 1 + below(key, 4, length - 1);
    int from = length == size ? -1 : 0;  // The depot lies just before the string.
    FOR_LANES(index, from, length) {
        int at = start + 1 + first + index + (index < gap ? 0 : kept);
        chain.node[at] = ~chain.node[at];
    }
    return start + 1 + size;
}

// Drops the marked entries, which lie before `changed`, and lists their stops in chain.removed.
DEVICE Ruined take_out_marked(const Area& area, int length, int changed) {
    const WarpChain& chain = area.chain;
    Ruined left = {0, 0, 0};
    __syncwarp();
    FOR_TILES(at, 0, length) {
        int node = at < length ? chain.node[at] : ~0;
        bool stays = node >= 0;
        bool is_removed = ~node >= area.depots;
        unsigned staying = vote(stays);
        unsigned leaving = vote(is_removed);
        __syncwarp();
        if (stays) chain.node[left.length + count_before_me(staying)] = node;
        if (is_removed) chain.removed[left.removed + count_before_me(leaving)] = ~node;
        left.length += __popc(staying);
        left.removed += __popc(leaving);
    }
    left.changed = changed - (length - left.length);
    return left;
}

// A ruin takes one string from each of the first few near routes.
struct Strings {
    int count;
    int longest;
};

DEVICE Strings draw_strings(const Area& area, const Ruin& settings, Draft draft, int routes, WarpKey key) {
    constexpr int SIXTEENTHS = 16;  // in which the mean number of strings is worked out
    // Half the steps take shorter strings from more routes, which long routes need to trade customers.
    int allowed = heads(key, -1) ? (int)settings.max_string / 2 + 1 : settings.max_string;
    int longest = min(allowed, quotient(area.nodes - area.depots - 1, routes) + 2);
    int most_strings = quotient(4 * SIXTEENTHS * settings.mean_removed, 1 + longest) - SIXTEENTHS;
    int count = 1 + quotient(below(key, 0, max(SIXTEENTHS, most_strings)), SIXTEENTHS);
    return {min(count, draft.near), longest};
}

// Returns where the first few near routes end in the draft.
DEVICE int end_of_near_routes(const Area& area, int count) {
    const WarpChain& chain = area.chain;
    int entries = 0;
    FOR_LANES(near, 0, count) entries += 1 + chain.size[chain.leader[chain.seeds[near]]];
    return warp_count(entries);
}

DEVICE Ruined remove_strings(const Area& area, Draft draft, Strings strings, i64 key) {
    int end = 0;
    EACH(near, 0, strings.count)
        end = mark_string(area, end, area.chain.seeds[near], strings.longest, WarpKey(mix(key, near + 1)));
    return take_out_marked(area, draft.length, end);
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
        best.consider(detour(area, before, depot, stops[rank]).change(), rank);
    }
    int first = warp_best(best).index;
    FOR_LANES(rank, 0, size) chain.node[1 + (rank < first ? rank + size : rank) - first] = stops[rank];
}

// Moves the nearest route to a random depot of the chain.
// Unless it `keeps_order`, as windows may need, it takes its cheapest rotation there, half the time backwards.
DEVICE Ruined reroot(const Area& area, Draft draft, int open, bool keeps_order, WarpKey key) {
    const WarpChain& chain = area.chain;
    int depot = chain.open_depots[below(key, 0, open)];
    int size = chain.size[chain.node[1]];
    if (!keeps_order) rotate(area, size, depot, heads(key, 1));
    set_depot(area, 0, size + 1, depot);
    return {draft.length, 0, size + 1};
}
