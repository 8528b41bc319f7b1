// Insert, Swap, Opt and Merge. One lane scores one move, in constant time between routes.
#pragma once
#include "../core/shuffle.cuh"
#include "plan.cuh"

struct Move {
    int kind, i, j, depot;
};

// The positions of a route's depot and of its last stop.
struct Span {
    int start, end;
};

DEVICE bool is_inside(Move move, int length) {
    return (unsigned)move.kind <= MERGE && (unsigned)move.i < (unsigned)length && (unsigned)move.j < (unsigned)length;
}

template <class Entry>
DEVICE bool applies(const Problem& p, const Entry* row, Move move, Span a, Span b) {
    if (move.kind == MERGE) return a.start != b.start && move.depot >= 0 && move.depot < p.depots;
    return move.kind == OPT ||
           (node_of(row[move.i]) >= p.depots && (move.kind == INSERT || node_of(row[move.j]) >= p.depots));
}

DEVICE Move move_at(const int* moves, i64 index) {
    return {moves[4 * index], moves[4 * index + 1], moves[4 * index + 2], moves[4 * index + 3]};
}

DEVICE Span span_of(const WarpPlan& plan, int position) { return {plan.start[position], plan.end[position]}; }

// a and b are the routes of the move's two positions.
DEVICE Shuffle shuffle_of(Move move, Span a, Span b) {
    int i = move.i, j = move.j;
    if (move.kind == INSERT) return trade(i, i + 1, j + 1, j + 1);
    if (move.kind == SWAP) return i == j ? reversal(i, i + 1) : trade(i, i + 1, j, j + 1);
    if (move.kind == MERGE) return trade(a.end + 1, a.end + 1, b.start + 1, b.end + 1);
    if (a.start == b.start) return reversal(min(i, j) + 1, max(i, j) + 1);
    return trade(i + 1, a.end + 1, j + 1, b.end + 1);
}

// Joins the unchanged head, the rearranged stops, and the unchanged tail.
DEVICE Score score_within(const Problem& p, const WarpPlan& plan, Move move) {
    Shuffle shuffle = shuffle_of(move, span_of(plan, move.i), span_of(plan, move.j));
    Load load = head(plan, shuffle.low - 1);
    int last = plan.node[shuffle.low - 1];
    i64 travel = -arc(p, last, plan.after[shuffle.low - 1]);
    for (int position = shuffle.low; position < shuffle.high; ++position) {
        int node = plan.node[source(shuffle, position)];
        travel += arc(p, last, node) - arc(p, plan.node[position], plan.after[position]);
        load = join(load, stop(p, node)), last = node;
    }
    travel += arc(p, last, plan.after[shuffle.high - 1]);
    return {travel, above(join(load, tail(plan, shuffle.high - 1)).peak, p.capacity) - route_excess(p, plan, move.i),
            0};
}

DEVICE Score depot_change(const Problem& p, const WarpPlan& plan, int depot, i64 delivery, i64 pickup, int routes) {
    i64 had_delivery = plan.depot_delivery[depot], had_pickup = plan.depot_pickup[depot];
    int had = plan.depot_routes[depot];
    i64 cost = routes ? p.opening[depot] * ((had + routes > 0) - (had > 0)) + p.vehicle_cost * routes : 0;
    i64 excess = depot_excess(p, depot, had_delivery + delivery, had_pickup + pickup);
    return {cost, 0, excess - depot_excess(p, depot, had_delivery, had_pickup)};
}

// The routes of i and j get the loads a and b. A gain is 1 if a route comes into use, and -1 if it empties.
struct Exchange {
    i64 travel;
    Load a, b;
    int a_gain, b_gain;
};

DEVICE Score score_exchange(const Problem& p, const WarpPlan& plan, int i, int j, Exchange e) {
    i64 overload =
        above(e.a.peak, p.capacity) + above(e.b.peak, p.capacity) - route_excess(p, plan, i) - route_excess(p, plan, j);
    if (plan.depot[i] == plan.depot[j]) return {e.travel + p.vehicle_cost * (e.a_gain + e.b_gain), overload, 0};
    i64 delivery = e.b.delivery - plan.head_delivery[plan.end[j]];
    i64 pickup = e.b.pickup - plan.head_pickup[plan.end[j]];
    Score giver = depot_change(p, plan, plan.depot[i], -delivery, -pickup, e.a_gain);
    Score taker = depot_change(p, plan, plan.depot[j], delivery, pickup, e.b_gain);
    return add_scores({e.travel, overload, 0}, add_scores(giver, taker));
}

DEVICE i64 detour(const Problem& p, int before, int node, int after) {
    return arc(p, before, node) + arc(p, node, after);
}

DEVICE Exchange insert_exchange(const Problem& p, const WarpPlan& plan, int i, int j) {
    int before = plan.node[i - 1], node = plan.node[i], after = plan.after[i];
    i64 travel = arc(p, before, after) - detour(p, before, node, after);
    travel += detour(p, plan.node[j], node, plan.after[j]) - arc(p, plan.node[j], plan.after[j]);
    return {travel, join(head(plan, i - 1), tail(plan, i)), join(join(head(plan, j), stop(p, node)), tail(plan, j)),
            -(before == after), plan.node[j] == plan.after[j]};
}

