// String removal, after Christiaens and Vanden Berghe, and moving a route to another depot. One lane runs these.
#pragma once
#include "../core/random.cuh"
#include "chain.cuh"

DEVICE void remove(const Chain& c, int customer) {
    int before = c.previous[customer], after = c.next[customer];
    c.next[before] = after, c.previous[after] = before, c.route[customer] = -1;
    c.removed[c.counts[REMOVED]++] = customer;
}

// Removes a run of customers around `customer`; half the time a stretch inside it stays.
DEVICE void remove_string(const Problem& p, const Chain& c, int customer, int longest, i64 key) {
    int head = c.route[customer], size = c.size[head];
    int length = 1 + below(key, 0, min(size, longest));
    int kept = 1 < length && length < size && below(key, 1, 2) ? 1 + below(key, 2, size - length) : 0;
    int rank = 0, slot = c.next[head];
    for (; slot != customer; slot = c.next[slot]) ++rank;
    int earliest = max(0, rank - length - kept + 1), latest = min(rank, size - length - kept);
    for (int back = rank - earliest - below(key, 3, latest - earliest + 1); back; --back) slot = c.previous[slot];
    int gap = 1 + below(key, 4, length - 1);
    save(c, head);
    for (int index = 0; index < length + kept; ++index) {
        int following = c.next[slot];
        if (index < gap || index >= gap + kept) remove(c, slot);
        slot = following;
    }
    refresh(p, c, head);
}

// Takes one string from each of a few routes near `centre`.
DEVICE void ruin(const Problem& p, const Ruin& settings, const Chain& c, int centre, i64 key) {
    int routes = c.counts[ROUTES],
        longest = min((int)settings.max_string, (customer_count(p) + routes - 1) / routes + 1);
    int strings = 1 + below(key, 0, max(16, 64 * (int)settings.mean_removed / (1 + longest) - 16)) / 16;
    const int* neighbours = settings.neighbours + (centre - p.depots) * settings.neighbour_count;
    for (int index = 0; index < settings.neighbour_count && strings; ++index) {
        int customer = __ldg(neighbours + index);
        if (c.route[customer] < 0 || c.saved[c.route[customer]]) continue;
        remove_string(p, c, customer, longest, mix(key, index + 1));
        --strings;
    }
}

// Moves a route to a random depot of the chain, at its cheapest rotation, half the time backwards.
DEVICE void reroot(const Problem& p, const Chain& c, int head, i64 key) {
    int depot = c.open_depots[below(key, 0, c.counts[OPEN_DEPOTS])], size = c.size[head];
    const int* onward = below(key, 1, 2) ? c.previous : c.next;
    for (int index = 0, slot = head; index < size; ++index) c.removed[index] = slot = onward[slot];
    Choice first;
    for (int index = 0; index < size; ++index) {
        int before = c.removed[(index ? index : size) - 1], after = c.removed[index];
        first.consider(arc(p, before, depot) + arc(p, depot, after) - arc(p, before, after), index);
    }
    save(c, head);
    book(p, c, head, -1);
    clear_route(c, head, depot);
    for (int index = 0; index < size; ++index) link(c, c.previous[head], c.removed[(first.index + index) % size]);
    measure(p, c, head);
    book(p, c, head, 1);
}
