// Ruin and recreate for an instance with further rules. Strain and the fleet have penalties of their own.
#include "steps.cuh"
#include "tails.cuh"

DEVICE int cheapest_vehicle(const Area& a, const Fleet& f, Penalties weights, const Trip& t) {
    Choice best = {price_with(a, f, weights, t, t.vehicle), t.vehicle};
    FOR_OPTIONS(option, t.depot) {
        i64 price = price_with(a, f, weights, t, f.r.options[option]);
        if (price < best.value) best = {price, f.r.options[option]};
    }
    return best.index;
}

// The changed routes get their cheapest types, or the first gets any, or the first two trade, or none changes.
DEVICE void revise_vehicles(const Area& a, const Fleet& f, Penalties weights, Ruined left, RuledCounts& counts,
                            i64 key) {
    if (!left.changed) return;
    int rule = left.removed ? below(key, 1, 8) : 0, second = route_end(a, 0, left.changed), rank = 0;
    int one = f.s.vehicle[a.c.node[1]], other = second < left.changed ? f.s.vehicle[a.c.node[second + 1]] : one;
    bool trade = rule == 4 && second < left.changed && !is_barred(a, f, other, a.c.node[0]) &&
                 !is_barred(a, f, one, a.c.node[second]);
    FOR_ROUTES(start, end, left.changed) {
        Trip t = trip_at(a, f, start);
        int vehicle = rule < 3 ? cheapest_vehicle(a, f, weights, t) : t.vehicle;
        if (rule == 3 && rank == 0) vehicle = any_vehicle(a, f, t.depot, key);
        if (trade && rank < 2) vehicle = rank ? one : other;
        EACH(turn, 0, vehicle == t.vehicle ? 0 : 2)
            book_vehicle(a, f, start, end, turn ? vehicle : t.vehicle, 2 * turn - 1, counts);
        ++rank;
    }
}

// Moves the nearest route to a depot in the same order, which its windows may need. Returns how many entries it has.
DEVICE int relocate(const Area& a, int depot, Counts& counts) {
    int entries = a.c.size[a.c.node[1]] + 1;
    survey(a, 0, entries, -1, counts);
    alone([&] { a.c.node[0] = depot; });
    return entries;
}

// As `propose`. An insertion may mend the fleet or a forbidden arc, so those do not end it early.
DEVICE int propose_ruled(const Area& a, const Ruin& settings, const Fleet& f, Penalties weights, int open, int missing,
                         i64 limit, RuledCounts& counts, i64 key) {
    const WarpChain& c = a.c;
    Draft draft = draft_near_routes(a, missing < a.nodes ? missing : a.depots + below(key, 1, a.nodes - a.depots));
    survey(a, 0, draft.length, 0, counts);
    bool trades = missing == a.nodes && below(key, 10, 2);
    book_draft(a, f, draft.length, trades ? 0 : -1, counts);
    int first_depot = -1;
    Ruined left = {draft.length, 0, 0};
    if (trades) {
        left.changed = trade_tails(a, f, weights, draft.length, counts, mix(key, 11));
        if (left.changed) left.length = left.changed;
    } else {
        if (missing == a.nodes && chance(key, 2, settings.reroot_rate) && below(key, 8, 2))
            left.changed = relocate(a, c.open_depots[below(mix(key, 3), 0, open)], counts);
        else
            left = take_apart(a, settings, draft, open, missing, first_depot, counts, key);
        resurvey(a, left, counts);
        book_draft(a, f, left.length, 1, counts);
    }
    if (f.r.types > 1) revise_vehicles(a, f, weights, left, counts, mix(key, 9));
    EACH(index, 0, left.removed) {
        int stop = c.removed[index], depot = first_depot;
        RuledPlace place = {-1, any_vehicle(a, f, max(first_depot, 0), mix(key, 7))};
        if (index || first_depot < 0) {
            place = best_ruled_place(a, settings, f, weights, left.length, open, stop, mix(mix(key, 7), stop));
            depot = c.open_depots[place.at < 0 ? place.at + open : 0];
        }
        insert_ruled(a, f, stop, place, depot, left.length, counts);
        if (index + 1 < left.removed &&
            objective(a, counts, weights) + (f.r.length_stride ? 0 : counts.strain * weights.strain) > limit)
            return 0;
    }
    return left.length;
}

