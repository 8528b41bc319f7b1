// Finds races within a warp. The compiler's thread sanitizer reports each access to these hooks instead of to its
// own library. Only __syncwarp orders memory: two lanes race if they touch a byte between the same two, and one writes.
#include <unordered_map>

#include "races.h"

Watch watch;

namespace {
struct Touches {
    unsigned long epoch;
    unsigned readers, writers, atomics;
};

std::unordered_map<char*, Touches> touched;
}  // namespace

void note_access(void* address, long size, Access kind) {
    char* first = (char*)address;
    if (!watch.running || (first >= watch.stack_low && first < watch.stack_high)) return;
    unsigned me = 1u << watch.thread % 32;
    for (char* byte = first; byte < first + size; ++byte) {
        Touches& t = touched[byte];
        if (t.epoch != watch.epochs[watch.thread / 32]) t = {watch.epochs[watch.thread / 32], 0, 0, 0};
        unsigned rivals = t.writers | (kind == READ ? 0 : t.readers) | (kind == ATOMIC ? 0 : t.atomics);
        if (rivals & ~me) watch.raced = true;
        (kind == READ ? t.readers : kind == WRITE ? t.writers : t.atomics) |= me;
    }
}

#define HOOKS(size)                                                      \
    void __tsan_read##size(void* at) { note_access(at, size, READ); }    \
    void __tsan_write##size(void* at) { note_access(at, size, WRITE); }

extern "C" {
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)
void __tsan_read_range(void* at, long size) { note_access(at, size, READ); }
void __tsan_write_range(void* at, long size) { note_access(at, size, WRITE); }
void __tsan_init() {}
}
