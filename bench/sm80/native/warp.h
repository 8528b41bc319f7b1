// The state of a warp, and how its lanes part and meet again.
#pragma once
#include <algorithm>
#include <vector>

#include "launch.h"

enum class Waiting { NO, AT_BARRIER, FOR_LANES, FOR_BLOCK };

// Some lanes of a warp that run together.
struct Path {
    Mask lanes;
    int next;  // the index of their next instruction
    Waiting waiting = Waiting::NO;
    u32 awaited = 0;  // the number of a convergence barrier, or a mask of lanes
};

struct Warp {
    int index;  // in its block
    Mask alive = ALL_LANES;
    Lanes<u32> registers[UNIFORM_ZERO_REGISTER + 1];
    Mask predicates[UNIFORM_TRUE_PREDICATE + 1] = {};
    Mask barriers[16] = {};  // Each holds the lanes that are to meet at it.
    std::vector<Path> paths = {{ALL_LANES, 0}};
    std::vector<u8> stacks;

    Warp(int index, int stack_bytes) : index(index), stacks(LANES * stack_bytes) {
        // A read of what was never written should give a wrong result, and not a lucky zero.
        for (Lanes<u32>& values : registers) values.fill(0xA5A5A5A5);
        registers[ZERO_REGISTER].fill(0);
        registers[UNIFORM_ZERO_REGISTER].fill(0);
        predicates[TRUE_PREDICATE] = ALL_LANES;
        predicates[UNIFORM_TRUE_PREDICATE] = ALL_LANES;
    }

    // The newest path that can run does so until it has to wait. The compiler relies on that where paths take turns
    // with a uniform register.
    Path* next_path() {
        for (auto path = paths.rbegin(); path != paths.rend(); ++path)
            if (path->waiting == Waiting::NO) return &*path;
        return nullptr;
    }

    void remove(Mask lanes) {
        for (Path& path : paths) path.lanes &= ~lanes;
        auto is_empty = [](const Path& path) { return !path.lanes; };
        paths.erase(std::remove_if(paths.begin(), paths.end(), is_empty), paths.end());
    }

    // Takes some lanes from the paths that they are on, to a new one.
    void divert(Path path) {
        if (!path.lanes) return;
        remove(path.lanes);
        paths.push_back(path);
    }

    // Lets all paths go on whose awaited lanes have arrived or ended.
    void reconverge() {
        while (Mask arrived = complete_meeting()) {
            Lanes<u32> next = {};
            for (const Path& path : paths) for_each_lane(path.lanes, [&](int lane) { next[lane] = path.next; });
            for_each_value(arrived, next, [&](int instruction, Mask lanes) { divert({lanes, instruction}); });
        }
    }

    // Returns the lanes of one meeting at which nobody is missing, or none.
    Mask complete_meeting() const {
        for (const Path& path : paths) {
            if (path.waiting != Waiting::AT_BARRIER && path.waiting != Waiting::FOR_LANES) continue;
            Mask expected = path.waiting == Waiting::AT_BARRIER ? barriers[path.awaited] : path.awaited;
            Mask arrived = 0;
            for (const Path& other : paths)
                if (other.waiting == path.waiting && other.awaited == path.awaited) arrived |= other.lanes;
            if (!(expected & alive & ~arrived)) return arrived;
        }
        return 0;
    }
};
