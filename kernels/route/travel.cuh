// What driving a stretch costs at the highest rate. Every instance has this part, which is a plain sum.
#pragma once
#include "../core/numbers.cuh"

// Returns the arc's place in every table by arc.
DEVICE int road_between(const Problem& problem, int origin, int target) { return origin * (int)problem.nodes + target; }

DEVICE i64 arc(const Problem& problem, int origin, int target) {
    return __ldg(problem.arcs + road_between(problem, origin, target));
}
