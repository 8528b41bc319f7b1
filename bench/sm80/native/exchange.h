// Instructions by which a lane learns where it is, and what the other lanes hold.
#pragma once
#include "step.h"

inline void read_special_register(Step& step) {
    if (step.has("SR_CTAID_X")) return step.write_each([&](int) { return step.block.index; });
    if (step.has("SR_TID_X")) return step.write_each([&](int lane) { return step.warp.index * LANES + lane; });
    if (step.has("SR_LANEID")) return step.write_each([](int lane) { return lane; });
    if (step.has("SR_EQMASK")) return step.write_each([](int lane) { return 1u << lane; });
    if (step.has("SR_LTMASK")) return step.write_each([](int lane) { return (1u << lane) - 1; });
    if (step.has("SR_LEMASK")) return step.write_each([](int lane) { return (2u << lane) - 1; });
    step.write({});  // Blocks have only one dimension.
}

inline void vote(Step& step) {
    Mask ayes = step.condition(0) & step.active;
    bool is_carried = step.has("ANY") ? ayes != 0 : ayes == step.active;
    if (step.has("EQ") && !ayes) is_carried = true;
    step.write_each([&](int) { return ayes; });
    step.write_flag(0, is_carried ? ALL_LANES : 0);
}

inline void match(Step& step) {
    Lanes<u32> equals = {};
    for_each_value(step.active, step.input(0),
                   [&](u32, Mask holders) { for_each_lane(holders, [&](int lane) { equals[lane] = holders; }); });
    step.write(equals);
}

// Reductions and atomics name their operations alike. A reduction without a name is an AND.
enum Combination { AND, OR, XOR, ADD, SUM, MIN, MAX };

inline Combination combination_of(const Step& step) {
    return Combination(step.choice({"AND", "OR", "XOR", "ADD", "SUM", "MIN", "MAX"}));
}

template <class Value>
Value combine(Combination combination, bool is_signed, Value a, Value b) {
    using Signed = std::make_signed_t<Value>;
    if (combination == AND) return a & b;
    if (combination == OR) return a | b;
    if (combination == XOR) return a ^ b;
    if (combination == ADD || combination == SUM) return a + b;
    bool is_a_less = is_signed ? Signed(a) < Signed(b) : a < b;
    return is_a_less == (combination == MIN) ? a : b;
}

inline void reduce(Step& step) {
    Lanes<u32> values = step.input(0);
    Combination combination = combination_of(step);
    bool is_signed = step.has("S32");
    u32 result = values[first_lane(step.active)];
    Mask others = step.active & (step.active - 1);
    for_each_lane(others, [&](int lane) { result = combine(combination, is_signed, result, values[lane]); });
    step.write_each([&](int) { return result; });
}

// The third input cuts the warp into segments, and limits the source within one. Beyond it a lane reads itself.
inline void shuffle(Step& step) {
    enum Mode { BY_INDEX, FROM_BELOW, FROM_ABOVE, BUTTERFLY };
    auto mode = Mode(step.choice({"IDX", "UP", "DOWN", "BFLY"}));
    Lanes<u32> values = step.input(0);
    Lanes<u32> arguments = step.input(1);
    Lanes<u32> controls = step.input(2);
    Lanes<u32> results = values;
    Mask within_limit = 0;
    for_each_lane(step.active, [&](int lane) {
        int argument = arguments[lane] % LANES;
        int segment_bits = (controls[lane] >> 8) % LANES;
        int segment = lane & segment_bits;
        int limit = segment | (controls[lane] % LANES & ~segment_bits);
        int sources[] = {segment | (argument & ~segment_bits), lane - argument, lane + argument, lane ^ argument};
        int source = sources[mode];
        if (mode == FROM_BELOW ? source < limit : source > limit) return;
        if (!contains(step.active, source)) throw Fault{"a shuffle reads a lane that takes no part"};
        results[lane] = values[source];
        within_limit |= 1u << lane;
    });
    step.write(results);
    step.write_flag(0, within_limit);
}

inline const std::vector<Operation> EXCHANGE_OPERATIONS = {
    {"S2R", read_special_register, "SR_CTAID_X SR_TID_X SR_TID_Y SR_TID_Z SR_LANEID SR_EQMASK SR_LTMASK SR_LEMASK"},
    {"VOTE", vote, "ANY ALL EQ"},
    {"MATCH", match, "ANY"},
    {"REDUX", reduce, "OR XOR SUM MIN MAX S32"},
    {"SHFL", shuffle, "IDX UP DOWN BFLY"},
};
