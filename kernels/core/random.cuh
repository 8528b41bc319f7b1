// Random numbers that depend only on their key and counter, and fractions in fixed point.
#pragma once
#include "warp.cuh"

// Output number `counter` of the SplitMix64 stream that starts at `key`.
DEVICE i64 mix(i64 key, i64 counter) {
    u64 bits = (u64)key + (u64)(counter + 1) * 0x9E3779B97F4A7C15ULL;
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9ULL;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBULL;
    return (i64)(bits ^ (bits >> 31));
}

DEVICE i64 row_key(const Batch& batch, i64 row) { return mix(mix(batch.seed, batch.step), row); }
DEVICE int below(i64 key, i64 counter, i64 count) { return (int)(((mix(key, counter) & 0x7FFFFFFF) * count) >> 31); }
DEVICE bool chance(i64 key, i64 counter, i64 rate) { return below(key, counter, ONE) < rate; }

// amount * fraction / ONE, without overflow.
DEVICE i64 share(i64 amount, i64 fraction) {
    return (amount >> FRACTION_BITS) * fraction + (((amount & (ONE - 1)) * fraction) >> FRACTION_BITS);
}

// The largest increase to accept: an increase d passes with probability exp(-d / temperature).
DEVICE i64 tolerance(const Problem& p, i64 key, i64 counter, i64 temperature) {
    return share(temperature, __ldg(p.thresholds + below(key, counter, THRESHOLD_COUNT)));
}
