// What Python hands over. decoding.py and interpreter.py declare the same structs.
#pragma once
#include "lanes.h"

// Uniform registers and predicates are numbered after the ordinary ones. The last of each kind is a constant.
constexpr int ZERO_REGISTER = 255;
constexpr int UNIFORM_ZERO_REGISTER = 319;
constexpr int TRUE_PREDICATE = 7;
constexpr int UNIFORM_TRUE_PREDICATE = 15;
constexpr int INSTRUCTION_BYTES = 16;
constexpr int CONSTANT_BANKS = 4;

enum class Kind : int { ABSENT, REGISTER, PREDICATE, IMMEDIATE, CONSTANT };

struct Operand {
    Kind kind;
    int number;  // of the register or the predicate; for a constant, of the register that indexes it
    int bank;
    i64 value;  // the bits of an immediate, or the offset of a constant
    bool is_negated;
    bool is_inverted;
    bool is_absolute;
};

// It stands for base * scale + uniform + offset, of which the first and the third are registers.
struct Address {
    int base;
    int scale;
    int uniform;
    i64 offset;
    bool is_base_wide;
};

struct Decoded {
    const char* name;
    const char* modifiers;  // Spaces separate them.
    Operand guard;
    int destination;
    int flags[2];  // the predicates that it writes
    Operand inputs[5];
    Address address;
    int barrier;
    int target;  // in bytes from the kernel's start
};

// These are sums over the executions of one instruction.
struct Counters {
    i64 executions;
    i64 lanes;
    i64 lines;   // of 128 bytes, in global memory
    i64 passes;  // through the banks of shared memory or of the L1 cache
};

struct Bytes {
    u8* data;
    u64 size;
};

struct Launch {
    const Decoded* code;
    int length;
    Bytes memory;  // A kernel addresses it as the host does.
    Bytes constants[CONSTANT_BANKS];
    u64 shared_window;  // Generic addresses from here on mean shared memory.
    u64 local_window;   // Those from here on, which is higher, mean a thread's stack.
    int stack_bytes;
    int blocks;
    int threads;
    int shared_bytes;
    Counters* counters;      // for each instruction
    i64* warp_instructions;  // for each warp of the grid
    int latest;              // the index of the instruction that ran last
};
