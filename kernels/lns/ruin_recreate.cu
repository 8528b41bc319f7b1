// Ruin and recreate under annealing, with penalties that adapt at every step. A warp runs a chain.
#define RESIDENT_BLOCKS 3
#include "recreate.cuh"
#include "ruin.cuh"

DEVICE Area area_of(const Problem& p, const Regions& regions, const WarpChain& c, int region) {
    int depots = regions.depots, nodes = depots + regions.size[region];
    i64 first = region * regions.nodes;
    copy(regions.entry + first, c.entry, nodes), copy(regions.exit + first, c.exit, nodes);
    const int* neighbours = regions.neighbours + (region * (regions.nodes - depots) - depots) * NEIGHBOURS;
    return {p,
            c,
            depots,
            nodes,
            regions.delivery + first,
            regions.pickup + first,
            regions.opening + region * depots,
            neighbours};
}

// Returns how many there are.
DEVICE int list_open_depots(const Area& a, const int* allowed) {
    int count = 0;
    FOR_TILES(depot, 0, a.depots) {
        bool is_open = depot < a.depots && allowed[depot];
        unsigned listed = vote(is_open);
        if (is_open) a.c.open_depots[count + count_before_me(listed)] = depot;
        count += __popc(listed);
    }
    return count;
}

DEVICE int first_missing(const Area& a, int from) {
    FOR_TILES(stop, from, a.nodes) {
        unsigned missing = vote(stop < a.nodes && a.c.leader[stop] < 0);
        if (missing) return stop - lane() + first_lane(missing);
    }
    return a.nodes;
}

DEVICE i64 adapted(const Ruin& settings, i64 weight, i64 excess, i64 rise, i64 fall) {
    if (excess > 0) return min(weight + share(weight, rise) + 1, settings.max_weight);
    return max(weight - share(weight, fall), settings.min_weight);
}

DEVICE bool is_record(const Area& a, const Counts& counts, i64 best_cost) {
    return (counts.overload | counts.overfill) == 0 && true_cost(a, counts) < best_cost;
}

// Changes the draft, or puts the `missing` stop in it. Returns its length, or 0 once the objective has passed `limit`.
DEVICE int propose(const Area& a, const Ruin& settings, Weights weights, int open, int missing, i64 limit,
                   Counts& counts, i64 key) {
    const WarpChain& c = a.c;
    Draft draft = draft_near_routes(a, missing < a.nodes ? missing : a.depots + below(key, 1, a.nodes - a.depots));
    Ruined left = {draft.length, 1, 0};
    int first_depot = -1;
    if (missing < a.nodes) {
        alone([&] { c.removed[0] = missing; });  // share: 0
    } else if (chance(key, 2, settings.reroot_rate)) {
        int depot = c.open_depots[below(mix(key, 3), 0, open)];
        left = {draft.length, 0, reroot(a, depot, below(mix(key, 3), 1, 2), counts)};  // share: 0.05
    } else {
        left = ruin(a, settings, draft, counts, mix(key, 3));
        sort_removed(a, left.removed, mix(key, 4));
        if (chance(key, 5, settings.new_route_rate)) first_depot = c.open_depots[below(key, 6, open)];
    }
    survey(a, 0, left.changed, 1, counts);
    survey(a, left.changed, left.length, 0, counts);
    counts.overfill = total_overfill(a);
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
                weights.load =
                    adapted(settings, weights.load, counts.overload - slack, settings.load_rise, settings.load_fall);
                weights.depot =
                    adapted(settings, weights.depot, counts.overfill, settings.depot_rise, settings.depot_fall);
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
