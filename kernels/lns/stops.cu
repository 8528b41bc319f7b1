// Joins the customers that a region merges into one stop, a thread for each stop.
#define A_THREAD_FOR_EACH_ROW
#include "../route/stretch.cuh"
#include "structs.cuh"

KERNEL join_members(Batch batch, Problem problem, Members members) {
    for (i64 k = batch.first + warp_in_grid() * LANES + lane(); k < batch.last; k += warps_in_grid() * LANES) {
        Stretch stop = site(problem, members.nodes[members.first[k]]);
        EACH(at, members.first[k] + 1, members.end[k]) stop = join(problem, stop, site(problem, members.nodes[at]));
        members.stops[k] = stop;
    }
}
