// Counts what a warp's access costs the memory system. A bank serves one request in each pass.
#pragma once
#include <algorithm>

#include "launch.h"

constexpr int WORD_BYTES = 4;
constexpr int SECTOR_BYTES = 32;
constexpr int SECTORS_IN_A_LINE = 4;  // The L1 cache has a bank for each.
constexpr int SHARED_BANKS = 32;

// The numbers of the words, sectors or lines that some lanes ask for.
struct Requests {
    Lanes<u64> numbers;
    int count = 0;

    Requests(const Lanes<u64>& addresses, Mask lanes, int unit_bytes) {
        for_each_lane(lanes, [&](int lane) { numbers[count++] = addresses[lane] / unit_bytes; });
    }

    Requests& without_repeats() {
        std::sort(numbers.begin(), numbers.begin() + count);
        count = std::unique(numbers.begin(), numbers.begin() + count) - numbers.begin();
        return *this;
    }

    int passes(int banks) const {
        int queued[SHARED_BANKS] = {};
        for (int index = 0; index < count; ++index) ++queued[numbers[index] & (banks - 1)];
        return *std::max_element(queued, queued + banks);
    }
};

// Accesses of 8 bytes go by half warps, and those of 16 by quarters. Their first words conflict as the others do.
inline void count_shared(Counters& counters, const Lanes<u64>& addresses, Mask lanes, int size, bool is_atomic) {
    int group_size = LANES / std::max(1, size / WORD_BYTES);
    for (int first = 0; first < LANES; first += group_size) {
        Mask group = ALL_LANES >> (LANES - group_size) << first;
        Requests words(addresses, lanes & group, WORD_BYTES);
        if (!is_atomic) words.without_repeats();  // Atomics on one word take turns, and other accesses share it.
        counters.passes += words.passes(SHARED_BANKS);
    }
}

inline void count_global(Counters& counters, const Lanes<u64>& addresses, Mask lanes) {
    counters.passes += Requests(addresses, lanes, SECTOR_BYTES).without_repeats().passes(SECTORS_IN_A_LINE);
    counters.lines += Requests(addresses, lanes, SECTOR_BYTES * SECTORS_IN_A_LINE).without_repeats().count;
}
