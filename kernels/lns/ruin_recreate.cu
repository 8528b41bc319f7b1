// Ruin and recreate under annealing, with penalties that adapt at every step. A warp runs a chain.
#include "../core/random.cuh"
#include "recreate.cuh"
#include "ruin.cuh"

// Inserts the customers that a chain lacks, without overloading a vehicle.
DEVICE void complete(const Problem& p, const Ruin& settings, const Chain& c, i64 depot_weight, i64 key) {
    int count = 0;
    FOR_TILES(index, 0, customer_count(p)) {
        bool lacking = index < customer_count(p) && c.route[settings.build_order[index]] < 0;
        unsigned listed = vote(lacking);
        if (lacking) c.removed[count + count_before_me(listed)] = settings.build_order[index];
        count += __popc(listed);
    }
    alone([&] {
        c.counts[REMOVED] = count, c.counts[LOAD_WEIGHT] = settings.max_weight, c.counts[DEPOT_WEIGHT] = depot_weight;
    });
    recreate(p, settings, c, 0, NEVER, -1, key);
    alone([&] { end_step(p, c, false); });
}

// Changes the chain. Returns whether it has all its customers again.
DEVICE bool propose(const Problem& p, const Ruin& settings, const Chain& c, i64 limit, i64 key) {
    int centre = p.depots + below(key, 1, customer_count(p));
    if (chance(key, 2, settings.reroot_rate)) {
        alone([&] { reroot(p, c, c.route[centre], mix(key, 3)); });
        return true;
    }
    alone([&] {
        c.counts[REMOVED] = 0;
        ruin(p, settings, c, centre, mix(key, 3));
        sort_removed(p, settings, c, mix(key, 4));
    });
    int first_depot =
        chance(key, 5, settings.new_route_rate) ? c.open_depots[below(key, 6, c.counts[OPEN_DEPOTS])] : -1;
    return recreate(p, settings, c, settings.insertion_neighbours, limit, first_depot, mix(key, 7));
}

DEVICE i64 adapted(const Ruin& settings, i64 weight, i64 excess, i64 rise, i64 fall) {
    if (excess > 0) return min(weight + share(weight, rise) + 1, settings.max_weight);
    return max(weight - share(weight, fall), settings.min_weight);
}

DEVICE void keep_if_best(const Problem& p, const Chain& c, i64& best_cost, int* best, int width) {
    if (c.counts[LOAD_EXCESS] || c.counts[DEPOT_EXCESS]) return;
    i64 cost = true_cost(p, c);
    if (cost < best_cost) best_cost = cost, write_chain(p, c, best, width);
}

// Advances each chain by `steps` steps, using only its `allowed` depots.
KERNEL ruin_recreate(Batch batch, Problem problem, Ruin ruin_settings, Chain chain, Matrix<int> rows, Matrix<int> bests,
                     Matrix<const int> allowed, Matrix<i64> states, i64 steps, i64 temperature) {
    const Problem& p = problem;
    const Ruin& settings = ruin_settings;
    Chain c = placed(batch, chain);
    // Writing a long row at every improvement would cost more than the steps.
    int width = rows.width, record_every = 1 + width / 2048;
    FOR_ROWS(r, batch) {
        i64 *state = states[r], best_cost = state[STATE_BEST_COST], chain_key = row_key(batch, r);
        read_chain(p, c, rows[r], width, allowed[r]);
        complete(p, settings, c, state[STATE_DEPOT_WEIGHT], mix(chain_key, steps));
        keep_if_best(p, c, best_cost, bests[r], width);
        alone([&] {
            c.counts[LOAD_WEIGHT] = state[STATE_LOAD_WEIGHT], c.counts[DEPOT_WEIGHT] = state[STATE_DEPOT_WEIGHT];
        });
        for (int step = 0; step < steps; ++step) {
            i64 key = mix(chain_key, step), limit = objective(p, c) + tolerance(p, key, 0, temperature);
            bool whole = propose(p, settings, c, limit, key);
            if (whole && step % record_every == 0) keep_if_best(p, c, best_cost, bests[r], width);
            alone([&] {
                end_step(p, c, !whole || objective(p, c) > limit);
                c.counts[LOAD_WEIGHT] =
                    adapted(settings, c.counts[LOAD_WEIGHT], c.counts[LOAD_EXCESS] - settings.load_slack,
                            settings.load_rise, settings.load_fall);
                c.counts[DEPOT_WEIGHT] = adapted(settings, c.counts[DEPOT_WEIGHT], c.counts[DEPOT_EXCESS],
                                                 settings.depot_rise, settings.depot_fall);
            });
        }
        keep_if_best(p, c, best_cost, bests[r], width);
        write_chain(p, c, rows[r], width);
        i64 cost = true_cost(p, c);
        alone([&] {
            state[STATE_LOAD_WEIGHT] = c.counts[LOAD_WEIGHT], state[STATE_DEPOT_WEIGHT] = c.counts[DEPOT_WEIGHT];
            state[STATE_BEST_COST] = best_cost, state[STATE_COST] = cost;
            state[STATE_LOAD_EXCESS] = c.counts[LOAD_EXCESS], state[STATE_DEPOT_EXCESS] = c.counts[DEPOT_EXCESS];
        });
    }
}
