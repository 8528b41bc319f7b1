// One execution of an instruction by a warp: how it reads its operands and writes its results.
#pragma once
#include <initializer_list>
#include <string>
#include <string_view>

#include "warp.h"

// It is thrown when the code does what a GPU would not allow, or what this interpreter does not know.
struct Fault {
    const char* reason;
};

struct Step;

struct Instruction : Decoded {
    std::vector<std::string> words;  // its modifiers
    void (*execute)(Step&);
};

struct Block {
    int index;
    std::vector<u8> shared;
};

inline bool is_zero_register(int number) { return number == ZERO_REGISTER || number == UNIFORM_ZERO_REGISTER; }

struct Step {
    const Launch& launch;
    Block& block;
    Warp& warp;
    const Instruction& instruction;
    Counters& counters;
    Path path;    // as it goes on if the instruction does not branch
    Mask active;  // the path's lanes whose guard holds

    bool has(std::string_view modifier) const {
        return std::find(instruction.words.begin(), instruction.words.end(), modifier) != instruction.words.end();
    }

    // Returns the place of the first of these modifiers that the instruction has, or 0.
    int choice(std::initializer_list<std::string_view> modifiers) const {
        auto found = std::find_if(modifiers.begin(), modifiers.end(), [&](auto modifier) { return has(modifier); });
        return found == modifiers.end() ? 0 : found - modifiers.begin();
    }

    const Operand& operand(int place) const { return instruction.inputs[place]; }

    // A value of more than 32 bits lies in consecutive registers, of which `word` picks one.
    const Lanes<u32>& register_at(int number, int word = 0) const {
        return warp.registers[is_zero_register(number) ? number : number + word];
    }

    // Returns an input before any sign or inversion. An absent one is 0.
    Lanes<u32> bits(int place, int word = 0) const {
        const Operand& source = operand(place);
        if (source.kind == Kind::REGISTER) return register_at(source.number, word);
        if (source.kind == Kind::CONSTANT) return constant(source, 4 * word, 4);
        return in_each_lane<u32>([&](int) { return source.value >> 32 * word; });
    }

    Lanes<u32> input(int place, int word = 0) const {
        Lanes<u32> values = bits(place, word);
        if (operand(place).is_inverted)
            for (u32& value : values) value = ~value;
        return values;
    }

    Lanes<u64> wide_input(int place) const {
        Lanes<u32> low = input(place);
        Lanes<u32> high = input(place, 1);
        return in_each_lane<u64>([&](int lane) { return joined(low[lane], high[lane]); });
    }

    Lanes<u32> constant(const Operand& source, int skipped, int size) const {
        if (source.bank >= CONSTANT_BANKS) throw Fault{"the interpreter does not have this bank of constants"};
        const Bytes& bank = launch.constants[source.bank];
        auto read = [&](u32 index) {
            u64 offset = u32(index + source.value + skipped);
            if (offset + size > bank.size) throw Fault{"a constant lies outside its bank"};
            u32 value = 0;
            std::memcpy(&value, bank.data + offset, size);
            return value;
        };
        Lanes<u32> values = {};
        if (is_zero_register(source.number))
            values.fill(read(0));
        else
            for_each_lane(active, [&](int lane) { values[lane] = read(register_at(source.number)[lane]); });
        return values;
    }

    // Returns the lanes in which a predicate holds. An absent one holds in none.
    Mask holds(const Operand& predicate) const {
        if (predicate.kind != Kind::PREDICATE) return 0;
        Mask lanes = warp.predicates[predicate.number];
        return predicate.is_inverted ? ~lanes : lanes;
    }

    Mask condition(int place) const { return holds(operand(place)); }

    // Each lane has a copy of a uniform register, so that reading one is no special case.
    void write(const Lanes<u32>& values, int word = 0) {
        if (is_zero_register(instruction.destination)) return;
        Lanes<u32>& target = warp.registers[instruction.destination + word];
        if (instruction.destination > ZERO_REGISTER)
            target.fill(values[first_lane(active)]);
        else if (active == ALL_LANES)
            target = values;
        else
            for_each_lane(active, [&](int lane) { target[lane] = values[lane]; });
    }

    template <class Function>
    void write_each(Function value_of, int word = 0) {
        write(in_each_lane<u32>(value_of), word);
    }

    template <class Wide>
    void write_wide(const Lanes<Wide>& values) {
        write_each([&](int lane) { return values[lane]; });
        write_each([&](int lane) { return values[lane] >> 32; }, 1);
    }

    void write_predicate(int number, Mask lanes) {
        if (number == TRUE_PREDICATE || number == UNIFORM_TRUE_PREDICATE) return;
        Mask& target = warp.predicates[number];
        if (number > TRUE_PREDICATE)
            target = contains(lanes, first_lane(active)) ? ALL_LANES : 0;
        else
            target = (target & ~active) | (lanes & active);
    }

    void write_flag(int place, Mask lanes) { write_predicate(instruction.flags[place], lanes); }
};

// An entry of the instruction set. An instruction with a modifier that is not listed counts as unknown.
struct Operation {
    std::string name;
    void (*execute)(Step&);
    std::string modifiers = "";
};
