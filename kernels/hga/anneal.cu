// The hGA's simulated annealing (Karaoglan and Altiparmak, section 3.4). The lanes share the candidate list.
#define RESIDENT_BLOCKS (HAS_RULES ? 1 : 4)
#include "../core/random.cuh"
#include "merging.cuh"

struct Candidate {
    Move move = {0, 0, 0, 0};
    Effect effect;
    int index = -1;
};

// Draws a move of one kind. One that changes nothing is refused too.
DEVICE Candidate candidate(const Problem& problem, const WarpPlan& plan, int length, int kind, int index,
                           i64 step_key) {
    i64 key = mix(step_key, index + 1);
    auto any_customer = [&](int counter) -> int {
        return plan.position[problem.depots + below(key, counter, customer_count(problem))];
    };
    int i = kind == OPT ? below(key, 0, length) : any_customer(0);
    int j = kind == SWAP || kind == MERGE ? any_customer(1) : below(key, 1, length);
    Move move = {kind, i, j, 0};
    Effect effect;
    if (kind != MERGE)
        effect = effect_of(score_exchange(problem, plan, move));
    else if (can_merge(problem, plan, i, j))
        effect = choose_depot(problem, plan, move);
    if (effect.cost == 0 && effect.breach == 0) return {};
    return {move, effect, index};
}

// All lanes score the same kind of move at the same time.
DEVICE Candidate best_candidate(const Problem& problem, const WarpPlan& plan, int length, int candidates, i64 key) {
    Candidate mine;
    EACH(kind, INSERT, MERGE + 1) {
        FOR_LANES(index, kind * candidates, (kind + 1) * candidates) {
            Candidate next = candidate(problem, plan, length, kind, index, key);
            if (next.effect < mine.effect) mine = next;
        }
    }
    i64 breach = warp_min(mine.effect.breach);
    Choice best = warp_best(mine.effect.breach == breach ? Choice{mine.effect.cost, mine.index} : Choice{});
    int winner = first_lane(vote(mine.index == best.index));
    return {from_lane(mine.move, winner), {breach, best.value}, best.index};
}

// `empty_routes` is one row of first entries, and `temperatures` one of fractions of the present cost.
KERNEL anneal(Batch batch, Problem problem, WarpPlan plan, Stage stage, Matrix<int> bests, Matrix<int> rows,
              Matrix<const int> empty_routes, Matrix<const int> temperatures, i64 candidates) {
    plan = prepared_plan(batch, problem, plan);
    Spares spares = {empty_routes[0], (int)empty_routes.width};
    FOR_ROWS(index, batch) {
        int* row = rows[index - stage.origin];
        Effect best = standing_of(read_plan(problem, plan, bests[index], rows.width, {}).score);
        Indexed present = read_plan(problem, plan, row, rows.width, spares);
        EACH(step, stage.first, stage.last) {
            i64 key = mix(row_key(batch, index), step);
            Candidate chosen = best_candidate(problem, plan, present.length, candidates, key);
            i64 temperature = share(present.score.cost, temperatures[0][step]);
            if (chosen.effect.breach == 0 && chosen.effect.cost > tolerance(problem, key, 0, temperature)) continue;
            present = make_move(problem, plan, present.length, chosen.move, spares);
            if (standing_of(present.score) < best) {
                best = standing_of(present.score);
                write_plan(problem, plan, present.length, bests[index], rows.width);
            }
        }
        write_plan(problem, plan, present.length, row, rows.width);
    }
}
