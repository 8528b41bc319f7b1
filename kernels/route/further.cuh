// The parts that only further rules need, as one value. No other file of this twin names them.
#pragma once
#include "clock.cuh"
#include "closures.cuh"
#include "length.cuh"
#include "stops.cuh"

// Stands for a part that the instance lacks. It has no size and no instructions, and shows what a part must have.
template <class Part>
struct Absent {
    static constexpr int EXCESSES = 0;          // the numbers that it adds to a score
    static constexpr bool MAY_RELIEVE = false;  // whether `relief` can be above 0

    static DEVICE Absent at(const Problem&, int node) { return {}; }
    static DEVICE Absent join(Absent a, Absent b) { return {}; }
    // Returns the same stretch, beginning with a road that leads to it.
    DEVICE Absent after_road(const Problem&, int road) const { return {}; }
    DEVICE bool equals(Absent other) const { return true; }
    // Returns by how much a route exceeds the vehicle's own limit.
    DEVICE i64 over_limit(const Problem&, int vehicle) const { return 0; }
    DEVICE void write_excess(const Problem&, int vehicle, i64* excess) const {}
    DEVICE i64 strain(const Problem&, int vehicle) const { return 0; }
    // Returns the most strain that one more stop counts as taking away.
    DEVICE i64 relief() const { return 0; }
};

template <class Part, bool is_present = Part::IS_PRESENT>
struct Chosen {
    using Type = Part;
};

template <class Part>
struct Chosen<Part, false> {
    using Type = Absent<Part>;
};

template <class Part>
using IfPresent = typename Chosen<Part>::Type;

// Does each thing for all its parts.
template <class... Parts>
struct Together : Parts... {
    static constexpr int EXCESSES = (Parts::EXCESSES + ...);
    static constexpr bool MAY_RELIEVE = (Parts::MAY_RELIEVE || ...);

    static DEVICE Together at(const Problem& problem, int node) { return {Parts::at(problem, node)...}; }
    static DEVICE Together join(const Together& a, const Together& b) { return {Parts::join(a, b)...}; }

    DEVICE Together after_road(const Problem& problem, int road) const { return {Parts::after_road(problem, road)...}; }

    DEVICE bool operator==(const Together& other) const { return (Parts::equals(other) && ...); }

    // A route that fits may still be late, or drive a closed road.
    DEVICE bool fits(const Problem& problem, int vehicle) const {
        return (Parts::over_limit(problem, vehicle) | ...) == 0;
    }

    DEVICE void write_excess(const Problem& problem, int vehicle, i64* excess) const {
        (write_next<Parts>(problem, vehicle, excess), ...);
    }

    // Returns all the excesses in one unit. It is 0 only if they all are.
    DEVICE i64 strain(const Problem& problem, int vehicle) const {
        if constexpr (HAS_RULES) return min((Parts::strain(problem, vehicle) + ...), this->most_strain());
        return 0;
    }

    DEVICE i64 relief() const { return (Parts::relief() + ...); }

    template <class Part>
    DEVICE void write_next(const Problem& problem, int vehicle, i64*& excess) const {
        Part::write_excess(problem, vehicle, excess);
        excess += Part::EXCESSES;
    }
};

// In the order of PARTS.
struct Further : Together<IfPresent<Stops>, IfPresent<Length>, IfPresent<Closures>, IfPresent<Clock>> {
    Further() = default;
    DEVICE Further(const Together& parts) : Together(parts) {}
};

static_assert(sizeof(Further) <= FURTHER_BYTES, "a part has more than its device_bytes in structs/parts.py");
