// Makes, crosses and changes rows at random. A row of `near` lists the nearest customers of one customer.
#include "../core/random.cuh"
#include "../scoring/structs.cuh"
#include "draws.cuh"
#include "walks.cuh"

// Each row opens its own random share of the depots, and at least one.
KERNEL random_assignments(Batch batch, Problem problem, Draws draws, Matrix<int> rows) {
    draws = placed(batch, draws);
    int customers = customer_count(problem);
    FOR_ROWS(number, batch) {
        i64 key = row_key(batch, number);
        int* row = rows[number];
        int surely_open = below(key, 0, problem.depots);
        int open_share = below(key, 2, ONE);
        auto depot_if_open = [&](int depot) {
            bool is_open = depot == surely_open || chance(mix(key, 1), depot, open_share);
            return is_open ? depot : -1;
        };
        int open_count = append(depot_if_open, problem.depots, draws.open_depots, 0);

        FOR_LANES(index, 0, customers) {
            row[index] = draws.open_depots[below(mix(key, 4), index, open_count)];
            draws.swap_with[index] = below(mix(key, 3), index, index + 1);
            draws.permutation[index] = 0;  // An entry that swaps with itself is read before it is set.
        }
        // This is the inside-out form of the Fisher-Yates shuffle.
        alone([&] {
            EACH(index, 0, customers) {
                int swap_with = draws.swap_with[index];
                draws.permutation[index] = draws.permutation[swap_with];
                draws.permutation[swap_with] = problem.depots + index;
            }
        });
        copy(draws.permutation, row + customers, customers);
    }
}

DEVICE int nearest_used_depot(const Problem& problem, const int* used, int customer) {
    Choice nearest;
    EACH(depot, 0, problem.depots) {
        if (used[depot]) nearest.consider(arc(problem, depot, customer), depot);
    }
    return nearest.index;
}

// Copies the routes whose middle is within a random radius of a random customer. Returns the child's length.
DEVICE int inherit_from_father(const Problem& problem, const Inheritance& inheritance, const int* father, int* child,
                               int width, i64 key) {
    int centre = any_customer(problem, key, 0);
    i64 radius = arc(problem, centre, any_customer(problem, key, 1));
    bool may_open_depots = below(key, 2, NEW_DEPOT_ODDS) == 0;
    fill(inheritance.staged, 0, width, -1);
    FOR_LANES(start, 0, width) {
        int head = father[start];
        if (!is_head(problem, head)) continue;
        int end = route_end(problem, father, start, width);
        if (arc(problem, centre, father[(start + end) / 2]) >= radius) continue;
        if (!inheritance.used[node_of(head)] && !may_open_depots) {
            head = nearest_used_depot(problem, inheritance.used, father[start + 1]);
        }
        inheritance.staged[start] = head;
        EACH(position, start + 1, end) {
            int customer = father[position];
            inheritance.used[customer] = 1;
            inheritance.staged[position] = customer;
        }
    }
    return append([&](int position) { return inheritance.staged[position]; }, width, child, 0);
}

// Adds her routes without the customers that the child has already. Returns the child's new length.
DEVICE int inherit_from_mother(const Problem& problem, const Inheritance& inheritance, const int* mother, int* child,
                               int width, int length) {
    fill(inheritance.staged, 0, width, -1);
    FOR_LANES(start, 0, width) {
        int head = mother[start];
        if (!is_head(problem, head)) continue;
        int end = route_end(problem, mother, start, width);
        EACH(position, start + 1, end) {
            int customer = mother[position];
            if (inheritance.used[customer]) continue;
            // A head is staged only with a customer, so that no route is empty.
            inheritance.staged[start] = head;
            inheritance.staged[position] = customer;
        }
    }
    return append([&](int position) { return inheritance.staged[position]; }, width, child, length);
}

