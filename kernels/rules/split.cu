// Split under all the rules.
#include "../scoring/tours.cuh"
#include "marks.cuh"

// No route that has these stops keeps the rules.
DEVICE bool is_hopeless(const Rules& r, Stretch stops) {
    return (stops.clock.warp | stops.way.closed) > 0 || !can_drive(r, r.types, stops.load.peak, stops.way, stops.clock);
}

DEVICE bool is_broken(Marks m) { return (m.load | m.warp | m.duration | m.length | m.stops | m.closed) > 0; }

// Prins's shortest path: first for the fewest broken routes, which t.spare counts, and then for the least cost.
// Only a route of one customer may break a rule. Each lane extends the route from one start.
DEVICE void find_ruled_starts(const Problem& p, const Rules& r, const Tours& t, i64* stretches) {
    alone([&] { t.label[0] = t.spare[0] = 0, t.link[0] = STARTS; });
    i64 earliest = 0;
    EACH(last, 0, customer_count(p)) {
        Stretch own = site(p, r, t.sequence[last]);
        i64 faults = NEVER, alive = last;
        Choice best;
        FOR_LANES(first, starts_tour(t, last) ? last : earliest, last + 1) {
            Stretch stops = first < last ? join_stretches(p, r, stretch_at(stretches, first), own) : own;
            store_stretch(stretches, first, stops);
            if (first < last && is_hopeless(r, stops)) continue;
            alive = min(alive, (i64)first);
            int vehicle;
            Marks marks = route_marks(p, r, t.owner[last], stops, vehicle);
            i64 found = t.spare[first] + is_broken(marks);
            if (found > faults || (first < last && is_broken(marks))) continue;
            if (found < faults) faults = found, best = {};
            best.consider(t.label[first] + marks.cost, first);
        }
        i64 fewest = warp_min(faults);
        earliest = warp_min(alive), best = warp_best(faults == fewest ? best : Choice{});
        alone([&] { t.spare[last + 1] = fewest, t.label[last + 1] = best.value, t.link[last + 1] = best.index; });
    }
}

// Cuts each tour into routes, in place. A row is full width, and is all padding if it was not readable.
KERNEL split_ruled(Batch batch, Problem problem, Tours tours, OpenRoutes open, Rules rules, Matrix<int> rows) {
    Tours t = placed(batch, tours);
    i64* stretches = placed(batch, open).stretches;
    FOR_ROWS(index, batch) {
        if (rows[index][0] < 0) continue;
        read_routes(problem, t, rows[index], rows.width);
        find_ruled_starts(problem, rules, t, stretches);
        write_split(problem, t, rows[index], rows.width);
    }
}
