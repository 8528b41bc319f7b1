// The local search of Derbel et al. (algorithm 3). The lanes score 32 moves, and the first that improves is made.
#include "../scoring/moves.cuh"

DEVICE bool improves(const Problem& p, const WarpPlan& plan, Move move, bool within, i64 weight) {
    if ((plan.start[move.i] == plan.start[move.j]) != within) return false;
    if (move.kind == SWAP && (move.j <= move.i || plan.node[move.j] < p.depots)) return false;
    Score change = score_move(p, plan, move);
    return change.load_excess <= 0 && change.cost + penalty(p, change.depot_excess, weight) < 0;
}

DEVICE int first_improvement(const Problem& p, const WarpPlan& plan, int length, int kind, int i, bool within,
                             i64 weight) {
    int last = within ? plan.end[i] + 1 : length;
    FOR_TILES(j, within ? plan.start[i] : 0, last) {
        unsigned better = vote(j < last && improves(p, plan, {kind, i, j, 0}, within, weight));
        if (better) return j - lane() + first_lane(better);
    }
    return -1;
}

// Looks at up to `budget` customers of each row. The CPU twin explains the cursor.
KERNEL descend(Batch batch, Problem problem, WarpPlan scratch, Matrix<int> rows, Matrix<int> cursors, i64 weight,
               i64 budget) {
    const Problem& p = problem;
    WarpPlan plan = placed(batch, scratch);
    FOR_ROWS(r, batch) {
        int* cursor = cursors[r];
        int neighbourhood = cursor[0], customer = cursor[1], idle = cursor[2], settled = cursor[3];
        int length = read_plan(p, plan, rows[r], rows.width, 0).length;
        for (int look = 0; look < budget && settled < 4; ++look) {
            int kind = neighbourhood % 2 ? INSERT : SWAP, i = plan.position[p.depots + customer];
            customer = (customer + 1) % customer_count(p), ++idle;
            int j = first_improvement(p, plan, length, kind, i, neighbourhood >= 2, weight);
            if (j >= 0) length = make_move(p, plan, length, {kind, i, j, 0}, 0).length, idle = settled = 0;
            if (idle == customer_count(p)) neighbourhood = (neighbourhood + 1) % 4, idle = 0, ++settled;
        }
        alone([&] { cursor[0] = neighbourhood, cursor[1] = customer, cursor[2] = idle, cursor[3] = settled; });
        write_plan(p, plan, length, rows[r], rows.width);
    }
}
