// Anneals Yu and Lin's strings.
#include "../core/random.cuh"
#include "string_walk.cuh"

enum StringMove { STRING_SWAP, STRING_INSERTION, STRING_REVERSAL, STRING_MOVES };

// Swaps two entries, or inserts entry i before entry j.
DEVICE Shuffle pair_move(int kind, int i, int j) {
    if (i == j) return reversal(i, i);
    return trade(i, i + 1, j, kind == STRING_SWAP ? j + 1 : j);
}

// An empty shuffle stands for a move that is not allowed.
DEVICE Shuffle proposal(const Problem& problem, const Trail& trail, int length, bool sweep, i64 step, i64 key) {
    if (sweep) {
        int kind = step / length / length;
        int i = step / length % length;
        int j = step % length;
        return pair_move(kind, i, kind == STRING_SWAP ? max(i, j) : j);
    }
    int kind = below(key, 1, STRING_MOVES);
    if (kind != STRING_REVERSAL) return pair_move(kind, below(key, 2, length), below(key, 3, length));
    int i = trail.position[problem.depots + below(key, 2, customer_count(problem))];
    int depot = trail.walks[i].route.first;
    int j = trail.position[depot] + 1 + below(key, 3, trail.block_end[depot] - trail.position[depot] - 1);
    return i != j && trail.node[j] >= 0 ? reversal(min(i, j), max(i, j) + 1) : reversal(i, i);
}

DEVICE bool accepts(const Problem& problem, const Trail& trail, int length, const StringSteps& steps, Prices prices,
                    i64 fitness, i64 step, i64 key) {
    Shuffle shuffle = proposal(problem, trail, length, steps.sweep, step, key);
    if (shuffle.low == shuffle.high) return false;
    int first = trail.node[source(shuffle, 0)];
    if (first < 0 || first >= problem.depots) return false;
    i64 allowed_rise = steps.sweep ? -1 : tolerance(problem, key, 0, steps.temperature);
    return fitness_after(problem, trail, length, shuffle, prices) <= fitness + allowed_rise;
}

// Most steps are rejected, so the lanes try 32 at once. Returns the first from `step` on that is accepted, or the end.
// Random numbers depend only on the step, so this equals the serial chain.
DEVICE i64 next_accepted(const Problem& problem, const Trail& trail, int length, const StringSteps& steps,
                         Prices prices, i64 fitness, i64 step, i64 chain_key) {
    for (; step < steps.last; step += LANES) {
        i64 mine = min(step + lane(), steps.last - 1);
        unsigned accepted = vote(accepts(problem, trail, length, steps, prices, fitness, mine, mix(chain_key, mine)));
        if (accepted) return step + first_lane(accepted);
    }
    return steps.last;
}

// A record is the cost of the best feasible string that the chain has met.
KERNEL anneal_strings(Batch batch, Problem problem, StringSteps steps, Prices prices, Trail trail, Matrix<int> strings,
                      Matrix<int> bests, Matrix<i64> records) {
    trail = placed(batch, trail);
    int length = strings.width;
    FOR_ROWS(index, batch) {
        i64 record = records[index][0];
        i64 chain_key = row_key(batch, index);
        copy(strings[index], trail.node, length);
        for (i64 step = steps.first;; ++step) {
            Sums present = trace(problem, trail, length, prices);
            if (present.penalty == 0 && present.fitness < record) {
                record = present.fitness;
                copy(trail.node, bests[index], length);
            }
            step = next_accepted(problem, trail, length, steps, prices, present.fitness, step, chain_key);
            if (step == steps.last) break;
            Shuffle shuffle = proposal(problem, trail, length, steps.sweep, step, mix(chain_key, step));
            rearrange(trail.node, length, shuffle, trail.spare);
            copy(trail.spare, trail.node, length);
        }
        copy(trail.node, strings[index], length);
        if (lane() == 0) records[index][0] = record;
    }
}
