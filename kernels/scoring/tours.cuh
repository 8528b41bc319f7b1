// Reads each encoding into a sequence of customers with their depots, and writes it back.
// A reader returns false for a row that it cannot read. A repeated customer is left for `evaluate` to find.
#pragma once
#include "../route/load.cuh"
#include "structs.cuh"

// One comparison tests both ends of the range, since an unsigned difference wraps round below the first customer.
DEVICE bool is_customer_node(const Problem& problem, int node) {
    return (unsigned)node - (unsigned)problem.depots < (unsigned)customer_count(problem);
}

DEVICE bool read_sequence(const Problem& problem, const WarpTours& tours, const int* sequence) {
    __syncwarp();
    bool is_wrong = false;
    FOR_LANES(position, 0, customer_count(problem)) {
        int customer = sequence[position];
        tours.sequence[position] = customer;
        is_wrong |= !is_customer_node(problem, customer);
    }
    __syncwarp();
    return !vote(is_wrong);
}

// Gives each position without an owner the owner before it.
DEVICE void spread_owners(const Problem& problem, const WarpTours& tours) {
    __syncwarp();
    int carried_owner = -1;
    FOR_TILES(position, 0, customer_count(problem)) {
        int owner = position < customer_count(problem) ? tours.owner[position] : -1;
        owner = latest(owner, owner >= 0, carried_owner);
        if (position < customer_count(problem)) tours.owner[position] = owner;
    }
    __syncwarp();
}

// The row is each depot's start in the sequence, counted from 1 and 0 if it is closed, and then the sequence.
DEVICE bool read_chromosome(const Problem& problem, const WarpTours& tours, const int* row) {
    int customers = customer_count(problem);
    fill(tours.owner, 0, customers, -1);
    int faults = 0;
    FOR_LANES(depot, 0, problem.depots) {
        unsigned start = row[depot];
        if (start - 1 < (unsigned)customers)
            faults += atomicExch(tours.owner + start - 1, depot) >= 0;
        else
            faults += start != 0;
    }
    __syncwarp();
    // This does the work of `read_sequence` and `spread_owners` in one pass.
    const int* gene = row + problem.depots + lane();
    int carried_owner = -1;
    FOR_TILES(position, 0, customers) {
        int customer = position < customers ? *gene : problem.depots;
        if (!is_customer_node(problem, customer)) ++faults;
        tours.sequence[position] = customer;
        int owner = tours.owner[position];
        tours.owner[position] = latest(owner, owner >= 0, carried_owner);
        gene += LANES;
    }
    __syncwarp();
    return !vote(faults > 0 || tours.owner[0] < 0);
}

// The row is each customer's depot, and then the sequence.
DEVICE bool read_assignment(const Problem& problem, const WarpTours& tours, const int* row) {
    if (!read_sequence(problem, tours, row + customer_count(problem))) return false;
    bool is_wrong = false;
    FOR_LANES(position, 0, customer_count(problem)) {
        int depot = row[tours.sequence[position] - problem.depots];
        tours.owner[position] = depot;
        is_wrong |= depot < 0 || depot >= problem.depots;
    }
    __syncwarp();
    return !vote(is_wrong);
}

// The row must be well formed, since nothing is tested here.
DEVICE void read_routes(const Problem& problem, const WarpTours& tours, const int* row, int width) {
    __syncwarp();
    int count = 0;
    int carried_depot = 0;
    FOR_TILES(position, 0, width) {
        int node = position < width ? node_of(row[position]) : -1;
        bool is_customer = node >= problem.depots;
        int depot = latest(node, !is_customer, carried_depot);
        unsigned customers = vote(is_customer);
        int place = count + count_before_me(customers);
        if (is_customer) {
            tours.sequence[place] = node;
            tours.owner[place] = depot;
        }
        count += __popc(customers);
    }
    __syncwarp();
}

// Brings each depot's customers together, in their present order, by a counting sort.
DEVICE void group_by_depot(const Problem& problem, const WarpTours& tours) {
    int customers = customer_count(problem);
    int* sizes = tours.genes;
    fill(sizes, 0, problem.depots, 0);
    FOR_LANES(position, 0, customers) atomicAdd(sizes + tours.owner[position], 1);
    __syncwarp();

    int* next_place = tours.genes;  // Each depot's size is read once, just before its first place overwrites it.
    int start = 0;
    FOR_TILES(depot, 0, problem.depots) {
        int size = depot < problem.depots ? sizes[depot] : 0;
        int end = start + sum_up_to_me(size);
        if (depot < problem.depots) next_place[depot] = end - size;
        start = from_lane(end, LANES - 1);
    }

    place_t* sorted_sequence = tours.spare;
    place_t* sorted_owners = tours.link;
    FOR_TILES(position, 0, customers) {
        __syncwarp();
        int depot = position < customers ? tours.owner[position] : -1;
        // The lanes that have the same depot take its next places, and the last of them moves the mark on.
        unsigned peers = __match_any_sync(ALL_LANES, depot);
        int place = depot >= 0 ? next_place[depot] + count_before_me(peers) : 0;
        __syncwarp();
        if (depot < 0) continue;
        sorted_sequence[place] = tours.sequence[position];
        sorted_owners[place] = depot;
        if (lane() == last_lane(peers)) next_place[depot] = place + 1;
    }
    copy(sorted_sequence, tours.sequence, customers);
    copy(sorted_owners, tours.owner, customers);
}

DEVICE bool starts_tour(const WarpTours& tours, int position) {
    return position == 0 || tours.owner[position] != tours.owner[position - 1];
}

// Each depot's customers must be together.
DEVICE void write_chromosome(const Problem& problem, const WarpTours& tours, int* row) {
    fill(row, 0, problem.depots, 0);
    FOR_LANES(position, 0, customer_count(problem)) {
        if (starts_tour(tours, position)) row[tours.owner[position]] = position + 1;
        row[problem.depots + position] = tours.sequence[position];
    }
}

DEVICE void write_assignment(const Problem& problem, const WarpTours& tours, int* row) {
    FOR_LANES(position, 0, customer_count(problem)) {
        int customer = tours.sequence[position];
        row[customer - problem.depots] = tours.owner[position];
        row[customer_count(problem) + position] = customer;
    }
}

constexpr int STARTS = -1;  // In `tours.link`, this marks where a route of the result starts.

// Writes the sequence with a head before each customer that is marked with STARTS.
DEVICE void write_routes(const Problem& problem, const WarpTours& tours, int* row, int width) {
    int customers = customer_count(problem);
    int length = customers;
    int* without_heads = row + lane();  // This lane's customer goes here if no route starts in its tile.
    FOR_TILES(position, 0, customers) {
        bool is_start = (position < customers) & (tours.link[position] == STARTS);
        unsigned starting = vote(is_start);
        int* place = without_heads + __popc(up_to_me(starting));
        if (is_start) place[-1] = tours.owner[position];
        if (position < customers) place[0] = tours.sequence[position];
        length += __popc(starting);
        without_heads += LANES + __popc(starting);
    }
    FOR_LANES(place, length, width) row[place] = -1;
}

// Split has linked each route's end to its start. One lane follows the links back from the last, and marks the starts.
DEVICE void mark_starts(place_t* link, int customers) {
    int end = customers;
#pragma unroll 1
    while (end != 0) {
        int start = link[end];
        link[end] = STARTS;
        end = start;
    }
    link[0] = STARTS;
}
