// The linear system of an implicit step: (shift - J) k = r, with the Jacobian J of all species.
#pragma once

#include <optional>

#include "network/rate_equations.hpp"
#include "support/elimination.hpp"

namespace cellsense {

// It is solved as a sparse one, by a plan that serves every state. Where that would lose digits, as
// a step far beyond the fastest timescale does to the conserved totals, it is solved as a dense one
// in the free species.
class ImplicitSystem {
public:
    ImplicitSystem(RateEquations& equations, const Vector& state, Heartbeat& heartbeat);

    [[nodiscard]] RateEquations& equations() const { return *equations_; }

    // Takes J at this state.
    void linearise(const Vector& state);
    // The quickest rate of relaxation, and the derivatives of the drift by the time.
    [[nodiscard]] double fastest() const { return fastest_; }
    [[nodiscard]] const Vector& by_time() const { return by_time_; }

    // Once after each `linearise`, at the same state. False if the system is singular.
    bool factorise(const Vector& state, double shift, Heartbeat& heartbeat);
    // Replaces r, which must keep the totals, by k.
    void solve(Vector& r) const;

private:
    using Index = SparsePattern::Index;

    // An entry loses `amount` times a slope.
    struct Term {
        Index entry, slope;
        double amount;
    };
    // entries[target] -= entries[lower] * entries[upper]
    struct Update {
        Index target, lower, upper;
    };
    // A species' pivot, and where its entries end: below it in `lower_`, and among the updates.
    struct Pivot {
        Index species;
        std::size_t lower_end, updates_end;
    };
    // Two terms of a row of L or U, which share the cost of finding the row's unknown. A lone one
    // has the last entry, which stays 0, for company.
    struct Pair {
        double values[2];
        Index target, sources[2], entries[2];
    };

    void plan(const std::vector<SparsePattern::Step>& steps, Index zero);
    bool factorise_sparse(double shift);

    RateEquations* equations_;
    std::vector<Term> terms_, time_terms_;
    std::vector<Pivot> pivots_;
    std::vector<Index> lower_;
    std::vector<Update> updates_;
    // Those of L from the first pivot on, and then those of U from the last.
    std::vector<Pair> pairs_;
    std::size_t forward_ = 0;

    Vector entries_, diagonal_, by_time_;
    double fastest_ = 0;
    std::optional<Factors<double>> dense_;
};

}  // namespace cellsense
