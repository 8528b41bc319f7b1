// Lets a thread read its row in tiles, each with the widest loads that there are, while the next is on its way.
#pragma once
#include "../route/fleet.cuh"

constexpr int TILE = 8;  // entries. Those of 32 bits fill a sector of the cache
constexpr int PADDING = -1;

struct Tile {
    int entry[TILE];
};

// A tile as it lies in memory.
struct alignas(sizeof(row_t) == 1 ? 8 : 16) PackedTile {
    static constexpr int IN_A_WORD = 4 / sizeof(row_t);
    unsigned word[TILE / IN_A_WORD];

    DEVICE int operator[](int k) const { return (row_t)(word[k / IN_A_WORD] >> (k % IN_A_WORD * 32 / IN_A_WORD)); }
};

// Tiles are aligned in memory, so the first may begin before the row. There it repeats the row's first entry,
// which adds only empty routes. After the row's end it has padding.
struct RowReader {
    const row_t* row;
    int width;
    int position;  // of the next tile
    PackedTile ahead = {};

    DEVICE RowReader(const row_t* row, int width) : row(row), width(width) {
        position = width ? -(int)((u64)row / sizeof(row_t) % TILE) : 0;
        fetch();
    }

    DEVICE bool has_more() const { return position < width; }
    DEVICE bool is_inside() const { return position >= 0 && position + TILE <= width; }

    DEVICE void fetch() {
        if (is_inside()) ahead = *(const PackedTile*)(row + position);
    }

    DEVICE Tile next() {
        Tile tile;
#pragma unroll
        for (int k = 0; k < TILE; ++k) tile.entry[k] = ahead[k];
        if (!is_inside()) {
#pragma unroll
            for (int k = 0; k < TILE; ++k) tile.entry[k] = position + k < width ? row[max(position + k, 0)] : PADDING;
        }
        position += TILE;
        fetch();
        return tile;
    }
};

// Says whether an entry may stand in a route row, other than as padding.
DEVICE bool is_entry(const Problem& problem, int entry) {
    return (unsigned)entry < (unsigned)problem.nodes || (HAS_FLEET && starts_route(problem, entry));
}
