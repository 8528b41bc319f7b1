// String removal, after Christiaens and Vanden Berghe, and moving a route to another depot.
#pragma once
#include "../core/random.cuh"
#include "chain.cuh"

// Marks a run of stops around the route's seed by flipping their bits; half the time a stretch inside it stays.
// Returns its length.
DEVICE int mark_string(const Area& a, int start, int seed, int longest, i64 key) {
    int size = a.c.size[a.c.leader[seed]], rank = a.c.rank[seed], length = 1 + below(key, 0, min(size, longest));
    int kept = 1 < length && length < size && below(key, 1, 2) ? 1 + below(key, 2, size - length) : 0;
    int earliest = max(0, rank - length - kept + 1), latest = min(rank, size - length - kept);
    int first = earliest + below(key, 3, latest - earliest + 1), gap = 1 + below(key, 4, length - 1);
    FOR_LANES(index, 0, length) {  // turns: 1
        int at = start + 1 + first + index + (index < gap ? 0 : kept);
        a.c.node[at] = ~a.c.node[at];
    }
    return length;
}

struct Ruined {
    int length, removed;
    int changed;  // entries at the start of the draft
};

// Moves the marked stops, which lie before `changed`, to c.removed. A route whose c.depot is -1 has no others.
DEVICE Ruined take_out_marked(const Area& a, int length, int changed) {
    const WarpChain& c = a.c;
    Ruined left = {0, 0, 0};
    __syncwarp();
    FOR_TILES(at, 0, length) {  // turns: 2
        int node = at < length ? c.node[at] : a.depots;
        bool emptied = node >= 0 && node < a.depots && at < changed && c.depot[at] < 0;
        bool stays = at < length && node >= 0 && !emptied;
        unsigned staying = vote(stays), leaving = vote(node < 0);
        __syncwarp();
        if (stays) c.node[left.length + count_before_me(staying)] = node;
        if (node < 0) c.removed[left.removed + count_before_me(leaving)] = ~node;
        left.changed += __popc(vote(stays && at < changed));
        left.length += __popc(staying), left.removed += __popc(leaving);
    }
    return left;
}

// Takes one string from each of the first few near routes.
DEVICE Ruined ruin(const Area& a, const Ruin& settings, Draft draft, Counts& counts, i64 key) {
    const WarpChain& c = a.c;
    // Half the steps take shorter strings from more routes, which long routes need to trade customers.
    int allowed = below(key, -1, 2) ? settings.max_string / 2 + 1 : settings.max_string;
    int longest = min(allowed, (a.nodes - a.depots - 1) / counts.routes + 2), changed = 0;
    int strings = 1 + below(key, 0, max(16, 64 * (int)settings.mean_removed / (1 + longest) - 16)) / 16;
    strings = min(strings, draft.near);
    EACH(index, 0, strings) changed += 1 + c.size[c.leader[c.seeds[index]]];  // turns: 3
    survey(a, 0, changed, -1, counts);
    int start = 0;
    EACH(index, 0, strings) {  // turns: 3
        int seed = c.seeds[index], size = c.size[c.leader[seed]];
        int length = mark_string(a, start, seed, longest, mix(key, index + 1));
        if (length == size) alone([&] { c.depot[start] = -1; });
        start += size + 1;
    }
    return take_out_marked(a, draft.length, changed);
}

// Moves the nearest route to another depot, at its cheapest rotation. Returns how many entries it has.
DEVICE int reroot(const Area& a, int depot, bool backwards, Counts& counts) {
    const WarpChain& c = a.c;
    int size = c.size[c.node[1]];
    survey(a, 0, size + 1, -1, counts);
    FOR_LANES(index, 0, size) c.removed[index] = c.node[backwards ? size - index : index + 1];  // turns: 1
    __syncwarp();
    Choice best;
    FOR_LANES(index, 0, size) {  // turns: 1
        int before = c.removed[(index ? index : size) - 1], after = c.removed[index];
        best.consider(leg(a, before, depot) + leg(a, depot, after) - (size > 1 ? leg(a, before, after) : 0), index);
    }
    int first = warp_best(best).index;
    FOR_LANES(index, 0, size) c.node[1 + index] = c.removed[(first + index) % size];  // turns: 1
    alone([&] { c.node[0] = depot; });
    return size + 1;
}
