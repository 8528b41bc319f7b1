// A value for each of a warp's lanes, and sets of lanes.
#pragma once
#include <array>
#include <cstdint>
#include <cstring>

using u8 = uint8_t;
using i32 = int32_t;
using u32 = uint32_t;
using i64 = int64_t;
using u64 = uint64_t;
using i128 = __int128;
using u128 = unsigned __int128;

constexpr int LANES = 32;

template <class Value>
using Lanes = std::array<Value, LANES>;

using Mask = u32;  // It has a bit for each lane.
constexpr Mask ALL_LANES = ~0u;

inline bool contains(Mask mask, int lane) { return mask >> lane & 1; }

inline int first_lane(Mask mask) { return __builtin_ctz(mask); }

template <class Value, class Function>
Lanes<Value> in_each_lane(Function value_of) {
    Lanes<Value> values;
    for (int lane = 0; lane < LANES; ++lane) values[lane] = value_of(lane);
    return values;
}

template <class Function>
Mask lanes_where(Function holds) {
    Mask mask = 0;
    for (int lane = 0; lane < LANES; ++lane) mask |= Mask(bool(holds(lane))) << lane;
    return mask;
}

template <class Function>
void for_each_lane(Mask mask, Function action) {
    for (; mask; mask &= mask - 1) action(first_lane(mask));
}

// Calls the action once for each value that the lanes hold, with the lanes that hold it.
template <class Function>
void for_each_value(Mask mask, const Lanes<u32>& values, Function action) {
    while (mask) {
        u32 value = values[first_lane(mask)];
        Mask holders = mask & lanes_where([&](int lane) { return values[lane] == value; });
        action(value, holders);
        mask &= ~holders;
    }
}

template <class To, class From>
To same_bits(From from) {
    static_assert(sizeof(To) == sizeof(From));
    To to;
    std::memcpy(&to, &from, sizeof to);
    return to;
}

inline u64 joined(u32 low, u32 high) { return u64(high) << 32 | low; }
