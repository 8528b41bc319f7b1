// Reads each encoding into a sequence of customers with their depots, and writes it back.
// A reader returns false for a row that it cannot read. A repeated customer is left for `evaluate` to find.
#pragma once
#include "../core/score.cuh"
#include "structs.cuh"

DEVICE bool read_sequence(const Problem& p, const Tours& t, const int* sequence) {
    __syncwarp();
    bool wrong = false;
    FOR_LANES(position, 0, customer_count(p)) {
        int customer = t.sequence[position] = sequence[position];
        wrong |= (unsigned)customer - (unsigned)p.depots >= (unsigned)customer_count(p);
    }
    __syncwarp();
    return !vote(wrong);
}

// Gives each position without an owner the owner before it.
DEVICE void spread_owners(const Problem& p, const Tours& t) {
    __syncwarp();
    int carried = -1;
    FOR_TILES(position, 0, customer_count(p)) {
        int owner = position < customer_count(p) ? t.owner[position] : -1;
        owner = latest(owner, owner >= 0, carried);
        if (position < customer_count(p)) t.owner[position] = owner;
    }
    __syncwarp();
}

DEVICE bool read_chromosome(const Problem& p, const Tours& t, const int* row) {
    fill(t.owner, 0, customer_count(p), -1);
    bool wrong = false;
    FOR_LANES(depot, 0, p.depots) {  // turns: 1
        int start = row[depot];
        wrong |= start < 0 || start > customer_count(p) || (start && atomicExch(t.owner + start - 1, depot) >= 0);
    }
    spread_owners(p, t);
    return !vote(wrong || t.owner[0] < 0) && read_sequence(p, t, row + p.depots);
}

DEVICE bool read_assignment(const Problem& p, const Tours& t, const int* row) {
    if (!read_sequence(p, t, row + customer_count(p))) return false;
    bool wrong = false;
    FOR_LANES(position, 0, customer_count(p)) {
        int depot = t.owner[position] = row[t.sequence[position] - p.depots];
        wrong |= depot < 0 || depot >= p.depots;
    }
    __syncwarp();
    return !vote(wrong);
}

// The row is well formed.
DEVICE void read_routes(const Problem& p, const Tours& t, const int* row, int width) {
    __syncwarp();
    int count = 0, carried = 0;
    FOR_TILES(position, 0, width) {
        int node = position < width ? node_of(row[position]) : -1;
        int depot = latest(node, node < p.depots, carried);
        unsigned customers = vote(node >= p.depots);
        int place = count + count_before_me(customers);
        if (node >= p.depots) t.sequence[place] = node, t.owner[place] = depot;
        count += __popc(customers);
    }
    __syncwarp();
}

// A stable counting sort.
DEVICE void group_by_depot(const Problem& p, const Tours& t) {
    int customers = customer_count(p), start = 0;
    fill(t.genes, 0, p.depots, 0);
    FOR_LANES(position, 0, customers) atomicAdd(t.genes + t.owner[position], 1);
    __syncwarp();
    FOR_TILES(depot, 0, p.depots) {
        int size = depot < p.depots ? t.genes[depot] : 0, end = start + sum_up_to_me(size);
        if (depot < p.depots) t.genes[depot] = end - size;
        start = from_lane(end, LANES - 1);
    }
    FOR_TILES(position, 0, customers) {
        __syncwarp();
        int depot = position < customers ? t.owner[position] : -1;
        unsigned peers = __match_any_sync(ALL_LANES, depot);
        int place = depot >= 0 ? t.genes[depot] + count_before_me(peers) : 0;
        __syncwarp();
        if (depot < 0) continue;
        t.spare[place] = t.sequence[position], t.link[place] = depot;
        if (lane() == last_lane(peers)) t.genes[depot] = place + 1;
    }
    copy(t.spare, t.sequence, customers);
    copy(t.link, t.owner, customers);
}

DEVICE bool starts_tour(const Tours& t, int position) {
    return position == 0 || t.owner[position] != t.owner[position - 1];
}

// Each depot's customers are together.
DEVICE void write_chromosome(const Problem& p, const Tours& t, int* row) {
    fill(row, 0, p.depots, 0);
    FOR_LANES(position, 0, customer_count(p)) {
        if (starts_tour(t, position)) row[t.owner[position]] = position + 1;
        row[p.depots + position] = t.sequence[position];
    }
}

DEVICE void write_assignment(const Problem& p, const Tours& t, int* row) {
    FOR_LANES(position, 0, customer_count(p)) {
        row[t.sequence[position] - p.depots] = t.owner[position];
        row[customer_count(p) + position] = t.sequence[position];
    }
}

constexpr int STARTS = -1;  // in t.link, marks where a route of the result starts

DEVICE void write_routes(const Problem& p, const Tours& t, int* row, int width) {
    int customers = customer_count(p), routes = 0;
    FOR_TILES(position, 0, customers) {
        bool starts = position < customers && t.link[position] == STARTS;
        unsigned starters = vote(starts);
        int place = position + routes + __popc(up_to_me(starters));
        if (starts) row[place - 1] = t.owner[position];
        if (position < customers) row[place] = t.sequence[position];
        routes += __popc(starters);
    }
    fill(row, customers + routes, width, -1);
}

// Follows t.link back from the end.
DEVICE void write_split(const Problem& p, const Tours& t, int* row, int width) {
    alone([&] {
#pragma unroll 1
        for (int end = customer_count(p); end;) {  // turns: 29
            int start = t.link[end];
            t.link[end] = STARTS, end = start;
        }
    });
    write_routes(p, t, row, width);
}
