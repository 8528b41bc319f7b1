// The linked routes that ruin and recreate works on, with a journal to undo a step.
// Editing a ring is serial, so one lane does it. Functions marked "warp" are collective.
#pragma once
#include "../core/score.cuh"
#include "structs.cuh"

// Indices of Chain::counts.
enum {
    ROUTING,
    LOAD_EXCESS,
    DEPOT_EXCESS,
    ROUTES,
    HEADS_END,
    OPEN_DEPOTS,
    REMOVED,
    JOURNAL,
    LOAD_WEIGHT,
    DEPOT_WEIGHT
};

// Adds a route to the chain's totals, or with sign -1 takes it out.
DEVICE void book(const Problem& p, const Chain& c, int head, int sign) {
    if (c.size[head] == 0) return;
    int depot = c.site[head];
    i64 before = depot_excess(p, depot, c.depot_delivery[depot], c.depot_pickup[depot]);
    c.depot_delivery[depot] += sign * c.delivery[head];
    c.depot_pickup[depot] += sign * c.pickup[head];
    c.depot_routes[depot] += sign;
    c.counts[DEPOT_EXCESS] += depot_excess(p, depot, c.depot_delivery[depot], c.depot_pickup[depot]) - before;
    c.counts[LOAD_EXCESS] += sign * above(c.delivery[head] + c.tail_rise[head], p.capacity);
    c.counts[ROUTING] += sign * (c.travel[head] + p.vehicle_cost);
    c.counts[ROUTES] += sign;
}

// Recomputes a route's totals and its prefix and suffix peaks.
DEVICE void measure(const Problem& p, const Chain& c, int head) {
    i64 delivery = 0, travel = 0, level = 0, rise = 0;
    int size = 0, slot = head;
    while (true) {
        int following = c.next[slot];
        travel += c.arc[slot] = arc(p, c.site[slot], c.site[following]);
        c.head_rise[slot] = rise, c.tail_rise[slot] = level;
        if (following == head) break;
        slot = following, ++size;
        delivery += __ldg(p.delivery + slot), level -= __ldg(p.surplus + slot), rise = max(rise, level);
    }
    c.size[head] = size, c.delivery[head] = delivery, c.pickup[head] = delivery + level, c.travel[head] = travel;
    while (slot != head) {
        slot = c.previous[slot];
        c.tail_rise[slot] = level = max(level, (i64)c.tail_rise[slot]);
    }
}

DEVICE void refresh(const Problem& p, const Chain& c, int head) {
    book(p, c, head, -1);
    measure(p, c, head);
    book(p, c, head, 1);
}

// Puts a customer after a slot.
DEVICE void link(const Chain& c, int slot, int customer) {
    int following = c.next[slot];
    c.next[slot] = c.previous[following] = customer;
    c.previous[customer] = slot, c.next[customer] = following, c.route[customer] = c.route[slot];
}

DEVICE void clear_route(const Chain& c, int head, int depot) {
    c.next[head] = c.previous[head] = head, c.site[head] = depot;
}

DEVICE void start_route(const Chain& c, int head, int depot) {
    c.size[head] = c.saved[head] = 0, c.route[head] = head;
    clear_route(c, head, depot);
}

// The lowest head without customers, moved to `depot`.
DEVICE int new_route(const Problem& p, const Chain& c, int depot) {
    int head = p.nodes;
    while (head < c.counts[HEADS_END] && c.size[head]) ++head;
    if (head == c.counts[HEADS_END])
        start_route(c, c.counts[HEADS_END]++, depot);
    else
        clear_route(c, head, depot);
    return head;
}

// Journals a route before its first change in a step: its customers, its depot, its size, its head.
DEVICE void save(const Chain& c, int head) {
    if (c.saved[head]) return;
    c.saved[head] = 1;
    int end = c.counts[JOURNAL];
    for (int slot = c.next[head]; slot != head; slot = c.next[slot]) c.journal[end++] = slot;
    c.journal[end] = c.site[head], c.journal[end + 1] = end - c.counts[JOURNAL], c.journal[end + 2] = head;
    c.counts[JOURNAL] = end + 3;
}

DEVICE void end_step(const Problem& p, const Chain& c, bool undo) {
    for (int end = c.counts[JOURNAL]; end;) {
        int depot = c.journal[end - 3], size = c.journal[end - 2], head = c.journal[end - 1];
        end -= size + 3;
        c.saved[head] = 0;
        if (!undo) continue;
        book(p, c, head, -1);
        clear_route(c, head, depot);
        for (int index = end + size - 1; index >= end; --index) link(c, head, c.journal[index]);
        measure(p, c, head);
        book(p, c, head, 1);
    }
    c.counts[JOURNAL] = 0;
}

// Leaves out the opening costs: a chain's depots count as paid for.
DEVICE i64 objective(const Problem& p, const Chain& c) {
    i64 overload = penalty(p, c.counts[LOAD_EXCESS], c.counts[LOAD_WEIGHT]);
    return c.counts[ROUTING] + overload + penalty(p, c.counts[DEPOT_EXCESS], c.counts[DEPOT_WEIGHT]);
}

// Warp.
DEVICE i64 true_cost(const Problem& p, const Chain& c) {
    i64 opening = 0;
    FOR_LANES(depot, 0, p.depots)
        if (c.depot_routes[depot]) opening += p.opening[depot];
    return c.counts[ROUTING] + warp_sum(opening);
}

// Warp. Customers that the row lacks, or serves from a depot that is not allowed, are left removed.
DEVICE void read_chain(const Problem& p, const Chain& c, const int* row, int width, const int* allowed) {
    clear_depots(p, c);
    FOR_LANES(node, 0, p.nodes) c.site[node] = node, c.route[node] = -1;
    fill(c.counts, 0, LOAD_WEIGHT, 0);
    int heads_end = p.nodes;
    alone([&] {
        for (int depot = 0; depot < p.depots; ++depot) {
            if (allowed[depot]) c.open_depots[c.counts[OPEN_DEPOTS]++] = depot;
        }
        for (int position = 0, head = -1, depot = -1; position < width; ++position) {
            int node = row[position];
            if (node < p.depots) {
                head = -1, depot = node;
            } else if (allowed[depot]) {
                if (head < 0) start_route(c, head = heads_end++, depot);
                link(c, c.previous[head], node);
            }
        }
        c.counts[HEADS_END] = heads_end;
    });
    FOR_LANES(head, p.nodes, c.counts[HEADS_END]) measure(p, c, head);
    alone([&] {
        for (int head = p.nodes; head < heads_end; ++head) book(p, c, head, 1);
    });
}

// Warp: each lane writes a route.
DEVICE void write_chain(const Problem& p, const Chain& c, int* row, int width) {
    int length = 0, heads_end = c.counts[HEADS_END];
    FOR_TILES(head, p.nodes, heads_end) {
        int entries = head < heads_end && c.size[head] ? c.size[head] + 1 : 0, end = length + sum_up_to_me(entries);
        for (int position = end - entries, slot = head; position < end; ++position, slot = c.next[slot])
            row[position] = c.site[slot];
        length = from_lane(end, LANES - 1);
    }
    fill(row, length, width, -1);
}
