// Makes, crosses and changes rows at random. `near` lists each customer's nearest.
#include "../core/random.cuh"
#include "../scoring/structs.cuh"
#include "walks.cuh"

DEVICE int any_customer(const Problem& p, i64 key, int counter) {
    return p.depots + below(key, counter, customer_count(p));
}

// Each row has its own random share of the depots.
KERNEL random_assignments(Batch batch, Problem problem, Links links, Matrix<int> rows) {
    const Problem& p = problem;
    Links s = placed(batch, links);
    int customers = customer_count(p);
    FOR_ROWS(r, batch) {
        i64 key = row_key(batch, r);
        auto opened = [&](int depot) {
            return depot == below(key, 0, p.depots) || chance(mix(key, 1), depot, below(key, 2, ONE)) ? depot : -1;
        };
        int count = append(opened, p.depots, s.first, 0);
        FOR_LANES(index, 0, customers) {
            rows[r][index] = s.first[below(mix(key, 4), index, count)];
            s.second[index] = below(mix(key, 3), index, index + 1), s.staged[index] = 0;
        }
        alone([&] {
            EACH(index, 0, customers)
                s.staged[index] = s.staged[s.second[index]], s.staged[s.second[index]] = p.depots + index;
        });
        copy(s.staged, rows[r] + customers, customers);
    }
}

DEVICE int nearest_used(const Problem& p, const int* used, int customer) {
    Choice best;
    EACH(depot, 0, p.depots) {
        if (used[depot]) best.consider(arc(p, depot, customer), depot);
    }
    return best.index;
}

// The father's routes around a random customer, and the rest as the mother has them. No row has empty routes.
// In three children of four, a route from a depot that the mother lacks moves to her nearest. A lane takes a route.
KERNEL exchange_routes(Batch batch, Problem problem, Links links, Matrix<const int> mothers, Matrix<const int> fathers,
                       Matrix<int> children) {
    const Problem& p = problem;
    Links s = placed(batch, links);
    int *marks = s.first, width = children.width;
    auto staged = [&](int at) { return s.staged[at]; };
    FOR_ROWS(r, batch) {
        const int *mother = mothers[r], *father = fathers[r];
        i64 key = row_key(batch, r), centre = any_customer(p, key, 0), radius = arc(p, centre, any_customer(p, key, 1));
        fill(marks, 0, p.nodes, 0), fill(s.staged, 0, width, -1);
        FOR_LANES(at, 0, width) {
            if (is_head(p, mother[at])) atomicExch(marks + node_of(mother[at]), 1);
        }
        __syncwarp();
        FOR_LANES(start, 0, width) {
            if (!is_head(p, father[start])) continue;
            int end = route_end(p, father, start, width);
            if (arc(p, centre, father[(start + end) / 2]) >= radius) continue;
            bool stays = marks[node_of(father[start])] || below(key, 2, 4) == 0;
            s.staged[start] = stays ? father[start] : nearest_used(p, marks, father[start + 1]);
            EACH(at, start + 1, end) s.staged[at] = father[at], marks[father[at]] = 1;
        }
        int length = append(staged, width, children[r], 0);
        fill(s.staged, 0, width, -1);
        FOR_LANES(start, 0, width) {
            EACH(at, start + 1, is_head(p, mother[start]) ? route_end(p, mother, start, width) : 0) {
                if (!marks[mother[at]]) s.staged[start] = mother[start], s.staged[at] = mother[at];
            }
        }
        fill(children[r], append(staged, width, children[r], length), width, -1);
    }
}

DEVICE void find_positions(const Problem& p, const int* row, int width, int* positions) {
    __syncwarp();
    FOR_LANES(at, 0, width) {
        if (is_customer(p, row[at])) positions[row[at]] = at;
    }
    __syncwarp();
}

// At that rate each customer trades places with a near one, and a row moves one depot's routes to another.
KERNEL mutate_routes(Batch batch, Problem problem, Links links, Matrix<int> rows, Matrix<const int> near, i64 rate) {
    const Problem& p = problem;
    Links s = placed(batch, links);
    int* positions = s.first;
    FOR_ROWS(r, batch) {
        int* row = rows[r];
        i64 key = row_key(batch, r);
        find_positions(p, row, rows.width, positions);
        auto chosen = [&](int node) { return node >= p.depots && chance(mix(key, 0), node, rate) ? node : -1; };
        int count = append(chosen, p.nodes, s.second, 0);
        alone([&] {
            EACH(index, 0, count) {
                int customer = s.second[index],
                    other = near[customer - p.depots][below(mix(key, 1), customer, near.width)];
                int i = positions[customer], j = positions[other];
                row[i] = other, row[j] = customer, positions[customer] = j, positions[other] = i;
            }
        });
        if (!chance(key, 2, rate) || p.depots == 1) continue;
        int leaving = node_of(row[route_head(p, row, positions[any_customer(p, key, 3)])]);
        __syncwarp();
        FOR_LANES(at, 0, rows.width) {
            if (node_of(row[at]) == leaving) row[at] = (leaving + 1 + below(key, 4, p.depots - 1)) % (int)p.depots;
        }
    }
}

// A customer and a near one. One move in sixteen goes to the start of a random route, which may be empty.
KERNEL random_moves(Batch batch, Problem problem, Links links, Matrix<const int> rows, Matrix<const int> near,
                    Matrix<int> moves) {
    const Problem& p = problem;
    int* positions = placed(batch, links).first;
    FOR_ROWS(r, batch) {
        const int* row = rows[r];
        int length = row_length(row, rows.width);
        find_positions(p, row, rows.width, positions);
        FOR_LANES(index, 0, moves.width / 4) {
            i64 key = mix(row_key(batch, r), index);
            int customer = any_customer(p, key, 0), draw = below(key, 1, 16), depot = 0;
            int i = positions[customer], j = positions[near[customer - p.depots][below(key, 2, near.width)]];
            int kind = draw < 7 ? INSERT : draw < 10 ? SWAP : OPT;
            if (draw == 0)
                j = route_head(p, row, below(key, 3, length));
            else if (draw == 15 && route_head(p, row, i) != route_head(p, row, j))
                kind = MERGE, depot = node_of(row[route_head(p, row, i)]);
            else if (kind != SWAP && draw & 1)
                --j;  // before the near customer, not after it
            int* move = moves[r] + 4 * index;
            move[0] = kind, move[1] = i, move[2] = j, move[3] = depot;
        }
    }
}
