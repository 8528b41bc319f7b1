// Instructions that compare, and that combine or store predicates.
#pragma once
#include "bits.h"
#include "reals.h"

// A comparison is the set of outcomes for which it holds, so the names below are in the order of these bits.
enum Outcome { LESS = 1, EQUAL = 2, GREATER = 4, UNORDERED = 8 };

template <class Value>
Mask compared(const Step& step, const Lanes<Value>& a, const Lanes<Value>& b) {
    int accepted = step.choice(
        {"F", "LT", "EQ", "LE", "GT", "NE", "GE", "NUM", "NAN", "LTU", "EQU", "LEU", "GTU", "NEU", "GEU", "T"});
    return lanes_where([&](int lane) {
        if (a[lane] < b[lane]) return accepted & LESS;
        if (a[lane] > b[lane]) return accepted & GREATER;
        return accepted & (a[lane] == b[lane] ? EQUAL : UNORDERED);
    });
}

// The first flag gets the result and the second its opposite, each combined with a further predicate.
inline void write_comparison(Step& step, Mask result) {
    Mask further = step.condition(2);
    auto combined = [&](Mask lanes) {
        if (step.has("AND")) return lanes & further;
        return step.has("OR") ? lanes | further : lanes ^ further;
    };
    step.write_flag(0, combined(result));
    step.write_flag(1, combined(~result));
}

inline void compare_integers(Step& step) {
    Lanes<u32> a = step.input(0);
    Lanes<u32> b = step.input(1);
    Mask result =
        step.has("U32") ? compared(step, a, b) : compared(step, same_bits<Lanes<i32>>(a), same_bits<Lanes<i32>>(b));
    if (step.has("EX")) {
        // These are upper words. Where they are equal, the earlier comparison of the lower words decides.
        Mask equal = lanes_where([&](int lane) { return a[lane] == b[lane]; });
        result = (result & ~equal) | (step.condition(3) & equal);
    }
    write_comparison(step, result);
}

template <class Real>
void compare_reals(Step& step) {
    write_comparison(step, compared(step, real_input<Real>(step, 0), real_input<Real>(step, 1)));
}

inline Mask predicate_or_sign(const Step& step, int place) {
    if (step.operand(place).kind == Kind::PREDICATE) return step.condition(place);
    Lanes<u32> values = step.input(place);
    return lanes_where([&](int lane) { return i32(values[lane]) < 0; });
}

inline void predicate_logic(Step& step) {
    Mask a = predicate_or_sign(step, 0);
    Mask b = predicate_or_sign(step, 1);
    Mask c = predicate_or_sign(step, 2);
    step.write_flag(0, by_truth_table(step.operand(3).value, a, b, c));
    step.write_flag(1, by_truth_table(step.operand(4).value, a, b, c));
}

// The predicates fill one byte of a register. This returns its first bit.
inline int predicate_byte(const Step& step) { return 8 * step.choice({"B0", "B1", "B2", "B3"}); }

inline void save_predicates(Step& step) {
    bool is_uniform = step.instruction.destination > ZERO_REGISTER;
    const Mask* predicates = step.warp.predicates + (is_uniform ? TRUE_PREDICATE + 1 : 0);
    Lanes<u32> kept = step.input(0);
    int shift = predicate_byte(step);
    u32 chosen = u32(u8(step.operand(1).value)) << shift;
    step.write_each([&](int lane) {
        u32 saved = 0;
        for (int number = 0; number < TRUE_PREDICATE; ++number) saved |= contains(predicates[number], lane) << number;
        return (kept[lane] & ~chosen) | (saved << shift & chosen);
    });
}

inline void restore_predicates(Step& step) {
    Lanes<u32> saved = step.input(0);
    int shift = predicate_byte(step);
    u32 chosen = step.operand(1).kind == Kind::ABSENT ? ~0u : step.operand(1).value;
    for (int number = 0; number < TRUE_PREDICATE; ++number)
        if (chosen >> number & 1)
            step.write_predicate(number, lanes_where([&](int lane) { return saved[lane] >> (shift + number) & 1; }));
}

inline const std::string COMPARISONS = "F LT EQ LE GT NE GE NUM NAN LTU EQU LEU GTU NEU GEU T AND OR XOR";

inline const std::vector<Operation> PREDICATE_OPERATIONS = {
    {"ISETP", compare_integers, COMPARISONS + " U32 EX"},
    {"FSETP", compare_reals<float>, COMPARISONS + " FTZ"},
    {"DSETP", compare_reals<double>, COMPARISONS},
    {"PLOP3", predicate_logic, "LUT SIGN"},
    {"P2R", save_predicates, "B0 B1 B2 B3"},
    {"R2P", restore_predicates, "B0 B1 B2 B3"},
};
