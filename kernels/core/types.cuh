// The types of the kernels' arguments. No structs.cuh is on disk: each is generated from backends/structs/FOLDER.py.
#pragma once

typedef signed char i8;
typedef unsigned char u8;
typedef unsigned short u16;
typedef long long i64;
typedef unsigned long long u64;
// 32 bits where the instance allows it, which saves bandwidth and shared memory.
typedef ARC_TYPE arc_t;
typedef LOAD_TYPE load_t;
typedef PLACE_TYPE place_t;
typedef ENTRY_TYPE entry_t;
typedef ROW_TYPE row_t;  // of the rows that `evaluate` reads
typedef decltype(load_t() + 0u) wider_load_t;  // unsigned if 32 bits, so that twice the total load fits

template <class T>
struct Matrix {
    T* data;
    i64 height;
    i64 width;
    __device__ T* operator[](i64 row) const { return data + row * width; }
};

// `scratch` is null if SCRATCH_IS_SHARED.
struct Batch {
    i64 first;
    i64 last;
    i64 seed;
    i64 step;
    signed char* scratch;
    i64 scratch_bytes;
};

#include "structs.cuh"
