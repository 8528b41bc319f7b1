// Crossover and mutation for the hGA's chromosomes and for the assignment and permutation vectors.
#include "../core/random.cuh"
#include "../core/shuffle.cuh"
#include "../core/score.cuh"
#include "../scoring/structs.cuh"

// PMX: a section comes from a, and the rest from b, mapped through the section where it would repeat.
DEVICE void partially_matched(const Problem& p, const Tours& t, const int* a, const int* b, int* child, i64 key) {
    int one = p.depots + below(key, 2, customer_count(p)), other = p.depots + below(key, 3, customer_count(p));
    int low = min(one, other), high = max(one, other);
    fill(t.seen, 0, p.nodes, -1);
    FOR_LANES(position, low, high + 1) t.seen[a[position]] = b[position];
    __syncwarp();
    FOR_LANES(position, p.depots, p.nodes) {
        bool inside = low <= position && position <= high;
        int customer = inside ? a[position] : b[position];
        while (!inside && t.seen[customer] >= 0) customer = t.seen[customer];
        child[position] = customer;
    }
}

// One-point crossover of the depot genes, PMX of the sequence, and swap mutation. Repair comes after.
KERNEL breed_chromosomes(Batch batch, Problem problem, Tours tours, Matrix<const int> parents, Matrix<const int> mates,
                         Matrix<int> children, i64 crossover, i64 mutation) {
    const Problem& p = problem;
    Tours t = placed(batch, tours);
    FOR_ROWS(r, batch) {
        i64 key = row_key(batch, r);
        const int *a = parents[mates[r][0]], *b = parents[mates[r][chance(key, 0, crossover)]];
        int *child = children[r], cut = 1 + below(key, 1, p.depots - 1);
        FOR_LANES(depot, 0, p.depots) child[depot] = depot < cut ? a[depot] : b[depot];
        partially_matched(p, t, a, b, child, key);
        if (chance(key, 4, mutation))
            alone([&] {
                int i = p.depots + below(key, 5, customer_count(p)), j = p.depots + below(key, 6, customer_count(p));
                int displaced = child[i];
                child[i] = child[j], child[j] = displaced;
            });
    }
}

// t.sequence gets a's permutation up to the cut, then the other customers in b's order.
DEVICE void order_crossover(const Problem& p, const Tours& t, const int* a, const int* b, int cut) {
    fill(t.seen, 0, p.nodes, 0);
    FOR_LANES(position, 0, cut) t.sequence[position] = a[position], t.seen[a[position]] = 1;
    __syncwarp();
    FOR_TILES(position, 0, customer_count(p)) {
        bool lacking = position < customer_count(p) && !t.seen[b[position]];
        unsigned taken = vote(lacking);
        if (lacking) t.sequence[cut + count_before_me(taken)] = b[position];
        cut += __popc(taken);
    }
}

// Derbel et al., sections 3.1.3 and 3.1.4.
KERNEL breed_assignments(Batch batch, Problem problem, Tours tours, Matrix<const int> parents, Matrix<const int> mates,
                         Matrix<int> children, i64 reassign, i64 reorder) {
    const Problem& p = problem;
    Tours t = placed(batch, tours);
    int customers = customer_count(p);
    FOR_ROWS(r, batch) {
        i64 key = row_key(batch, r);
        const int *a = parents[mates[r][0]], *b = parents[mates[r][1]];
        order_crossover(p, t, a + customers, b + customers, 1 + below(key, 1, customers));
        int i = below(key, 2, customers), place = chance(key, 4, reorder) ? below(key, 3, customers + 1) : i;
        rearrange(t.sequence, customers, trade(i, i + 1, place, place), children[r] + customers);
        int cut = 1 + below(key, 0, customers), mutant = chance(key, 5, reassign) ? below(key, 6, customers) : -1;
        FOR_LANES(customer, 0, customers) {
            int depot = customer < cut ? a[customer] : b[customer];
            children[r][customer] =
                customer == mutant ? (depot + 1 + below(key, 7, p.depots - 1)) % (int)p.depots : depot;
        }
    }
}

// Moves a random customer's whole depot to another depot, open or not. Half the time the two trade places.
KERNEL perturb_assignments(Batch batch, Problem problem, Matrix<int> assignments) {
    const Problem& p = problem;
    FOR_ROWS(r, batch) {
        i64 key = row_key(batch, r);
        int *row = assignments[r], leaving = row[below(key, 0, customer_count(p))];
        int taking = (leaving + 1 + below(key, 1, p.depots - 1)) % (int)p.depots;
        int returned = below(key, 2, 2) ? leaving : taking;
        __syncwarp();
        FOR_LANES(customer, 0, customer_count(p)) {
            int depot = row[customer];
            row[customer] = depot == leaving ? taking : depot == taking ? returned : depot;
        }
    }
}
