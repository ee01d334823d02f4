// The SNR of sampled data, rho^2 / (1 - rho^2), with its standard error.
#pragma once

#include <cstddef>

#include "cellsense/execution.hpp"

namespace cellsense {

struct Measurement {
    double value;
    double standard_error;
};

struct Estimate {
    Measurement snr;
    // How many independent stretches the error rests on. Below about 30 it tends to be too small.
    double independent_batches;
};

// L and x_active hold replicas x points values, a replica to a row. Replicas are independent;
// successive points may be correlated.
Estimate estimate(const double* L, const double* x_active, std::size_t replicas, std::size_t points,
                  const Execution& execution = {});

}  // namespace cellsense
