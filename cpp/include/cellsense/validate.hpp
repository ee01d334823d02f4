// Measures a system's SNR by simulation, to a chosen precision and in constant memory.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "cellsense/estimate.hpp"
#include "cellsense/simulate.hpp"

namespace cellsense {

// Work is counted in nominal core-seconds, from fixed costs per reaction and per step and not from
// a clock, so that a seed gives the same result on any machine.
struct ValidationOptions {
    // The target for the SNR's standard error, relative to the SNR.
    double rtol = 0.01;
    // Left empty: Gillespie if it takes no more than 1/20 of the budget, else the cheaper method.
    std::optional<Method> method{};
    std::uint64_t seed = 0;
    double budget = 60;
    std::optional<double> step{};
};

void check(const ValidationOptions& options);

// x* over the samples whose L fell into one bin.
struct ResponseBin {
    double L, mean, spread, samples;
};

struct Validation {
    Measurement snr, mean, variance;  // mean and variance are of x*
    Method method;
    double step;
    double simulated_time;  // summed over the replicas
    std::size_t replicas;
    bool converged;  // false if the budget ran out first
    std::vector<ResponseBin> response;
};

Validation validate(const System& system, const ValidationOptions& options = {},
                    const Execution& execution = {});

enum class Verdict : std::uint8_t { agrees, differs, inconclusive };

// Whether the measurement's 95% interval lies inside, outside or across theory (1 +- tolerance).
Verdict judge(double theory, const Measurement& measured, double tolerance);

}  // namespace cellsense
