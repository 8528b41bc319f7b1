// Arithmetic that all kernels share.
#pragma once
#include "warp.cuh"

constexpr i64 MOST_LOAD = sizeof(load_t) == sizeof(int) ? MOST_INT : NEVER;  // No load is larger.

DEVICE int customer_count(const Problem& problem) { return (int)(problem.nodes - problem.depots); }

// Returns by how much an amount exceeds a limit, or 0.
DEVICE i64 above(i64 amount, i64 limit) { return max(amount - limit, 0LL); }

// Returns amount / 2**shift, rounded up so that the smallest excess counts.
DEVICE i64 units_in(i64 amount, int shift) { return -(-amount >> shift); }
