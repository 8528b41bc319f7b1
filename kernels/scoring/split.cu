// Converts between encodings. Route rows come from an optimal Split of each depot's tour.
#define RESIDENT_BLOCKS (HAS_RULES ? 1 : 5)
#include "labels.cuh"

DEVICE void write_tours(const Problem& problem, const Tours& tours, int* row, int width) {
    FOR_LANES(position, 0, customer_count(problem)) tours.link[position] = starts_tour(tours, position) ? STARTS : 0;
    write_routes(problem, tours, row, width);
}

DEVICE void split(const Problem& problem, const Tours& tours, const OpenRoutes& open, int* row, int width) {
    if (HAS_RULES)
        label_by_joining(problem, tours, open);
    else
        label_by_sums(problem, tours);
    write_split(problem, tours, row, width);
}

// The most common conversion has a kernel of its own, which needs fewer registers.
KERNEL split_chromosomes(Batch batch, Problem problem, Tours tours, OpenRoutes open, Matrix<const int> rows,
                         Matrix<int> results) {
    tours = placed(batch, tours);
    open = placed(batch, open);
    FOR_ROWS(index, batch) {
        if (read_chromosome(problem, tours, rows[index]))
            split(problem, tours, open, results[index], results.width);
        else
            fill(results[index], 0, results.width, -1);
    }
}

KERNEL recode(Batch batch, Problem problem, Tours tours, OpenRoutes open, Matrix<const int> rows, Matrix<int> results,
              i64 given, i64 wanted) {
    tours = placed(batch, tours);
    open = placed(batch, open);
    FOR_ROWS(index, batch) {
        bool is_readable = true;
        if (given == ROUTES)
            read_routes(problem, tours, rows[index], rows.width);
        else if (given == CHROMOSOME)
            is_readable = read_chromosome(problem, tours, rows[index]);
        else
            is_readable = read_assignment(problem, tours, rows[index]);
        if (!is_readable) {
            fill(results[index], 0, results.width, -1);
            continue;
        }
        if (given != CHROMOSOME) group_by_depot(problem, tours);
        if (wanted == CHROMOSOME)
            write_chromosome(problem, tours, results[index]);
        else if (wanted == ASSIGNMENT)
            write_assignment(problem, tours, results[index]);
        else if (wanted == ROUTES)
            split(problem, tours, open, results[index], results.width);
        else
            write_tours(problem, tours, results[index], results.width);
    }
}
