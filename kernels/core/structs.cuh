// The arguments of the kernels. lrpspd_gpu/backends/structs.py declares and explains the same fields.
// Every field has 8 bytes, so the host packs them without knowing a padding rule.
#pragma once

typedef long long i64;
typedef unsigned long long u64;
// 32 bits where the instance allows it, which saves bandwidth and shared memory.
typedef ARC_TYPE arc_t;
typedef LOAD_TYPE load_t;

constexpr i64 MALFORMED = -1;
constexpr i64 NEVER = 1LL << 62;
constexpr int THRESHOLD_COUNT = 4096;
constexpr int FRACTION_BITS = 16;
constexpr i64 ONE = 1LL << FRACTION_BITS;

template <class T>
struct Matrix {
    T* data;
    i64 height, width;
    __device__ T* operator[](i64 row) const { return data + row * width; }
};

// `scratch` is null when each warp's scratch fits in shared memory.
struct Batch {
    i64 first, last, seed, step;
    signed char* scratch;
    i64 scratch_bytes;
};

struct Problem {
    i64 depots, nodes, capacity, vehicle_cost, load_shift;
    const arc_t* arcs;
    const i64 *delivery, *pickup, *surplus;
    const load_t* depot_capacity;
    const i64* opening;
    const int* thresholds;
    const i64* legs;
};

struct Amounts {
    double *cost, *load_excess, *depot_excess;
    bool* feasible;
};

struct Tally {
    signed char* seen;
    i64 *depot_delivery, *depot_pickup;
    int *depot_routes, *tile, *route_owner, *route_delivery, *route_pickup;
    i64* fetched;
};

struct Tours {
    int *sequence, *owner, *spare, *link, *seen, *genes;
    i64 *label, *travel, *depot_delivery, *depot_pickup;
};

struct Plan {
    int *node, *after, *depot, *start, *end, *spare, *position, *depot_routes;
    load_t *head_delivery, *head_pickup, *head_peak, *tail_delivery, *tail_pickup, *tail_peak, *excess;
    i64 *depot_delivery, *depot_pickup;
    int* cuts;
};

struct Savings {
    i64 arc_count;
    const int *home, *origin, *target;
};

struct Merges {
    i64* change;
    int *route, *partner, *depot;
};

struct Trail {
    int *node, *spare, *position, *block_end;
    i64* walks;
};

struct StringSteps {
    i64 first, last, temperature, weight, sweep;
};

struct Clusters {
    int *member, *taken, *start, *owner;
    i64 *delivery, *pickup, *distance, *remoteness;
};

struct Colony {
    i64 ants, rounds, alpha, beta, evaporation, greed, stride;
};

struct Trails {
    int *node, *starts, *tour, *best, *pheromone;
    i64* appeal;
};

struct Ruin {
    i64 neighbour_count, insertion_neighbours, mean_removed, max_string;
    i64 blink_rate, new_route_rate, reroot_rate, load_slack, load_rise, load_fall, depot_rise, depot_fall, min_weight,
        max_weight;
    const int* neighbours;
    const arc_t* arcs_in;
    const i64* remoteness;
    const int* build_order;
};

struct Chain {
    int *next, *previous, *site, *route, *size, *saved, *removed, *journal, *open_depots, *depot_routes;
    arc_t* arc;
    load_t *head_rise, *tail_rise, *delivery, *pickup;
    i64 *travel, *order, *depot_delivery, *depot_pickup, *surcharge, *counts;
};

enum { STATE_LOAD_WEIGHT, STATE_DEPOT_WEIGHT, STATE_BEST_COST, STATE_COST, STATE_LOAD_EXCESS, STATE_DEPOT_EXCESS };
