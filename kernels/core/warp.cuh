// A warp works on one row. These are its collective operations: all 32 lanes call each together.
// A function that writes scratch ends with a barrier, so its caller may read the result from any lane.
#pragma once
#include "types.cuh"

#define DEVICE __device__ __forceinline__
// So many blocks must fit on a multiprocessor, which caps the registers. Left to itself, ptxas spills a few.
#ifndef RESIDENT_BLOCKS
#define RESIDENT_BLOCKS 1
#endif
#define KERNEL extern "C" __global__ void __launch_bounds__(MOST_THREADS, RESIDENT_BLOCKS)

constexpr int LANES = 32;
constexpr unsigned ALL_LANES = 0xffffffffu;

extern __shared__ i64 shared_scratch[];

DEVICE int lane() { return threadIdx.x % LANES; }
DEVICE i64 warp_in_grid() { return (i64)blockIdx.x * (blockDim.x / LANES) + threadIdx.x / LANES; }
DEVICE i64 warps_in_grid() { return (i64)gridDim.x * (blockDim.x / LANES); }

#define FOR_ROWS(r, batch) for (i64 r = batch.first + warp_in_grid(); r < batch.last; r += warps_in_grid())
// These loops make few turns, so unrolling them would only cost registers.
#define FOR_LANES(i, first, last) _Pragma("unroll 1") for (int i = (first) + lane(); i < (int)(last); i += LANES)
#define EACH(i, first, last) _Pragma("unroll 1") for (int i = (first); i < (int)(last); ++i)
// Every lane makes every turn, so the body may use collectives. It must test `i < last` itself.
#define FOR_TILES(i, first, last) \
    _Pragma("unroll 1") for (int i = (first) + lane(); i - lane() < (int)(last); i += LANES)

// The place is known when compiling, so that shared memory gets its own instructions and 32-bit addresses.
DEVICE signed char* warp_scratch(const Batch& batch) {
    if (!SCRATCH_IS_SHARED) return batch.scratch + warp_in_grid() * batch.scratch_bytes;
    return (signed char*)shared_scratch + threadIdx.x / LANES * (unsigned)batch.scratch_bytes;
}

// A block's own scratch follows that of its warps.
DEVICE signed char* block_scratch(const Batch& batch) {
    return (signed char*)shared_scratch + (SCRATCH_IS_SHARED ? blockDim.x / LANES * (unsigned)batch.scratch_bytes : 0);
}

// Runs serial work on one lane, between barriers.
template <class Action>
DEVICE void alone(Action action) {
    __syncwarp();
    if (lane() == 0) action();
    __syncwarp();
}

DEVICE unsigned vote(bool yes) { return __ballot_sync(ALL_LANES, yes); }
DEVICE int first_lane(unsigned lanes) { return __ffs(lanes) - 1; }
DEVICE int last_lane(unsigned lanes) { return LANES - 1 - __clz(lanes); }
DEVICE unsigned up_to_me(unsigned lanes) { return lanes & (ALL_LANES >> (LANES - 1 - lane())); }
DEVICE int count_before_me(unsigned lanes) { return __popc(lanes & ~(ALL_LANES << lane())); }

// Returns the lane of set bit number `rank`, counted from 0.
DEVICE int ranked_lane(unsigned lanes, int rank) {
    return first_lane(vote((lanes >> lane() & 1) && count_before_me(lanes) == rank));
}

// Applies a shuffle to each 32-bit word of a value.
template <class Value, class Shuffle>
DEVICE Value word_by_word(Value value, Shuffle shuffle) {
    if constexpr (sizeof(Value) >= sizeof(int)) {
        int words[sizeof(Value) / sizeof(int)];
        memcpy(words, &value, sizeof words);
#pragma unroll
        for (int& word : words) word = shuffle(word);
        memcpy(&value, words, sizeof words);
    }
    return value;
}

template <class Value>
DEVICE Value from_lane(Value value, int source) {
    return word_by_word(value, [=](int word) { return __shfl_sync(ALL_LANES, word, source); });
}

// The first `distance` lanes get their own value.
template <class Value>
DEVICE Value from_earlier_lane(Value value, int distance) {
    return word_by_word(value, [=](int word) { return __shfl_up_sync(ALL_LANES, word, distance); });
}

