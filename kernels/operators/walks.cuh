// Finds routes in a row.
#pragma once
#include "../core/stretch.cuh"
#include "structs.cuh"

DEVICE bool is_customer(const Problem& p, int entry) { return node_of(entry) >= p.depots; }
DEVICE bool is_head(const Problem& p, int entry) { return entry >= 0 && !is_customer(p, entry); }

// The position after the last customer of the route that starts there.
DEVICE int route_end(const Problem& p, const int* row, int start, int width) {
    int end = start + 1;
    while (end < width && is_customer(p, row[end])) ++end;
    return end;
}

DEVICE int route_head(const Problem& p, const int* row, int position) {
    while (is_customer(p, row[position])) --position;
    return position;
}

// Collective. Puts the entries that are not -1 after the `length` that `target` has, and returns its new length.
template <class Entries>
DEVICE int append(Entries entry_at, int count, int* target, int length) {
    __syncwarp();
    FOR_TILES(at, 0, count) {
        int entry = at < count ? entry_at(at) : -1;
        unsigned kept = vote(entry >= 0);
        if (entry >= 0) target[length + count_before_me(kept)] = entry;
        length += __popc(kept);
    }
    __syncwarp();
    return length;
}
