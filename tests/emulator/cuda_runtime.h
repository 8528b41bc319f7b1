// Enough of CUDA to compile the kernels with a C++ compiler. A block's threads are fibers. Each runs until
// its next barrier or collective, in forward or reverse order, so a missing barrier changes the result.
#include <string.h>
#include <ucontext.h>

#include <cstdlib>
#include <utility>

#include "races.h"

#ifndef __SANITIZE_THREAD__
Watch watch;
void note_access(void*, long, Access) {}
#endif

#define __device__
#define __global__
#define __forceinline__ inline
#define __launch_bounds__(threads, blocks)
#define __shared__
// Dynamic shared memory is a heap block of the exact size, so the address sanitizer sees its end.
#define shared_scratch (*emulated_shared)
long long (*emulated_shared)[];

struct Index {
    unsigned x;
} threadIdx, blockIdx, blockDim, gridDim;

namespace emulator {
constexpr size_t STACK_BYTES = 256 << 10;
enum State { FRESH, READY, AT_COLLECTIVE, AT_WARP_BARRIER, AT_BLOCK_BARRIER, DONE };

struct Fiber {
    void* resume[5];
    char* stack;
    State state;
    int line;            // of the collective that it waits in
    unsigned turn;       // collectives so far
    long long slots[2];  // alternate, so that a fast lane cannot overwrite what a slow one still reads
} fibers[1024];

void* scheduler[5];
void (*body)();

#define UNINSTRUMENTED __attribute__((noinline, no_sanitize("address", "undefined", "thread")))
UNINSTRUMENTED void jump(void** target) { __builtin_longjmp(target, 1); }

UNINSTRUMENTED void wait(State state, int line) {
    Fiber& me = fibers[threadIdx.x];
    me.state = state, me.line = line, watch.running = false;
    if (!__builtin_setjmp(me.resume)) jump(scheduler);
}

UNINSTRUMENTED void enter() {
    body();
    wait(DONE, 0);
}

UNINSTRUMENTED void run(unsigned thread) {
    static ucontext_t context;
    threadIdx.x = thread;
    if (__builtin_setjmp(scheduler)) return;
    Fiber& fiber = fibers[threadIdx.x];
    if (!fiber.stack) fiber.stack = (char*)malloc(STACK_BYTES);
    watch.running = true, watch.thread = threadIdx.x;
    watch.stack_low = fiber.stack, watch.stack_high = fiber.stack + STACK_BYTES;
    if (fiber.state == READY) jump(fiber.resume);
    getcontext(&context);
    context.uc_stack.ss_sp = fiber.stack, context.uc_stack.ss_size = STACK_BYTES, context.uc_link = nullptr;
    makecontext(&context, enter, 0);
    setcontext(&context);
}

bool release(unsigned first, unsigned count, State state) {
    for (unsigned t = first; t < first + count; ++t) {
        if (fibers[t].state != state || fibers[t].line != fibers[first].line) return false;
    }
    for (unsigned t = first; t < first + count; ++t) fibers[t].state = READY;
    for (unsigned t = first; t < first + count && state != AT_COLLECTIVE; t += 32) watch.epochs[t / 32] = ++watch.clock;
    return true;
}

// Returns 0, the line of a barrier that not all threads reached, or minus the line of one that a race came before.
int run_block(bool reverse) {
    for (unsigned t = 0; t < blockDim.x; ++t) fibers[t].state = FRESH, fibers[t].turn = 0;
    for (unsigned long& epoch : watch.epochs) epoch = ++watch.clock;
    for (bool moving = true; moving;) {
        for (unsigned k = 0; k < blockDim.x; ++k) {
            unsigned t = reverse ? blockDim.x - 1 - k : k;
            if (fibers[t].state <= READY) run(t);
            if (std::exchange(watch.raced, false)) return fibers[t].line > 1 ? -fibers[t].line : -1;
        }
        moving = release(0, blockDim.x, AT_BLOCK_BARRIER);
        for (unsigned t = 0; t < blockDim.x; t += 32) moving |= release(t, 32, AT_WARP_BARRIER) || release(t, 32, AT_COLLECTIVE);
    }
    for (unsigned t = 0; t < blockDim.x; ++t) {
        if (fibers[t].state != DONE) return fibers[t].line;
    }
    return 0;
}

template <class T>
T from_bytes(void* bytes) {
    T value;
    memcpy(&value, bytes, sizeof(T));
    return value;
}

template <class... Parameters, size_t... I>
void call(void (*kernel)(Parameters...), void** args, std::index_sequence<I...>) { kernel(from_bytes<Parameters>(args[I])...); }

template <class... Parameters>
int launch(void (*kernel)(Parameters...), void** args, unsigned blocks, unsigned threads, size_t shared_bytes, bool reverse) {
    static void (*launched)(Parameters...);
    static void** arguments;
    launched = kernel, arguments = args, gridDim.x = blocks, blockDim.x = threads;
    body = [] { call(launched, arguments, std::index_sequence_for<Parameters...>{}); };
    int stuck = 0;
    for (unsigned k = 0; k < blocks && !stuck; ++k) {
        blockIdx.x = reverse ? blocks - 1 - k : k;
        emulated_shared = (long long(*)[])memset(malloc(shared_bytes), 0xA5, shared_bytes);
        stuck = run_block(reverse);
        free(emulated_shared);
    }
    return stuck;
}

// Every lane shows a value, and can then read any lane's.
struct Shown {
    Fiber* warp;
    unsigned slot;
    UNINSTRUMENTED Shown(long long value, int line) : warp(fibers + threadIdx.x / 32 * 32), slot(fibers[threadIdx.x].turn++ % 2) {
        fibers[threadIdx.x].slots[slot] = value;
        wait(AT_COLLECTIVE, line);
    }
    UNINSTRUMENTED long long operator[](unsigned lane) const { return warp[lane % 32].slots[slot]; }
    UNINSTRUMENTED unsigned equal_to(long long value) const {
        unsigned lanes = 0;
        for (unsigned lane = 0; lane < 32; ++lane) lanes |= unsigned((*this)[lane] == value) << lane;
        return lanes;
    }
};
}  // namespace emulator

