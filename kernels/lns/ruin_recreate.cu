// Ruin and recreate under annealing, with penalties that adapt at every step. A warp runs a chain.
#define RESIDENT_BLOCKS 3
#include "steps.cuh"

// Changes the draft, or puts the `missing` stop in it. Returns its length, or 0 once the objective has passed `limit`.
DEVICE int propose(const Area& a, const Ruin& settings, Weights weights, int open, int missing, i64 limit,
                   Counts& counts, i64 key) {
    const WarpChain& c = a.c;
    Draft draft = draft_near_routes(a, missing < a.nodes ? missing : a.depots + below(key, 1, a.nodes - a.depots));
    int first_depot = -1;
    Ruined left = take_apart(a, settings, draft, open, missing, first_depot, counts, key);
    resurvey(a, left, counts);
    EACH(index, 0, left.removed) {  // turns: 8
        int stop = c.removed[index], at = -1, depot = first_depot;
        if (index || first_depot < 0) {
            at = best_place(a, settings, weights, left.length, open, stop, mix(mix(key, 7), stop));
            depot = c.open_depots[at < 0 ? at + open : 0];
        }
        insert(a, stop, at, depot, left.length, counts);
        if (index + 1 < left.removed && objective(a, counts, weights) > limit) return 0;
    }
    return left.length;
}

// Advances each chain, using only its `allowed` depots.
// A step with a negative number inserts a stop that the row lacks, if there is one. The others need a whole row.
KERNEL ruin_recreate(Batch batch, Problem problem, WarpChain chain, Stage stage, Ruin settings, Cooling cooling,
                     Regions tables, Matrix<int> rows, Matrix<int> bests, Matrix<const int> allowed,
                     Matrix<i64> states) {
    WarpChain c = placed(batch, chain);
    FOR_ROWS(r, batch) {
        i64 *state = states[r], best_cost = state[BEST_COST], chain_key = row_key(batch, r);  // share: 0
        Area a = area_of(problem, tables, c, state[REGION]);                                  // share: 0
        int open = list_open_depots(a, allowed[r]);                                           // share: 0
        Counts counts = read_chain(a, rows[r], rows.width);                                   // share: 0
        int missing = first_missing(a, a.depots);                                             // share: 0
        Weights weights = {state[LOAD_WEIGHT], state[DEPOT_WEIGHT]};
        i64 slack = share(state[SLACK], cooling.leniency), hot = share(state[HEAT], cooling.hot);
        i64 fall = share(state[HEAT], cooling.hot - cooling.cold) / cooling.steps;  // share: 0
        bool record = missing == a.nodes && is_record(a, counts, best_cost);        // share: 0
        for (int step = stage.first;; ++step) {
            if (record) best_cost = true_cost(a, counts), write_chain(a, bests[r], bests.width);  // share: 0.01
            if (missing == a.nodes) step = max(step, 0);
            if (step >= stage.last) break;
            bool building = step < 0;
            i64 key = mix(chain_key, step);
            Weights used = {building ? settings.max_weight : weights.load, weights.depot};
            i64 limit = building ? NEVER : objective(a, counts, used) + tolerance(problem, key, 0, hot - fall * step);
            Counts changed = counts;
            int length = propose(a, settings, used, open, missing, limit, changed, key);
            record = length && is_record(a, changed, best_cost);
            if (record || (length && objective(a, changed, used) <= limit))
                counts = changed, accept(a, length);  // share: 0.3
            else
                copy(c.totals + 3 * a.depots, c.totals, 3 * a.depots);
            if (building) {
                missing = first_missing(a, missing), record &= missing == a.nodes;  // share: 0
            } else {
                adapt(settings, weights, counts.overload - slack, counts.overfill);
            }
        }
        write_chain(a, rows[r], rows.width);  // share: 0
        i64 cost = true_cost(a, counts);      // share: 0
        alone([&] {                           // share: 0
            state[LOAD_WEIGHT] = weights.load, state[DEPOT_WEIGHT] = weights.depot, state[BEST_COST] = best_cost;
            state[COST] = cost, state[LOAD_EXCESS] = counts.overload, state[DEPOT_EXCESS] = counts.overfill;
        });
    }
}
