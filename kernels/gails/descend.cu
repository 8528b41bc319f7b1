// The local search of Derbel et al. (algorithm 3). The lanes score 32 moves, and the first that improves is made.
// Under further rules two more let routes trade their tails, or all their customers and so their vehicles and depots.
#include "../scoring/moves.cuh"
#include "structs.cuh"

DEVICE bool improves(const Problem& problem, const WarpPlan& plan, Move move, bool within, Prices prices) {
    if ((plan.start[move.i] == plan.start[move.j]) != within) return false;
    if (move.kind == SWAP && (move.j <= move.i || node_at(plan, move.j) < problem.depots)) return false;
    Score change = score_exchange(problem, plan, move);
    return change.load_excess <= 0 && change.cost + penalties(problem, change, prices) < 0;
}

// Returns a move whose j is negative if there is none.
DEVICE Move first_improvement(const Problem& problem, const WarpPlan& plan, int length, int neighbourhood, int customer,
                              Prices prices) {
    int i = plan.position[problem.depots + customer];
    int kind = neighbourhood == INSERT_BETWEEN || neighbourhood == INSERT_WITHIN ? INSERT : SWAP;
    if (HAS_RULES && (neighbourhood == TRADE_TAILS || neighbourhood == TRADE_ROUTES)) {
        kind = OPT;
        --i;  // the tail begins with the customer
    }
    bool within = neighbourhood == SWAP_WITHIN || neighbourhood == INSERT_WITHIN;
    int end = within ? plan.end[i] + 1 : length;
    FOR_TILES(j, within ? plan.start[i] : 0, end) {
        bool needs_starts = HAS_RULES && neighbourhood == TRADE_ROUTES;
        bool belongs = j < end && (!needs_starts || (i == plan.start[i] && j == plan.start[j]));
        unsigned better = vote(belongs && improves(problem, plan, {kind, i, j, 0}, within, prices));
        if (better) return {kind, i, j - lane() + first_lane(better), 0};
    }
    return {kind, i, -1, 0};
}

// Looks at up to `budget` customers of each row. `empty_routes` is one row of first entries.
KERNEL descend(Batch batch, Problem problem, WarpPlan plan, Matrix<int> rows, Matrix<int> cursors,
               Matrix<const int> empty_routes, Prices prices, i64 neighbourhoods, i64 budget) {
    plan = prepared_plan(batch, problem, plan);
    Spares spares = {empty_routes[0], (int)empty_routes.width};
    FOR_ROWS(index, batch) {
        int* cursor = cursors[index];
        int neighbourhood = cursor[NEIGHBOURHOOD];
        int customer = cursor[CUSTOMER];
        int idle = cursor[IDLE];
        int settled = cursor[SETTLED];
        int length = read_plan(problem, plan, rows[index], rows.width, spares).length;
        for (int look = 0; look < budget && settled < neighbourhoods; ++look) {
            Move move = first_improvement(problem, plan, length, neighbourhood, customer, prices);
            customer = (customer + 1) % customer_count(problem);
            ++idle;
            if (move.j >= 0) {
                length = make_move(problem, plan, length, move, spares).length;
                idle = settled = 0;
            }
            if (idle == customer_count(problem)) {
                neighbourhood = (neighbourhood + 1) % (int)neighbourhoods;
                idle = 0;
                ++settled;
            }
        }
        alone([&] {
            cursor[NEIGHBOURHOOD] = neighbourhood;
            cursor[CUSTOMER] = customer;
            cursor[IDLE] = idle;
            cursor[SETTLED] = settled;
        });
        write_plan(problem, plan, length, rows[index], rows.width);
    }
}
