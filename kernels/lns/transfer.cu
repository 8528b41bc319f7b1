// Turns users' route rows into chains on a region of all customers, and back.
#include "../core/warp.cuh"
#include "structs.cuh"

DEVICE void widen(const Problem& p, const Widening& w, int* allowed) {
    i64 count = 0, room = 0, extra = w.extra;
    EACH(rank, 0, 2 * p.depots) {
        int depot = w.order[rank % (int)p.depots];
        bool is_new = rank >= p.depots, is_short = room < w.needed || count < w.least;
        if (allowed[depot] == is_new) continue;
        allowed[depot] =
            count + w.counted[depot] <= w.most && (!is_new || (w.room[depot] > 0 && (is_short || extra > 0)));
        if (!allowed[depot]) continue;
        count += w.counted[depot], room = min(room + w.room[depot], w.needed), extra -= is_new && !is_short;
    }
}

// A chain may use the depots that its row lists, and more or fewer. It loses the routes of the others.
KERNEL enter_chains(Batch batch, Problem problem, Widening widening, Matrix<const int> rows, Matrix<const int> local,
                    Matrix<const i64> first_state, Matrix<int> chains, Matrix<int> allowed, Matrix<i64> states) {
    const Problem& p = problem;
    FOR_ROWS(r, batch) {
        const int* row = rows[r];
        int width = rows.width, length = 0, carried = 0;
        copy(first_state[0], states[r], states.width), fill(allowed[r], 0, p.depots, 0);
        FOR_LANES(at, 0, width) {
            if (row[at] >= 0 && node_of(row[at]) < p.depots) atomicExch(allowed[r] + node_of(row[at]), 1);
        }
        alone([&] { widen(p, widening, allowed[r]); });
        FOR_TILES(at, 0, width) {
            int node = at < width ? node_of(row[at]) : -1, depot = latest(node, node >= 0 && node < p.depots, carried);
            bool keep = allowed[r][depot] && (node >= p.depots || (at + 1 < width && node_of(row[at + 1]) >= p.depots));
            unsigned kept = vote(keep);
            if (keep) chains[r][length + count_before_me(kept)] = row[at] - node + local[0][node];
            length += __popc(kept);
        }
        fill(chains[r], length, chains.width, -1);
    }
}

// Each chain's best feasible row, or else its present one.
KERNEL leave_chains(Batch batch, Matrix<const int> chains, Matrix<const int> bests, Matrix<const i64> states,
                    Matrix<const int> nodes, Matrix<int> rows) {
    FOR_ROWS(r, batch) {
        const int* chain = states[r][BEST_COST] < NEVER ? bests[r] : chains[r];
        FOR_LANES(at, 0, rows.width) {
            int node = node_of(chain[at]);
            rows[r][at] = node < 0 ? -1 : chain[at] - node + nodes[0][node];
        }
    }
}