#define HERE int line = __builtin_LINE()
inline void __syncthreads(HERE) { emulator::wait(emulator::AT_BLOCK_BARRIER, line); }
inline void __syncwarp(HERE) { emulator::wait(emulator::AT_WARP_BARRIER, line); }
inline unsigned __ballot_sync(unsigned, bool yes, HERE) { return emulator::Shown(yes, line).equal_to(1); }
inline unsigned __match_any_sync(unsigned, int value, HERE) { return emulator::Shown(value, line).equal_to(value); }
// The width is unsigned, so that a call cannot mistake it for the line.
inline int __shfl_sync(unsigned, int value, int source, unsigned width, HERE) {
    return emulator::Shown(value, line)[threadIdx.x / width * width + source % width];
}
inline unsigned __funnelshift_l(unsigned low, unsigned high, unsigned by) { return ((unsigned long long)high << 32 | low) << by % 32 >> 32; }
inline unsigned __brev(unsigned bits) {
    unsigned reversed = 0;
    for (int bit = 0; bit < 32; ++bit) reversed |= (bits >> bit & 1) << (31 - bit);
    return reversed;
}
template <class T> T __shfl_sync(unsigned, T value, int source, HERE) { return (T)emulator::Shown(value, line)[source]; }
template <class T> T __shfl_xor_sync(unsigned, T value, int mask, HERE) { return (T)emulator::Shown(value, line)[threadIdx.x ^ mask]; }
template <class T> T __shfl_up_sync(unsigned, T value, unsigned by, HERE) {
    return (T)emulator::Shown(value, line)[threadIdx.x % 32 < by ? threadIdx.x : threadIdx.x - by];
}

template <class T> T min(T a, T b) { return b < a ? b : a; }
template <class T> T max(T a, T b) { return a < b ? b : a; }
template <class T> T __ldg(const T* at) { return *at; }
template <class T> UNINSTRUMENTED T atomic_read(T* at) { return note_access(at, sizeof(T), ATOMIC), *at; }
template <class T> UNINSTRUMENTED T atomicExch(T* at, T value) { T old = atomic_read(at); return *at = value, old; }
template <class T> T atomicAdd(T* at, T value) { return atomicExch(at, T(atomic_read(at) + value)); }
template <class T> T atomicMin(T* at, T value) { return atomicExch(at, min(atomic_read(at), value)); }
template <class T> T atomicOr(T* at, T value) { return atomicExch(at, T(atomic_read(at) | value)); }
inline double sqrt(double square) { return __builtin_sqrt(square); }  // <cmath> takes longer to compile than a kernel
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
inline int __ffs(unsigned bits) { return __builtin_ffs(bits); }
inline int __clz(unsigned bits) { return bits ? __builtin_clz(bits) : 32; }
