// Crossover and mutation for the hGA's chromosomes and for the assignment and permutation vectors.
// A row of `mates` has the numbers of a child's mother and father among the `parents`.
#include "../core/shuffle.cuh"
#include "draws.cuh"
#include "structs.cuh"

// PMX takes a section from the mother and the rest from the father, mapped through the section if it repeats.
DEVICE void partially_matched(const Problem& problem, const Crossing& crossing, const int* mother, const int* father,
                              int* child, i64 key) {
    int one_end = problem.depots + below(key, 2, customer_count(problem));
    int other_end = problem.depots + below(key, 3, customer_count(problem));
    int low = min(one_end, other_end);
    int high = max(one_end, other_end);
    fill(crossing.substitute, 0, problem.nodes, -1);
    FOR_LANES(position, low, high + 1) crossing.substitute[mother[position]] = father[position];
    __syncwarp();
    FOR_LANES(position, problem.depots, problem.nodes) {
        bool in_section = low <= position && position <= high;
        int customer = in_section ? mother[position] : father[position];
        while (!in_section && crossing.substitute[customer] >= 0) customer = crossing.substitute[customer];
        child[position] = customer;
    }
}

// Crosses the depot genes at one point and the sequences by PMX, and may swap two customers. Repair comes after.
KERNEL breed_chromosomes(Batch batch, Problem problem, Crossing crossing, Matrix<const int> parents,
                         Matrix<const int> mates, Matrix<int> children, i64 crossover, i64 mutation) {
    crossing = placed(batch, crossing);
    FOR_ROWS(number, batch) {
        i64 key = row_key(batch, number);
        const int* pair = mates[number];
        int* child = children[number];
        const int* mother = parents[pair[0]];
        // Without crossover the mother is crossed with herself, which copies her.
        const int* father = chance(key, 0, crossover) ? parents[pair[1]] : mother;
        int cut = 1 + below(key, 1, problem.depots - 1);
        FOR_LANES(depot, 0, problem.depots) child[depot] = depot < cut ? mother[depot] : father[depot];
        partially_matched(problem, crossing, mother, father, child, key);
        if (!chance(key, 4, mutation)) continue;
        alone([&] {
            int i = problem.depots + below(key, 5, customer_count(problem));
            int j = problem.depots + below(key, 6, customer_count(problem));
            int displaced = child[i];
            child[i] = child[j];
            child[j] = displaced;
        });
    }
}

// Fills `crossing.sequence` with the mother's permutation up to the cut, then the rest in the father's order.
DEVICE void order_crossover(const Problem& problem, const Crossing& crossing, const int* mother, const int* father,
                            int cut) {
    fill(crossing.inherited, 0, problem.nodes, 0);
    FOR_LANES(position, 0, cut) {
        int customer = mother[position];
        crossing.sequence[position] = customer;
        crossing.inherited[customer] = 1;
    }
    __syncwarp();
    int length = cut;
    FOR_TILES(position, 0, customer_count(problem)) {
        bool is_missing = position < customer_count(problem) && !crossing.inherited[father[position]];
        unsigned missing = vote(is_missing);
        if (is_missing) crossing.sequence[length + count_before_me(missing)] = father[position];
        length += __popc(missing);
    }
}

// Crosses and mutates as in Derbel et al., sections 3.1.3 and 3.1.4.
// A row is each customer's depot, and then a permutation of the customers.
KERNEL breed_assignments(Batch batch, Problem problem, Crossing crossing, Matrix<const int> parents,
                         Matrix<const int> mates, Matrix<int> children, i64 reassign, i64 reorder) {
    crossing = placed(batch, crossing);
    int customers = customer_count(problem);
    FOR_ROWS(number, batch) {
        i64 key = row_key(batch, number);
        int* child = children[number];
        const int* mother = parents[mates[number][0]];
        const int* father = parents[mates[number][1]];
        int order_cut = 1 + below(key, 1, customers);
        order_crossover(problem, crossing, mother + customers, father + customers, order_cut);

        // The permutation mutates by moving the customer at i to before j.
        int i = below(key, 2, customers);
        int j = chance(key, 4, reorder) ? below(key, 3, customers + 1) : i;
        rearrange(crossing.sequence, customers, trade(i, i + 1, j, j), child + customers);

        int depot_cut = 1 + below(key, 0, customers);
        int mutant = chance(key, 5, reassign) ? below(key, 6, customers) : -1;
        FOR_LANES(customer, 0, customers) {
            int depot = customer < depot_cut ? mother[customer] : father[customer];
            if (customer == mutant) depot = another_depot(problem, depot, key, 7);
            child[customer] = depot;
        }
    }
}

// Moves a random customer's whole depot to another depot, open or not. Half the time the two trade places.
KERNEL perturb_assignments(Batch batch, Problem problem, Matrix<int> assignments) {
    FOR_ROWS(number, batch) {
        i64 key = row_key(batch, number);
        int* row = assignments[number];
        int giver = row[below(key, 0, customer_count(problem))];
        int taker = another_depot(problem, giver, key, 1);
        bool is_trade = heads(key, 2);
        __syncwarp();
        FOR_LANES(customer, 0, customer_count(problem)) {
            int depot = row[customer];
            if (depot == giver) {
                depot = taker;
            } else if (depot == taker && is_trade) {
                depot = giver;
            }
            row[customer] = depot;
        }
    }
}
