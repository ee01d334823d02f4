// Design when resources have prices: cost = R_T + c_X X_T + c_power power.
#pragma once

#include "cellsense/design.hpp"

namespace cellsense {

struct CostProblem {
    double cv, tau_c, tau_L, c_X, c_power;
};

struct PricedDesign {
    Design<double> design;
    double cost;
};

// The least costly design with this SNR, which must be below tau_L / tau_c.
PricedDesign cheapest(const CostProblem& problem, double snr);

// The most precise design at this cost.
PricedDesign cost_front(const CostProblem& problem, double cost);

}  // namespace cellsense
