// The state that both simulators advance.
#pragma once

#include "kernels/lanes.hpp"
#include "network.hpp"

namespace cellsense::CELLSENSE_ISA {

struct Network {
    Rates rates;
    double R_T, X_T;
};

// Whole numbers, which doubles hold exactly.
template <int K>
struct Counts {
    Real<K> RL, x_active;
};

}  // namespace cellsense::CELLSENSE_ISA
