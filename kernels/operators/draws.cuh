// Draws random customers and depots.
#pragma once
#include "../core/random.cuh"
#include "../core/numbers.cuh"

DEVICE int any_customer(const Problem& problem, i64 key, int counter) {
    return problem.depots + below(key, counter, customer_count(problem));
}

// Returns any depot but the given one, unless that is the only one.
DEVICE int another_depot(const Problem& problem, int depot, i64 key, int counter) {
    return (depot + 1 + below(key, counter, problem.depots - 1)) % (int)problem.depots;
}