// From sm_80 on, one instruction reduces 32 bits over a warp. Wider numbers are reduced in pieces.
#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ >= 800
DEVICE int warp_count(int value) { return __reduce_add_sync(ALL_LANES, value); }
DEVICE int warp_least(int value) { return __reduce_min_sync(ALL_LANES, value); }

DEVICE i64 warp_sum(i64 value) {
    constexpr int BITS = 26;  // in a piece, so that 32 pieces add up without overflow
    constexpr int MASK = (1 << BITS) - 1;
    u64 low = warp_count(value & MASK);
    u64 middle = warp_count(value >> BITS & MASK);
    u64 high = warp_count(value >> 2 * BITS);
    return low + (middle << BITS) + (high << 2 * BITS);
}
#else
template <class T, class Operation>
DEVICE T reduced(T value, Operation operation) {
    for (int step = LANES / 2; step; step /= 2) value = operation(value, __shfl_xor_sync(ALL_LANES, value, step));
    return value;
}

DEVICE int warp_count(int value) {
    return reduced(value, [](int a, int b) { return a + b; });
}

DEVICE int warp_least(int value) {
    return reduced(value, [](int a, int b) { return min(a, b); });
}

DEVICE i64 warp_sum(i64 value) {
    return reduced(value, [](i64 a, i64 b) { return a + b; });
}
#endif

constexpr int MOST_INT = 0x7fffffff;

// The high words decide, and the low words break their ties.
DEVICE i64 warp_min(i64 value) {
    constexpr unsigned SIGN = 1u << 31;  // With this bit flipped, signed words compare as if they had no sign.
    int high = value >> 32;
    int low = (unsigned)value ^ SIGN;
    int least_high = warp_least(high);
    int least_low = warp_least(high == least_high ? low : MOST_INT);
    return (u64)least_high << 32 | (least_low ^ SIGN);
}

template <class T>
DEVICE T sum_up_to_me(T value) {
    for (int step = 1; step < LANES; step *= 2) {
        T earlier = __shfl_up_sync(ALL_LANES, value, step);
        if (lane() >= step) value += earlier;
    }
    return value;
}

// Returns the value of the nearest lane at or before this one that `has` one, or else the one carried over.
DEVICE int latest(int value, bool has, int& carried) {
    unsigned holders = up_to_me(vote(has));
    value = from_lane(value, holders ? last_lane(holders) : 0);
    value = holders ? value : carried;
    carried = from_lane(value, LANES - 1);
    return value;
}

// Ties go to the lowest index, as they do in a serial scan.
struct Choice {
    i64 value = NEVER;
    int index = -1;
    DEVICE bool loses_to(i64 other, int at) const { return other < value || (other == value && at < index); }
    DEVICE void consider(i64 other, int at) {
        if (loses_to(other, at)) *this = {other, at};
    }
};

DEVICE Choice warp_best(Choice mine) {
    i64 least = warp_min(mine.value);
    return {least, warp_least(mine.value == least ? mine.index : MOST_INT)};
}

// Returns the first index from `first` up to `end` that passes a test, or `end`.
template <class Test>
DEVICE int first_where(int first, int end, Test test) {
#pragma unroll 1
    for (int tile = first; tile < end; tile += LANES) {
        int index = tile + lane();
        unsigned passing = vote(index < end && test(index));
        if (passing) return tile + first_lane(passing);
    }
    return end;
}

DEVICE void add_to(int* total, int amount) { atomicAdd(total, amount); }
DEVICE void add_to(i64* total, i64 amount) { atomicAdd((u64*)total, (u64)amount); }

template <class T>
DEVICE void fill(T* target, int first, int last, i64 value) {
    __syncwarp();
    FOR_LANES(i, first, last) target[i] = (T)value;
    __syncwarp();
}

template <class Source, class Target>
DEVICE void copy(const Source* source, Target* target, int count) {
    __syncwarp();
    FOR_LANES(i, 0, count) target[i] = source[i];
    __syncwarp();
}

// Drops the vehicle that a route's first entry may name. Padding stays -1.
DEVICE int node_of(int entry) { return (short)entry; }

// Counts the entries that are not padding.
DEVICE int row_length(const int* row, int width) {
    int length = 0;
    FOR_TILES(i, 0, width) length += __popc(vote(i < width && row[i] != -1));
    return length;
}
