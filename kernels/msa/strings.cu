// Anneals Yu and Lin's strings.
#include "../core/random.cuh"
#include "../core/shuffle.cuh"
#include "string_walk.cuh"

// Swaps two entries, or inserts entry i before entry j.
DEVICE Shuffle pair_move(int insertion, int i, int j) {
    return i == j ? reversal(i, i) : trade(i, i + 1, j, j + 1 - insertion);
}

// An empty shuffle stands for a move that is not allowed.
DEVICE Shuffle proposal(const Problem& p, const Trail& t, int length, bool sweep, i64 step, i64 key) {
    if (sweep) {
        int insertion = step / length / length, i = step / length % length, j = step % length;
        return pair_move(insertion, i, insertion ? j : max(i, j));
    }
    int kind = below(key, 1, 3);
    if (kind < 2) return pair_move(kind, below(key, 2, length), below(key, 3, length));
    int i = t.position[p.depots + below(key, 2, customer_count(p))], depot = walks(t)[i].depot;
    int j = t.position[depot] + 1 + below(key, 3, t.block_end[depot] - t.position[depot] - 1);
    return i != j && t.node[j] >= 0 ? reversal(min(i, j), max(i, j) + 1) : reversal(i, i);
}

DEVICE bool accepts(const Problem& p, const Trail& t, int length, const StringSteps& steps, Shuffle shuffle,
                    i64 fitness, i64 key) {
    if (shuffle.low == shuffle.high) return false;
    int first = t.node[source(shuffle, 0)];
    if (first < 0 || first >= p.depots) return false;
    i64 limit = steps.sweep ? fitness - 1 : fitness + tolerance(p, key, 0, steps.temperature);
    return fitness_after(p, t, length, shuffle, steps.weight) <= limit;
}

// Most steps are rejected, so the lanes try the next 32 at once and the first accepted one is made.
// Random numbers depend only on the step, so this equals the serial chain.
KERNEL anneal_strings(Batch batch, Problem problem, StringSteps steps, Trail trail, Matrix<int> strings,
                      Matrix<int> bests, Matrix<i64> records) {
    const Problem& p = problem;
    Trail t = placed(batch, trail);
    int length = strings.width;
    FOR_ROWS(r, batch) {
        i64 record = records[r][0], chain_key = row_key(batch, r), step = steps.first, end = steps.last;
        copy(strings[r], t.node, length);
        while (true) {
            Traced present = trace(p, t, length, steps.weight);
            if (present.excess == 0 && present.fitness < record)
                record = present.fitness, copy(t.node, bests[r], length);
            unsigned accepted = 0;
            for (; step < end && !accepted; step += accepted ? first_lane(accepted) + 1 : LANES) {
                i64 mine = min(step + lane(), end - 1), key = mix(chain_key, mine);
                accepted = vote(
                    accepts(p, t, length, steps, proposal(p, t, length, steps.sweep, mine, key), present.fitness, key));
            }
            if (!accepted) break;
            rearrange(t.node, length, proposal(p, t, length, steps.sweep, step - 1, mix(chain_key, step - 1)), t.spare);
            copy(t.spare, t.node, length);
        }
        copy(t.node, strings[r], length);
        if (lane() == 0) records[r][0] = record;
    }
}