// A child gets its father's routes around a random customer, and the rest as its mother has them.
// In most children, a route from a depot that the mother lacks moves to her nearest. No row has empty routes.
// A lane takes a route.
KERNEL exchange_routes(Batch batch, Problem problem, Inheritance inheritance, Matrix<const int> mothers,
                       Matrix<const int> fathers, Matrix<int> children) {
    inheritance = placed(batch, inheritance);
    int width = children.width;
    FOR_ROWS(number, batch) {
        const int* mother = mothers[number];
        const int* father = fathers[number];
        int* child = children[number];
        fill(inheritance.used, 0, problem.nodes, 0);
        FOR_LANES(position, 0, width) {
            // Several lanes may mark one depot.
            if (is_head(problem, mother[position])) atomicExch(inheritance.used + node_of(mother[position]), 1);
        }
        int length = inherit_from_father(problem, inheritance, father, child, width, row_key(batch, number));
        length = inherit_from_mother(problem, inheritance, mother, child, width, length);
        fill(child, length, width, -1);
    }
}

DEVICE void find_positions(const Problem& problem, const int* row, int width, int* positions) {
    __syncwarp();
    FOR_LANES(position, 0, width) {
        if (is_customer(problem, row[position])) positions[row[position]] = position;
    }
    __syncwarp();
}

// At that rate each customer trades places with a near one, and a row moves one depot's routes to another.
KERNEL mutate_routes(Batch batch, Problem problem, Picks picks, Matrix<int> rows, Matrix<const int> near, i64 rate) {
    picks = placed(batch, picks);
    FOR_ROWS(number, batch) {
        i64 key = row_key(batch, number);
        int* row = rows[number];
        find_positions(problem, row, rows.width, picks.position);
        auto node_if_mutant = [&](int node) {
            bool is_mutant = node >= problem.depots && chance(mix(key, 0), node, rate);
            return is_mutant ? node : -1;
        };
        int mutant_count = append(node_if_mutant, problem.nodes, picks.mutants, 0);
        // Each swap sees those before it, so one lane makes them all.
        alone([&] {
            EACH(index, 0, mutant_count) {
                int customer = picks.mutants[index];
                int partner = near[customer - problem.depots][below(mix(key, 1), customer, near.width)];
                int i = picks.position[customer];
                int j = picks.position[partner];
                row[i] = partner;
                row[j] = customer;
                picks.position[customer] = j;
                picks.position[partner] = i;
            }
        });

        if (!chance(key, 2, rate) || problem.depots == 1) continue;
        int start = route_head(problem, row, picks.position[any_customer(problem, key, 3)]);
        int giver = node_of(row[start]);
        int taker = another_depot(problem, giver, key, 4);
        __syncwarp();
        FOR_LANES(position, 0, rows.width) {
            if (node_of(row[position]) == giver) row[position] = taker;
        }
    }
}

// Most moves are between a customer and a near one. Some go to the start of a random route, which may be empty.
KERNEL random_moves(Batch batch, Problem problem, Picks picks, Matrix<const int> rows, Matrix<const int> near,
                    Matrix<int> moves) {
    picks = placed(batch, picks);
    FOR_ROWS(number, batch) {
        const int* row = rows[number];
        int length = row_length(row, rows.width);
        find_positions(problem, row, rows.width, picks.position);
        FOR_LANES(index, 0, moves.width / MOVE_FIELDS) {
            i64 key = mix(row_key(batch, number), index);
            int customer = any_customer(problem, key, 0);
            int ticket = below(key, 1, MOVE_TICKETS);
            int partner = near[customer - problem.depots][below(key, 2, near.width)];
            int i = picks.position[customer];
            int j = picks.position[partner];
            int depot = 0;

            int kind = INSERT;
            if (ticket >= FIRST_SWAP_TICKET) kind = SWAP;
            if (ticket >= FIRST_OPT_TICKET) kind = OPT;

            if (ticket == ROUTE_START_TICKET) {
                j = route_head(problem, row, below(key, 3, length));
            } else if (ticket == MERGE_TICKET && route_head(problem, row, i) != route_head(problem, row, j)) {
                kind = MERGE;
                depot = node_of(row[route_head(problem, row, i)]);
            } else if (kind != SWAP && ticket % 2 != 0) {
                --j;  // The move acts before the partner, and not after it.
            }

            int* move = moves[number] + MOVE_FIELDS * index;
            move[0] = kind;
            move[1] = i;
            move[2] = j;
            move[3] = depot;
        }
    }
}
