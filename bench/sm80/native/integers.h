// Instructions that move integers and compute with them.
#pragma once
#include "step.h"

// Returns an operand's share of a sum. Negation inverts and adds one, so that even -0 carries.
template <class Sum, class Value>
Sum addend(Value value, const Operand& operand) {
    return operand.is_negated ? Sum(Value(~value)) + 1 : Sum(value);
}

inline u32 extended(u32 value, int bits, bool is_signed) {
    if (bits == 0) return 0;
    u32 at_the_top = value << (32 - bits);
    return is_signed ? u32(i32(at_the_top) >> (32 - bits)) : at_the_top >> (32 - bits);
}

inline int access_bytes(const Step& step) {
    constexpr int SIZES[] = {4, 1, 1, 2, 2, 8, 8, 8, 16};
    return SIZES[step.choice({"32", "U8", "S8", "U16", "S16", "64", "U64", "S64", "128"})];
}

// Fills a register from a load that may have fewer than 32 bits.
inline void write_loaded(Step& step, const Lanes<u32>& values, int word) {
    int bits = std::min(32, 8 * access_bytes(step));
    bool is_signed = step.has("S8") || step.has("S16");
    step.write_each([&](int lane) { return extended(values[lane], bits, is_signed); }, word);
}

inline void move(Step& step) { step.write(step.input(0)); }

inline void move_pair(Step& step) {
    if (step.has("32")) return move(step);
    step.write_wide(step.wide_input(0));
}

inline void load_constant(Step& step) {
    int size = access_bytes(step);
    if (size == 8) return move_pair(step);
    write_loaded(step, step.constant(step.operand(0), 0, size), 0);
}

inline void select(Step& step) {
    Lanes<u32> a = step.input(0);
    Lanes<u32> b = step.input(1);
    Mask takes_a = step.condition(2);
    step.write_each([&](int lane) { return contains(takes_a, lane) ? a[lane] : b[lane]; });
}

inline void minimum_or_maximum(Step& step) {
    Lanes<u32> a = step.input(0);
    Lanes<u32> b = step.input(1);
    Mask wants_minimum = step.condition(2);
    bool is_unsigned = step.has("U32");
    step.write_each([&](int lane) {
        bool is_a_less = is_unsigned ? a[lane] < b[lane] : i32(a[lane]) < i32(b[lane]);
        return is_a_less == contains(wants_minimum, lane) ? a[lane] : b[lane];
    });
}

inline void absolute(Step& step) {
    Lanes<u32> a = step.input(0);
    step.write_each([&](int lane) { return i32(a[lane]) < 0 ? -a[lane] : a[lane]; });
}

// A sum of three may carry twice, and each carry has its own predicate.
inline void write_sum(Step& step, const Lanes<u64>& sums) {
    step.write_each([&](int lane) { return sums[lane]; });
    for (int place : {0, 1})
        if (step.instruction.flags[place] != TRUE_PREDICATE)
            step.write_flag(place, lanes_where([&](int lane) { return int(sums[lane] >> 32) > place; }));
}

inline void add_three(Step& step) {
    Mask carry = step.condition(3);
    Mask second_carry = step.condition(4);
    auto sums = in_each_lane<u64>([&](int lane) { return contains(carry, lane) + contains(second_carry, lane); });
    for (int place : {0, 1, 2}) {
        Lanes<u32> values = step.input(place);
        for (int lane = 0; lane < LANES; ++lane) sums[lane] += addend<u64>(values[lane], step.operand(place));
    }
    write_sum(step, sums);
}

// With HI it adds the upper half of a shifted pair, whose upper word is an input or, with SX32, the sign.
inline void shift_and_add(Step& step) {
    bool is_high = step.has("HI");
    bool extends_sign = step.has("SX32");
    int shift_place = is_high && !extends_sign ? 3 : 2;
    Lanes<u32> low = step.bits(0);
    Lanes<u32> base = step.input(1);
    Lanes<u32> high = step.bits(2);
    int shift = step.operand(shift_place).value;
    Mask carry = step.condition(shift_place + 1);
    auto sums = in_each_lane<u64>([&](int lane) {
        u64 pair = extends_sign ? u64(i32(low[lane])) : joined(low[lane], high[lane]);
        u32 shifted = is_high ? pair << shift >> 32 : pair << shift;
        if (step.operand(0).is_inverted) shifted = ~shifted;
        return addend<u64>(shifted, step.operand(0)) + addend<u64>(base[lane], step.operand(1)) + contains(carry, lane);
    });
    write_sum(step, sums);
}

inline void multiply_and_add_wide(Step& step) {
    Lanes<u32> a = step.input(0);
    Lanes<u32> b = step.input(1);
    Lanes<u64> c = step.wide_input(2);
    Mask carry = step.condition(3);
    bool is_unsigned = step.has("U32");
    auto sums = in_each_lane<u128>([&](int lane) {
        u64 product = is_unsigned ? u64(a[lane]) * b[lane] : u64(i64(i32(a[lane])) * i32(b[lane]));
        return product + addend<u128>(c[lane], step.operand(2)) + contains(carry, lane);
    });
    if (step.has("HI"))
        step.write_each([&](int lane) { return sums[lane] >> 32; });
    else
        step.write_wide(sums);
    step.write_flag(0, lanes_where([&](int lane) { return sums[lane] >> 64; }));
}

inline void multiply_and_add(Step& step) {
    if (step.has("WIDE") || step.has("HI")) return multiply_and_add_wide(step);
    Lanes<u32> a = step.input(0);
    Lanes<u32> b = step.input(1);
    Lanes<u32> c = step.input(2);
    Mask carry = step.condition(3);
    step.write_each([&](int lane) {
        u32 product = a[lane] * addend<u32>(b[lane], step.operand(1));
        return product + addend<u32>(c[lane], step.operand(2)) + contains(carry, lane);
    });
}

inline const std::vector<Operation> INTEGER_OPERATIONS = {
    {"MOV", move},
    {"R2UR", move},
    {"CS2R", move_pair, "32"},
    {"LDC", load_constant, "U8 S8 U16 S16 64"},
    {"SEL", select},
    {"IMNMX", minimum_or_maximum, "U32"},
    {"IABS", absolute},
    {"IADD3", add_three, "X"},
    {"LEA", shift_and_add, "HI X SX32"},
    {"IMAD", multiply_and_add, "U32 X WIDE HI MOV SHL IADD"},  // The last three only describe the operands.
};
