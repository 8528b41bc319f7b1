// Loads, stores and atomics.
#pragma once
#include "exchange.h"
#include "integers.h"
#include "traffic.h"

enum Space { GLOBAL, SHARED, LOCAL, GENERIC };

constexpr u64 WINDOW_BYTES = 1 << 24;  // Addresses in shared and local memory wrap around at this size.

inline Lanes<u64> addresses_of(const Step& step, Space space) {
    const Address& address = step.instruction.address;
    bool is_wide = space == GLOBAL || space == GENERIC;
    auto value_of = [&](int number, int lane, bool is_pair) {
        return joined(step.register_at(number)[lane], is_pair ? step.register_at(number, 1)[lane] : 0);
    };
    u64 common = value_of(address.uniform, 0, is_wide) + address.offset;
    return in_each_lane<u64>([&](int lane) {
        u64 sum = value_of(address.base, lane, is_wide && address.is_base_wide) * address.scale + common;
        return is_wide ? sum : sum % WINDOW_BYTES;
    });
}

inline u8* within(Bytes memory, u64 offset, int size, const char* complaint) {
    if (offset >= memory.size || offset + size > memory.size) throw Fault{complaint};
    return memory.data + offset;
}

inline u8* locate(Step& step, Space space, u64 address, int size, int lane) {
    const Launch& launch = step.launch;
    if (space == GENERIC && address >= launch.local_window)
        return locate(step, LOCAL, address - launch.local_window, size, lane);
    if (space == GENERIC && address >= launch.shared_window)
        return locate(step, SHARED, address - launch.shared_window, size, lane);
    if (address & (size - 1)) throw Fault{"an address is not aligned"};
    if (space == SHARED) {
        Bytes shared = {step.block.shared.data(), step.block.shared.size()};
        return within(shared, address, size, "an address lies outside the block's shared memory");
    }
    if (space == LOCAL) {
        Bytes stack = {step.warp.stacks.data() + lane * launch.stack_bytes, u64(launch.stack_bytes)};
        return within(stack, address, size, "an address lies outside the thread's stack");
    }
    return within(launch.memory, address - u64(launch.memory.data), size,
                  "an address lies outside the device's memory");
}

// Counts an access, and returns where each active lane's bytes are.
inline Lanes<u8*> access(Step& step, Space space, int size, bool is_atomic = false) {
    Lanes<u64> addresses = addresses_of(step, space);
    if (space == SHARED)
        count_shared(step.counters, addresses, step.active, size, is_atomic);
    else
        count_global(step.counters, addresses, step.active);
    Lanes<u8*> places = {};
    for_each_lane(step.active, [&](int lane) { places[lane] = locate(step, space, addresses[lane], size, lane); });
    return places;
}

template <Space space>
void load(Step& step) {
    if (step.operand(0).kind != Kind::ABSENT) throw Fault{"the interpreter does not know this form of a load"};
    int size = access_bytes(step);
    Lanes<u8*> places = access(step, space, size);
    for (int done = 0; done < size; done += WORD_BYTES) {
        Lanes<u32> values = {};
        for_each_lane(step.active,
                      [&](int lane) { std::memcpy(&values[lane], places[lane] + done, std::min(size, WORD_BYTES)); });
        write_loaded(step, values, done / WORD_BYTES);
    }
}

template <Space space>
void store(Step& step) {
    int size = access_bytes(step);
    Lanes<u8*> places = access(step, space, size);
    for (int done = 0; done < size; done += WORD_BYTES) {
        Lanes<u32> values = step.input(0, done / WORD_BYTES);
        for_each_lane(step.active,
                      [&](int lane) { std::memcpy(places[lane] + done, &values[lane], std::min(size, WORD_BYTES)); });
    }
}

template <class Value>
Value updated(const Step& step, Value old, Value first, Value second) {
    if (step.has("CAS") || step.has("CAST")) return old == first ? second : old;
    if (step.has("EXCH")) return first;
    if (step.has("POPC")) return old + 1;
    if (step.has("INC")) return old >= first ? 0 : old + 1;
    return combine(combination_of(step), step.has("S32") || step.has("S64"), old, first);
}

// The lanes take turns. Each gets the old value or, with CAST, learns whether it stored a new one.
template <Space space>
void atomic(Step& step) {
    int size = access_bytes(step);
    Lanes<u8*> places = access(step, space, size, true);
    Lanes<u64> first = step.wide_input(0);
    Lanes<u64> second = step.wide_input(1);
    Lanes<u64> old = {};
    for_each_lane(step.active, [&](int lane) {
        std::memcpy(&old[lane], places[lane], size);
        u64 value = size == 8 ? updated<u64>(step, old[lane], first[lane], second[lane])
                              : updated<u32>(step, old[lane], first[lane], second[lane]);
        std::memcpy(places[lane], &value, size);
    });
    if (step.has("CAST")) {
        Mask stored = lanes_where([&](int lane) { return old[lane] == (size == 8 ? first[lane] : u32(first[lane])); });
        step.write_each([&](int lane) { return contains(stored, lane); });
        if (size == 8) step.write({}, 1);  // The answer is as wide as the operands.
        step.write_flag(0, stored);
    } else if (size == 8) {
        step.write_wide(old);
    } else {
        step.write_each([&](int lane) { return old[lane]; });
    }
}

// Scopes and hints to the caches change nothing where one warp runs at a time.
inline const std::string HINTS = "E U CONSTANT STRONG CTA SM GPU SYS EF EL LU NA LTC64B LTC128B LTC256B ";
inline const std::string PLAIN = HINTS + "U8 S8 U16 S16 64 128";
inline const std::string ATOMIC = HINTS + "32 S32 64 S64 AND OR XOR ADD MIN MAX EXCH CAS CAST SPIN POPC INC";

inline const std::vector<Operation> MEMORY_OPERATIONS = {
    {"LDG", load<GLOBAL>, PLAIN},      {"LDS", load<SHARED>, PLAIN},      {"LDL", load<LOCAL>, PLAIN},
    {"LD", load<GENERIC>, PLAIN},      {"STG", store<GLOBAL>, PLAIN},     {"STS", store<SHARED>, PLAIN},
    {"STL", store<LOCAL>, PLAIN},      {"ST", store<GENERIC>, PLAIN},     {"ATOMG", atomic<GLOBAL>, ATOMIC},
    {"ATOMS", atomic<SHARED>, ATOMIC}, {"ATOM", atomic<GENERIC>, ATOMIC}, {"RED", atomic<GENERIC>, ATOMIC},
};
