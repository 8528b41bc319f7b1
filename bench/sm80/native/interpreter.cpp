// Runs a launch: block after block, and in a block one warp at a time, from one barrier to the next.
#include <iterator>
#include <sstream>

#include "control.h"
#include "memory.h"
#include "predicates.h"

namespace {

constexpr i64 MOST_INSTRUCTIONS_OF_A_WARP = 100'000'000;  // This is ten times what a launch is sized for.

std::vector<std::string> words_of(const std::string& text) {
    std::istringstream stream(text);
    return {std::istream_iterator<std::string>(stream), {}};
}

bool implements(const Operation& operation, const Instruction& instruction) {
    if (operation.name != instruction.name) return false;
    std::vector<std::string> known = words_of(operation.modifiers);
    auto is_known = [&](const std::string& word) { return std::find(known.begin(), known.end(), word) != known.end(); };
    return std::all_of(instruction.words.begin(), instruction.words.end(), is_known);
}

void refuse(Step&) { throw Fault{"the interpreter does not know this instruction"}; }

// An unknown instruction is a fault only if it is reached.
Instruction prepared(const Decoded& decoded) {
    Instruction instruction = {decoded, words_of(decoded.modifiers), refuse};
    for (auto* operations : {&INTEGER_OPERATIONS, &BIT_OPERATIONS, &REAL_OPERATIONS, &PREDICATE_OPERATIONS,
                             &EXCHANGE_OPERATIONS, &MEMORY_OPERATIONS, &CONTROL_OPERATIONS})
        for (const Operation& operation : *operations)
            if (implements(operation, instruction)) instruction.execute = operation.execute;
    return instruction;
}

void run_until_all_paths_wait(Launch& launch, const std::vector<Instruction>& code, Block& block, Warp& warp) {
    i64& executed = launch.warp_instructions[block.index * launch.threads / LANES + warp.index];
    while (Path* path = warp.next_path()) {
        if (path->next < 0 || path->next >= launch.length) throw Fault{"a branch leaves the kernel"};
        if (++executed > MOST_INSTRUCTIONS_OF_A_WARP) throw Fault{"a warp does not end"};
        int index = path->next++;
        launch.latest = index;
        Step step = {launch, block, warp, code[index], launch.counters[index], *path, path->lanes};
        step.active &= step.holds(step.instruction.guard);
        step.counters.executions += 1;
        step.counters.lanes += __builtin_popcount(step.active);
        if (step.active) step.instruction.execute(step);
    }
}

// Returns whether the warp has lanes left. They have to stand at the block's barrier.
bool pass_block_barrier(Warp& warp) {
    for (Path& path : warp.paths)
        if (path.waiting == Waiting::FOR_BLOCK) path.waiting = Waiting::NO;
    if (warp.alive && !warp.next_path()) throw Fault{"lanes wait for others that never come"};
    return warp.alive;
}

void run_block(Launch& launch, const std::vector<Instruction>& code, int index) {
    Block block = {index, std::vector<u8>(launch.shared_bytes, 0xA5)};
    std::vector<Warp> warps;
    for (int number = 0; number < launch.threads / LANES; ++number) warps.emplace_back(number, launch.stack_bytes);
    bool goes_on = true;
    while (goes_on) {
        goes_on = false;
        for (Warp& warp : warps) {
            run_until_all_paths_wait(launch, code, block, warp);
            goes_on |= pass_block_barrier(warp);
        }
    }
}

}  // namespace

// Returns the reason of a fault, or null.
extern "C" const char* run(Launch* launch) {
    std::vector<Instruction> code;
    std::transform(launch->code, launch->code + launch->length, std::back_inserter(code), prepared);
    try {
        for (int block = 0; block < launch->blocks; ++block) run_block(*launch, code, block);
    } catch (const Fault& fault) {
        return fault.reason;
    }
    return nullptr;
}
