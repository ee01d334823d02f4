// The linear system of an implicit step: (shift - J) k = r, with the Jacobian J of all species.
#pragma once

#include <optional>

#include "network/rate_equations.hpp"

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
    using Index = std::int32_t;

    // An entry loses `amount` times a slope.
    struct Term {
        Index entry, slope;
        double amount;
    };
    // x[target] -= entries[factor] * x[source], where x is the entries or the unknowns.
    struct Update {
        Index target, factor, source;
    };
    // Its ends among `forward_` and `backward_`, which list its column and its row.
    struct Pivot {
        Index species;
        std::size_t lower_end, upper_end, updates_end;
    };

    bool factorise_sparse(double shift);

    RateEquations* equations_;
    std::vector<Term> terms_, time_terms_;
    std::vector<Pivot> pivots_;
    std::vector<Update> updates_, forward_, backward_;

    Vector entries_, diagonal_, by_time_;
    double fastest_ = 0;
    std::optional<Factors<double>> dense_;
};

}  // namespace cellsense
