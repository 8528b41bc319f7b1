// Instructions on the bits and bytes of a register.
#pragma once
#include "integers.h"

// Applies the function of three bits that has this truth table, to each bit of the words.
inline u32 by_truth_table(int table, u32 a, u32 b, u32 c) {
    auto entry = [&](int index) { return -u32(table >> index & 1); };
    auto either = [](u32 chooser, u32 if_set, u32 if_clear) { return (chooser & if_set) | (~chooser & if_clear); };
    u32 with_a = either(b, either(c, entry(7), entry(6)), either(c, entry(5), entry(4)));
    u32 without_a = either(b, either(c, entry(3), entry(2)), either(c, entry(1), entry(0)));
    return either(a, with_a, without_a);
}

inline void logic(Step& step) {
    Lanes<u32> a = step.input(0);
    Lanes<u32> b = step.input(1);
    Lanes<u32> c = step.input(2);
    int table = step.operand(3).value;
    auto results = in_each_lane<u32>([&](int lane) { return by_truth_table(table, a[lane], b[lane], c[lane]); });
    Mask nonzero = lanes_where([&](int lane) { return results[lane]; });
    step.write(results);
    step.write_flag(0, step.has("PAND") ? nonzero & step.condition(4) : nonzero | step.condition(4));
}

// It shifts a pair of words, and keeps one of them. W wraps a distance that is too long, which is otherwise clamped.
inline void funnel_shift(Step& step) {
    Lanes<u32> low = step.input(0);
    Lanes<u32> distances = step.input(1);
    Lanes<u32> high = step.input(2);
    u32 longest = step.has("U64") || step.has("S64") ? 64 : 32;
    bool is_signed = step.has("S32") || step.has("S64");
    bool goes_left = step.has("L");
    bool wraps = step.has("W");
    int dropped_bits = step.has("HI") ? 32 : 0;
    step.write_each([&](int lane) {
        u32 distance = wraps ? distances[lane] & (longest - 1) : std::min(distances[lane], longest);
        u64 pair = joined(low[lane], high[lane]);
        i128 value = is_signed ? i128(i64(pair)) : i128(pair);
        u64 shifted = goes_left ? u64(u128(value) << distance) : u64(value >> distance);
        return shifted >> dropped_bits;
    });
}

// Each four bits of the selector pick one of eight bytes. The highest of the four asks for that byte's sign instead.
inline void permute_bytes(Step& step) {
    Lanes<u32> low = step.input(0);
    Lanes<u32> selectors = step.input(1);
    Lanes<u32> high = step.input(2);
    step.write_each([&](int lane) {
        u32 result = 0;
        for (int place = 0; place < 4; ++place) {
            u32 selector = selectors[lane] >> 4 * place;
            u8 byte = joined(low[lane], high[lane]) >> 8 * (selector & 7);
            if (selector & 8) byte = int8_t(byte) >> 7;
            result |= u32(byte) << 8 * place;
        }
        return result;
    });
}

inline void count_bits(Step& step) {
    Lanes<u32> a = step.input(0);
    step.write_each([&](int lane) { return __builtin_popcount(a[lane]); });
}

// It finds the highest bit that differs from the sign, or gives -1. With SH it counts from the top.
inline void find_leading_bit(Step& step) {
    Lanes<u32> a = step.input(0);
    bool is_signed = !step.has("U32");
    bool from_the_top = step.has("SH");
    step.write_each([&](int lane) {
        u32 value = is_signed && i32(a[lane]) < 0 ? ~a[lane] : a[lane];
        if (!value) return -1;
        return from_the_top ? __builtin_clz(value) : 31 - __builtin_clz(value);
    });
}

inline void reverse_bits(Step& step) {
    Lanes<u32> a = step.input(0);
    step.write_each([&](int lane) {
        u32 reversed = 0;
        for (int bit = 0; bit < 32; ++bit) reversed = reversed << 1 | (a[lane] >> bit & 1);
        return reversed;
    });
}

inline Lanes<u32> bit_counts(const Step& step, int place) {
    Lanes<u32> counts = step.input(place);
    bool wraps = step.has("W");
    return in_each_lane<u32>([&](int lane) { return wraps ? counts[lane] % 32 : std::min(counts[lane], 32u); });
}

inline void extend(Step& step) {
    Lanes<u32> a = step.input(0);
    Lanes<u32> widths = bit_counts(step, 1);
    bool is_signed = !step.has("U32");
    step.write_each([&](int lane) { return extended(a[lane], widths[lane], is_signed); });
}

inline void make_mask(Step& step) {
    Lanes<u32> starts = bit_counts(step, 0);
    Lanes<u32> widths = bit_counts(step, 1);
    step.write_each([&](int lane) { return ((u64(1) << widths[lane]) - 1) << starts[lane]; });
}

inline const std::vector<Operation> BIT_OPERATIONS = {
    {"LOP3", logic, "LUT PAND"},
    {"SHF", funnel_shift, "L R W HI U32 S32 U64 S64"},
    {"PRMT", permute_bytes},
    {"POPC", count_bits},
    {"FLO", find_leading_bit, "U32 SH"},
    {"BREV", reverse_bits},
    {"SGXT", extend, "U32 W"},
    {"BMSK", make_mask, "W"},
};
