// Reads Yu and Lin's string from left to right. -1 is their dummy zero.
#pragma once
#include "../core/shuffle.cuh"
#include "../core/score.cuh"
#include "structs.cuh"

// The decoder's state. `fitness` lacks the open route's way home and the open depot's penalty.
struct Walk {
    int depot, last, used;
    Load load;
    i64 delivery, pickup, fitness;
};

struct Traced {
    i64 fitness, excess;
};

DEVICE Walk* walks(const Trail& t) { return (Walk*)t.walks; }
DEVICE Walk fresh_walk(int depot, i64 fitness) { return {depot, depot, 0, {0, 0, 0}, 0, 0, fitness}; }

DEVICE Walk advance(const Problem& p, Walk w, int node, i64 weight) {
    if (node >= p.depots) {
        Load own = stop(p, node), load = join(w.load, own);
        if (w.last != w.depot && load.peak <= p.capacity) {
            w.fitness += arc(p, w.last, node);
        } else {
            load = own;
            w.fitness +=
                arc(p, w.last, w.depot) + p.vehicle_cost + arc(p, w.depot, node) + (w.used ? 0 : p.opening[w.depot]);
        }
        return {w.depot, node, 1, load, w.delivery + own.delivery, w.pickup + own.pickup, w.fitness};
    }
    i64 fitness = w.fitness + arc(p, w.last, w.depot);
    if (node < 0) return {w.depot, w.depot, w.used, {0, 0, 0}, w.delivery, w.pickup, fitness};
    return fresh_walk(node, fitness + penalty(p, depot_excess(p, w.depot, w.delivery, w.pickup), weight));
}

// Stores the state before each entry. Each depot's block is walked by a lane of its own, from a fitness
// of zero, and a scan then adds what came before.
DEVICE Traced trace(const Problem& p, const Trail& t, int length, i64 weight) {
    FOR_LANES(i, 0, length)
        if (t.node[i] >= 0) t.position[t.node[i]] = i;
    __syncwarp();
    i64 excess = 0, fitness = 0;
    FOR_LANES(depot, 0, p.depots) {
        Walk w = fresh_walk(depot, 0);
        int i = t.position[depot] + 1;
        if (i == 1) walks(t)[0] = w;
        for (; i < length && (t.node[i] < 0 || t.node[i] >= p.depots); ++i) {
            walks(t)[i] = w;
            w = advance(p, w, t.node[i], weight);
        }
        walks(t)[i] = w, t.block_end[depot] = i;
        excess += depot_excess(p, depot, w.delivery, w.pickup);
    }
    __syncwarp();
    FOR_TILES(i, 1, length + 1) {
        bool closes = i == length || (i < length && t.node[i] >= 0 && t.node[i] < p.depots);
        i64 block = closes ? advance(p, walks(t)[i], 0, weight).fitness : 0, total = fitness + sum_up_to_me(block);
        if (i <= length) walks(t)[i].fitness += total - block;
        fitness = from_lane(total, LANES - 1);
    }
    __syncwarp();
    return {fitness, warp_sum(excess)};
}

DEVICE bool same_load(Load a, Load b) { return a.delivery == b.delivery && a.pickup == b.pickup && a.peak == b.peak; }

// Walks up to `last`, and skips ahead once it is in step with the stored walk. If the depot's totals differ,
// so may its penalty, and the skip ends with the depot's block.
DEVICE Walk follow(const Problem& p, const Trail& t, Walk w, int position, int last, i64 weight) {
    while (position < last) {
        w = advance(p, w, t.node[position], weight);
        const Walk& old = walks(t)[++position];
        if (w.depot == old.depot && w.used == old.used && same_load(w.load, old.load)) {
            i64 delivery = w.delivery - old.delivery, pickup = w.pickup - old.pickup, shift = w.fitness - old.fitness;
            position = (delivery | pickup) ? min(last, t.block_end[w.depot]) : last;
            w = walks(t)[position];
            w.delivery += delivery, w.pickup += pickup, w.fitness += shift;
        }
    }
    return w;
}

DEVICE i64 fitness_after(const Problem& p, const Trail& t, int length, Shuffle s, i64 weight) {
    Walk w = walks(t)[s.low];
    if (s.reverse) {
        for (int position = s.high - 1; position >= s.low; --position) w = advance(p, w, t.node[position], weight);
    } else {
        w = follow(p, t, w, s.right, s.high, weight);
        w = follow(p, t, w, s.left, s.right, weight);
        w = follow(p, t, w, s.low, s.left, weight);
    }
    return advance(p, follow(p, t, w, s.high, length, weight), 0, weight).fitness;
}
