// The theory of many variants of one network.
#pragma once

#include "cellsense/network_theory.hpp"

namespace cellsense {

struct NetworkSweep {
    // The values that vary, and the formula that gave the network its input's scale.
    std::vector<std::string> names;
    Formula input_scale;
    std::size_t points;
    // Given a point, fills in a number for each name and returns the signal. Threads share it.
    std::function<std::optional<Signal>(std::size_t, double*)> read;
};

// What `analyze` gives.
struct SweptPoint {
    double snr, readout_mean, readout_variance, gain, power;
    std::size_t limiting;  // a source, as NoiseSteps numbers them
};

// Calls `keep`, from any thread, for each point that has an SNR.
void sweep(const Network& base, const NetworkSweep& request,
           const std::function<void(std::size_t, const SweptPoint&)>& keep,
           const Execution& execution);

}  // namespace cellsense
