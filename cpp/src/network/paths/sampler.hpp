// The exact rate of information between the paths of a network's input and readout, by Path Weight
// Sampling (Reinhardt, Tkacik and ten Wolde, Phys. Rev. X 13, 041017).
#pragma once

#include <cstddef>
#include <cstdint>

#include "cellsense/network_simulation.hpp"

namespace cellsense {

struct PathOptions {
    // The target for the standard error, relative to the rate.
    double rtol = 0.01;
    // These two are as in ValidationOptions.
    std::uint64_t seed = 0;
    double budget = 60;
};

struct SampledRate {
    // Its error includes what may be left of the method's bias.
    Measurement bits_per_second;
    // What the finite number of particles had added to it, and was taken off.
    double bias;
    std::size_t particles, paths;
    // The seconds of each path that were measured, and those before, which hold the offset of I(T).
    double path_length, burn_in;
    bool converged;  // false if the budget ran out first
};

// Throws std::invalid_argument where the filters cannot follow the network within the budget.
// Events are ignored.
SampledRate sample_paths(const Network& network, const PathOptions& options = {},
                         const Execution& execution = {}, Warnings* warnings = nullptr);

}  // namespace cellsense