DEVICE Exchange swap_exchange(const Problem& p, const WarpPlan& plan, int i, int j) {
    int u = plan.node[i], v = plan.node[j];
    i64 travel = detour(p, plan.node[i - 1], v, plan.after[i]) - detour(p, plan.node[i - 1], u, plan.after[i]);
    travel += detour(p, plan.node[j - 1], u, plan.after[j]) - detour(p, plan.node[j - 1], v, plan.after[j]);
    return {travel, join(join(head(plan, i - 1), stop(p, v)), tail(plan, i)),
            join(join(head(plan, j - 1), stop(p, u)), tail(plan, j)), 0, 0};
}

// The arcs that attach the tail of `position` to the node `last`, and lead it to `depot`.
DEVICE i64 ending(const Problem& p, const WarpPlan& plan, int last, int position, int depot) {
    if (position == plan.end[position]) return arc(p, last, depot);
    return arc(p, last, plan.after[position]) + arc(p, plan.node[plan.end[position]], depot);
}

DEVICE Exchange opt_exchange(const Problem& p, const WarpPlan& plan, int i, int j) {
    int u = plan.node[i], v = plan.node[j];
    i64 travel = ending(p, plan, u, j, plan.depot[i]) - ending(p, plan, u, i, plan.depot[i]);
    travel += ending(p, plan, v, i, plan.depot[j]) - ending(p, plan, v, j, plan.depot[j]);
    // A route with a head stays in use. One without is in use if it has a tail.
    int more_tail = (j < plan.end[j]) - (i < plan.end[i]);
    return {travel, join(head(plan, i), tail(plan, j)), join(head(plan, j), tail(plan, i)), more_tail * (u < p.depots),
            -more_tail * (v < p.depots)};
}

DEVICE Score score_merge(const Problem& p, const WarpPlan& plan, int i, int j, int depot) {
    i = plan.start[i], j = plan.start[j];
    Load a = tail(plan, i), b = tail(plan, j), both = join(a, b);
    int a_used = plan.end[i] > i, b_used = plan.end[j] > j, a_depot = plan.node[i], b_depot = plan.node[j];
    i64 travel =
        ending(p, plan, a_used ? plan.node[plan.end[i]] : depot, j, depot) + arc(p, depot, plan.after[i]) * a_used;
    travel -= ending(p, plan, a_depot, i, a_depot) + ending(p, plan, b_depot, j, b_depot);
    Score score = {travel, above(both.peak, p.capacity) - route_excess(p, plan, i) - route_excess(p, plan, j), 0};
    for (int turn = 0; turn < 3; ++turn) {
        int k = turn == 0 ? depot : turn == 1 ? a_depot : b_depot;
        if (turn && (k == depot || (turn == 2 && k == a_depot))) continue;
        int gets = k == depot, had_a = k == a_depot, had_b = k == b_depot;
        i64 delivery = both.delivery * gets - a.delivery * had_a - b.delivery * had_b;
        i64 pickup = both.pickup * gets - a.pickup * had_a - b.pickup * had_b;
        int routes = (a_used | b_used) * gets - a_used * had_a - b_used * had_b;
        score = add_scores(score, depot_change(p, plan, k, delivery, pickup, routes));
    }
    return score;
}

// How a valid move changes the plan's score. The three exchanges meet again for their common part.
DEVICE Score score_move(const Problem& p, const WarpPlan& plan, Move move) {
    int i = move.i, j = move.j;
    if (plan.start[i] == plan.start[j]) return score_within(p, plan, move);
    if (move.kind == MERGE) return score_merge(p, plan, i, j, move.depot);
    Exchange exchange = move.kind == INSERT ? insert_exchange(p, plan, i, j)
                        : move.kind == SWAP ? swap_exchange(p, plan, i, j)
                                            : opt_exchange(p, plan, i, j);
    return score_exchange(p, plan, i, j, exchange);
}

template <class Entry>
DEVICE void write_moved(const Entry* row, int length, Move move, Span a, Span b, Entry* target) {
    rearrange(row, length, shuffle_of(move, a, b), target);
    if (move.kind == MERGE)
        alone([&] { target[a.start < b.start ? a.start : a.start - (b.end - b.start)] = move.depot; });
}

// The whole warp changes the plan itself.
DEVICE Indexed make_move(const Problem& p, const WarpPlan& plan, int length, Move move, int spare_routes) {
    write_moved(plan.node, length, move, span_of(plan, move.i), span_of(plan, move.j), plan.spare);
    return read_plan(p, plan, plan.spare, length, spare_routes);
}

DEVICE bool can_merge(const Problem& p, const WarpPlan& plan, int i, int j) {
    int a = plan.start[i], b = plan.start[j];
    return a != b && join(tail(plan, a), tail(plan, b)).peak <= p.capacity;
}

// Sets the cheapest depot for a merge that overloads nothing more. The cost is NEVER if there is none.
DEVICE Score best_depot(const Problem& p, const WarpPlan& plan, Move& merge) {
    Score best = {NEVER, 0, 0};
    for (int depot = 0; depot < p.depots; ++depot) {
        Score change = score_merge(p, plan, merge.i, merge.j, depot);
        if (change.depot_excess <= 0 && change.cost < best.cost) best = change, merge.depot = depot;
    }
    return best;
}
