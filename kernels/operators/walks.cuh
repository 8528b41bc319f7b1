// Finds routes in a row. A route is its head, which names its depot, and then its customers.
#pragma once
#include "../route/travel.cuh"
#include "structs.cuh"

DEVICE bool is_customer(const Problem& problem, int entry) { return node_of(entry) >= problem.depots; }
DEVICE bool is_head(const Problem& problem, int entry) { return entry >= 0 && !is_customer(problem, entry); }

// Returns the position after the last customer of the route whose head is at `start`.
DEVICE int route_end(const Problem& problem, const int* row, int start, int width) {
    int end = start + 1;
    while (end < width && is_customer(problem, row[end])) ++end;
    return end;
}

// Returns the position where the route through `position` starts.
DEVICE int route_head(const Problem& problem, const int* row, int position) {
    while (is_customer(problem, row[position])) --position;
    return position;
}

// All lanes call this together. Of entry_at(0) to entry_at(count - 1), it puts those that are not -1 after the
// `length` entries that `target` has, and returns the new length.
template <class Entries>
DEVICE int append(Entries entry_at, int count, int* target, int length) {
    __syncwarp();
    FOR_TILES(index, 0, count) {
        int entry = index < count ? entry_at(index) : -1;
        unsigned kept = vote(entry >= 0);
        if (entry >= 0) target[length + count_before_me(kept)] = entry;
        length += __popc(kept);
    }
    __syncwarp();
    return length;
}
