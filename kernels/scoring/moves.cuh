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
    // The lanes have moves of all kinds, so this has no branch.
    int taken = node_of(row[move.i]);
    int met = node_of(row[move.j]);
    bool has_its_stops = (move.kind == SWAP ? min(taken, met) : taken) >= (int)problem.depots;
    bool can_merge = (a.start != b.start) & ((unsigned)move.depot < (unsigned)problem.depots);
    bool needs_no_stop = (move.kind == OPT) | (move.kind == MERGE);
    return (needs_no_stop | has_its_stops) & ((move.kind != MERGE) | can_merge);
}

// One wide load is faster than four, but a user's array need not be aligned for it.
DEVICE Move move_at(const int* moves, int index) {
    struct alignas(sizeof(Move)) AlignedMove : Move {};
    const Move* move = (const Move*)moves + index;
    if ((u64)moves % sizeof(Move) != 0) return *move;
    AlignedMove aligned = *(const AlignedMove*)move;
    return aligned;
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
    Stretch tail = tail_towards(plan, shuffle.high - 1, span.end, stretch.first);
    Trip changed = trip_through(problem, plan.entry[span.start], stretch, tail);
    return replacing_one(problem, plan, trip_at(problem, plan, move.i), changed);
}

// Scores a valid move between two routes. Each new route has a head that it keeps, perhaps a stop that it gains, and
// a tail. All kinds share these instructions, so the lanes stay together.
//
//            new a                                     new b
//   Insert   before i, after i                         up to j, i, after j
//   Swap     before i, j, after i                      before j, i, after j
//   Opt      up to i, after j                          up to j, after i
//   Merge    the new depot, all of a, all of b         its depot alone
DEVICE Score score_between(const Problem& problem, const WarpPlan& plan, Move move) {
    int i = move.i;
    int j = move.j;
    Span a = span_of(plan, i);
    Span b = span_of(plan, j);
    bool swaps = move.kind == SWAP;
    bool merges = move.kind == MERGE;
    bool takes_stop = swaps || move.kind == INSERT;

    // A merge keeps all the stops of a. Choosing the table first lets one read serve all lanes.
    const Stretch* table = merges ? plan.onwards : plan.up_to;
    int node = merges ? node_after(plan, a.start, a.end, move.depot) : node_at(plan, i - takes_stop);
    Stretch kept_a = table[node];
    Stretch kept_b = head(plan, merges ? b.start : j - swaps);
    Stretch head_a = kept_a;
    Stretch head_b = kept_b;
    if (merges) head_a = join(problem, home(problem, move.depot), kept_a);
    if (swaps) head_a = join(problem, kept_a, stop_after(problem, plan, kept_b, j));
    if (takes_stop) head_b = join(problem, kept_b, stop_after(problem, plan, kept_a, i));

    // Opt trades the tails. So does Merge, after a's last stop and b's depot.
    int cut_a = merges ? a.end : i;
    int cut_b = merges ? b.start : j;
    Stretch tail_a = tail_towards(plan, takes_stop ? cut_a : cut_b, takes_stop ? a.end : b.end, head_a.first);
    Stretch tail_b = tail_towards(plan, takes_stop ? cut_b : cut_a, takes_stop ? b.end : a.end, head_b.first);

    Trip new_a = trip_through(problem, merges ? move.depot : plan.entry[a.start], head_a, tail_a);
    Trip new_b = trip_through(problem, plan.entry[b.start], head_b, tail_b);
    return replacing_two(problem, plan, trip_at(problem, plan, i), trip_at(problem, plan, j), new_a, new_b);
}

DEVICE Score score_merge(const Problem& problem, const WarpPlan& plan, int i, int j, int depot) {
    return score_between(problem, plan, {MERGE, i, j, depot});
}

// Returns how a valid move changes the plan's score.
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
