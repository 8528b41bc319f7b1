// Scores moves under all the rules. One lane scores one move, in constant time between routes.
#include "../scoring/moves.cuh"
#include "marks.cuh"

DEVICE Marks warp_sum(Marks m) {
    return {warp_sum(m.cost),   warp_sum(m.load),  warp_sum(m.depot),  warp_sum(m.warp),  warp_sum(m.duration),
            warp_sum(m.length), warp_sum(m.stops), warp_sum(m.closed), warp_sum(m.fleet), warp_sum(m.open_depots)};
}

// One lane walks one route, from both ends.
DEVICE Marks index_route(const Problem& p, const Rules& r, const Stretches& s, const Usage& usage, const int* row,
                         int start, int end) {
    Stretch head = site(p, r, 0), tail = head;
    EACH(offset, 0, end - start + 1) {
        s.start[start + offset] = start, s.end[start + offset] = end;
        head = join_stops(p, r, head, site(p, r, node_of(row[start + offset])));
        store_stretch(s.heads, start + offset, head), store_stretch(s.tails, end - offset, tail);
        tail = join_stops(p, r, site(p, r, node_of(row[end - offset])), tail);
    }
    if (end == start) return {};
    int vehicle;
    Marks own = route_marks(p, r, row[start], head, vehicle);
    i64* totals = usage.depots + 3 * node_of(row[start]);
    add_to(totals, head.load.delivery), add_to(totals + 1, head.load.pickup), add_to(totals + 2, 1);
    atomicAdd(usage.vehicles + vehicle, 1);
    return own;
}

DEVICE Marks index_row(const Problem& p, const Rules& r, const Stretches& s, const Usage& usage, const int* row,
                       int length) {
    fill(usage.depots, 0, 3 * p.depots, 0), fill(usage.vehicles, 0, r.types, 0);
    Marks mine = {};
    FOR_LANES(start, 0, length) {
        if (node_of(row[start]) >= p.depots) continue;
        int end = start;
        while (end + 1 < length && node_of(row[end + 1]) >= p.depots) ++end;
        mine = add_marks(mine, index_route(p, r, s, usage, row, start, end), 1);
    }
    __syncwarp();
    FOR_LANES(depot, 0, p.depots) {
        const i64* totals = usage.depots + 3 * depot;
        mine = add_marks(mine, depot_marks(p, r, depot, totals[0], totals[1], totals[2]), 1);
    }
    FOR_LANES(vehicle, 0, r.types) mine.fleet += above(usage.vehicles[vehicle], r.available[vehicle]);
    return warp_sum(mine);
}

// What a route becomes: a head, some entries of the row, and a tail.
DEVICE Stretch rebuilt(const Problem& p, const Rules& r, const Stretches& s, const int* row, Move move, Span a, Span b,
                       bool second) {
    Shuffle middle = shuffle_of(move, a, b);
    int head = middle.low - 1, tail = middle.high - 1, own = second ? move.j : move.i, other = second ? move.i : move.j;
    if (a.start != b.start) {
        bool loses = move.kind == SWAP || (move.kind == INSERT && !second);
        bool gains = move.kind == SWAP || (move.kind == INSERT && second);
        head = move.kind == MERGE ? (second ? b.start : a.end) : own - loses;
        tail = move.kind == MERGE ? (second ? b.end : b.start) : move.kind == OPT ? other : own;
        middle = reversal(other, other + gains);
    }
    Stretch stops = stretch_at(s.heads, head);
    EACH(position, middle.low, middle.high) stops = join_stops(p, r, stops, site(p, r, row[source(middle, position)]));
    return join_stops(p, r, stops, stretch_at(s.tails, tail));
}

struct Change {
    int depot = -1, vehicle = -1, sign = 0;
    i64 delivery = 0, pickup = 0;
};

// How the marks of a depot and of a type change, after the `earlier` changes of the same move.
DEVICE Marks shared_change(const Problem& p, const Rules& r, const Usage& usage, const Change (&earlier)[3], Change c) {
    const i64* totals = usage.depots + 3 * c.depot;
    i64 delivery = totals[0], pickup = totals[1], routes = totals[2], used = usage.vehicles[c.vehicle];
    for (const Change& e : earlier) {
        if (e.depot == c.depot) delivery += e.delivery, pickup += e.pickup, routes += e.sign;
        if (e.vehicle == c.vehicle) used += e.sign;
    }
    Marks after = depot_marks(p, r, c.depot, delivery + c.delivery, pickup + c.pickup, routes + c.sign);
    after.fleet = above(used + c.sign, r.available[c.vehicle]) - above(used, r.available[c.vehicle]);
    return add_marks(after, depot_marks(p, r, c.depot, delivery, pickup, routes), -1);
}

// Takes the move's two routes out of the plan, and puts what they become in.
DEVICE Marks score_ruled_move(const Problem& p, const Rules& r, const Stretches& s, const Usage& usage, const int* row,
                              Move move, Marks total) {
    Span a = {s.start[move.i], s.end[move.i]}, b = {s.start[move.j], s.end[move.j]};
    Change earlier[3];
    EACH(turn, 0, 4) {
        if (turn & 1 && a.start == b.start) continue;
        Span span = turn & 1 ? b : a;
        int sign = turn & 2 ? 1 : -1, entry = turn == 2 && move.kind == MERGE ? move.depot : row[span.start], vehicle;
        Stretch stops = sign < 0 ? stretch_at(s.heads, span.end) : rebuilt(p, r, s, row, move, a, b, turn & 1);
        if (!stops.way.stops) continue;
        total = add_marks(total, route_marks(p, r, entry, stops, vehicle), sign);
        Change change = {node_of(entry), vehicle, sign, sign * stops.load.delivery, sign * stops.load.pickup};
        total = add_marks(total, shared_change(p, r, usage, earlier, change), 1);
        earlier[2] = earlier[1], earlier[1] = earlier[0], earlier[0] = change;
    }
    return total;
}

KERNEL score_ruled_moves(Batch batch, Problem problem, Stretches scratch, Usage used, Rules rules,
                         Matrix<const int> rows, Matrix<const int> moves, Matrix<i64> scores) {
    Stretches s = placed(batch, scratch);
    Usage usage = placed(batch, used);
    FOR_ROWS(index, batch) {
        const int* row = rows[index];
        int length = row_length(row, rows.width);
        Marks present = index_row(problem, rules, s, usage, row, length);
        FOR_LANES(number, 0, moves.width / 4) {
            Move move = move_at(moves[index], number);
            bool valid = is_inside(move, length) && applies(problem, row, move, {s.start[move.i]}, {s.start[move.j]});
            Marks marks = valid ? score_ruled_move(problem, rules, s, usage, row, move, present) : Marks{MALFORMED};
            store_marks(rules, scores[index], number, marks);
        }
    }
}
