// Instructions on floating-point numbers, which is also how a GPU divides integers.
#pragma once
#include <cmath>
#include <limits>

#include "integers.h"

// It holds any integer of 64 bits and any double without rounding.
using Exact = long double;
static_assert(std::numeric_limits<Exact>::digits >= 64);

template <class Real>
Lanes<Real> real_input(const Step& step, int place) {
    Lanes<Real> values;
    if constexpr (sizeof(Real) == 8)
        values = same_bits<Lanes<Real>>(step.wide_input(place));
    else
        values = same_bits<Lanes<Real>>(step.input(place));
    for (Real& value : values) {
        if (step.operand(place).is_absolute) value = std::abs(value);
        if (step.operand(place).is_negated) value = -value;
    }
    return values;
}

template <class Real, class Function>
void write_reals(Step& step, Function value_of) {
    Lanes<Real> values = in_each_lane<Real>(value_of);
    if constexpr (sizeof(Real) == 8)
        step.write_wide(same_bits<Lanes<u64>>(values));
    else
        step.write(same_bits<Lanes<u32>>(values));
}

template <class Real>
void add_reals(Step& step) {
    Lanes<Real> a = real_input<Real>(step, 0);
    Lanes<Real> b = real_input<Real>(step, 1);
    write_reals<Real>(step, [&](int lane) { return a[lane] + b[lane]; });
}

template <class Real>
void multiply_reals(Step& step) {
    Lanes<Real> a = real_input<Real>(step, 0);
    Lanes<Real> b = real_input<Real>(step, 1);
    write_reals<Real>(step, [&](int lane) { return a[lane] * b[lane]; });
}

template <class Real>
void multiply_and_add_reals(Step& step) {
    Lanes<Real> a = real_input<Real>(step, 0);
    Lanes<Real> b = real_input<Real>(step, 1);
    Lanes<Real> c = real_input<Real>(step, 2);
    write_reals<Real>(step, [&](int lane) { return std::fma(a[lane], b[lane], c[lane]); });
}

inline void select_real(Step& step) {
    Lanes<float> a = real_input<float>(step, 0);
    Lanes<float> b = real_input<float>(step, 1);
    Mask takes_a = step.condition(2);
    write_reals<float>(step, [&](int lane) { return contains(takes_a, lane) ? a[lane] : b[lane]; });
}

// The hardware only approximates these, and the compiler's code corrects what it gets.
inline void reciprocal(Step& step) {
    Lanes<float> a = real_input<float>(step, 0);
    if (step.has("RCP")) return write_reals<float>(step, [&](int lane) { return 1 / a[lane]; });
    bool of_the_root = step.has("RSQ64H");
    step.write_each([&](int lane) {
        double value = same_bits<double>(joined(0, same_bits<u32>(a[lane])));  // It sees only the upper word.
        return same_bits<u64>(1 / (of_the_root ? std::sqrt(value) : value)) >> 32;
    });
}

// The compiler loads a constant as 0 * 0 plus two half-precision numbers, to spare the other pipes.
inline void load_halves(Step& step) {
    bool is_constant = step.operand(0).number == ZERO_REGISTER && step.operand(2).kind == Kind::IMMEDIATE;
    if (!is_constant) throw Fault{"the interpreter does not compute in half precision"};
    step.write_each([&](int) { return step.operand(2).value << 16 | step.operand(3).value; });
}

enum Rounding { TO_NEAREST, UP, DOWN, TO_ZERO };

template <class Real>
Real rounded(Exact exact, Rounding rounding) {
    Real nearest = exact;
    if (rounding == TO_ZERO) rounding = exact < 0 ? UP : DOWN;
    if (rounding == UP && nearest < exact) return std::nextafter(nearest, Real(INFINITY));
    if (rounding == DOWN && nearest > exact) return std::nextafter(nearest, Real(-INFINITY));
    return nearest;
}

struct IntegerType {
    int bits;
    bool is_signed;
};

inline IntegerType integer_type(const Step& step) {
    constexpr IntegerType TYPES[] = {{32, true}, {32, false}, {64, true}, {64, false}, {16, true}, {16, false}};
    return TYPES[step.choice({"S32", "U32", "S64", "U64", "S16", "U16"})];
}

inline void integer_to_real(Step& step) {
    IntegerType type = integer_type(step);
    Lanes<u32> low = step.input(0);
    Lanes<u32> high = type.bits == 64 ? step.input(0, 1) : Lanes<u32>{};
    auto exact = in_each_lane<Exact>([&](int lane) {
        int unused_bits = 64 - type.bits;
        u64 at_the_top = joined(low[lane], high[lane]) << unused_bits;
        return type.is_signed ? Exact(i64(at_the_top) >> unused_bits) : Exact(at_the_top >> unused_bits);
    });
    auto rounding = Rounding(step.choice({"RN", "RP", "RM", "RZ"}));
    if (step.has("F64"))
        write_reals<double>(step, [&](int lane) { return rounded<double>(exact[lane], rounding); });
    else
        write_reals<float>(step, [&](int lane) { return rounded<float>(exact[lane], rounding); });
}

inline double whole(double value, Rounding rounding) {
    if (rounding == UP) return std::ceil(value);
    if (rounding == DOWN) return std::floor(value);
    return rounding == TO_ZERO ? std::trunc(value) : std::nearbyint(value);
}

template <class Real>
void saturate_to_integer(Step& step) {
    IntegerType type = integer_type(step);
    Lanes<Real> a = real_input<Real>(step, 0);
    auto rounding = Rounding(step.choice({"RN", "CEIL", "FLOOR", "TRUNC"}));
    Exact end = std::ldexp(Exact(1), type.bits - type.is_signed);
    Exact least = type.is_signed ? -end : 0;
    auto results = in_each_lane<i128>([&](int lane) {
        return std::isnan(a[lane]) ? 0 : std::clamp<Exact>(whole(a[lane], rounding), least, end - 1);
    });
    if (type.bits == 64)
        step.write_wide(results);
    else
        step.write_each([&](int lane) { return results[lane]; });
}

inline void real_to_integer(Step& step) {
    return step.has("F64") ? saturate_to_integer<double>(step) : saturate_to_integer<float>(step);
}

// FTZ and NTZ concern numbers that are too small or no numbers, which no division of integers meets.
inline const std::vector<Operation> REAL_OPERATIONS = {
    {"FADD", add_reals<float>, "FTZ"},
    {"FMUL", multiply_reals<float>, "FTZ"},
    {"FFMA", multiply_and_add_reals<float>, "FTZ"},
    {"DADD", add_reals<double>},
    {"DMUL", multiply_reals<double>},
    {"DFMA", multiply_and_add_reals<double>},
    {"FSEL", select_real, "FTZ"},
    {"MUFU", reciprocal, "RCP RCP64H RSQ64H"},
    {"HFMA2", load_halves, "MMA"},
    {"I2F", integer_to_real, "F32 F64 S32 U32 S64 U64 S16 U16 RP RM RZ"},
    {"F2I", real_to_integer, "F64 U32 S64 U64 CEIL FLOOR TRUNC FTZ NTZ"},
};
