// The randomised Extended Clarke and Wright heuristic. The CPU twin explains its two phases.
#include "../core/random.cuh"
#include "../scoring/moves.cuh"
#include "structs.cuh"

// A route's two ends know each other, and its first customer holds its load. Inner customers hold -1.
DEVICE bool can_link(const Problem& p, const WarpPlan& plan, int last, int first) {
    int own_first = plan.start[last];
    if (own_first < 0 || plan.end[first] < 0 || own_first == first) return false;
    return join(head(plan, own_first), head(plan, first)).peak <= p.capacity;
}

DEVICE void link_routes(const WarpPlan& plan, int last, int first) {
    int start = plan.start[last], end = plan.end[first];
    set_head(plan, start, join(head(plan, start), head(plan, first)));
    plan.after[last] = first, plan.start[last] = plan.end[first] = -1;
    plan.end[start] = end, plan.start[end] = start;
}

// The usable arc of rank `wanted`, or the last one, or -1. The cursor moves up to the first usable arc.
DEVICE int draw_arc(const Problem& p, const Savings& savings, const WarpPlan& plan, int wanted, int& cursor) {
    int chosen = -1;
    FOR_TILES(index, cursor, savings.arc_count) {
        unsigned usable =
            vote(index < savings.arc_count && can_link(p, plan, savings.origin[index], savings.target[index]));
        if (!usable) continue;
        if (chosen < 0) cursor = index - lane() + first_lane(usable);
        if (wanted < __popc(usable)) return index - lane() + ranked_lane(usable, wanted);
        chosen = index - lane() + last_lane(usable), wanted -= __popc(usable);
    }
    return chosen;
}

// Writes the routes to plan.spare, and returns their length.
DEVICE int merge_at_home(const Problem& p, const Savings& savings, const WarpPlan& plan, i64 key) {
    FOR_LANES(node, p.depots, p.nodes) {
        plan.start[node] = plan.end[node] = node, plan.after[node] = -1;
        set_head(plan, node, stop(p, node));
    }
    __syncwarp();
    for (int merge = 0, cursor = 0, chosen;
         (chosen = draw_arc(p, savings, plan, below(key, merge, p.depots), cursor)) >= 0; ++merge) {
        alone([&] { link_routes(plan, savings.origin[chosen], savings.target[chosen]); });
    }
    int length = 0;
    FOR_TILES(first, p.depots, p.nodes) {
        int size = first < p.nodes && plan.end[first] >= 0;
        for (int node = size ? first : -1; node >= 0; node = plan.after[node]) ++size;
        int end = length + sum_up_to_me(size);
        if (size) plan.spare[end - size] = savings.home[first];
        for (int node = first; size > 1; node = plan.after[node]) plan.spare[end - --size] = node;
        length = from_lane(end, LANES - 1);
    }
    return length;
}

// Finds each route's best merge, at any depot. Returns how many of them save something.
DEVICE int list_merges(const Problem& p, const WarpPlan& plan, const Merges& merges, int length) {
    int count = 0;
    FOR_TILES(i, 0, length) {
        i64 best = 0;
        Move chosen = {MERGE, i, 0, 0};
        for (int j = i < length && plan.start[i] == i ? 0 : length; j < length; j = plan.end[j] + 1) {
            Move merge = {MERGE, i, j, 0};
            i64 change = can_merge(p, plan, i, j) ? best_depot(p, plan, merge).cost : NEVER;
            if (change < best) best = change, chosen = merge;
        }
        unsigned saving = vote(best < 0);
        int at = count + count_before_me(saving);
        if (best < 0)
            merges.change[at] = best, merges.route[at] = i, merges.partner[at] = chosen.j,
            merges.depot[at] = chosen.depot;
        count += __popc(saving);
    }
    __syncwarp();
    return count;
}

DEVICE int entry_of_rank(const Merges& merges, int count, int wanted) {
    i64 found = 0;
    FOR_LANES(entry, 0, count) {
        int rank = 0;
        for (int other = 0; other < count; ++other)
            rank += merges.change[other] < merges.change[entry] + (other < entry);
        if (rank == wanted) found = entry;
    }
    return (int)warp_sum(found);
}

// Step 0 makes all the merges at home, and each later one a merge at any depot.
KERNEL merge_savings(Batch batch, Problem problem, WarpPlan scratch, Merges listed, Stage stage, Savings start,
                     Matrix<int> rows, Matrix<int> finished) {
    const Problem& p = problem;
    WarpPlan plan = placed(batch, scratch);
    Merges merges = placed(batch, listed);
    FOR_ROWS(r, batch) {
        i64 key = row_key(batch, r);
        if (stage.first) copy(rows[r], plan.spare, rows.width);
        int length = stage.first ? rows.width : merge_at_home(p, start, plan, mix(key, 0));
        length = read_plan(p, plan, plan.spare, length, 0).length;
        EACH(step, max(stage.first, 1LL), stage.last) {
            int count = list_merges(p, plan, merges, length);
            if (count == 0) {
                if (lane() == 0) finished[r - stage.origin][0] = 1;
                break;
            }
            int entry = entry_of_rank(merges, count, below(key, length, min(count, (int)p.depots)));
            length =
                make_move(p, plan, length, {MERGE, merges.route[entry], merges.partner[entry], merges.depot[entry]}, 0)
                    .length;
        }
        write_plan(p, plan, length, rows[r], rows.width);
    }
}
