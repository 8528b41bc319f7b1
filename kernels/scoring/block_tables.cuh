// A block's copy of the tables that are read at random. Shared memory serves 32 such reads in a few cycles.
#pragma once
#include "../route/stretch.cuh"
#include "structs.cuh"

struct alignas(2 * sizeof(load_t)) Demand {
    load_t delivery;
    load_t pickup;
};

DEVICE void fill_tables(const Problem& problem, const BlockTables& tables) {
    int nodes = problem.nodes;
    if (SHARES_DEMANDS) {
        for (int node = threadIdx.x; node < nodes; node += blockDim.x)
            ((Demand*)tables.demands)[node] = {(load_t)problem.delivery[node], (load_t)problem.pickup[node]};
    }
    if (SHARES_ARCS) {
#pragma unroll 4
        for (int road = threadIdx.x; road < nodes * nodes; road += blockDim.x)
            tables.arcs[road] = __ldg(problem.arcs + road);
    }
    __syncthreads();
}

DEVICE Load load_at(const Problem& problem, const BlockTables& tables, int node) {
    if (!SHARES_DEMANDS) return Load::at(problem, node);
    Demand demand = ((const Demand*)tables.demands)[node];
    return {demand.delivery, demand.pickup, demand.pickup};  // The route before it knows the peak with the delivery.
}

// Returns the stretch of a site, beginning with the road from `origin`.
DEVICE Stretch arrival(const Problem& problem, const BlockTables& tables, int origin, int node) {
    int road = road_between(problem, origin, node);
    arc_t travel = SHARES_ARCS ? tables.arcs[road] : __ldg(problem.arcs + road);
    Further further = Further::at(problem, node).after_road(problem, road);
    return {further, travel, load_at(problem, tables, node), (short)node, (short)node};
}
