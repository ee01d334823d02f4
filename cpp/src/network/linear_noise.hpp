// A network linearised at a state: dz = A z dt + independent kicks from each source.
#pragma once

#include "network/rate_equations.hpp"
#include "support/lyapunov.hpp"

namespace cellsense {

struct NoiseSource {
    double rate;
    std::vector<Change> kick;      // by places in z
    std::vector<Change> slopes{};  // of the rate, by rows of the observables

    // kick' p kick
    [[nodiscard]] double weight_in(const Matrix& p) const;
};

// z holds the deviations of the free species, and then that of the signal if there is one. A smooth
// signal adds its slope, scaled to the same variance.
struct LinearNoise {
    LinearNoise(Network of, RateEquations& equations, Vector at, Heartbeat& heartbeat);

    // The sum of rate kick kick' over the sources.
    [[nodiscard]] Matrix diffusion() const;
    // The covariance that the signal causes, if its noise has this rate.
    [[nodiscard]] Matrix caused_by_signal(double rate, Heartbeat& heartbeat) const;
    // Among rows that are linear functions of z.
    [[nodiscard]] Matrix covariance_of(const Matrix& rows, Heartbeat& heartbeat) const;
    // Of each such row to each source's white noise, at the angular frequency omega.
    [[nodiscard]] Dense<std::complex<double>> responses(const Matrix& rows, double omega,
                                                        Heartbeat& heartbeat) const;
    // Row `row` of the observables.
    [[nodiscard]] Vector observable(std::size_t row) const;
    [[nodiscard]] std::size_t input_row() const { return observables.rows() - 2; }
    [[nodiscard]] std::size_t readout_row() const { return observables.rows() - 1; }

    Network network;
    Vector state;
    Conservation conservation;
    std::vector<std::size_t> free;
    double input_mean, readout_mean;

    Matrix drift;
    // The typical size of each part of z.
    Vector scales;
    Lyapunov lyapunov;
    // The channels, and then the signal.
    std::vector<NoiseSource> sources;
    // The species, the input and the readout, as linear functions of z.
    Matrix observables;
    // Of z. It is left to `analyze`, since only a stable state has one.
    Matrix covariance;
};

struct NetworkAnalysis;
struct NetworkSensing;

// Refuses an analysis that has none.
const NetworkSensing& sensing_of(const NetworkAnalysis& analysis);

// Refuses a state at which a law is not a number or, unless allowed, is negative.
void check_laws(const Network& network, RateEquations& equations, const Vector& state,
                const char* when, bool may_be_negative);

}  // namespace cellsense
