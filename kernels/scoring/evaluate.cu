// Scores route rows. A thread walks each row, unless they are too few to fill the device: then a warp scans each.
#define A_THREAD_FOR_EACH_ROW
#include "../core/scan.cuh"
#include "block_tables.cuh"
#include "row_reader.cuh"
#include "tally.cuh"

// The entries whose reads are under way together. With further parts there are registers for fewer.
constexpr int AT_ONCE = HAS_RULES ? 2 : TILE;

// How far a thread has come on its row.
struct Walk {
    Stretch route;
    int entry = 0;  // the route's first
    int last = 0;   // the node of the latest entry
    bool is_padded = false;
    Findings found;
    int routes = 0;  // This and the next are booked without further rules.
    load_t overload = 0;
};

// Puts depot 0 in the place of padding and of faults, so that they end the route.
DEVICE void check_entries(const Problem& problem, Tile& tile, Walk& walk) {
    unsigned highest = 0;
#pragma unroll
    for (int entry : tile.entry) highest = max(highest, (unsigned)entry);
    if (highest < (unsigned)problem.nodes) return;
#pragma unroll
    for (int& entry : tile.entry) {
        bool is_valid = is_entry(problem, entry);
        walk.found.is_wrong |= is_valid ? walk.is_padded : entry != PADDING;
        walk.is_padded |= !is_valid;
        entry = is_valid ? entry : 0;
    }
}

// Without further rules all but the peak load is a plain sum. Booking that step by step needs no branch, where a
// warp would otherwise finish some lane's route at nearly every step.
DEVICE void book_plain_step(const Problem& problem, const Tally& tally, const Stretch& step, bool ends_route,
                            Walk& walk) {
    add_to(tally.depot_delivery + mine(walk.entry), step.load.delivery);
    add_to(tally.depot_pickup + mine(walk.entry), step.load.pickup);
    walk.found.score.cost += step.travel;
    load_t capacity = min(problem.capacity, MOST_LOAD);
    walk.overload += ends_route ? max(walk.route.load.peak - capacity, (load_t)0) : 0;
    walk.routes += ends_route;
}

// A customer lengthens the route, and a depot leads it home and starts the next.
template <int COUNT>
DEVICE void visit(const Problem& problem, const BlockTables& tables, const Tally& tally, const int* entries,
                  Walk& walk) {
    Stretch steps[COUNT];
    int targets[COUNT];
    int last = walk.last;
    int depot = node_in(walk.entry);
#pragma unroll
    for (int k = 0; k < COUNT; ++k) {  // The reads come first, since none may pass an atomic.
        int node = node_in(entries[k]);
        bool serves = node >= (int)problem.depots;
        targets[k] = serves ? node : depot;
        steps[k] = arrival(problem, tables, last, targets[k]);
        last = node;
        depot = serves ? depot : node;
    }
#pragma unroll
    for (int k = 0; k < COUNT; ++k) {
        int node = node_in(entries[k]);
        bool serves = node >= (int)problem.depots;
        bool drives = targets[k] != walk.last;
        bool ends_route = drives && !serves;
        mark(tally, targets[k], drives);
        Stretch longer = Stretch::join(walk.route, steps[k]);
        if constexpr (!HAS_RULES)
            book_plain_step(problem, tally, steps[k], ends_route, walk);
        else if (ends_route)
            walk.found.score = walk.found.score + add_route(problem, tally, walk.entry, longer);
        walk.found.visits += serves;
        walk.route = serves ? longer : home(problem, node);
        walk.entry = serves ? walk.entry : entries[k];
        walk.last = node;
    }
}

DEVICE Findings walk_row(const Problem& problem, const BlockTables& tables, const Tally& tally, const row_t* row,
                         int width) {
    Walk walk = {home(problem, 0)};
    RowReader reader(row, width);
    while (reader.has_more() && !walk.is_padded) {
        Tile tile = reader.next();
        check_entries(problem, tile, walk);
        EACH(turn, 0, TILE / AT_ONCE) {
            visit<AT_ONCE>(problem, tables, tally, tile.entry, walk);
#pragma unroll
            for (int k = AT_ONCE; k < TILE; ++k) tile.entry[k - AT_ONCE] = tile.entry[k];  // Registers have no index.
        }
    }
    int any_depot = 0;  // Visiting it ends the last route.
    visit<1>(problem, tables, tally, &any_depot, walk);
    while (reader.has_more()) {
        Tile tile = reader.next();
#pragma unroll
        for (int entry : tile.entry) walk.found.is_wrong |= entry != PADDING;
    }
    walk.found.score.cost += walk.routes * problem.vehicle_cost;
    walk.found.score.load_excess += walk.overload;
    return walk.found;
}

// Each lane takes every 32nd entry, and scores the routes that end there.
DEVICE Findings scan_row(const Problem& problem, const Tally& tally, const row_t* row, int width) {
    auto entry_at = [&](int i) { return i >= 0 && i < width ? (int)row[i] : PADDING; };
    auto node_for = [&](int entry) { return is_entry(problem, entry) ? node_in(entry) : 0; };
    Findings found;
    RouteScan<Stretch, false> heads;
    FOR_TILES(i, 0, width) {
        int entry = entry_at(i);
        int next = entry_at(i + 1);
        bool is_valid = is_entry(problem, entry);
        found.is_wrong |= !is_valid && (entry != PADDING || next != PADDING);
        if (!vote(is_valid)) continue;
        int node = node_for(entry);
        bool serves = node >= (int)problem.depots;
        int origin = serves ? node_for(entry_at(i - 1)) : node;
        heads.advance(site(problem, node).reached_from(problem, origin), !serves, is_valid ? entry : 0);
        if (!serves) continue;
        ++found.visits;
        mark(tally, node, true);
        if (node_for(next) >= (int)problem.depots) continue;
        int depot = node_in(heads.origin);
        Stretch route = join(problem, heads.joined, home(problem, depot));
        mark(tally, depot, true);
        found.score = found.score + add_route(problem, tally, heads.origin, route);
    }
    return found;
}

KERNEL evaluate(Batch batch, Problem problem, Tally tally, BlockTables tables, Matrix<const row_t> rows,
                Matrix<i64> scores) {
    constexpr int ROWS_IN_A_WARP = HAS_FEW_ROWS ? 1 : LANES;
    tally = placed(batch, tally);
    tables = placed(batch, tables);
    fill_tables(problem, tables);
    i64 first = batch.first + warp_in_grid() * ROWS_IN_A_WARP + (HAS_FEW_ROWS ? 0 : lane());
    for (i64 index = first; index < batch.last; index += warps_in_grid() * ROWS_IN_A_WARP) {
        const row_t* row = rows[index];
        clear_tally(problem, tally);
        Findings found;
        if constexpr (HAS_FEW_ROWS) {
            __syncwarp();
            found = scan_row(problem, tally, row, rows.width);
            __syncwarp();
        } else {
            found = walk_row(problem, tables, tally, row, rows.width);
        }
        found.is_wrong |= rows.width == 0 || !starts_route(problem, row[0]);
        Score score = finished(problem, tally, found);
        if (HAS_FEW_ROWS) __syncwarp();
        if (!HAS_FEW_ROWS || lane() == 0) store_score(scores, index, score);
    }
}