DEVICE bool is_ruled_record(const Area& a, const Fleet& f, int open, const RuledCounts& counts, i64 best_cost) {
    return counts.strain == 0 && is_record(a, counts, best_cost) && fleet_excess(a, f, open, counts) == 0;
}

// Worked out at each step, since there are no registers left to keep it in.
DEVICE i64 temperature_at(i64 heat, const Cooling& cooling, int step) {
    return share(heat, cooling.hot) - share(heat, cooling.hot - cooling.cold) / cooling.steps * step;
}

// The loop of `ruin_recreate`.
KERNEL ruin_recreate_ruled(Batch batch, Problem problem, WarpChain chain, WarpFleet fleet, Stage stage, Ruin settings,
                           Cooling cooling, Regions tables, Rules rules, RegionRules region_rules, Matrix<int> rows,
                           Matrix<int> bests, Matrix<const int> allowed, Matrix<i64> states) {
    WarpChain c = placed(batch, chain);
    WarpFleet s = placed(batch, fleet);
    const RegionRules& b = region_rules;
    FOR_ROWS(r, batch) {
        i64 *state = states[r], best_cost = state[BEST_COST], chain_key = row_key(batch, r), region = state[REGION];
        Area a = area_of(problem, tables, c, region);
        Fleet f = {rules,
                   s,
                   b.stops + 8 * region * tables.nodes,
                   b.available + region * rules.types,
                   b.counted + region * tables.depots,
                   b.needed[region],
                   (int)b.time_shift,
                   (int)b.length_shift};
        int open = list_open_depots(a, allowed[r]);
        RuledCounts counts = read_fleet_chain(a, f, rows[r], rows.width);
        int missing = first_missing(a, a.depots);
        Penalties weights = {{state[LOAD_WEIGHT], state[DEPOT_WEIGHT]}, state[STRAIN_WEIGHT], state[FLEET_WEIGHT]};
        bool record = missing == a.nodes && is_ruled_record(a, f, open, counts, best_cost);
        for (int step = stage.first;; ++step) {
            if (record) best_cost = true_cost(a, counts), write_fleet_chain(a, f, bests[r], bests.width);
            if (missing == a.nodes) step = max(step, 0);
            if (step >= stage.last) break;
            bool building = step < 0;
            i64 key = mix(chain_key, step), limit = NEVER;
            Penalties used = weights;
            if (building)
                used.load = settings.max_weight, used.strain = b.max_strain_weight;
            else
                limit = ruled_objective(a, f, open, counts, used) +
                        tolerance(problem, key, 0, temperature_at(state[HEAT], cooling, step));
            RuledCounts changed = counts;
            int length = propose_ruled(a, settings, f, used, open, missing, limit, changed, key);
            record = length && is_ruled_record(a, f, open, changed, best_cost);
            if (record || (length && ruled_objective(a, f, open, changed, used) <= limit))
                counts = changed, accept(a, length), accept_vehicles(a, f, length);
            else
                copy(c.totals + 3 * a.depots, c.totals, 3 * a.depots), copy(s.used + rules.types, s.used, rules.types);
            if (building) {
                missing = first_missing(a, missing), record &= missing == a.nodes;
                continue;
            }
            adapt(settings, weights, counts.overload - share(state[SLACK], cooling.leniency), counts.overfill);
            // As with loads, one of many routes always has a little too much: a unit for each stop is let pass.
            i64 strained = counts.strain - share(a.nodes, cooling.leniency),
                overused = fleet_excess(a, f, open, counts);
            weights.strain = adapted(weights.strain, strained, settings.load_rise, settings.load_fall,
                                     b.min_strain_weight, b.max_strain_weight);
            weights.fleet = adapted(weights.fleet, overused, settings.depot_rise, settings.depot_fall,
                                    b.min_fleet_weight, b.max_fleet_weight);
        }
        write_fleet_chain(a, f, rows[r], rows.width);
        i64 cost = true_cost(a, counts), overused = fleet_excess(a, f, open, counts);
        alone([&] {
            state[LOAD_WEIGHT] = weights.load, state[DEPOT_WEIGHT] = weights.depot, state[BEST_COST] = best_cost;
            state[COST] = cost, state[LOAD_EXCESS] = counts.overload, state[DEPOT_EXCESS] = counts.overfill;
            state[STRAIN_WEIGHT] = weights.strain, state[FLEET_WEIGHT] = weights.fleet;
            state[STRAIN] = counts.strain, state[FLEET_EXCESS] = overused;
        });
    }
}
