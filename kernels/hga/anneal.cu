// The hGA's simulated annealing (Karaoglan and Altiparmak, section 3.4). The lanes share the candidate list.
#define RESIDENT_BLOCKS 4
#include "../core/random.cuh"
#include "../scoring/moves.cuh"

struct Candidate {
    Move move = {0, 0, 0, 0};
    Score change = {NEVER, 0, 0};
    int index = -1;
};

// An overloaded depot is relieved before any cost is saved.
DEVICE bool ranks_before(Score a, Score b) {
    return a.depot_excess < b.depot_excess || (a.depot_excess == b.depot_excess && a.cost < b.cost);
}

// A random move of one kind. Its cost is NEVER if it breaks a capacity or changes nothing.
DEVICE Candidate candidate(const Problem& p, const WarpPlan& plan, int length, int kind, int index, i64 step_key) {
    i64 key = mix(step_key, index + 1);
    int customers = customer_count(p);
    int i = kind == OPT ? below(key, 0, length) : plan.position[p.depots + below(key, 0, customers)];
    int j = kind == SWAP || kind == MERGE ? plan.position[p.depots + below(key, 1, customers)] : below(key, 1, length);
    Move move = {kind, i, j, 0};
    Score change = {NEVER, 0, 0};
    if (kind != MERGE)
        change = score_move(p, plan, move);
    else if (can_merge(p, plan, i, j))
        change = best_depot(p, plan, move);
    if (change.load_excess > 0 || change.depot_excess > 0 || (change.cost | change.depot_excess) == 0) return {};
    return {move, change, index};
}

// All lanes score the same kind of move at the same time.
DEVICE Candidate best_candidate(const Problem& p, const WarpPlan& plan, int length, int candidates, i64 key) {
    Candidate mine;
    for (int kind = INSERT; kind <= MERGE; ++kind) {
        FOR_LANES(index, kind * candidates, (kind + 1) * candidates) {
            Candidate next = candidate(p, plan, length, kind, index, key);
            if (ranks_before(next.change, mine.change)) mine = next;
        }
    }
    i64 relief = warp_min(mine.change.depot_excess);
    Choice best = warp_best(mine.change.depot_excess == relief ? Choice{mine.change.cost, mine.index} : Choice{});
    int winner = first_lane(vote(mine.index == best.index));
    Move m = mine.move;
    return {{from_lane(m.kind, winner), from_lane(m.i, winner), from_lane(m.j, winner), from_lane(m.depot, winner)},
            {best.value, 0, relief},
            best.index};
}

// `temperatures` is one row of fractions of the present cost.
KERNEL anneal(Batch batch, Problem problem, WarpPlan scratch, Stage stage, Matrix<int> bests, Matrix<int> rows,
              Matrix<const int> temperatures, i64 candidates) {
    const Problem& p = problem;
    WarpPlan plan = placed(batch, scratch);
    FOR_ROWS(r, batch) {
        Score best = read_plan(p, plan, bests[r], rows.width, 0).score;
        Indexed present = read_plan(p, plan, rows[r - stage.origin], rows.width, p.depots);
        for (int step = stage.first; step < stage.last; ++step) {
            i64 key = mix(row_key(batch, r), step);
            Candidate chosen = best_candidate(p, plan, present.length, candidates, key);
            i64 temperature = share(present.score.cost, temperatures[0][step]);
            if (chosen.change.depot_excess == 0 && chosen.change.cost > tolerance(p, key, 0, temperature)) continue;
            present = make_move(p, plan, present.length, chosen.move, p.depots);
            if (ranks_before(present.score, best)) {
                best = present.score;
                write_plan(p, plan, present.length, bests[r], rows.width);
            }
        }
        write_plan(p, plan, present.length, rows[r - stage.origin], rows.width);
    }
}
