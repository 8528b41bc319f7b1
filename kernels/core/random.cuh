// Random numbers that depend only on their key and counter, and fractions in fixed point.
// There is no state. A kernel gives each of its draws from one key another counter, 0, 1, 2 and so on, and its twin
// uses the same ones. Where a draw is needed for each item, `mix(key, counter)` is a new key and the item its counter.
#pragma once
#include "warp.cuh"

// Returns output number `counter` of the SplitMix64 stream that starts at `key`.
DEVICE i64 mix(i64 key, i64 counter) {
    constexpr u64 GOLDEN_GAMMA = 0x9E3779B97F4A7C15ULL;
    constexpr u64 FIRST_MULTIPLIER = 0xBF58476D1CE4E5B9ULL;
    constexpr u64 SECOND_MULTIPLIER = 0x94D049BB133111EBULL;
    u64 bits = (u64)key + (u64)(counter + 1) * GOLDEN_GAMMA;
    bits = (bits ^ (bits >> 30)) * FIRST_MULTIPLIER;
    bits = (bits ^ (bits >> 27)) * SECOND_MULTIPLIER;
    return (i64)(bits ^ (bits >> 31));
}

// Stands for a key whose counters are from -1 to 30, and the same in all lanes. Each lane works out one output, so
// a draw costs only a shuffle. Making it and drawing from it are collective.
struct WarpKey {
    i64 output;
    DEVICE explicit WarpKey(i64 key) : output(mix(key, lane() - 1)) {}
};

DEVICE i64 mix(WarpKey key, int counter) { return from_lane(key.output, counter + 1); }

// A row's draws depend on its number, and not on the warp or the launch that takes it.
DEVICE i64 row_key(const Batch& batch, i64 row) { return mix(mix(batch.seed, batch.step), row); }

// Returns a random number from 0 to count - 1. It scales the draw, which saves a division.
template <class Key>
DEVICE int below(Key key, i64 counter, i64 count) {
    constexpr int DRAW_BITS = 31;  // A draw has so few bits that its product with a count cannot overflow.
    constexpr i64 DRAW_MASK = (1LL << DRAW_BITS) - 1;
    i64 draw = mix(key, counter) & DRAW_MASK;
    return (int)((draw * count) >> DRAW_BITS);
}

// Returns true with the probability rate / ONE.
template <class Key>
DEVICE bool chance(Key key, i64 counter, i64 rate) {
    return below(key, counter, ONE) < rate;
}

// Tosses a fair coin.
template <class Key>
DEVICE bool heads(Key key, i64 counter) {
    return below(key, counter, 2) == 1;
}

// Returns amount * fraction / ONE. It multiplies the high and the low bits apart, so as not to overflow.
DEVICE i64 share(i64 amount, i64 fraction) {
    i64 high = amount >> FRACTION_BITS;
    i64 low = amount & (ONE - 1);
    return high * fraction + ((low * fraction) >> FRACTION_BITS);
}

// Returns the largest increase to accept. An increase d passes with the probability exp(-d / temperature).
template <class Key>
DEVICE i64 tolerance(const Problem& problem, Key key, i64 counter, i64 temperature) {
    int threshold = __ldg(problem.thresholds + below(key, counter, THRESHOLD_COUNT));
    return share(temperature, threshold);
}
