// The randomised Extended Clarke and Wright heuristic. The CPU twin explains its two phases.
#include "../core/random.cuh"
#include "merging.cuh"
#include "structs.cuh"

// The routes during the merges at home, by customer. They borrow the arrays of the plan.
struct Links {
    place_t* first;  // of the route that ends here, or else -1
    place_t* last;   // of the route that starts here, or else -1
    place_t* following;
    Stretch* route;  // the stops of the route that starts here
};

// Says whether the route that ends at `last` can go on with the one that starts at `first`.
DEVICE bool can_link(const Problem& problem, const Links& links, int depot, int last, int first) {
    int own_first = links.first[last];
    if (own_first < 0 || links.last[first] < 0 || own_first == first) return false;
    Stretch head = join(problem, home(problem, depot), links.route[own_first]);
    Score score = trip_through(problem, depot, head, links.route[first]).score;
    return score.load_excess + score.strain == 0;
}

DEVICE void link_routes(const Problem& problem, const Links& links, int last, int first) {
    int start = links.first[last];
    int end = links.last[first];
    links.route[start] = join(problem, links.route[start], links.route[first]);
    links.following[last] = first;
    links.first[last] = links.last[first] = -1;
    links.last[start] = end;
    links.first[end] = start;
}

// Returns the usable arc of rank `wanted`, or the last one, or -1. The cursor moves up to the first usable arc.
DEVICE int draw_arc(const Problem& problem, const Savings& savings, const Links& links, int wanted, int& cursor) {
    auto is_usable = [&](int index) {
        int origin = savings.origin[index];
        return can_link(problem, links, savings.home[origin], origin, savings.target[index]);
    };
    int chosen = -1;
    FOR_TILES(index, cursor, savings.arc_count) {
        unsigned usable = vote(index < savings.arc_count && is_usable(index));
        if (!usable) continue;
        int tile = index - lane();
        if (chosen < 0) cursor = tile + first_lane(usable);
        if (wanted < __popc(usable)) return tile + ranked_lane(usable, wanted);
        chosen = tile + last_lane(usable);
        wanted -= __popc(usable);
    }
    return chosen;
}

// Writes the linked routes as a route row, and returns its length.
DEVICE int write_links(const Problem& problem, const Savings& savings, const Links& links, entry_t* row) {
    int length = 0;
    FOR_TILES(first, problem.depots, problem.nodes) {
        bool starts = first < problem.nodes && links.last[first] >= 0;
        int entries = 0;
        if (starts) {
            entries = 1;
            for (int node = first; node >= 0; node = links.following[node]) ++entries;
        }
        int end = length + sum_up_to_me(entries);
        if (starts) {
            int at = end - entries;
            row[at] = savings.home[first];
            for (int node = first; node >= 0; node = links.following[node]) row[++at] = node;
        }
        length = from_lane(end, LANES - 1);
    }
    return length;
}

// Writes the routes to plan.spare, and returns their length.
DEVICE int merge_at_home(const Problem& problem, const Savings& savings, const WarpPlan& plan, i64 key) {
    Links links = {plan.start, plan.end, plan.position, plan.onwards};
    FOR_LANES(node, problem.depots, problem.nodes) {
        links.first[node] = links.last[node] = node;
        links.following[node] = -1;
        links.route[node] = site(problem, node);
    }
    __syncwarp();
    int cursor = 0;
    EACH(merge, 0, problem.nodes) {
        int chosen = draw_arc(problem, savings, links, below(key, merge, problem.depots), cursor);
        if (chosen < 0) break;
        alone([&] { link_routes(problem, links, savings.origin[chosen], savings.target[chosen]); });
    }
    return write_links(problem, savings, links, plan.spare);
}

// Finds each route's best merge, at any depot. Returns how many of them save something.
DEVICE int list_merges(const Problem& problem, const WarpPlan& plan, const Merges& merges, int length) {
    int count = 0;
    FOR_TILES(i, 0, length) {
        bool is_start = i < length && plan.start[i] == i;
        i64 least = 0;
        Move chosen = {MERGE, i, 0, 0};
        for (int j = 0; is_start && j < length; j = plan.end[j] + 1) {
            Move merge = {MERGE, i, j, 0};
            i64 change = can_merge(problem, plan, i, j) ? choose_depot(problem, plan, merge).cost : NEVER;
            if (change < least) {
                least = change;
                chosen = merge;
            }
        }
        unsigned saving = vote(least < 0);
        if (least < 0) {
            int at = count + count_before_me(saving);
            merges.change[at] = least;
            merges.route[at] = i;
            merges.partner[at] = chosen.j;
            merges.depot[at] = chosen.depot;
        }
        count += __popc(saving);
    }
    __syncwarp();
    return count;
}

// Ties go to the earlier merge.
DEVICE int entry_of_rank(const Merges& merges, int count, int wanted) {
    i64 found = 0;
    FOR_LANES(entry, 0, count) {
        Choice own = {merges.change[entry], entry};
        int rank = 0;
        EACH(other, 0, count) rank += own.loses_to(merges.change[other], other);
        if (rank == wanted) found = entry;
    }
    return (int)warp_sum(found);
}

// Step 0 makes all the merges at home, and each later one a merge at any depot.
KERNEL merge_savings(Batch batch, Problem problem, WarpPlan plan, Merges merges, Stage stage, Savings savings,
                     Matrix<int> rows, Matrix<int> finished) {
    plan = prepared_plan(batch, problem, plan);
    merges = placed(batch, merges);
    FOR_ROWS(index, batch) {
        i64 key = row_key(batch, index);
        int length = rows.width;
        if (stage.first)
            copy(rows[index], plan.spare, length);
        else
            length = merge_at_home(problem, savings, plan, mix(key, 0));
        length = read_plan(problem, plan, plan.spare, length, {}).length;
        EACH(step, max(stage.first, 1LL), stage.last) {
            int count = list_merges(problem, plan, merges, length);
            if (count == 0) {
                if (lane() == 0) finished[index - stage.origin][0] = 1;
                break;
            }
            int entry = entry_of_rank(merges, count, below(key, length, min(count, (int)problem.depots)));
            Move merge = {MERGE, merges.route[entry], merges.partner[entry], merges.depot[entry]};
            length = make_move(problem, plan, length, merge, {}).length;
        }
        write_plan(problem, plan, length, rows[index], rows.width);
    }
}
