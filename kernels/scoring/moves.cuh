// Insert, Swap, Opt and Merge. One lane scores one move, in constant time between routes.
#pragma once
#include "../core/shuffle.cuh"
#include "changes.cuh"

struct Move {
    int kind;
    int i;
    int j;
    int depot;
};

// The positions of a route's depot and of its last stop.
struct Span {
    int start;
    int end;
};

DEVICE bool is_inside(Move move, int length) {
    return (unsigned)move.kind <= MERGE && (unsigned)move.i < (unsigned)length && (unsigned)move.j < (unsigned)length;
}

// a and b are the routes of the move's two positions.
template <class Entry>
DEVICE bool applies(const Problem& problem, const Entry* row, Move move, Span a, Span b) {
    if (move.kind == MERGE) return a.start != b.start && move.depot >= 0 && move.depot < problem.depots;
    if (move.kind == OPT) return true;
    return node_of(row[move.i]) >= problem.depots && (move.kind == INSERT || node_of(row[move.j]) >= problem.depots);
}

DEVICE Move move_at(const int* moves, i64 index) {
    return {moves[4 * index], moves[4 * index + 1], moves[4 * index + 2], moves[4 * index + 3]};
}

DEVICE Span span_of(const WarpPlan& plan, int position) { return {plan.start[position], plan.end[position]}; }

// a and b are the routes of the move's two positions.
DEVICE Shuffle shuffle_of(Move move, Span a, Span b) {
    int i = move.i;
    int j = move.j;
    if (move.kind == INSERT) return trade(i, i + 1, j + 1, j + 1);
    if (move.kind == SWAP) return i == j ? reversal(i, i + 1) : trade(i, i + 1, j, j + 1);
    if (move.kind == MERGE) return trade(a.end + 1, a.end + 1, b.start + 1, b.end + 1);
    if (a.start == b.start) return reversal(min(i, j) + 1, max(i, j) + 1);
    return trade(i + 1, a.end + 1, j + 1, b.end + 1);
}

// Joins the unchanged head, the rearranged stops, and the unchanged tail.
DEVICE Score score_within(const Problem& problem, const WarpPlan& plan, Move move) {
    Span span = span_of(plan, move.i);
    Shuffle shuffle = shuffle_of(move, span, span);
    Stretch stretch = head(plan, shuffle.low - 1);
    EACH(position, shuffle.low, shuffle.high)
        stretch = join(problem, stretch, site(problem, plan.entry[source(shuffle, position)]));
    Stretch tail = tail_towards(plan, shuffle.high - 1, stretch.first);
    Trip changed = trip_through(problem, plan.entry[span.start], stretch, tail);
    return replacing_one(problem, plan, trip_at(problem, plan, move.i), changed);
}

// Scores a route that keeps its head up to `kept`, may gain the stop at `other`, and ends with the tail of `rest`.
DEVICE Trip rebuilt(const Problem& problem, const WarpPlan& plan, int kept, bool gains, int other, int rest) {
    Stretch stretch = head(plan, kept);
    if (gains) stretch = join(problem, stretch, site(problem, plan.entry[other]));
    return trip_through(problem, plan.entry[plan.start[kept]], stretch, tail_towards(plan, rest, stretch.first));
}

// Scores an Insert, a Swap or an Opt. The three take the same instructions, so the lanes stay together.
DEVICE Score score_between(const Problem& problem, const WarpPlan& plan, Move move) {
    int i = move.i;
    int j = move.j;
    bool trades_tails = move.kind == OPT;
    bool swaps = move.kind == SWAP;
    Trip new_a = rebuilt(problem, plan, trades_tails ? i : i - 1, swaps, j, trades_tails ? j : i);
    Trip new_b = rebuilt(problem, plan, swaps ? j - 1 : j, !trades_tails, i, trades_tails ? i : j);
    return replacing_two(problem, plan, trip_at(problem, plan, i), trip_at(problem, plan, j), new_a, new_b);
}

DEVICE Score score_merge(const Problem& problem, const WarpPlan& plan, int i, int j, int depot) {
    Stretch first_half = join(problem, home(problem, depot), tail_towards(plan, plan.start[i], depot));
    Trip merged = trip_through(problem, depot, first_half, tail_towards(plan, plan.start[j], depot));
    return merging_two(problem, plan, trip_at(problem, plan, i), trip_at(problem, plan, j), merged);
}

// Returns how a valid Insert, Swap or Opt changes the plan's score.
DEVICE Score score_exchange(const Problem& problem, const WarpPlan& plan, Move move) {
    if (plan.start[move.i] == plan.start[move.j]) return score_within(problem, plan, move);
    return score_between(problem, plan, move);
}

template <class Entry>
DEVICE void write_moved(const Entry* row, int length, Move move, Span a, Span b, Entry* target) {
    rearrange(row, length, shuffle_of(move, a, b), target);
    if (move.kind != MERGE) return;
    int new_start = a.start < b.start ? a.start : a.start - (b.end - b.start);
    alone([&] { target[new_start] = move.depot; });
}

// The whole warp changes the plan itself.
DEVICE Indexed make_move(const Problem& problem, const WarpPlan& plan, int length, Move move, Spares spares) {
    write_moved(plan.entry, length, move, span_of(plan, move.i), span_of(plan, move.j), plan.spare);
    return read_plan(problem, plan, plan.spare, length, spares);
}
