// What a move does to a plan in which no excess may rise, and the best depot for a merge.
#pragma once
#include "../scoring/moves.cuh"

// By default it is that of a move that is refused.
struct Effect {
    i64 breach = 0;  // all excesses together
    i64 cost = NEVER;

    // A broken rule is mended before any cost is saved.
    DEVICE bool operator<(Effect other) const {
        return breach < other.breach || (breach == other.breach && cost < other.cost);
    }
};

DEVICE Effect standing_of(const Score& score) {
    return {score.load_excess + score.depot_excess + all_strain(score), score.cost};
}

DEVICE Effect effect_of(const Score& change) {
    if (change.load_excess > 0 || change.depot_excess > 0 || all_strain(change) > 0) return {};
    return standing_of(change);
}

// This quick test rules out most merges.
DEVICE bool can_merge(const Problem& problem, const WarpPlan& plan, int i, int j) {
    if (plan.start[i] == plan.start[j]) return false;
    return Load::join(head(plan, plan.end[i]).load, head(plan, plan.end[j]).load).peak <= problem.capacity;
}

// Sets the cheapest depot for a merge, and returns its effect. The merge is refused if there is none.
DEVICE Effect choose_depot(const Problem& problem, const WarpPlan& plan, Move& merge) {
    Effect best;
    EACH(depot, 0, problem.depots) {
        Effect effect = effect_of(score_merge(problem, plan, merge.i, merge.j, depot));
        if (effect.cost < best.cost) {
            best = effect;
            merge.depot = depot;
        }
    }
    return best;
}
