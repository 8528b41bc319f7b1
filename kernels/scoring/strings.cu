// Decodes Yu and Lin's strings into route rows.
#include "../route/fleet.cuh"
#include "../route/load.cuh"
#include "structs.cuh"

// The string's notes borrow the arrays of the tours.
struct Notes {
    int* visits;          // by node
    int* depot_position;  // by depot
    int* route_entry;  // by customer, once the visits are checked: the first entry of the route that it starts, or -1
};

// If it is a string, this also notes each depot's position.
DEVICE bool is_string(const Problem& problem, const Notes& notes, const int* string, int width, int types) {
    fill(notes.visits, 0, problem.nodes, 0);
    bool is_wrong = false;
    i64 count = 0;
    FOR_LANES(position, 0, width) {
        int node = string[position];
        if (node < DUMMY - types || node >= problem.nodes) {
            is_wrong = true;
        } else if (node >= 0) {
            is_wrong |= atomicAdd(notes.visits + node, 1) > 0;
            if (node < problem.depots) notes.depot_position[node] = position;
            ++count;
        }
    }
    __syncwarp();
    return !vote(is_wrong) && warp_sum(count) == problem.nodes && string[0] >= 0 && string[0] < problem.depots;
}

// One lane walks one depot's block.
DEVICE void mark_routes(const Problem& problem, const Notes& notes, const int* string, int width, int depot) {
    Load load = {0, 0, 0};
    for (int position = notes.depot_position[depot] + 1; position < width; ++position) {
        int node = string[position];
        if (node < 0) continue;
        if (node < problem.depots) break;
        int before = string[position - 1];
        load = Load::join(load, Load::at(problem, node));
        notes.route_entry[node] = -1;
        if (before < problem.depots || load.peak > problem.capacity) {
            load = Load::at(problem, node);
            notes.route_entry[node] = before < DUMMY ? entry_for(problem, depot, DUMMY - 1 - before) : depot;
        }
    }
}

// Returns the row's length.
DEVICE int write_string_routes(const Problem& problem, const Notes& notes, const int* string, int width, int* row) {
    FOR_LANES(depot, 0, problem.depots) mark_routes(problem, notes, string, width, depot);
    __syncwarp();
    int length = 0;
    FOR_TILES(position, 0, width) {
        int node = position < width ? string[position] : DUMMY;
        bool is_customer = node >= problem.depots;
        bool starts = is_customer && notes.route_entry[node] >= 0;
        int end = length + sum_up_to_me(is_customer + starts);
        if (starts) row[end - 2] = notes.route_entry[node];
        if (is_customer) row[end - 1] = node;
        length = from_lane(end, LANES - 1);
    }
    return length;
}

// Dummies may name the first `types` types of vehicle.
KERNEL decode_strings(Batch batch, Problem problem, Tours tours, Matrix<const int> strings, Matrix<int> rows,
                      i64 types) {
    tours = placed(batch, tours);
    Notes notes = {tours.seen, tours.genes, tours.seen};
    FOR_ROWS(index, batch) {
        int length = 0;
        if (is_string(problem, notes, strings[index], strings.width, types))
            length = write_string_routes(problem, notes, strings[index], strings.width, rows[index]);
        fill(rows[index], length, rows.width, -1);
    }
}
