// A stretch of a route: one small value with one `join`.
#pragma once
#include "further.cuh"
#include "load.cuh"
#include "travel.cuh"

// As a base, the further parts take no room if they are absent.
struct Stretch : Further {
    i64 travel;
    Load load;
    short first;  // the nodes at its two ends
    short last;

    DEVICE const Further& further() const { return *this; }

    // Returns the same stretch, beginning with the road from `origin`.
    DEVICE Stretch reached_from(const Problem& problem, int origin) const {
        int road = road_between(problem, origin, first);
        return {further().after_road(problem, road), __ldg(problem.arcs + road) + travel, load, first, last};
    }

    // Here b already begins with the road from a.
    static DEVICE Stretch join(const Stretch& a, const Stretch& b) {
        return {Further::join(a, b), a.travel + b.travel, Load::join(a.load, b.load), a.first, b.last};
    }
};

static_assert(sizeof(Stretch) <= STRETCH_BYTES, "value_bytes in cuda/arguments.py leaves it too little room");

DEVICE Stretch site(const Problem& problem, int node) {
    return {Further::at(problem, node), 0, Load::at(problem, node), (short)node, (short)node};
}

// Joining a depot to itself changes nothing, so it also stands for an empty stretch beside it.
DEVICE Stretch home(const Problem& problem, int depot) {
    return {Further::at(problem, depot), 0, {0, 0, 0}, (short)depot, (short)depot};
}

DEVICE Stretch join(const Problem& problem, const Stretch& a, const Stretch& b) {
    return Stretch::join(a, b.reached_from(problem, a.last));
}
