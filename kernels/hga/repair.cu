// Makes a bred chromosome decodable, and moves customers out of overloaded depots.
#include "../core/random.cuh"
#include "../scoring/tours.cuh"

// Of two depots with one start the later closes. Position 1 goes to the first closed depot if it is free.
DEVICE void assign_owners(const Problem& p, const Tours& t, const int* row) {
    fill(t.owner, 0, customer_count(p), -1);
    // As unsigned numbers, every depot is below -1.
    FOR_LANES(depot, 0, p.depots)
        if (row[depot]) atomicMin((unsigned*)t.owner + row[depot] - 1, (unsigned)depot);
    __syncwarp();
    Choice closed;
    FOR_LANES(depot, 0, p.depots)
        if (!row[depot] || t.owner[row[depot] - 1] != depot) closed.consider(0, depot);
    closed = warp_best(closed);
    alone([&] {
        if (t.owner[0] < 0) t.owner[0] = max(closed.index, 0);
    });
    spread_owners(p, t);
}

// The first open depot with room, or else the first closed one from `offset` on, or -1.
DEVICE int refuge(const Problem& p, const Tours& t, int customer, int offset) {
    int depots = p.depots;
    Choice best;
    FOR_LANES(depot, 0, depots) {
        i64 delivery = t.depot_delivery[depot] + p.delivery[customer],
            pickup = t.depot_pickup[depot] + p.pickup[customer];
        if (depot_excess(p, depot, delivery, pickup)) continue;
        best.consider(t.genes[depot] ? depot : depots + (depot + depots - offset) % depots, depot);
    }
    return warp_best(best).index;
}

// Here t.genes counts each depot's customers.
DEVICE void serve(const Problem& p, const Tours& t, int depot, int customer, int sign) {
    add_to(t.depot_delivery + depot, sign * p.delivery[customer]);
    add_to(t.depot_pickup + depot, sign * p.pickup[customer]);
    atomicAdd(t.genes + depot, sign);
}

KERNEL repair_chromosomes(Batch batch, Problem problem, Tours tours, Matrix<int> chromosomes) {
    const Problem& p = problem;
    Tours t = placed(batch, tours);
    FOR_ROWS(r, batch) {
        read_sequence(p, t, chromosomes[r] + p.depots);
        FOR_LANES(depot, 0, p.depots) t.depot_delivery[depot] = t.depot_pickup[depot] = t.genes[depot] = 0;
        assign_owners(p, t, chromosomes[r]);
        FOR_LANES(position, 0, customer_count(p)) serve(p, t, t.owner[position], t.sequence[position], 1);
        __syncwarp();
        for (int position = customer_count(p) - 1; position >= 0; --position) {
            int depot = t.owner[position], customer = t.sequence[position];
            if (!depot_excess(p, depot, t.depot_delivery[depot], t.depot_pickup[depot])) continue;
            int target = refuge(p, t, customer, below(row_key(batch, r), position, p.depots));
            if (target >= 0)
                alone([&] {
                    serve(p, t, depot, customer, -1);
                    serve(p, t, target, customer, 1);
                    t.owner[position] = target;
                });
        }
        group_by_depot(p, t);
        write_chromosome(p, t, chromosomes[r]);
    }
}
