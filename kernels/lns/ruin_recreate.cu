// Ruin and recreate under annealing, with penalties that adapt at every step. A warp runs a chain.

// A chain mostly waits, so each variant has as many resident blocks as it can without spills.
#define IS_NARROW (SCRATCH_IS_SHARED && sizeof(arc_t) == sizeof(int) && sizeof(load_t) == sizeof(int))
#define NARROW_BLOCKS (__CUDA_ARCH__ == 800 ? 5 : 4)
#define RESIDENT_BLOCKS (HAS_RULES ? 1 : IS_NARROW ? NARROW_BLOCKS : 3)
#include "recreate.cuh"
#include "tails.cuh"

// What a step works with.
struct Step {
    const Ruin& settings;
    Weights weights;
    int open;  // the number of the chain's depots
    WarpKey key;
};

// Changes the draft, and lists the stops to insert. The first of them may have to start a route at `first_depot`.
DEVICE Ruined take_apart(const Area& area, const Step& step, Draft draft, int& first_depot, Counts& counts) {
    WarpKey key = step.key;
    if (HAS_RULES && heads(key, 10)) return trade_tails(area, step.weights, draft, counts, mix(key, 11));
    bool reroots = chance(key, 2, step.settings.reroot_rate);
    i64 ruin_key = mix(key, 3);
    WarpKey ruin_draws(ruin_key);
    Strings strings = draw_strings(area, step.settings, draft, counts.routes, ruin_draws);
    book(area, 0, end_of_near_routes(area, reroots ? 1 : strings.count), -1, counts);
    if (reroots) return reroot(area, draft, step.open, HAS_RULES && heads(key, 8), ruin_draws);
    Ruined left = remove_strings(area, draft, strings, ruin_key);
    sort_removed(area, left.removed, mix(key, 4));
    if (chance(key, 5, step.settings.new_route_rate)) first_depot = area.chain.open_depots[below(key, 6, step.open)];
    return left;
}

// Inserts the removed stops, and gives up once what no insertion can take away passes `limit`.
DEVICE bool recreate(const Area& area, const Step& step, Ruined& left, int first_depot, i64 limit, Counts& counts) {
    const WarpChain& chain = area.chain;
    i64 key = mix(step.key, 7);
    Span without_heads = {0, left.length};  // Only the search for a place needs them.
    EACH(index, 0, left.removed) {
        survey_heads(area, without_heads.first, without_heads.end);
        int stop = chain.removed[index];
        int depot = first_depot;
        Place place;
        if (index == 0 && first_depot >= 0) {
            place = {-1, any_vehicle(area, first_depot, key)};
        } else {
            Load own = demand(area, stop);
            place = best_place(area, {step.settings, step.weights, left.length, step.open, stop, own, mix(key, stop)});
            depot = chain.open_depots[place.at < 0 ? place.at + step.open : 0];
        }
        without_heads = insert(area, stop, place, depot, left.length, counts);
        i64 lasting = cost_and_loads(area, counts, step.weights);
        if (!Further::MAY_RELIEVE) lasting += counts.strain * step.weights.strain;
        if (index + 1 < left.removed && lasting > limit) return false;
    }
    return true;
}

// Makes a changed draft, or one with the `missing` stop in it. Returns its length, or -1 if it gave up.
DEVICE int propose(const Area& area, const Step& step, int missing, i64 limit, Counts& counts) {
    bool is_building = missing < area.nodes;
    int centre = is_building ? missing : area.depots + below(step.key, 1, area.nodes - area.depots);
    Draft draft = draft_near_routes(area, centre);
    Ruined left = {draft.length, 1, 0};
    int first_depot = -1;
    if (is_building)
        alone([&] { area.chain.removed[0] = missing; });
    else
        left = take_apart(area, step, draft, first_depot, counts);
    survey_tails(area, 0, left.length, left.changed, 1, counts);
    counts.overfill = total_overfill(area);
    if (HAS_FLEET && area.problem.fleet.types > 1)
        revise_vehicles(area, step.weights, left.changed, left.removed, counts, mix(step.key, 9));
    return recreate(area, step, left, first_depot, limit, counts) ? left.length : -1;
}

// Returns how many there are.
DEVICE int list_open_depots(const Area& area, const int* allowed) {
    int count = 0;
    FOR_TILES(depot, 0, area.depots) {
        bool is_open = depot < area.depots && allowed[depot];
        unsigned listed = vote(is_open);
        if (is_open) area.chain.open_depots[count + count_before_me(listed)] = depot;
        count += __popc(listed);
    }
    return count;
}

DEVICE int first_missing(const Area& area, int from) {
    return first_where(from, area.nodes, [&](int stop) { return area.chain.leader[stop] < 0; });
}

