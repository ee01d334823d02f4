// The best design under budgets of receptors, readouts and power.
#pragma once

#include <optional>

#include "cellsense/arrays.hpp"
#include "cellsense/execution.hpp"
#include "cellsense/system.hpp"

namespace cellsense {

// Budgets may be unlimited. What is left empty is optimised.
template <class Value>
struct DesignProblem {
    Value cv, tau_c, tau_L, R_T, X_T, power;
    std::optional<Value> dmu{}, p{}, tau_r{};
};

// R_T, X_T and power are what the design uses, with f = 1/2 and dmu split evenly. An optimum that
// is only approached has its limiting values, such as tau_r = 0 or an unlimited X_T.
template <class Value>
struct Design {
    Value snr, p, tau_r, dmu, R_T, X_T, power;
};

// The global maximum of Eq. 23.
Design<double> optimize(const DesignProblem<double>& problem);
void optimize(const DesignProblem<ArrayView>& problem, const Shape& shape,
              const Design<double*>& out, const Execution& execution = {});

// The allocation principle R_T (1 + tau_r / tau_c) = X_T = power tau_r, with p optimised (Eq. 31).
// Without a tau_r it takes the receptor-limited optimum (Eq. 32).
Design<double> allocate(double cv, double tau_c, double tau_L, double R_T,
                        std::optional<double> tau_r = {});

}  // namespace cellsense
