// Turns users' route rows into chains on a region of all customers, and back.
#include "../core/warp.cuh"
#include "structs.cuh"

// Replaces an entry's node, and keeps the vehicle that it may name.
DEVICE int renumbered(int entry, const int* new_nodes) {
    int node = node_of(entry);
    return entry - node + new_nodes[node];
}

// Keeps as many of the allowed depots as the limit permits. Then it adds those needed, and the extra ones.
DEVICE void widen(const Problem& problem, const Widening& widening, int* allowed) {
    i64 count = 0;
    i64 room = 0;  // It stops at what is needed, so that it cannot overflow.
    EACH(rank, 0, problem.depots) {
        int depot = widening.order[rank];
        if (!allowed[depot]) continue;
        if (count + widening.counted[depot] > widening.most) {
            allowed[depot] = 0;
            continue;
        }
        count += widening.counted[depot];
        room = min(room + widening.room[depot], widening.needed);
    }

    i64 extra = widening.extra;
    EACH(rank, 0, problem.depots) {
        int depot = widening.order[rank];
        if (allowed[depot] || widening.room[depot] <= 0 || count + widening.counted[depot] > widening.most) continue;
        if (room >= widening.needed && count >= widening.least) {
            if (extra <= 0) break;
            --extra;
        }
        allowed[depot] = 1;
        count += widening.counted[depot];
        room = min(room + widening.room[depot], widening.needed);
    }
}

// A chain may use the depots that its row lists, and more or fewer. It loses the routes of the others.
// `local` gives each node of the instance its number in the region.
KERNEL enter_chains(Batch batch, Problem problem, Widening widening, Matrix<const int> rows, Matrix<const int> local,
                    Matrix<const i64> first_state, Matrix<int> chains, Matrix<int> allowed, Matrix<i64> states) {
    int width = rows.width;
    FOR_ROWS(number, batch) {
        const int* row = rows[number];
        int* chain = chains[number];
        int* is_allowed = allowed[number];
        copy(first_state[0], states[number], states.width);

        fill(is_allowed, 0, problem.depots, 0);
        FOR_LANES(position, 0, width) {
            int node = node_of(row[position]);
            // Several lanes may mark one depot.
            if (0 <= node && node < problem.depots) atomicExch(is_allowed + node, 1);
        }
        alone([&] { widen(problem, widening, is_allowed); });

        int length = 0;
        int carried_depot = 0;
        FOR_TILES(position, 0, width) {
            int node = position < width ? node_of(row[position]) : -1;
            bool is_head = 0 <= node && node < problem.depots;
            int depot = latest(node, is_head, carried_depot);
            // A head stays only if a customer follows it, so empty routes are dropped.
            bool is_on_a_route =
                node >= problem.depots || (position + 1 < width && node_of(row[position + 1]) >= problem.depots);
            bool stays = is_on_a_route && is_allowed[depot];
            unsigned kept = vote(stays);
            if (stays) chain[length + count_before_me(kept)] = renumbered(row[position], local[0]);
            length += __popc(kept);
        }
        fill(chain, length, chains.width, -1);
    }
}

// Writes each chain's best feasible row, or else its present one.
// `nodes` gives each node of the region its number in the instance.
KERNEL leave_chains(Batch batch, Matrix<const int> chains, Matrix<const int> bests, Matrix<const i64> states,
                    Matrix<const int> nodes, Matrix<int> rows) {
    FOR_ROWS(number, batch) {
        bool has_been_feasible = states[number][BEST_COST] < NEVER;
        const int* chain = has_been_feasible ? bests[number] : chains[number];
        FOR_LANES(position, 0, rows.width) {
            int entry = chain[position];
            rows[number][position] = node_of(entry) < 0 ? -1 : renumbered(entry, nodes[0]);
        }
    }
}
