// Reads each encoding into a sequence of customers with their depots, and writes it back.
// A reader returns false for a row that it cannot read. A repeated customer is left for `evaluate` to find.
#pragma once
#include "../route/load.cuh"
#include "structs.cuh"

// One comparison tests both ends of the range, since an unsigned difference wraps round below the first customer.
DEVICE bool is_customer_node(const Problem& problem, int node) {
    return (unsigned)node - (unsigned)problem.depots < (unsigned)customer_count(problem);
}

DEVICE bool read_sequence(const Problem& problem, const Tours& tours, const int* sequence) {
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
DEVICE void spread_owners(const Problem& problem, const Tours& tours) {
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
DEVICE bool read_chromosome(const Problem& problem, const Tours& tours, const int* row) {
    fill(tours.owner, 0, customer_count(problem), -1);
    bool is_wrong = false;
    FOR_LANES(depot, 0, problem.depots) {
        int start = row[depot];
        if (start < 0 || start > customer_count(problem)) {
            is_wrong = true;
        } else if (start != 0) {
            int earlier_owner = atomicExch(tours.owner + start - 1, depot);
            is_wrong |= earlier_owner >= 0;
        }
    }
    spread_owners(problem, tours);
    if (vote(is_wrong || tours.owner[0] < 0)) return false;
    return read_sequence(problem, tours, row + problem.depots);
}

// The row is each customer's depot, and then the sequence.
DEVICE bool read_assignment(const Problem& problem, const Tours& tours, const int* row) {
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
DEVICE void read_routes(const Problem& problem, const Tours& tours, const int* row, int width) {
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
DEVICE void group_by_depot(const Problem& problem, const Tours& tours) {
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

    int* sorted_sequence = tours.spare;
    int* sorted_owners = tours.link;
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

DEVICE bool starts_tour(const Tours& tours, int position) {
    return position == 0 || tours.owner[position] != tours.owner[position - 1];
}

// Each depot's customers must be together.
DEVICE void write_chromosome(const Problem& problem, const Tours& tours, int* row) {
    fill(row, 0, problem.depots, 0);
    FOR_LANES(position, 0, customer_count(problem)) {
        if (starts_tour(tours, position)) row[tours.owner[position]] = position + 1;
        row[problem.depots + position] = tours.sequence[position];
    }
}

DEVICE void write_assignment(const Problem& problem, const Tours& tours, int* row) {
    FOR_LANES(position, 0, customer_count(problem)) {
        int customer = tours.sequence[position];
        row[customer - problem.depots] = tours.owner[position];
        row[customer_count(problem) + position] = customer;
    }
}

constexpr int STARTS = -1;  // In `tours.link`, this marks where a route of the result starts.

// Writes the sequence with a head before each customer that is marked with STARTS.
DEVICE void write_routes(const Problem& problem, const Tours& tours, int* row, int width) {
    int customers = customer_count(problem);
    int routes = 0;
    FOR_TILES(position, 0, customers) {
        bool is_start = position < customers && tours.link[position] == STARTS;
        unsigned starting = vote(is_start);
        int place = position + routes + __popc(up_to_me(starting));
        if (is_start) row[place - 1] = tours.owner[position];
        if (position < customers) row[place] = tours.sequence[position];
        routes += __popc(starting);
    }
    fill(row, customers + routes, width, -1);
}

// Split has linked each route's end to its start. This follows the links back from the last, and marks the starts.
DEVICE void write_split(const Problem& problem, const Tours& tours, int* row, int width) {
    alone([&] {
        int end = customer_count(problem);
#pragma unroll 1
        while (end != 0) {
            int start = tours.link[end];
            tours.link[end] = STARTS;
            end = start;
        }
    });
    write_routes(problem, tours, row, width);
}
