// Converts between encodings. Route rows come from an optimal Split of each depot's tour.
// The warps of a block wait for its teams, so many blocks must be resident. Ten leave just enough registers, so they
// are asked for only where shared memory can hold their tours.
#define HAS_ROOM_FOR_TEN \
    (SCRATCH_IS_SHARED && sizeof(load_t) == sizeof(int) && (__CUDA_ARCH__ == 800 || __CUDA_ARCH__ == 900))
#define RESIDENT_BLOCKS (HAS_RULES ? 1 : HAS_ROOM_FOR_TEN ? 10 : 7)
#include "labels.cuh"
#include "steps.cuh"

DEVICE void write_tours(const Problem& problem, const WarpTours& tours, int* row, int width) {
    FOR_LANES(position, 0, customer_count(problem)) tours.link[position] = starts_tour(tours, position) ? STARTS : 0;
    write_routes(problem, tours, row, width);
}

// All the warps of a block call this together, and those that have tours get their routes.
DEVICE void split(const Batch& batch, const Problem& problem, const WarpTours& tours, const OpenRoutes& open,
                  Matrix<int> results, i64 index, bool has_tours) {
    if (!HAS_RULES) {
        mark_by_sums(batch, problem, tours, index, has_tours);
    } else if (has_tours) {
        label_by_joining(problem, tours, open);
        alone([&] { mark_starts(tours.link, customer_count(problem)); });
    }
    if (has_tours) write_routes(problem, tours, results[index], results.width);
}

// The most common conversion has a kernel of its own, which needs fewer registers.
KERNEL split_chromosomes(Batch batch, Problem problem, WarpTours tours, OpenRoutes open, Matrix<const int> rows,
                         Matrix<int> results) {
    tours = placed(batch, tours);
    open = placed(batch, open);
    FOR_ROWS_IN_STEP(index, batch) {
        bool has_tours = false;
        if (index < batch.last) {
            has_tours = read_chromosome(problem, tours, rows[index]);
            if (!has_tours) fill(results[index], 0, results.width, -1);
        }
        split(batch, problem, tours, open, results, index, has_tours);
    }
}

// Reads a row of any encoding, with each depot's customers together.
DEVICE bool read_tours(const Problem& problem, const WarpTours& tours, const int* row, int width, int encoding) {
    if (encoding == CHROMOSOME) return read_chromosome(problem, tours, row);
    if (encoding == ROUTES)
        read_routes(problem, tours, row, width);
    else if (!read_assignment(problem, tours, row))
        return false;
    group_by_depot(problem, tours);
    return true;
}

KERNEL recode(Batch batch, Problem problem, WarpTours tours, OpenRoutes open, Matrix<const int> rows,
              Matrix<int> results, i64 given, i64 wanted) {
    tours = placed(batch, tours);
    open = placed(batch, open);
    FOR_ROWS_IN_STEP(index, batch) {
        bool has_tours = false;
        if (index < batch.last) {
            has_tours = read_tours(problem, tours, rows[index], rows.width, given);
            if (!has_tours) fill(results[index], 0, results.width, -1);
        }
        if (wanted == ROUTES)
            split(batch, problem, tours, open, results, index, has_tours);
        else if (!has_tours)
            continue;
        else if (wanted == CHROMOSOME)
            write_chromosome(problem, tours, results[index]);
        else if (wanted == ASSIGNMENT)
            write_assignment(problem, tours, results[index]);
        else
            write_tours(problem, tours, results[index], results.width);
    }
}
