// Split's fast path, for routes whose cost and load are plain sums. It finds the links that labels.cuh describes.
//
// Here a label is only what the cuts cost: the least label among the starts that have room, plus the new cut. If no cut
// is negative, the labels of those starts differ by at most one cut. So only the steps from each label to the next are
// kept, and on most instances they have 32 bits.
#pragma once
#include "../core/teams.cuh"
#include "cuts.cuh"

// What a warp's row needs of its team.
enum Need { NOTHING, NARROW_STEPS, WIDE_STEPS };

// A lane's search for the best start of the route that ends at one position. It follows the steps of two tiles.
template <class Step>
struct Search {
    Step cut;
    Step lead;          // by how much the best label so far is below that of the latest start
    int best_known;     // among the starts up to the first tile
    unsigned has_room;  // Bit k is set if the route may start just after step k.
    unsigned improved;  // It collects the signs of the leads, with the latest in its lowest bit.

    DEVICE void follow(Step step, int number) {
        Step new_lead = (u64)lead + step;  // It may wrap round where the route has no room.
        unsigned word_with_sign = new_lead >> (sizeof(Step) > sizeof(int) ? 32 : 0);
        improved = __funnelshift_l(word_with_sign, improved, 1);  // One instruction shifts the sign in.
        if (has_room & 1u << number) lead = max(new_lead, (Step)0);
    }

    // The search must have followed all steps but the last.
    DEVICE int best_start(int first_tile) const {
        constexpr int FOLLOWED = 2 * TEAM_SIZE - 1;
        unsigned by_step = __brev(improved) >> (32 - FOLLOWED);  // Bit k now belongs to step k.
        unsigned better = by_step & has_room;
        return better ? first_tile + last_lane(better) + 1 : best_known;
    }
};

// Begins the search for this lane's position in the tile after `tile`. Positions from `size` on do nothing.
template <class Step>
DEVICE Search<Step> begin_search(const i64* steps, const place_t* link, int size, int tile) {
    int last = tile + TEAM_SIZE + place_in_team();
    Step cut = last < size ? steps[last] : 0;
    int earliest = last < size ? link[last + 1] : last;
    unsigned before_last = ~(~0u << (last - tile));
    unsigned from_earliest = ~0u << max(earliest - tile, 0);
    Search<Step> search = {cut, 0, max(earliest, tile), before_last & from_earliest, 0};
    // Only a long route reaches further back.
    Step lead = 0;
#pragma unroll 4
    for (int start = tile - 1; start >= earliest; --start) {
        lead += (Step)steps[start];
        if (lead >= search.lead) {
            search.lead = lead;
            search.best_known = start;
        }
    }
    return search;
}

// A team turns its row's cuts into steps, and its earliest starts into the best ones. In each tile, one lane after
// another has seen all its starts, and hands on its step. The searches of the next tile follow those steps too.
template <class Step>
DEVICE void link_by_steps(i64* steps, place_t* link, int customers, bool has_row) {
    int size = has_row ? customers : 0;
    Search<Step> search = begin_search<Step>(steps, link, size, -TEAM_SIZE);
#pragma unroll 1
    for (int tile = 0; tile < customers; tile += TEAM_SIZE) {
        Search<Step> next = begin_search<Step>(steps, link, size, tile);
#pragma unroll
        for (int place = 0; place < TEAM_SIZE; ++place) {
            Step step = from_teammate(search.cut - search.lead, place);
            if (place < TEAM_SIZE - 1) search.follow(step, TEAM_SIZE + place);
            next.follow(step, place);
        }
        int last = tile + place_in_team();
        if (last < size) {
            steps[last] = search.cut - search.lead;
            link[last + 1] = search.best_start(tile - TEAM_SIZE);
        }
        search = next;
        __syncwarp();
    }
}

// All the warps of a block call this together. Each that `has_tours` gets the starts of its routes marked.
DEVICE void mark_by_sums(const Batch& batch, const Problem& problem, const WarpTours& tours, i64 row, bool has_tours) {
    Need mine = NOTHING;
    if (has_tours) {
        i64 bits_of_cuts = survey_cuts(problem, tours);
        mine = vote(bits_of_cuts > MOST_INT) ? WIDE_STEPS : NARROW_STEPS;
    }
    if (lane() == 0) *tours.need = mine;
    in_teams(row, [&] {
        int customers = customer_count(problem);
        int need = my_team() < warps_in_block() ? *of_my_team(batch, tours.need) : NOTHING;
        i64* steps = of_my_team(batch, tours.label);
        place_t* link = of_my_team(batch, tours.link);
        if (vote(need == WIDE_STEPS))
            link_by_steps<i64>(steps, link, customers, need != NOTHING);
        else
            link_by_steps<int>(steps, link, customers, need != NOTHING);
        if (need != NOTHING && place_in_team() == 0) mark_starts(link, customers);
    });
}
