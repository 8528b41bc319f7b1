// Makes a bred chromosome decodable, and moves customers out of overloaded depots.
// A depot's gene is where its customers start in the sequence, counted from 1, or 0 if the depot is closed.
#include "../core/random.cuh"
#include "../scoring/tours.cuh"

// What each depot serves so far. The arrays are borrowed from the scratch.
struct Served {
    i64* delivery;
    i64* pickup;
    int* customers;
};

// The lowest depot that claims a position gets it. As an unsigned number, the -1 of a free one is above them all.
DEVICE void claim(int* owner, int depot) { atomicMin((unsigned*)owner, (unsigned)depot); }

// Of two depots with one start the later closes. If no depot starts the sequence, the first closed one does.
DEVICE void assign_owners(const Problem& problem, const WarpTours& tours, const int* genes) {
    fill(tours.owner, 0, customer_count(problem), -1);
    FOR_LANES(depot, 0, problem.depots) {
        int start = genes[depot];
        if (start != 0) claim(tours.owner + start - 1, depot);
    }
    __syncwarp();
    Choice first_closed;  // All its values are equal, so the lowest depot wins.
    FOR_LANES(depot, 0, problem.depots) {
        int start = genes[depot];
        if (start == 0 || tours.owner[start - 1] != depot) first_closed.consider(0, depot);
    }
    first_closed = warp_best(first_closed);
    alone([&] {
        if (tours.owner[0] < 0) tours.owner[0] = max(first_closed.index, 0);  // Depot 0 steps in if none is closed.
    });
    spread_owners(problem, tours);
}

DEVICE bool has_room(const Problem& problem, const Served& served, int depot, int customer) {
    i64 delivery = served.delivery[depot] + problem.delivery[customer];
    i64 pickup = served.pickup[depot] + problem.pickup[customer];
    return depot_excess(problem, depot, delivery, pickup) == 0;
}

// Returns the first open depot with room, or else the first closed one from `offset` on, or -1.
DEVICE int depot_with_room(const Problem& problem, const Served& served, int customer, int offset) {
    int depots = problem.depots;
    Choice first;
    FOR_LANES(depot, 0, depots) {
        if (!has_room(problem, served, depot, customer)) continue;
        int rank = depot;
        if (served.customers[depot] == 0) rank = depots + (depot + depots - offset) % depots;
        first.consider(rank, depot);
    }
    return warp_best(first).index;
}

// Adds the customer to the depot if `sign` is 1, and takes it away if `sign` is -1.
DEVICE void serve(const Problem& problem, const Served& served, int depot, int customer, int sign) {
    add_to(served.delivery + depot, sign * problem.delivery[customer]);
    add_to(served.pickup + depot, sign * problem.pickup[customer]);
    atomicAdd(served.customers + depot, sign);
}

// An overloaded depot gives up customers from the end of its tour, as long as another depot has room.
KERNEL repair_chromosomes(Batch batch, Problem problem, WarpTours tours, Matrix<int> chromosomes) {
    tours = placed(batch, tours);
    Served served = {tours.depot_delivery, tours.depot_pickup, tours.genes};
    int customers = customer_count(problem);
    FOR_ROWS(number, batch) {
        int* chromosome = chromosomes[number];
        read_sequence(problem, tours, chromosome + problem.depots);
        FOR_LANES(depot, 0, problem.depots) {
            served.delivery[depot] = 0;
            served.pickup[depot] = 0;
            served.customers[depot] = 0;
        }
        assign_owners(problem, tours, chromosome);
        FOR_LANES(position, 0, customers) serve(problem, served, tours.owner[position], tours.sequence[position], 1);
        __syncwarp();

        for (int position = customers - 1; position >= 0; --position) {
            int depot = tours.owner[position];
            int customer = tours.sequence[position];
            if (!depot_excess(problem, depot, served.delivery[depot], served.pickup[depot])) continue;
            int offset = below(row_key(batch, number), position, problem.depots);
            int target = depot_with_room(problem, served, customer, offset);
            if (target < 0) continue;
            alone([&] {
                serve(problem, served, depot, customer, -1);
                serve(problem, served, target, customer, 1);
                tours.owner[position] = target;
            });
        }
        group_by_depot(problem, tours);
        write_chromosome(problem, tours, chromosome);
    }
}
