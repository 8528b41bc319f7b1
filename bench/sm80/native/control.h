// Branches and barriers.
#pragma once
#include "step.h"

// Some instructions take a predicate as their first input, besides their guard.
inline Mask lanes_that_act(const Step& step) {
    return step.operand(0).kind == Kind::PREDICATE ? step.active & step.condition(0) : step.active;
}

// Says whether all the lanes of the mask that a branch names, or else of the warp, are on this path.
inline bool is_converged(const Step& step) {
    int place = step.operand(0).kind == Kind::PREDICATE ? 1 : 0;
    Mask named = step.operand(place).kind == Kind::ABSENT ? ALL_LANES : step.input(place)[0];
    return !(named & step.warp.alive & ~step.path.lanes);
}

inline void branch(Step& step) {
    if (step.has("DIV") && is_converged(step)) return;
    if (step.has("CONV") && !is_converged(step)) return;
    step.warp.divert({lanes_that_act(step), step.instruction.target / INSTRUCTION_BYTES});
}

inline void branch_by_register(Step& step) {
    for_each_value(step.active, step.input(0), [&](i32 offset, Mask lanes) {
        step.warp.divert({lanes, (step.instruction.target + offset) / INSTRUCTION_BYTES});
    });
}

inline void end_lanes(Step& step) {
    Mask lanes = lanes_that_act(step);
    step.warp.alive &= ~lanes;
    step.warp.remove(lanes);
    step.warp.reconverge();
}

inline void set_barrier(Step& step) { step.warp.barriers[step.instruction.barrier] = lanes_that_act(step); }

inline void leave_barrier(Step& step) {
    step.warp.barriers[step.instruction.barrier] &= ~lanes_that_act(step);
    step.warp.reconverge();
}

inline void wait_at_barrier(Step& step) {
    step.warp.divert({lanes_that_act(step), step.path.next, Waiting::AT_BARRIER, u32(step.instruction.barrier)});
    step.warp.reconverge();
}

// A barrier is saved in a register around a call, and restored from it.
inline void move_barrier(Step& step) {
    Mask& barrier = step.warp.barriers[step.instruction.barrier];
    if (step.operand(0).kind != Kind::ABSENT) {
        barrier = step.input(0)[first_lane(step.active)];
        return;
    }
    step.write_each([&](int) { return barrier; });
    if (step.has("CLEAR")) barrier = 0;
}

// Lanes with different masks may go on together, unless the next instruction needs each group on its own.
inline void wait_for_lanes(Step& step) {
    if (step.active == step.warp.alive && !step.has("EXCLUSIVE")) return;
    for_each_value(step.active, step.input(0), [&](Mask awaited, Mask lanes) {
        step.warp.divert({lanes, step.path.next, Waiting::FOR_LANES, awaited});
    });
    step.warp.reconverge();
}

inline void wait_for_block(Step& step) {
    if (step.operand(1).kind != Kind::ABSENT) throw Fault{"the interpreter has no barrier for a part of a block"};
    step.warp.divert({step.active, step.path.next, Waiting::FOR_BLOCK});
}

inline void do_nothing(Step&) {}

inline const std::vector<Operation> CONTROL_OPERATIONS = {
    {"BRA", branch, "DIV CONV"},
    {"CALL", branch, "REL NOINC"},  // The caller has put the return address in a register.
    {"RET", branch_by_register, "REL NODEC"},
    {"BRX", branch_by_register},
    {"EXIT", end_lanes},
    {"BSSY", set_barrier},
    {"BREAK", leave_barrier},
    {"BSYNC", wait_at_barrier},
    {"BMOV", move_barrier, "32 CLEAR"},
    {"WARPSYNC", wait_for_lanes, "EXCLUSIVE"},
    {"BAR", wait_for_block, "SYNC DEFER_BLOCKING"},
    // Each instruction is complete before the next begins, so nothing needs to be ordered.
    {"NOP", do_nothing},
    {"YIELD", do_nothing},
    {"DEPBAR", do_nothing, "LE"},
    {"ERRBAR", do_nothing},
    {"MEMBAR", do_nothing, "SC ALL CTA GPU SYS"},
    {"CCTL", do_nothing, "IVALL"},
};