DEVICE i64 adapted(i64 weight, i64 excess, const Penalty& penalty) {
    if (excess > 0) return min(weight + share(weight, penalty.rise) + 1, penalty.most);
    return max(weight - share(weight, penalty.fall), penalty.least);
}

// A plan is built as if loads and strain were hard.
DEVICE Weights weights_of(const Ruin& settings, const i64* state, bool is_building) {
    i64 load = is_building ? settings.load.most : state[LOAD_WEIGHT];
    if (!HAS_RULES) return {load, state[DEPOT_WEIGHT], 0, 0};
    i64 strain = is_building ? settings.strain.most : state[STRAIN_WEIGHT];
    return {load, state[DEPOT_WEIGHT], strain, state[FLEET_WEIGHT]};
}

// One of many routes always has a little too much, so some overload, and a unit of strain for each stop, pass.
DEVICE void adapt_weights(const Area& area, const Step& step, const Counts& counts, i64 leniency, i64* state) {
    const Ruin& settings = step.settings;
    const Weights& weights = step.weights;
    i64 misuse = fleet_excess(area, step.open, counts);
    alone([&] {
        state[LOAD_WEIGHT] = adapted(weights.load, counts.overload - share(state[SLACK], leniency), settings.load);
        state[DEPOT_WEIGHT] = adapted(weights.depot, counts.overfill, settings.depot);
        if (!HAS_RULES) return;
        state[STRAIN_WEIGHT] = adapted(weights.strain, counts.strain - share(area.nodes, leniency), settings.strain);
        if (HAS_FLEET) state[FLEET_WEIGHT] = adapted(weights.fleet, misuse, settings.fleet);
    });
}

DEVICE bool is_record(const Area& area, int open, const Counts& counts, const i64* state) {
    bool is_feasible = (counts.overload | counts.overfill | counts.strain) == 0;
    return is_feasible && true_cost(area, counts) < state[BEST_COST] && fleet_excess(area, open, counts) == 0;
}

DEVICE void write_state(const Area& area, int open, const Counts& counts, i64* state) {
    i64 cost = true_cost(area, counts);
    i64 misuse = fleet_excess(area, open, counts);
    alone([&] {
        state[COST] = cost;
        state[LOAD_EXCESS] = counts.overload;
        state[DEPOT_EXCESS] = counts.overfill;
        if (!HAS_RULES) return;
        state[STRAIN] = counts.strain;
        state[FLEET_EXCESS] = misuse;
    });
}

// Advances each chain, using only its `allowed` depots.
// A step with a negative number inserts a stop that the row lacks, if there is one. The others need a whole row.
KERNEL ruin_recreate(Batch batch, Problem problem, WarpChain chain, Stage stage, Ruin settings, Cooling cooling,
                     Regions regions, RegionRules rules, Matrix<int> rows, Matrix<int> bests, Matrix<const int> allowed,
                     Matrix<i64> states) {
    // Some compilers keep a parameter in local memory if it is assigned to.
    const WarpChain scratch = placed(batch, chain);
    FOR_ROWS(index, batch) {
        i64* state = states[index];
        i64 chain_key = row_key(batch, index);
        Area area = area_of(problem, regions, rules, scratch, state[REGION]);
        int open = list_open_depots(area, allowed[index]);
        Counts counts = read_chain(area, rows[index], rows.width);
        int missing = first_missing(area, area.depots);
        i64 fall = share(state[HEAT], cooling.hot - cooling.cold) / cooling.steps;
        bool has_record = is_record(area, open, counts, state);
        for (int number = stage.first;; ++number) {
            if (missing == area.nodes) {
                number = max(number, 0);
                if (has_record) {
                    i64 cost = true_cost(area, counts);
                    alone([&] { state[BEST_COST] = cost; });
                    write_chain(area, bests[index], bests.width);
                }
            }
            if (number >= stage.last) break;
            bool is_building = number < 0;
            Step step = {settings, weights_of(settings, state, is_building), open, WarpKey(mix(chain_key, number))};
            i64 limit = NEVER;
            if (!is_building) {
                i64 temperature = share(state[HEAT], cooling.hot) - fall * number;
                limit = objective(area, open, counts, step.weights) + tolerance(problem, step.key, 0, temperature);
            }
            Counts changed = counts;
            int length = propose(area, step, missing, limit, changed);
            has_record = length >= 0 && is_record(area, open, changed, state);
            if (has_record || (length >= 0 && objective(area, open, changed, step.weights) <= limit)) {
                counts = changed;
                accept(area, length);
            } else {
                undo(area);
            }
            if (is_building)
                missing = first_missing(area, missing);
            else
                adapt_weights(area, step, counts, cooling.leniency, state);
        }
        write_chain(area, rows[index], rows.width);
        write_state(area, open, counts, state);
    }
}
