// What a steady state costs and how well it senses: the part of an analysis that a sweep reports.
#pragma once

#include "cellsense/network_theory.hpp"
#include "network/linear_noise.hpp"

namespace cellsense {

struct Budget {
    double power;
    double input_variance, readout_variance;
    // Without the static gain and the times.
    std::optional<NetworkSensing> sensing{};
    // The covariance of z that the sensing was read from, if that is not the network's own.
    std::optional<Matrix> probe{};
};

// The sources of noise, grouped by the species that they change. Taken singly, the halves of a
// cycle would hide its weight. Source 0 is the signal, and the reactions follow.
class NoiseSteps {
public:
    explicit NoiseSteps(const CompiledNetwork& network);

    // The sources of the step with the largest share, largest first.
    [[nodiscard]] std::vector<std::size_t> noisiest(const NetworkSensing& sensing,
                                                    bool has_signal) const;

private:
    // Of each source, the first in its step.
    std::vector<std::size_t> leaders_;
};

// Also gives `linear` its covariance.
Budget budget_of(LinearNoise& linear, Heartbeat& heartbeat);

}  // namespace cellsense
